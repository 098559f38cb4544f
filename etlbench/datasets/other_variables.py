"""The variables of a file that are neither views nor labels: masks, annotations and the rest."""

import shlex
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.detection.collect import CollectedVariables
from etlbench.datasets.detection.labels import has_label_name, is_vector
from etlbench.datasets.detection.layout import looks_like_a_view
from etlbench.datasets.detection.masks import Mask, mask_of_blanks, masks_among, named_mask
from etlbench.datasets.missing import arranged
from etlbench.datasets.notes import Caution
from etlbench.datasets.readers.variables import Variable, family_name
from etlbench.datasets.source import Source
from etlbench.errors import InputError, some_of
from etlbench.numerics.linalg.arrays import Array, dense, squared_row_lengths
from etlbench.views import absent_rows


def without_masked_samples(
    views: list[Variable], found: CollectedVariables, source: Source, notes: list[str]
) -> list[Variable]:
    """Return the views with rows of NaN for the samples that a mask marks as absent.

    A mask is a variable that says which samples each view lacks. It is applied if the user named
    it, or if all the rows that it marks are already zeros or NaN. Messages about the mask and about
    unused variables are appended to `notes`.
    """
    n, mask, masks = views[0].shape[0], None, []
    if all(view.shape[0] == n for view in views):
        masks = masks_among(found.spare, (len(views), n), found.rows_by_convention)
    elif found.mask:
        raise InputError("its views differ in length, so no mask fits them. Leave out --mask.")
    if found.mask:
        mask = named_mask(found.mask, (len(views), n), found.rows_by_convention)
    elif masks:
        blank = [absent_rows(v.value) | (squared_row_lengths(v.value) == 0) for v in views]
        mask = mask_of_blanks(masks, np.array(blank))
    notes += _notes_on_spare(found.spare, masks, mask, n, source)
    if not mask:
        return views
    notes.append(f"{mask.name} marks which samples each view lacks: {mask.meaning}.")
    rows = np.where(mask.absent, -1, np.arange(n))
    return [
        replace(v, value=arranged(v.value, view_rows))
        for v, view_rows in zip(views, rows, strict=True)
    ]


def _notes_on_spare(
    spare: list[Variable], masks: list[Mask], applied: Mask | None, n_samples: int, source: Source
) -> Iterator[str]:
    """Yield a note that lists a file's unused variables, and warnings if any look useful.

    `spare` are the variables that are neither views nor labels. `masks` are the ways to read them
    as a mask of absent samples, and `applied` is the mask in use, if any. A warning is given for a
    likely mask that is not applied, and for a variable that is shaped like a view.
    """

    def names_of(variables: Iterable[Variable]) -> list[str]:
        """Return the variables' names without repeats, naming a whole cell array only once."""
        return list(dict.fromkeys(v.family if v.listed else v.name for v in variables))

    def is_part_of(variable: Variable, mask: Mask) -> bool:
        """Return whether the mask of absent samples was read from this variable."""
        return mask.name in (variable.name, family_name(variable.family))

    unused = [v for v in spare if not (applied and is_part_of(v, applied))]
    if unused:
        yield f"Not used: {', '.join(names_of(unused)[:20])}."
    if source.catalogued:  # the catalogue has already decided which variables are read
        return
    plausible = [mask.name for mask in masks if mask.is_plausible and not has_label_name(mask.name)]
    if plausible and not applied:
        yield Caution(
            f"{plausible[0]} looks like a mask of missing views, and was not applied: the views "
            f"are complete. To apply it, add --mask {shlex.quote(plausible[0])}, or `mask` in a "
            "config or in Python."
        )
    unused = [v for v in unused if not any(is_part_of(v, mask) for mask in masks)]
    like_views = names_of(v for v in unused if looks_like_a_view(v, n_samples))
    if like_views and not source.spec.views:
        yield Caution(
            f"Left out, though shaped like a view of the {n_samples} samples: "
            f"{some_of(like_views)}. To choose the views yourself, name each with --view, or as "
            "`views` in a config or in Python."
        )


def set_annotations(data: Dataset, variables: list[Variable], kept: Array, n_read: int) -> None:
    """Store in `data.annotations`, as text, the variables that have one value for each sample.

    `n_read` is the number of samples that were read, and `kept` holds the indices of the samples
    that remain in `data`. Values are matched by id where both sides have ids.
    """
    for variable in variables:
        if not is_vector(variable.value):
            continue
        values, ids = dense(variable.value).ravel(), variable.rows or variable.sample_columns
        if ids and data.ids:
            by_id = dict(zip(ids, values.astype(str), strict=True))
            data.annotations[variable.word] = np.array(
                [by_id.get(sample, "") for sample in data.ids]
            )
        elif len(values) == n_read:
            data.annotations[variable.word] = values[kept].astype(str)
