"""Gathering the variables of one data set from its files."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from etlbench.datasets.detection.labels import could_be_labels, is_vector
from etlbench.datasets.detection.layout import choose
from etlbench.datasets.detection.sheet import Sheet, is_row_count, read_sheet
from etlbench.datasets.images.folder import Listing
from etlbench.datasets.readers.formats import read_arrays, sniff
from etlbench.datasets.readers.variables import Variable, flatten, select
from etlbench.datasets.spec import DatasetSpec, config_lines
from etlbench.errors import InputError, naming, some_of


@dataclass
class Collected:
    views: list[Variable]
    labels: Variable | None
    #: Whether the format's users put samples in rows.
    rows_by_custom: bool
    ids: list[str] | None = None


def collect(spec: DatasetSpec, notes: list[str]) -> Collected:
    paths = [*spec.path, *([spec.labels_file] if spec.labels_file else [])]
    kinds = {path: sniff(path) for path in paths}
    by_custom = all(kinds[path] in ("text", "npy", "npz") for path in spec.path)
    sheets = _aligned_sheets([path for path in kinds if kinds[path] == "text"], spec, notes)

    def variables_of(path: Path) -> list[Variable]:
        if path in sheets:
            return _columns_of(sheets[path])
        return list(flatten(read_arrays(path, kinds[path], notes)))

    if len(spec.path) == 1 and spec.path[0] not in sheets:
        variables = variables_of(spec.path[0])
        if spec.labels_file:
            variables.append(
                replace(
                    _only(spec.labels_file, variables_of(spec.labels_file)), name=str(spec.labels)
                )
            )
        with naming(spec.path[0]):
            views, labels = choose(variables, spec)
        ids = next((v for v in variables if _holds_ids(v, views)), None)
        if unused := [v for v in variables if v not in (*views, labels, ids)]:
            names = dict.fromkeys(v.parent if v.listed else v.name for v in unused)
            notes.append(f"Not used: {', '.join(list(names)[:20])}.")
        return Collected(views, labels, by_custom, ids.value.tolist() if ids else None)

    views = []
    candidates: list[Variable] = []
    for path in spec.path:
        found = variables_of(path)
        for variable in found if path in sheets else [_only(path, found)]:
            alone = is_vector(variable.value) and len(spec.path) > 1 and not spec.labels
            is_column = path in sheets and variable.value is sheets[path].labels
            is_labels = is_column or (alone and could_be_labels(variable.value))
            (candidates if is_labels else views).append(variable)
    if spec.labels_file:
        candidates = [_only(spec.labels_file, variables_of(spec.labels_file))]
    elif candidates and not spec.labels:
        notes.append(f"A column of {candidates[0].name} holds classes: labels, not a feature.")
    with naming(", ".join(map(str, spec.path))):
        views = [view for name in spec.views for view in select(views, name)] or views
        return Collected(views, _one_labelling(views, candidates, spec), by_custom)


def collect_pictures(pictures: Listing, spec: DatasetSpec, notes: list[str]) -> Collected:
    from etlbench.datasets.images.views import picture_views

    found = picture_views(pictures, spec.views)
    notes += [*pictures.notes, f"Views computed from the pictures: {', '.join(found.views)}."]
    if found.left_out:
        notes.append(f"Pictures left out: {some_of([*found.left_out])}.")
    has_labels = any(found.classes) and spec.labels != "none"
    labels = Variable("the subfolders", np.array(found.classes)) if has_labels else None
    return Collected([Variable(*view) for view in found.views.items()], labels, True, found.ids)


def _holds_ids(variable: Variable, views: list[Variable]) -> bool:
    """As `etlbench features` writes them."""
    is_list = variable.name == "ids" and len(variable.shape) == 1 and not variable.is_numeric
    return is_list and all(view.shape[0] == variable.shape[0] for view in views)


def _only(path: Path, variables: list[Variable]) -> Variable:
    if len(variables) != 1:
        raise InputError(
            f"{path}: it holds {len(variables)} arrays. Give one file with all the views, "
            "or files that hold one view or the labels each."
        )
    return replace(variables[0], name=path.name)


def _columns_of(sheet: Sheet) -> list[Variable]:
    """Its features and its labels, as far as it has them."""
    parts = (sheet.features, sheet.labels)
    return [Variable(sheet.path.name, part) for part in parts if part is not None and part.size]


def _one_labelling(
    views: list[Variable], candidates: list[Variable], spec: DatasetSpec
) -> Variable | None:
    if not views:
        raise InputError("it holds no column of numbers. Give a CSV file with a row per sample.")
    if spec.labels == "none":
        return None
    if spec.labels and not candidates:
        raise InputError(
            f"the labels '{spec.labels}' are neither a file nor a column. Check the name."
        )
    for other in candidates[1:]:
        if not np.array_equal(other.value.ravel(), candidates[0].value.ravel()):
            raise InputError(
                f"{candidates[0].name} and {other.name} could each hold the labels, and they "
                "differ. Name a file of labels:" + config_lines(labels=other.name)
            )
    return candidates[0] if candidates else None


def _aligned_sheets(paths: list[Path], spec: DatasetSpec, notes: list[str]) -> dict[Path, Sheet]:
    """The CSV files, with each doubt settled by the others, and their rows in one order."""

    def read(path: Path, **settled: bool) -> Sheet:
        return read_sheet(path, spec.model_copy(update=settled), path == spec.labels_file)

    sheets = [read(path) for path in paths]
    if spec.id_column is None:
        keys = [_possible_ids(sheet) for sheet in sheets]
        sheets = [
            read(sheet.path, id_column=True)
            if key and not sheet.ids and keys.count(key) > 1
            else sheet
            for sheet, key in zip(sheets, keys, strict=True)
        ]
    n = min((len(sheet.features) for sheet in sheets), default=0)
    if all(len(sheet.features) - n <= sheet.doubtful_rows for sheet in sheets):
        for sheet in sheets:
            if extra := len(sheet.features) - n:
                sheet.keep(range(extra, extra + n))
                sheet.notes.append(f"{sheet.path.name}: rows taken as headings: {extra}.")
    with_ids = [sheet for sheet in sheets if sheet.ids]
    for sheet in with_ids[1:]:
        _match_rows(sheet, with_ids[0])
    notes += [note for sheet in sheets for note in sheet.notes]
    return {sheet.path: sheet for sheet in sheets}


def _possible_ids(sheet: Sheet) -> set[str]:
    """Its ids, or a first column of distinct whole numbers: ids too, if another file has them."""
    if sheet.ids or sheet.features.shape[1] < 2:
        return set(sheet.ids or [])
    first = sheet.features[:, 0]
    distinct = {f"{value:.0f}" for value in first if value.is_integer()}
    return distinct if len(distinct) == len(first) else set()


def _match_rows(sheet: Sheet, standard: Sheet) -> None:
    ids, wanted = sheet.ids or [], standard.ids or []
    if ids == wanted or len(ids) != len(wanted) or (is_row_count(ids) and is_row_count(wanted)):
        return
    position = {sample: row for row, sample in enumerate(ids)}
    if set(ids) != set(wanted) or len(position) < len(ids):
        odd = next((sample for sample in wanted if sample not in position), None)
        raise InputError(
            f"{sheet.path}: its ids do not match those of {standard.path.name}"
            + (f": it lacks '{odd}'" if odd else ", and some repeat")
            + ". Give each sample the same id in every file, or remove the id columns."
        )
    sheet.keep([position[sample] for sample in wanted])
    sheet.notes.append(
        f"{sheet.path.name}: its rows were put in {standard.path.name}'s order, by id."
    )
