"""Example pictures from the paper's data sets, for the report."""

import logging
from dataclasses import replace
from math import isqrt
from pathlib import Path

import numpy as np

from etlbench.datasets.catalogue.entries import Edition, Entry, papers_entries
from etlbench.datasets.catalogue.pictures import pictures_of
from etlbench.datasets.images.picture import Unreadable, open_picture
from etlbench.datasets.loading import load
from etlbench.datasets.source import on_disk, resolve
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array, dense

log = logging.getLogger(__name__)

#: The largest number of pictures that is taken from one data set.
COUNT = 10
#: The height and width of a bundled digit. The first view holds the amount of ink in each pixel.
DIGIT_SHAPE = (16, 15)


def sample_pictures(data_dir: Path | None, *, bundled_only: bool = False) -> dict[str, list[Array]]:
    """Return up to ten example pictures of each of the paper's data sets, by the data set's title.

    Only data sets whose pictures are on disk are included, and with `bundled_only` only those that
    come with etlbench. Each picture is a grey or RGB array, with 0 for black.
    """
    samples = {}
    for entry in papers_entries():
        for edition in entry.editions:
            is_bundled = edition.url is None
            if not (is_bundled or ((edition.images or edition.folder) and not bundled_only)):
                continue
            if found := on_disk(entry, edition.name, data_dir):
                try:
                    pictures = _pictures_of_edition(entry, edition, found[1], data_dir)
                except (InputError, Unreadable) as error:
                    log.warning("%s has no sample pictures in the report: %s", entry.title, error)
                    continue
                if pictures:
                    samples[entry.title] = pictures
    return samples


def _pictures_of_edition(
    entry: Entry, edition: Edition, path: Path, data_dir: Path | None
) -> list[Array]:
    """Return example pictures of different classes from the catalogue data set stored at `path`.

    `entry` is the data set, and `edition` is the version of it that `path` holds.
    """
    if edition.folder:
        files = sorted(pictures_of(edition, path)) if path.is_dir() else []  # or it is an archive
        classes = np.array([file.parent.name.lower() for file in files])
        return [np.array(open_picture(path / files[row]).rgb) for row in _spread(classes)]
    source = resolve(DatasetSpec(name=entry.name, edition=edition.name), data_dir)
    # Only the pixels are wanted, and not the views that are computed from them.
    data = load(replace(source, catalogued=replace(edition, images=False)))
    assert data.labels is not None
    rows = dense(data.views[0][_spread(data.labels)])
    if not edition.images:
        return list((rows.max() - rows).reshape(-1, *DIGIT_SHAPE))
    side = isqrt(rows.shape[1])
    return list(rows.reshape(-1, side, side).mT)  # MATLAB stores a picture column by column


def _spread(classes: Array) -> list[int]:
    """Return the indices of up to COUNT example samples, each the first sample of its class.

    `classes` has the class of each sample. The classes are picked at even steps from all classes.
    """
    firsts = np.unique(classes, return_index=True)[1]
    positions = np.linspace(0, len(firsts) - 1, min(COUNT, len(firsts)))
    return firsts[positions.round().astype(int)].tolist()
