"""Loading a data set: reading its files, and checking its views and labels."""

import logging
from dataclasses import replace
from typing import Any
from zipfile import BadZipFile

import numpy as np

from etlbench.datasets.assembly import assemble
from etlbench.datasets.catalogue.entries import SUITE, Edition
from etlbench.datasets.dataset import Dataset
from etlbench.datasets.detection.collect import collect, read_files
from etlbench.datasets.source import MODIFIED, Source
from etlbench.errors import InputError, naming
from etlbench.files.atomic import replacing
from etlbench.files.resources import cache_dir
from etlbench.numerics.linalg.arrays import dense

log = logging.getLogger(__name__)


def load(source: Source) -> Dataset:
    """Read the data set that `source` describes, and return its checked views and labels.

    If a catalogue file holds grey images, three views are computed from the pixels or taken from
    the cache: intensity, local binary patterns and Gabor filters.
    """
    if source.data:
        return replace(source.data)
    edition = source.catalogued
    is_guess = edition and not (edition.opened or edition.folder)
    data = _read_despite_guesses(source) if is_guess else _read(source)
    with naming(source.lone_file):
        if edition and edition.name == source.edition == SUITE:
            # The notes advise on how to read a file, which the catalogue has already decided.
            data.notes.clear()
        if edition and source.pictures:
            data.notes.append(edition.note)
        if edition and not (source.pictures and source.edition.endswith(MODIFIED)):
            _check_shape(data, edition)
        if edition and edition.images:
            _compute_image_views(data, source.checksum)
    return data


def _read(source: Source) -> Dataset:
    """Read the files or pictures of `source`, and build a Dataset from them."""
    notes: list[str] = []
    spec, paths = source.spec, () if source.pictures else source.spec.path
    files = read_files(spec, paths, notes)
    of_labels = files[spec.labels_file] if spec.labels_file else None
    found = collect(spec, [files[path] for path in paths], of_labels, source.pictures, notes)
    with naming(source.lone_file):
        return assemble(found, source, notes)


def _read_despite_guesses(source: Source) -> Dataset:
    """Read the data file of a known data set, whose layout etlbench's catalogue only guesses.

    If the guess does not fit the file, detect whether the samples are rows or columns. If that is
    not enough, also detect which variables are the labels, the views, or both.
    """
    try:
        return _read(source)
    except InputError as error:
        problem = error
    misfit = str(problem).removeprefix(f"{source.where}: ").partition(". ")[0]
    for detected in ({}, {"labels": None}, {"views": ()}, {"labels": None, "views": ()}):
        spec = source.spec.model_copy(update={"samples_in": None, **detected})
        try:
            data = _read(replace(source, spec=spec))
        except InputError as error:
            problem = error
            continue
        data.notes.append(
            f"The catalogue's guess at this file's layout does not fit ({misfit}), so it was "
            f"detected: views {', '.join(data.view_names)}, and labels {data.label_name}."
        )
        return data
    raise problem


def _check_shape(data: Dataset, edition: Edition) -> None:
    """Raise InputError unless the data has the sizes that the catalogue lists for `edition`.

    The sizes are the numbers of samples, features and classes. Nothing is checked if the
    catalogue's sizes have never been confirmed on the real file (`edition.opened` is false).
    """
    expected = (edition.n_samples, edition.dims, edition.n_classes)
    found = (data.n_samples, data.dims, len(data.class_names))
    if edition.opened and found != expected:
        raise InputError(
            f"its samples, features and classes are {found}, where this edition has {expected}. "
            "Remove the file to download it again, or give it as a config's `path`."
        )


def _compute_image_views(data: Dataset, checksum: str) -> None:
    """Replace the pixels in `data` with the intensity, LBP and Gabor views, which are cached."""
    cached = cache_dir() / "views" / f"{data.name}-{checksum[:16]}.npz"
    data.view_names = ["intensity", "LBP", "Gabor"]
    data.feature_names = {}
    try:
        with np.load(cached) as stored:
            data.views = [stored[name] for name in data.view_names]
        return
    except (OSError, ValueError, KeyError, EOFError, BadZipFile):
        log.info("Computing the intensity, LBP and Gabor views of %s (once only).", data.name)
    from etlbench.datasets.images.thumbnail import image_views

    data.views = list(image_views(dense(data.views[0])))
    arrays: dict[str, Any] = dict(zip(data.view_names, data.views, strict=True))
    try:
        with replacing(cached) as temporary, temporary.open("wb") as file:
            np.savez(file, **arrays)
    except OSError as error:
        log.warning("The views cannot be kept in %s (%s).", cached.parent, error.strerror)
