"""Writing the views of pictures as an HDF5 file that etlbench and other tools read."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import h5py

from etlbench.files.atomic import replacing
from etlbench.numerics.linalg.arrays import Array


def write_views(
    path: Path, views: Mapping[str, Array], ids: Sequence[str], classes: Sequence[str]
) -> None:
    """Write the views of pictures to an HDF5 file.

    The file holds `views/NAME` for each view, with a row for each picture, and `ids`. It also holds
    `labels` if any picture has a class.
    """
    with replacing(path) as temporary, h5py.File(temporary, "w") as file:
        group = file.create_group("views", track_order=True)
        for name, view in views.items():
            group[name] = view
        file.create_dataset("ids", data=ids, dtype=h5py.string_dtype())
        if any(classes):
            file.create_dataset("labels", data=classes, dtype=h5py.string_dtype())
