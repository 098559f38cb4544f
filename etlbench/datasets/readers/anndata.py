""".h5ad and .h5mu files, also those of anndata 0.6, whose tables are arrays of records."""

from typing import Any

import h5py
import numpy as np

from etlbench.datasets.readers.annotated import STACKED, Annotated
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array


def is_annotated(group: h5py.Group) -> bool:
    samples = group.get("obs")
    if isinstance(samples, h5py.Dataset):
        return bool(samples.dtype.names) and "var" in group and "X" in group
    return isinstance(samples, h5py.Group) and "_index" in samples.attrs


def read_annotated(group: h5py.Group, contents: dict[str, Any]) -> Annotated:
    """`contents` is the group as the HDF5 reader gives it."""
    if group.attrs.get("axis") == 1:
        raise InputError(STACKED)

    def table(*keys: str) -> tuple[list[str] | None, dict[str, Any]]:
        stored: Any = contents
        for key in keys:
            stored = _fields(stored).get(key)
        return _table(group.get("/".join(keys)), stored, contents.get("uns") or {})

    def embedding(key: str, stored: Any) -> Any:
        if not isinstance(stored, dict):
            return stored
        columns = [own for own in table("obsm", key)[1].values() if own.dtype.kind in "biuf"]
        return np.column_stack(columns) if columns else None

    samples, annotations = table("obs")
    obsm = {key: embedding(key, stored) for key, stored in _fields(contents.get("obsm")).items()}
    matrices = {key: contents.get(key) for key in ("X", "layers")}
    found = Annotated(samples, table("var")[0], matrices, {"obsm": obsm, "obs": annotations})
    if (raw := contents.get("raw.X", _fields(contents.get("raw")).get("X"))) is not None:
        features = table("raw.var")[0] or table("raw", "var")[0]
        found.raw = Annotated(samples, features, {"X": raw}, {})
    if isinstance(modalities := group.get("mod"), h5py.Group):
        listed = [_text(name) for name in modalities.attrs.get("mod-order", [])]
        for name in dict.fromkeys([*listed, *modalities]):
            if name in modalities and is_annotated(modalities[name]):
                found.modalities[name] = read_annotated(modalities[name], contents["mod"][name])
    return found


def _text(value: Any) -> str:
    return value.decode() if isinstance(value, bytes) else str(value)


def _fields(stored: Any) -> dict[str, Any]:
    """A group's members, or the fields of an array of records."""
    if isinstance(stored, dict):
        return stored
    names = getattr(getattr(stored, "dtype", None), "names", None) or ()
    return {
        name: np.array([*map(_text, own)]) if (own := stored[name]).dtype.kind in "SO" else own
        for name in names
    }


def _table(
    node: Any, stored: Any, uns: dict[str, Any]
) -> tuple[list[str] | None, dict[str, Array]]:
    """A data frame's index, and its columns in their order."""
    if not (fields := _fields(stored)):
        return None, {}
    index = _text(node.attrs.get("_index", next(iter(fields))))
    listed = [_text(key) for key in np.atleast_1d(node.attrs.get("column-order", []))]
    categories = fields.get("__categories") or {}
    columns = {
        key: _column(fields[key], categories.get(key, uns.get(f"{key}_categories")))
        for key in dict.fromkeys([*listed, *fields])
        if key in fields and key != "__categories"
    }
    names = columns.pop(index, None)
    columns = {key: column for key, column in columns.items() if column is not None}
    return None if names is None else [*map(str, names.tolist())], columns


def _column(stored: Any, categories: Any = None) -> Any:
    """A plain vector, with "" or NaN for what is missing."""
    if isinstance(stored, dict) and {"values", "mask"} <= set(stored):
        is_text = stored["values"].dtype.kind == "U"
        return np.where(stored["mask"], "" if is_text else np.nan, stored["values"])
    if isinstance(stored, dict):
        stored, categories = stored.get("codes"), _column(stored.get("categories"))
        if categories is None:
            return None
    if categories is None or stored.dtype.kind != "i":
        return stored
    return np.append(categories.astype(str), "")[stored]  # the code of a missing value is −1
