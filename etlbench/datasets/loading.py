"""From files to checked views and labels."""

import logging
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from etlbench.atomic import replacing
from etlbench.datasets.catalogue.entries import Edition
from etlbench.datasets.detection.collect import collect, collect_pictures
from etlbench.datasets.detection.labels import decode, lookalikes
from etlbench.datasets.detection.layout import label_count
from etlbench.datasets.detection.orientation import are_kernels, orient
from etlbench.datasets.source import MODIFIED, Source, resolve
from etlbench.datasets.spec import spec_for
from etlbench.errors import InputError, naming
from etlbench.numerics.arrays import Array, Matrix, dense
from etlbench.resources import cache_dir
from etlbench.views import as_view

log = logging.getLogger(__name__)


@dataclass
class Dataset:
    """`views` are (n_samples, n_features) in float64; `labels` count from 0, or are None."""

    name: str
    edition: str
    views: list[Matrix]
    view_names: list[str]
    labels: Array | None = None
    #: The classes as the file spells them, indexed by label.
    class_names: list[str] = field(default_factory=list)
    label_name: str | None = None
    #: Why `labels` is None, if it is.
    no_labels_reason: str = "it has no labels"
    #: Whether the views are precomputed N × N kernels.
    kernels: bool = False
    #: Choices made while reading, of which the user should know.
    notes: list[str] = field(default_factory=list)
    #: The samples' names, if the data has any.
    ids: list[str] | None = None

    @property
    def n_samples(self) -> int:
        return self.views[0].shape[0]

    @property
    def dims(self) -> list[int]:
        return [view.shape[1] for view in self.views]

    @property
    def sorted_by_class(self) -> bool:
        """Whether each class is one run of rows, or nearly: a tenth of chance's breaks at most."""
        if self.labels is None or len(self.class_names) < 2:
            return False
        breaks = np.count_nonzero(np.diff(self.labels))
        by_chance = self.n_samples * (1 - ((np.bincount(self.labels) / self.n_samples) ** 2).sum())
        return bool(breaks <= max(len(self.class_names) - 1, by_chance / 10))


def load_dataset(
    source: Any, *, data_dir: str | os.PathLike[str] | None = None, **options: Any
) -> Dataset:
    """Load a data set by its catalogue name, or from a file, a file per view, or a picture folder.

    `options` are those of a config's `dataset`: `edition`, `views`, `labels`, `samples_in`, ….
    """
    sources = source if isinstance(source, list | tuple) else [source]
    return load(resolve(spec_for(sources, **options), Path(data_dir) if data_dir else None))


def load(source: Source) -> Dataset:
    spec = source.spec
    notes: list[str] = []
    pictures = source.pictures
    found = collect_pictures(pictures, spec, notes) if pictures else collect(spec, notes)
    if found.ids and not spec.samples_in:
        spec = spec.model_copy(update={"samples_in": "rows"})
    with naming(source.where):
        n_labels = label_count(found.labels) if found.labels else None
        in_columns = orient(found.views, n_labels, spec, found.rows_by_custom, notes)
        views = []
        for variable, transposed in zip(found.views, in_columns, strict=True):
            values = variable.value if variable.value.ndim == 2 else variable.value[:, None]
            views.append(as_view(values.T if transposed else values, f"view {variable.name}"))
        data = Dataset(
            source.name, source.edition, views, [v.name for v in found.views], notes=notes
        )
        data.ids = found.ids
        data.kernels = are_kernels(views, spec.kernels)
        if data.kernels and any(view.min() < 0 for view in views):
            notes.append("The kernels have negative entries; graphs take those as zero.")
        if found.labels:
            data.label_name = found.labels.name
            try:
                data.labels, data.class_names = decode(found.labels.name, found.labels.value)
            except InputError as error:
                data.no_labels_reason = str(error)
                notes.append(f"The labels cannot be used for scores: {error}.")
        if alike := lookalikes(data.class_names):
            notes.append(f"These count as different classes: {', '.join(alike[:10])}.")
        if pictures and source.catalogued:
            notes.append(source.catalogued.note)
        if source.catalogued and not (pictures and source.edition.endswith(MODIFIED)):
            _check_shape(data, source.catalogued)
            if source.catalogued.images:
                _compute_image_views(data, source.checksum)
    return data


def _check_shape(data: Dataset, edition: Edition) -> None:
    expected = (edition.n_samples, edition.dims, edition.n_classes)
    found = (data.n_samples, data.dims, len(data.class_names))
    if edition.opened and found != expected:
        raise InputError(
            f"its samples, features and classes are {found}, where this edition has {expected}. "
            "Remove the file to download it again, or give it as a config's `path`."
        )


def _compute_image_views(data: Dataset, checksum: str) -> None:
    cached = cache_dir() / "views" / f"{data.name}-{checksum[:16]}.npz"
    data.view_names = ["intensity", "LBP", "Gabor"]
    try:
        with np.load(cached) as stored:
            data.views = [stored[name] for name in data.view_names]
        return
    except (OSError, ValueError, KeyError, EOFError, BadZipFile):
        log.info("Computing the intensity, LBP and Gabor views of %s (once only).", data.name)
    from etlbench.datasets.images.pixel_rows import image_views

    data.views = list(image_views(dense(data.views[0])))
    arrays: dict[str, Any] = dict(zip(data.view_names, data.views, strict=True))
    try:
        with replacing(cached) as temporary, temporary.open("wb") as file:
            np.savez(file, **arrays)
    except OSError as error:
        log.warning("The views cannot be kept in %s (%s).", cached.parent, error.strerror)
