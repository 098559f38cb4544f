"""Gathering the variables of one data set from its files."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from etlbench.datasets.detection.annotated import choose_annotated, columns_named, obs_columns
from etlbench.datasets.detection.labels import could_be_labels, is_vector
from etlbench.datasets.detection.layout import choose
from etlbench.datasets.detection.masks import select_mask
from etlbench.datasets.detection.names import is_id_list
from etlbench.datasets.detection.splits import with_parts_joined
from etlbench.datasets.detection.stacks import with_stacks_flattened
from etlbench.datasets.detection.tables import read_tables
from etlbench.datasets.images.folder import Listing
from etlbench.datasets.missing_codes import without_codes
from etlbench.datasets.notes import RoutineNote
from etlbench.datasets.readers.formats import FileContents, read_file
from etlbench.datasets.readers.variables import Variable, select
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import InputError, naming, some_of


@dataclass
class CollectedVariables:
    """The views, labels and other variables found in a data set's files, not yet aligned."""

    views: list[Variable]
    #: The labels. There are several entries if several tables have a label column, and the entries
    #: must then agree.
    labels: list[Variable]
    #: Whether the formats of all the files have the convention that samples are in rows.
    rows_by_convention: bool = True
    #: The variables that are neither views nor labels. One of these may be a mask.
    spare: list[Variable] = field(default_factory=list)
    #: The columns of `obs`, where the files have any.
    annotations: list[Variable] = field(default_factory=list)
    #: The mask that the user has named: a matrix, or a vector for each view.
    mask: list[Variable] = field(default_factory=list)


def read_files(
    spec: DatasetSpec, paths: Sequence[Path], notes: list[str]
) -> dict[Path, FileContents]:
    """Read the files in `paths` and the file of labels, and return the contents by path.

    Training and test parts are joined, stacks of pictures become matrices, and each vector of ids
    is attached to the arrays whose samples it names.
    """
    distinct = dict.fromkeys([*paths, *filter(None, [spec.labels_file])])
    repeated = Counter(path.name for path in distinct)
    names = {path: path.name if repeated[path.name] == 1 else str(path) for path in distinct}
    files = {path: read_file(path, names[path], spec.decimal, notes) for path in distinct}
    for contents in files.values():
        variables = contents.variables
        if not contents.is_annotated:
            with naming(contents.path):
                variables = with_parts_joined(variables, spec, contents.rows_by_convention, notes)
            variables = with_stacks_flattened(variables, spec.samples_in)
        contents.variables = _with_ids(variables)
    return files


def collect(
    spec: DatasetSpec,
    own: list[FileContents],
    of_labels: FileContents | None,
    pictures: Listing | None,
    notes: list[str],
) -> CollectedVariables:
    """Decide which contents of a data set's files are the views, the labels and the mask.

    The mask is an optional variable that says which samples each view lacks. `own` has the contents
    of the data files. `of_labels` has the contents of a separate file of labels, and `pictures`
    lists a folder of pictures; each is None if the data set has no such part. Remarks for the user
    are appended to `notes`.
    """
    if spec.na_values:
        own = [without_codes(contents, spec.na_values) for contents in own]
    found = _of_pictures(pictures, spec, notes) if pictures else CollectedVariables([], [])
    found.rows_by_convention = all(contents.rows_by_convention for contents in own)

    found.annotations = [v for c in own if c.is_annotated for v in obs_columns(c.variables)]

    labels = _array_of_labels(of_labels, spec) if of_labels and not of_labels.grids else None
    arrays = [*found.views, *(v for c in own for v in c.variables), *filter(None, [labels])]
    grids = [grid for contents in own for grid in contents.grids]
    tables = read_tables(grids, of_labels.grids if of_labels else [], arrays, spec, notes)
    labels = labels or tables.labels
    if len(own) == 1 and not grids:
        with naming(own[0].path):
            _choose_in_one_file(own[0], labels, spec, found, notes)
    elif own:
        found.labels = tables.label_columns
        for contents in own:
            views = [tables.views[grid] for grid in contents.grids] or _views_in(
                contents, spec, found
            )
            _add_views(contents, views, max(len(own), len(grids)) > 1, spec, found, notes)
        for column in found.labels if not isinstance(spec.labels, str) else []:
            notes.append(RoutineNote(f"{column.name} holds classes: labels, not a feature."))
        with naming(", ".join(map(str, spec.path))):
            found.views = [
                v for name in spec.views for v in _select(found.views, name)
            ] or found.views
            _require_views_and_labels(found, spec)
    if spec.mask and not found.mask:
        raise InputError(
            f"{some_of([*map(str, spec.path)])}: --mask names a variable of a MATLAB, HDF5 or "
            "NumPy file that holds all the views. With other files, leave each view's absent "
            "samples out of that view."
        )
    found.labels = [] if spec.labels == "none" else [labels] if labels else found.labels
    return found


def _of_pictures(pictures: Listing, spec: DatasetSpec, notes: list[str]) -> CollectedVariables:
    """Compute the views of a folder of pictures, and take the subfolders' names as labels."""
    from etlbench.datasets.images.views import picture_views

    found = picture_views(pictures, spec.views)
    notes += [*pictures.notes, f"Views computed from the pictures: {', '.join(found.views)}."]
    if found.left_out:
        notes.append(f"Pictures left out: {some_of([*found.left_out])}.")
    labels = Variable("the subfolders", np.array(found.classes)).named(found.ids)
    views = [Variable(*view).named(found.ids) for view in found.views.items()]
    return CollectedVariables(views, [labels] * any(found.classes))


def _with_ids(variables: list[Variable]) -> list[Variable]:
    """Attach each vector of sample ids to the arrays that it describes, as row or column names.

    Return the variables without the vectors of ids. A vector of ids applies to the arrays in the
    same group (a struct or an HDF5 group), and in that group's subgroups.
    """

    def is_ids(v: Variable) -> bool:
        """Return whether the variable is a vector of distinct sample ids."""
        is_list = not v.rows and is_id_list(v.word) and isinstance(v.value, np.ndarray)
        if not (is_list and is_vector(v.value) and len(np.unique(v.value)) == v.value.size):
            return False
        # If another length occurs in more arrays than the length of these ids, the ids name
        # features and not samples.
        neighbours = [other for other in variables if other is not v and _is_below(other, v.parent)]
        fitting = Counter(size for other in neighbours for size in set(other.shape) - {1})
        return fitting[v.value.size] == max(fitting.values(), default=1)

    lists = sorted(filter(is_ids, variables), key=lambda v: -len(v.parent))

    def named(variable: Variable) -> Variable:
        """Return the variable with sample ids attached, or unchanged if no vector of ids fits.

        A vector fits if it is as long as an axis of the variable. The nearest enclosing group wins.
        """
        neighbours = (v for v in lists if _is_below(variable, v.parent))
        if not (ids := next((v for v in neighbours if v.value.size in variable.shape), None)):
            return variable
        names = [str(x).strip().removesuffix(".0" * ids.is_numeric) for x in ids.value.flat]
        rows, columns = (names if size == len(names) else None for size in (*variable.shape, 0)[:2])
        return replace(
            variable, rows=rows, columns=columns, ids_are_declared=True, names_samples=True
        )

    return [named(variable) for variable in variables if variable not in lists]


def _is_below(variable: Variable, group: str) -> bool:
    """Return whether the variable is inside `group`, a struct or HDF5 group, at any depth.

    The group "" is the whole file.
    """
    return not group or variable.name.startswith(f"{group}/")


def _array_of_labels(contents: FileContents, spec: DatasetSpec) -> Variable:
    """Return the labels from a file of arrays: the array that `spec` names, or the only array."""
    variables = contents.variables
    with naming(contents.path):
        if spec.label_column:
            variables = [v for v in variables if spec.label_column in (v.name, v.word)][
                :1
            ] or select(variables, spec.label_column)
        if len(variables) != 1:
            raise InputError(
                f"it holds {len(variables)} arrays. Name the labels, as {contents.name}:NAME."
            )
    return replace(variables[0], name=contents.name)


def _choose_in_one_file(
    contents: FileContents,
    labels: Variable | None,
    spec: DatasetSpec,
    found: CollectedVariables,
    notes: list[str],
) -> None:
    """Choose the views, labels and mask in a data set's only file, and store them in `found`.

    The mask is an optional variable that says which samples each view lacks. `labels` are the
    labels from a separate file, or None if there is no such file.
    """
    variables = contents.variables
    if contents.is_annotated:
        found.views, found.labels = choose_annotated(variables, spec, notes)
        return
    if spec.mask:
        found.mask = select_mask(variables, spec.mask)
        masks = {spec.mask.partition("{")[0], *(v.family for v in found.mask)}
        variables = [v for v in variables if masks.isdisjoint([v.name, v.family])]
    if labels and labels.rows and any(variable.names_samples for variable in variables):
        spec = spec.model_copy(update={"labels": "none"})  # labels are matched later, by id
    elif labels:
        variables = [*variables, replace(labels, name=str(spec.labels))]
    found.views, chosen_labels = choose(variables, spec)
    found.labels = [chosen_labels] if chosen_labels else []
    # A cell may hold a copy of the labels for each view.
    copies = [
        v
        for v in variables
        if chosen_labels and (v is chosen_labels or (v.listed and v.parent == chosen_labels.parent))
    ]
    found.spare = [v for v in variables if v not in found.views and v not in copies]


def _views_in(
    contents: FileContents, spec: DatasetSpec, found: CollectedVariables
) -> list[Variable | None]:
    """Return the views in one file that is not a table, for a data set that has several files.

    The file must hold one array, or be an AnnData or a MuData (single-cell formats). The label
    columns of those formats are added to `found.labels`.
    """
    views, name = contents.variables, contents.name
    with naming(contents.path):
        if contents.is_annotated:
            is_here = bool(columns_named(views, str(spec.labels)))
            file_spec = DatasetSpec(
                path=spec.path, labels=spec.labels if is_here or not spec.labels else "none"
            )
            views, labels = choose_annotated(views, file_spec, [])
            title = spec.labels if is_here else ""
            found.labels += [replace(v, name=f"{name}:{v.word}", title=str(title)) for v in labels]
        elif len(views) != 1:
            raise InputError(
                f"it holds {len(views)} arrays. Give one file with all the views, "
                "or files that hold one view or the labels each."
            )
    return [replace(v, name=name if len(views) == 1 else f"{name}:{v.name}") for v in views]


def _add_views(
    contents: FileContents,
    views: list[Variable | None],
    may_be_labels: bool,
    spec: DatasetSpec,
    found: CollectedVariables,
    notes: list[str],
) -> None:
    """Append `views`, which were read from the file `contents`, to `found.views`.

    A None in `views` stands for a table without features, and is skipped. If `may_be_labels` is
    true and the user has named no labels, a vector that looks like classes goes to `found.labels`
    instead.
    """
    for view, name in zip(
        views, [g.name for g in contents.grids] or [""] * len(views), strict=True
    ):
        if view is None:
            if not any(labels.name.startswith(name) for labels in found.labels):
                notes.append(f"{name} holds no numbers and no categories, and was left out.")
            continue
        is_labels = may_be_labels and not spec.labels and is_vector(view.value)
        (found.labels if is_labels and could_be_labels(view.value) else found.views).append(view)


def _select(views: list[Variable], name: str) -> list[Variable]:
    """Return the views called `name`. A workbook's sheet matches both FILE:SHEET and SHEET."""
    return [view for view in views if view.name.endswith(f":{name}")] or select(views, name)


def _require_views_and_labels(found: CollectedVariables, spec: DatasetSpec) -> None:
    """Raise InputError if there is no view, or if the labels that the user named are missing.

    If the user has named the labels, all other label columns are removed from `found`.
    """
    if not found.views:
        raise InputError("it holds no column of numbers. Give a CSV file with a row per sample.")
    if isinstance(spec.labels, str) and spec.labels != "none":
        named = [
            v for v in found.labels if v.title == spec.labels or v.name.endswith(f":{spec.labels}")
        ]
        if not named:
            raise InputError(
                f"the labels '{spec.labels}' are neither a file nor a column. Check the name."
            )
        found.labels = named
