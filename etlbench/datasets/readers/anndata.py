""".h5ad and .h5mu files."""

from typing import Any

import h5py
import numpy as np

from etlbench.datasets.readers.annotated import Annotated


def is_annotated(group: h5py.Group) -> bool:
    samples = group.get("obs")
    return isinstance(samples, h5py.Group) and "_index" in samples.attrs


def read_annotated(group: h5py.Group, contents: dict[str, Any]) -> Annotated:
    """`contents` is the group as the HDF5 reader gives it."""
    samples, features = (_index(group.get(key), contents.get(key)) for key in ("obs", "var"))
    table = contents["obs"]
    annotations = {
        key: _column(value, table.get("__categories", {}).get(key))
        for key, value in table.items()
        if key not in ("__categories", _index_key(group["obs"]))
    }
    matrices = {key: contents.get(key) for key in ("X", "layers")}
    found = Annotated(
        samples, features, matrices, {"obsm": contents.get("obsm"), "obs": annotations}
    )
    if isinstance(modalities := group.get("mod"), h5py.Group):
        listed = [_text(name) for name in modalities.attrs.get("mod-order", [])]
        for name in dict.fromkeys([*listed, *modalities]):
            if name in modalities and is_annotated(modalities[name]):
                found.modalities[name] = read_annotated(modalities[name], contents["mod"][name])
    return found


def _text(value: Any) -> str:
    return value.decode() if isinstance(value, bytes) else str(value)


def _index_key(table: h5py.Group) -> str:
    return _text(table.attrs.get("_index", "_index"))


def _index(node: Any, table: Any) -> list[str] | None:
    names = _column(table.get(_index_key(node))) if isinstance(table, dict) else None
    return None if names is None else [*map(str, names.tolist())]


def _column(stored: Any, categories: Any = None) -> Any:
    """A plain vector, with "" or NaN for what is missing."""
    if isinstance(stored, dict) and {"values", "mask"} <= set(stored):
        is_text = stored["values"].dtype.kind == "U"
        return np.where(stored["mask"], "" if is_text else np.nan, stored["values"])
    if isinstance(stored, dict):
        stored, categories = stored.get("codes"), _column(stored.get("categories"))
        if categories is None:
            return None
    # The code of a missing value is −1.
    return stored if categories is None else np.append(categories.astype(str), "")[stored]
