"""Small data, writers of the file formats that people use, and commands in the background."""

import os
import signal
import subprocess
import sys
import time

import h5py
import numpy as np
from scipy import sparse


def blobs(n=48, dims=(9, 7), classes=3, seed=0, noise=0.3):
    """Positive, well separated clusters, sorted by class."""
    random = np.random.default_rng(seed)
    labels = np.arange(n) * classes // n
    centres = [4 * np.eye(classes, d) + random.random((classes, d)) for d in dims]
    return [
        abs(c[labels] + noise * random.standard_normal((n, c.shape[1]))) for c in centres
    ], labels


def cell(items):
    packed = np.empty((1, len(items)), object)
    for i, item in enumerate(items):
        packed[0, i] = item
    return packed


def save_v73(path, variables, header=b"MATLAB 7.3 MAT-file"):
    """As MATLAB writes it: axes reversed, cells as references, text as UTF-16 codes."""

    def write(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for key, item in value.items():
                write(node, key, item)
        elif sparse.issparse(value):
            node, kind, matrix = group.create_group(name), "double", sparse.csc_array(value)
            node.attrs["MATLAB_sparse"] = matrix.shape[0]
            node["data"], node["ir"], node["jc"] = matrix.data, matrix.indices, matrix.indptr
        elif isinstance(value, str):
            node, kind = (
                group.create_dataset(name, data=np.uint16([[ord(c)] for c in value])),
                "char",
            )
        elif value.dtype == object:
            store = group.file.require_group("#refs#")
            references = [[write(store, str(len(store)), item).ref] for item in value.ravel()]
            node, kind = group.create_dataset(name, data=references, dtype=h5py.ref_dtype), "cell"
        else:
            kind = "logical" if value.dtype == bool else "double"
            stored = np.atleast_2d(value).T
            node = group.create_dataset(
                name, data=stored.astype("u1") if kind == "logical" else stored
            )
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            write(file, name, value)
    with path.open("r+b") as file:
        file.write(header.ljust(124) + b"\x00\x02IM")


def save_hdf5(path, variables):
    with h5py.File(path, "w") as file:
        for name, value in variables.items():
            for key, item in value.items() if isinstance(value, dict) else [("", value)]:
                file[f"{name}/{key}".rstrip("/")] = (
                    item.astype("S") if item.dtype.kind == "U" else item
                )


def save_annotated(path, views, annotations=None):
    """A data frame as .h5ad, or a dict of them as .h5mu, in which the second is sparse."""

    def write_table(group, table):
        group.attrs["_index"] = "_index"
        group["_index"] = table.index.to_numpy(str).astype("S")
        for name, column in table.items():
            codes, categories = column.factorize()
            group[f"{name}/codes"], group[f"{name}/categories"] = codes, np.array(categories, "S")

    def write_view(group, view, is_sparse, annotations):
        write_table(group.create_group("obs"), view[[]] if annotations is None else annotations)
        write_table(group.create_group("var"), view.T[[]])
        if is_sparse:
            matrix = sparse.csr_array(view.to_numpy())
            for part in ("data", "indices", "indptr"):
                group[f"X/{part}"] = getattr(matrix, part)
            group["X"].attrs.update({"encoding-type": "csr_matrix", "shape": matrix.shape})
        else:
            group["X"] = view.to_numpy()

    with h5py.File(path, "w", userblock_size=512 * isinstance(views, dict)) as file:
        if not isinstance(views, dict):
            return write_view(file, views, False, annotations)
        first = next(iter(views.values()))
        write_table(file.create_group("obs"), first[[]] if annotations is None else annotations)
        file.create_group("mod").attrs["mod-order"] = [*views]
        for number, (name, view) in enumerate(views.items()):
            write_view(file.create_group(f"mod/{name}"), view, number == 1, None)
    return None


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def start(line):
    command = [sys.executable, "-m", "etlbench", *line.split()]
    return subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        # Tests started in a shell's background would hand on an ignored Ctrl-C.
        preexec_fn=(lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        if os.name == "posix"
        else None,
    )
