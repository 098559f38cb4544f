"""Reading AnnData (.h5ad) and MuData (.h5mu) files.

Files of anndata 0.6, which store their tables as structured arrays, are read too.
"""

from typing import Any

import h5py
import numpy as np

from etlbench.datasets.readers.annotated import STACKED, Annotated
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array


def is_annotated(group: h5py.Group) -> bool:
    """Return whether the HDF5 group has the layout of an AnnData or a MuData."""
    samples = group.get("obs")
    if isinstance(samples, h5py.Dataset):
        return bool(samples.dtype.names) and "var" in group and "X" in group
    return isinstance(samples, h5py.Group) and "_index" in samples.attrs


def read_annotated(group: h5py.Group, contents: dict[str, Any]) -> Annotated:
    """Return the matrices, names and annotations of an AnnData or a MuData in an HDF5 group.

    `contents` has the group's members as nested dicts of arrays, which the HDF5 reader has loaded.
    AnnData and MuData are formats for single-cell data.
    """
    if group.attrs.get("axis") == 1:
        raise InputError(STACKED)

    def table(*keys: str) -> tuple[list[str] | None, dict[str, Any]]:
        """Return the index and the columns of the data frame at the path `keys` in the group."""
        stored: Any = contents
        for key in keys:
            stored = _fields(stored).get(key)
        return _table(group.get("/".join(keys)), stored, contents.get("uns") or {})

    def embedding(key: str, stored: Any) -> Any:
        """Return an item of `obsm`, where AnnData keeps extra features of samples, as a matrix.

        `key` is the item's name, and `stored` is its contents. A data frame keeps only numeric
        columns.
        """
        if not isinstance(stored, dict):
            return stored
        columns = [
            column for column in table("obsm", key)[1].values() if column.dtype.kind in "biuf"
        ]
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
    """Return the value as a string, decoding bytes as UTF-8."""
    return value.decode() if isinstance(value, bytes) else str(value)


def _fields(stored: Any) -> dict[str, Any]:
    """Return a group's members or a structured array's fields by name, or {} for anything else."""
    if isinstance(stored, dict):
        return stored
    names = getattr(getattr(stored, "dtype", None), "names", None) or ()
    return {
        name: np.array([*map(_text, field)])
        if (field := stored[name]).dtype.kind in "SO"
        else field
        for name in names
    }


def _table(
    node: Any, stored: Any, uns: dict[str, Any]
) -> tuple[list[str] | None, dict[str, Array]]:
    """Return the row names and the columns of a data frame in an AnnData file.

    The row names are None if there are none. `node` is the HDF5 object, and `stored` has its loaded
    contents. `uns` is the file's dict of other data, where anndata 0.6 keeps the names of
    categories.
    """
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
    """Return a column of an AnnData table as a plain vector, with "" or NaN for missing values.

    A column of categories is stored as integers, which are replaced by the names in `categories` or
    in the column itself. Return None if `stored` is an HDF5 group of an unknown kind.
    """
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
