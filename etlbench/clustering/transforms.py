"""Recognising raw counts and skewed measurements, and transforming them before clustering."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.notes import counted
from etlbench.datasets.preprocessing import NOT_FOR_KERNELS, STEPS, transformed
from etlbench.errors import InputError, naming, some_of, suggest
from etlbench.numerics.fusion.dependence import shared_variance
from etlbench.numerics.linalg.arrays import Array, Matrix, dense, is_mostly_zeros, standardised
from etlbench.views import Views

#: The choice of preprocessing that lets etlbench pick a transform from the view's values.
DETECT = "detect"
CHOICES = [DETECT, "none", *STEPS]
#: At most this many columns are used to judge whether a view holds counts.
COLUMNS = 2000
#: A column is strongly skewed if its skewness exceeds this value, and its logarithm has less than
#: half that skewness.
SKEWED = 1.5
#: The 95th percentile of such a column must also exceed this many times its median. Otherwise a few
#: outliers would make a column count as skewed.
LONG_TAIL = 3
#: Two groups of row totals are distinct if they lie more than this many standard deviations apart
#: (Ashman's D). The two halves of a uniform distribution reach 3.5.
CLEAR_GAP = 4

#: The user's choices of preprocessing: a text "NAME" or "VIEW=NAME", a list of such texts, or a
#: mapping from VIEW to NAME.
Choices = str | Sequence[str] | Mapping[str | int, str]


class Transform(NamedTuple):
    """The preprocessing of one view: its name, its function, and a note for the user."""

    #: One of `CHOICES`, but not `DETECT`.
    name: str
    #: The function to apply to the view, or None to leave the view as it is.
    step: Callable[[Matrix], Matrix] | None = None
    #: What etlbench recognised and did, as words that follow the view's name. Empty if the user
    #: chose the transform, or if nothing was recognised.
    note: str = ""
    #: Whether the samples' totals fall into groups, which the clustering will then not see.
    loses_groups: bool = False


def parse_choices(given: Choices, names: list[str]) -> list[str | None]:
    """Return the name of the preprocessing chosen for each view, or None where none was chosen.

    `given` holds the user's choices, such as "log" for all views or "genes=counts" for one view. A
    choice for one view overrides a choice for all. The user may identify a view by its entry in
    `names`, by that name without its file extension, or by its number counted from 1.
    """
    if isinstance(given, Mapping):
        given = [f"{view}={name}" for view, name in given.items()]
    choices: list[str | None] = [None] * len(names)
    for text in sorted([given] if isinstance(given, str) else given, key=lambda text: "=" in text):
        view, _, name = (part.strip() for part in text.rpartition("="))
        with naming(f"--preprocess {text}"):
            if name not in CHOICES:
                raise InputError(f"there is no step '{name}'. {suggest(name, CHOICES)}")
            for index in [_view_index(view, names)] if view else range(len(names)):
                choices[index] = name
    return choices


def _view_index(view: str, names: list[str]) -> int:
    """Return the index in `names` of the view that the user referred to as `view`.

    `view` may be a full name, a short form such as the name without its file extension, or a number
    counted from 1. Raise InputError unless exactly one view matches.
    """
    for spellings in (
        [[name] for name in names],
        [[n.partition(".")[0], n.rpartition(":")[2], *n.split("/")[1:2]] for n in names],
        [[str(number)] for number in range(1, len(names) + 1)],
    ):
        found = [
            v for v, known in enumerate(spellings) if view in known or PurePath(view).name in known
        ]
        if len(found) == 1:
            return found[0]
    raise InputError(f"there is no single view '{view}'. Choose from: {', '.join(names)}.")


def transform_views(
    data: Dataset, views: Views, choices: list[str]
) -> tuple[Views, list[Transform]]:
    """Return the preprocessed views, and the Transform that was applied to each view.

    `choices` names the preprocessing of each view. For "detect", the transform is picked from the
    view's values.
    """
    if data.kernels and set(choices) - {DETECT, "none"}:
        raise InputError(NOT_FOR_KERNELS)
    changed, done = Views([]), []
    for v, (view, absent, choice) in enumerate(zip(views, views.absent, choices, strict=True)):
        if choice != DETECT:
            transform = Transform(choice, STEPS.get(choice))
        elif data.kernels:
            transform = Transform("none")
        else:
            transform = recognise(
                view[~absent] if absent.any() else view, data.feature_names.get(v)
            )
        with naming(f"view {data.view_names[v]}, with preprocess={transform.name}"):
            changed.append(transformed(transform.step, view, absent) if transform.step else view)
        done.append(transform)
    return changed, done


def transform_notes(data: Dataset, transforms: list[Transform]) -> list[str]:
    """Return notes that tell the user which views look like raw counts or have skewed values.

    Each note also says how the view was preprocessed. `transforms` has one entry for each view.
    """
    notes = []
    for name, transform in zip(data.view_names, transforms, strict=True):
        if transform.note:
            cure = " `--preprocess none` prevents that." if transform.step else ""
            notes.append(f"{name} {transform.note}.{cure}")
    return notes


def lost_totals(data: Dataset, transforms: list[Transform]) -> list[str]:
    """Return a warning for each view of counts whose samples fall into groups by their totals.

    A sample's total is the sum of its row. The clustering divides the totals out, so it cannot find
    groups that differ only in their totals.
    """
    return [
        f"The samples' totals in {name} fall into groups, which the clusters may not show: the "
        "totals were treated as an effect of the measurement, such as sequencing depth, and were "
        "ignored. If the totals matter, "
        + ("add `--preprocess none`." if transform.step else "add the totals as a view.")
        for name, transform in zip(data.view_names, transforms, strict=True)
        if transform.loses_groups
    ]


def recognise(view: Matrix, features: list[str] | None) -> Transform:
    """Choose the preprocessing that suits a view's values, and return it as a Transform.

    Raw counts are normalised, skewed columns get a logarithm, and other data is left as it is.
    `features` holds the column names, which the Transform's note to the user may mention.
    """
    if is_mostly_zeros(view):  # the neighbour graph scales such a view's rows to length 1
        stored = view if isinstance(view, np.ndarray) else view.data
        are_counts = stored.min() >= 0 and stored.max() > 5 and not (stored % 1).any()
        note = "looks like sparse counts, so samples are compared regardless of their totals"
        if not are_counts:
            return Transform("none")
        return Transform("none", None, note, _fall_into_groups(view.sum(axis=1)))
    values = dense(view)
    # Published tables may have had 1 added to every count.
    if values.min() == 1 and is_mostly_zeros(values - 1) and _are_whole(values):
        note = "looks like counts with 1 added, so that was taken off"
        return Transform("counts", lambda view: dense(view) - 1, note)
    if _are_counts(values[:, :: values.shape[1] // COLUMNS + 1], values.sum(axis=1)):
        return _transform_for_counts(values)
    return _log_if_skewed(values, features)


def _transform_for_counts(values: Array) -> Transform:
    """Return the preprocessing for count data: scale the rows to equal sums, and take logarithms.

    If the row sums form groups and the data has no other structure, the returned Transform changes
    nothing, because scaling would erase those groups.
    """
    has_groups = _fall_into_groups(values.sum(axis=1))
    if has_groups:
        shuffled = np.random.default_rng(0).permutation(values)
        if shared_variance(STEPS["counts"](shuffled)) == 0:
            note = "has samples that differ only in their totals, so those were not divided out"
            return Transform("none", None, note)
    note = "looks like raw counts, so each sample was scaled to the same total, then logged"
    return Transform("counts", STEPS["counts"], note, has_groups)


def _fall_into_groups(totals: Array) -> bool:
    """Return whether the samples' row sums, `totals`, form groups with a clear gap between them.

    The test fits Gaussian mixtures to the logarithms of the totals. At least a tenth of the samples
    must lie on each side of the gap.
    """
    from sklearn.mixture import GaussianMixture  # slow to import

    logs = np.log1p(np.sort(totals)[:: len(totals) // 2000 + 1])[:, None]
    if len(np.unique(logs)) < 20:
        return False
    mixtures = (GaussianMixture(count, random_state=0).fit(logs) for count in range(1, 6))
    best = min(mixtures, key=lambda mixture: mixture.bic(logs))
    rising = np.argsort(best.means_.ravel())
    means, variances = best.means_.ravel()[rising], best.covariances_.ravel()[rising]
    apart = np.diff(means) / np.sqrt((variances[1:] + variances[:-1]) / 2)
    below = np.cumsum(best.weights_[rising])[:-1]
    return bool(((apart > CLEAR_GAP) & (np.minimum(below, 1 - below) >= 0.1)).any())


def _are_whole(values: Array) -> bool:
    """Return whether over 90% of the values are whole numbers.

    Some fractions are allowed, because missing values may have been replaced by means.
    """
    return bool(np.count_nonzero(values % 1) < 0.1 * values.size)


def _are_counts(values: Array, totals: Array) -> bool:
    """Return whether a (samples, features) matrix looks like raw counts, such as word counts.

    The values must be whole numbers with a long tail, in at least ten columns. The columns must
    tend to rise with `totals`, which holds each sample's row sum.
    """
    if values.shape[1] < 10 or values.min() < 0 or not _are_whole(values):
        return False
    has_tail = _skewness(values.reshape(-1, 1))[0] > 0.8 and len(np.unique(values.round())) > 15
    if not has_tail or totals.std() < 0.1 * totals.mean():
        return False
    logs = standardised(np.log1p(np.column_stack([totals, values])), 0)
    return bool(np.median(logs[:, 0] @ logs[:, 1:]) / len(logs) > 0.2)


def _log_if_skewed(values: Array, features: list[str] | None) -> Transform:
    """Return a Transform that takes the logarithm of a skewed view, or of its skewed columns.

    The whole view is transformed if most columns are strongly skewed and no value is negative. If
    no column is skewed, the Transform changes nothing. `features` holds the column names, for the
    note to the user.
    """
    may_be = (values.min(axis=0) >= 0) & (_skewness(values) > SKEWED)
    is_skewed = np.zeros_like(may_be)
    if may_be.any():
        columns = values[:, may_be]
        middle, high = np.percentile(columns, [50, 95], axis=0)
        # A code or a rare category has few values, however far out it lies.
        varies = np.count_nonzero(np.diff(np.sort(columns, axis=0), axis=0), axis=0) >= 10
        is_evened = abs(_skewness(_logarithm(columns))) < _skewness(columns) / 2
        is_skewed[may_be] = varies & is_evened & (high > LONG_TAIL * middle) & (middle > 0)
    if is_skewed.mean() > 0.5 and values.min() >= 0:
        return Transform("log", _logarithm, "is strongly skewed, so its logarithm was taken")
    # Among many columns of one kind, a few skewed ones are what sets small groups apart.
    if not is_skewed.any() or values.shape[1] > 100:
        return Transform("none")

    def log_those(view: Matrix) -> Array:
        """Take the logarithm of the skewed columns, and keep their standard deviations."""
        changed, columns = np.array(dense(view)), dense(view)[:, is_skewed]
        changed[:, is_skewed] = standardised(_logarithm(columns), 0) * columns.std(axis=0)
        return changed

    names = [features[c] if features else str(c + 1) for c in np.flatnonzero(is_skewed)]
    which = f"{counted(len(names), 'strongly skewed column')} ({some_of(names, 3)})"
    return Transform("log", log_those, f"has {which}, whose logarithm was taken")


def _logarithm(view: Matrix) -> Array:
    """Return log(1 + x / c), where c is the 5th percentile of the column's positive values.

    Dividing by c makes the result independent of the column's units.
    """
    values = dense(view)
    ranked = np.sort(np.where(values > 0, values, np.inf), axis=0)
    offsets = np.take_along_axis(ranked, (values > 0).sum(axis=0, keepdims=True) // 20, axis=0)
    return np.log1p(values / offsets)


def _skewness(values: Array) -> Array:
    """Return the skewness of each column."""
    scores = standardised(values, 0)
    return (scores * scores * scores).mean(axis=0)
