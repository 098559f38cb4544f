"""Data of the paper's larger sizes: from the pictures where they are on disk, else synthetic."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import yaml

from benchmarks.measuring import blobs
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import on_disk
from etlbench.files.resources import bundled


def has_pictures(name: str) -> bool:
    found = on_disk(catalogue()[name], None, None)
    return bool(found and found[0].name == "images")


def _save_views(path: Path, views: list[np.ndarray], labels: np.ndarray | None) -> None:
    np.savez(path, **{f"X{m}": view.astype(np.float32) for m, view in enumerate(views)}, y=labels)


@contextmanager
def config_of_size(name: str) -> Iterator[str]:
    """The bundled config, or a copy of it for synthetic data of the same shape."""
    if has_pictures(name):
        yield name
        return
    print(f"{name}: its pictures are not on disk; taking synthetic data.", file=sys.stderr)
    (edition,) = catalogue()[name].choices("images")
    dims = edition.dims or []
    views, labels = blobs(edition.n_samples, len(dims), edition.n_classes, max(dims), 0.3)
    config = yaml.safe_load(bundled(f"configs/{name}.yaml").read_text())
    config.pop("editions", None)
    with TemporaryDirectory() as folder:
        data = Path(folder, f"synthetic-{name}.npz")
        _save_views(data, [view[:, :d] for view, d in zip(views, dims, strict=True)], labels)
        data.with_suffix(".yaml").write_text(yaml.safe_dump(config | {"dataset": str(data)}))
        yield str(data.with_suffix(".yaml"))
