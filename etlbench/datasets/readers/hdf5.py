"""Reading HDF5 files, including MATLAB v7.3 files, which add attributes and reverse the axes."""

from collections.abc import Container
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse

from etlbench.datasets.readers.anndata import is_annotated, read_annotated
from etlbench.datasets.readers.annotated import Annotated
from etlbench.datasets.readers.limits import SizeLimit
from etlbench.datasets.readers.single_cell import read_10x_group, read_loom
from etlbench.errors import InputError

_SPARSE_PARTS = ("data", "indices", "indptr")


def read_hdf5(path: Path) -> Annotated | dict[str, Any]:
    """Read an HDF5 file, and return its contents as nested dicts of arrays.

    An AnnData, MuData, 10x Genomics or loom file is returned as an `Annotated` object instead:
    matrices with the names of their rows and columns. A file that links to other files is refused.
    """
    with suppress(ImportError):
        import hdf5plugin  # noqa: F401  (registers Blosc, Zstandard and other filters)

    with _open(path) as file:
        # All links are looked at first, because a soft link can lead through an external one.
        links: list[tuple[str, Any]] = []
        file.visititems_links(lambda name, link: links.append((name, link)))
        for name, link in links:
            if isinstance(link, h5py.ExternalLink):
                raise _external_link_error(name)
        if "biom-format" in _text(file.attrs.get("format-url", "")):
            raise InputError("this is BIOM in HDF5. Convert it with `biom convert --to-tsv`.")
        reader = _Reader(file)
        contents = reader.members(file, "", 0)
        if is_annotated(file):
            return read_annotated(file, contents)
        if {"matrix", "row_attrs", "col_attrs"} <= set(file):
            return read_loom(contents)
        tenx = {
            name: read_10x_group(matrix, reader.members(file[name], name, 1, _SPARSE_PARTS))
            for name, matrix in contents.items()
            if sparse.issparse(matrix) and "barcodes" in file[name]
        }
    # Early 10x files have a group for each genome. Several genomes become modalities.
    return (
        contents
        if not tenx
        else tenx.popitem()[1]
        if len(tenx) == 1
        else Annotated(None, None, {}, {}, tenx)
    )


def _open(path: Path) -> h5py.File:
    """Open an HDF5 file for reading, without a file lock if possible."""
    try:
        return h5py.File(path, "r", locking=False)  # locks fail on many network disks
    except OSError:
        # A file that this process has open can be opened again only with the same flags.
        return h5py.File(path, "r")


def _check_filters(node: h5py.Dataset, name: str) -> None:
    """Raise InputError if the array is compressed with an HDF5 filter that is not installed."""
    properties = node.id.get_create_plist()
    for code, _, _, title in map(properties.get_filter, range(properties.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            raise InputError(
                f"{name} is compressed with the HDF5 filter {code} {_text(title)[:40]}".rstrip()
                + ", which is not installed. Run `pip install hdf5plugin`, or save it with gzip."
            )


def _external_link_error(name: str) -> InputError:
    """Return the error for an object whose data is stored in another file."""
    return InputError(
        f"{name} is an external link to another file, and those are never followed. "
        "Copy its data into this file."
    )


def _text(value: Any) -> str:
    """Return the value as a string, decoding bytes as UTF-8."""
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


class _Reader:
    """A loader of the groups and arrays of one HDF5 file, which enforces the size limits."""

    def __init__(self, file: h5py.File) -> None:
        self.file, self.budget = file, SizeLimit()
        # A MATLAB file keeps its header in a user block of 512 bytes. An .h5mu file does the same.
        self.is_matlab = file.userblock_size == 512 and not is_annotated(file)

    def members(
        self, group: h5py.Group, name: str, depth: int, but: Container[str] = ()
    ) -> dict[str, Any]:
        """Load the members of a group, except for the keys in `but`, and return them by key.

        `name` is the group's path for error messages, and `depth` is the group's level of nesting.
        """
        self.budget.add_container(name, 100 * len(group), depth)  # links can multiply groups
        keys = [key for key in group if not (key.startswith("#") or key in but)]
        if "MATLAB_fields" in group.attrs:  # HDF5 would sort a struct's fields by name
            keys = [field.tobytes().decode() for field in group.attrs["MATLAB_fields"]]
        return {
            key: self._node(group.get(key), f"{name}/{key}".lstrip("/"), depth + 1) for key in keys
        }

    def _node(self, node: Any, name: str, depth: int) -> Any:
        """Load an HDF5 object as an array, a sparse matrix, a list, a dict or None."""
        if isinstance(node, h5py.Dataset):
            return self._dataset(node, name, depth)
        if not isinstance(node, h5py.Group):
            return None
        if "MATLAB_sparse" in node.attrs:
            shape = (int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1)
            return self._sparse(sparse.csc_array, node, ("data", "ir", "jc"), shape, name)
        # anndata 0.6 starts its attributes with h5sparse_.
        facts = {key.removeprefix("h5sparse_"): key for key in node.attrs}
        if set(_SPARSE_PARTS) <= set(node) and ("shape" in facts or "shape" in node):
            stated = (
                node.attrs[facts["shape"]] if "shape" in facts else self._array(node["shape"], name)
            )
            shape = (int(stated[0]), int(stated[1]))
            form = _text(node.attrs.get(facts.get("format", "encoding-type"), ""))
            form = "csc" if "barcodes" in node else form
            by_column = "csc" in form or node["indptr"].size != shape[0] + 1
            kind = sparse.csc_array if by_column else sparse.csr_array
            return self._sparse(kind, node, _SPARSE_PARTS, shape, name)
        return self.members(node, name, depth)

    def _dataset(self, node: h5py.Dataset, name: str, depth: int) -> Any:
        """Load an HDF5 dataset as an array, or as a list if it is a MATLAB cell array.

        MATLAB's reversed axes are put back in order. An empty array or a MATLAB object gives None.
        """
        matlab_class = _text(node.attrs.get("MATLAB_class", ""))
        if node.attrs.get("MATLAB_empty") or "MATLAB_object_decode" in node.attrs or not node.size:
            return None
        if h5py.check_dtype(ref=node.dtype):
            self.budget.add_container(name, node.size, depth)
            references = self._array(node, name).ravel()
            return [
                self._node(self.file[ref] if ref else None, name, depth + 1) for ref in references
            ]
        values = self._array(node, name)
        if h5py.check_string_dtype(node.dtype):
            return np.array([_text(item) for item in values.ravel()]).reshape(values.shape)
        if matlab_class == "char":
            letters = np.moveaxis(np.atleast_2d(values.T), 1, -1)  # a text runs along axis 1
            rows = letters.reshape(-1, letters.shape[-1])
            return np.array(["".join(map(chr, row)) for row in rows])
        return values.T if matlab_class or self.is_matlab else values

    def _array(self, node: h5py.Dataset, name: str) -> np.ndarray:
        """Load the values of an HDF5 dataset as stored, after checking the size limits."""
        if node.external or node.is_virtual:
            raise _external_link_error(name)
        self.budget.add_typed_array(name, node.shape, node.dtype.itemsize)
        try:
            values = np.asarray(node[()])
        except OSError:
            _check_filters(node, name)
            raise
        is_complex = values.dtype.names == ("real", "imag")
        return values["real"] + 1j * values["imag"] if is_complex else values

    def _sparse(
        self, kind: Any, group: h5py.Group, keys: tuple[str, ...], shape: tuple[int, int], name: str
    ) -> Any:
        """Load a sparse matrix from an HDF5 group, as an instance of the SciPy class `kind`.

        `keys` are the names of the group's three arrays, which SciPy calls data, indices and
        indptr. `name` is used in error messages.
        """
        self.budget.add_array(name, shape, stored=0)
        if keys[0] not in group:  # MATLAB stores nothing for a matrix of zeros
            return kind(shape)
        data, indices, pointers = (self._array(group[key], name).ravel() for key in keys)
        return kind((data, indices.astype(np.int64), pointers.astype(np.int64)), shape=shape)
