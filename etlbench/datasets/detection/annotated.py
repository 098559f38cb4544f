"""Choosing the views and the labels in data that has the layout of AnnData or MuData."""

import re

from etlbench.datasets.detection.labels import could_be_labels, has_label_name, names_classes
from etlbench.datasets.readers.variables import Variable, select
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import InputError, some_of

#: Headings of `obs` columns that are not labels. Such a column says where a sample came from, or
#: holds the result of another tool.
_NOT_CLASSES = re.compile(r"(?i).*(batch|sample|donor|patient|leiden|louvain|cluster|sex|phase).*")


def choose_annotated(
    variables: list[Variable], spec: DatasetSpec, notes: list[str]
) -> tuple[list[Variable], list[Variable]]:
    """Return the views and the label columns among the variables of an AnnData or a MuData.

    AnnData and MuData are formats for single-cell data. A MuData has several modalities (kinds of
    measurement), and the table `obs` describes the samples. Unless `spec` names them, the views are
    the matrix X of each modality, and the labels are the only column of `obs` that looks like
    classes. If there is no such single column, the list of labels is empty. Several modalities may
    each have the label column for their own samples.
    """
    views = [view for name in spec.views for view in _view(variables, name)]
    views = views or [v for v in variables if re.fullmatch(r"(mod/[^/]+/)?X", v.name)]
    if not views:
        raise InputError("it has no matrix X. Name a layer or an item of obsm, with --view.")
    if spec.labels:
        is_here = isinstance(spec.labels, str) and spec.labels != "none"
        name = str(spec.labels)
        return views, (
            columns_named(variables, name) or select(variables, name)[:1]
        ) if is_here else []
    words = {
        word: v
        for v in variables
        if (word := _heading(v).rpartition(":")[2]) and could_be_labels(v.value)
    }
    named = [word for word in words if has_label_name(word, True) or names_classes(word)]
    rest = [word for word, v in words.items() if not (v.is_numeric or _NOT_CLASSES.fullmatch(word))]
    if len(likely := named or rest) == 1:
        return views, columns_named(variables, likely[0]) or [words[likely[0]]]
    if words:
        notes.append(f"For scores, choose the labels with --labels: {some_of([*words], 12)}.")
    return views, []


def columns_named(variables: list[Variable], name: str) -> list[Variable]:
    """Return the columns with the heading `name` in `obs`, AnnData's table about the samples.

    A MuData has one `obs` at the top level, and one in each modality (kind of measurement). The
    top-level column is preferred. Without it, the columns of all modalities are returned. A name of
    the form MODALITY:COLUMN picks one modality's column.
    """
    modality, _, heading = name.partition(":")
    for wanted in (f"mod/{modality}/obs/{heading}", f"obs/{name}"):
        if found := [v for v in variables if v.name == wanted]:
            return found
    return [v for v in variables if _heading(v) == name]


def obs_columns(variables: list[Variable]) -> list[Variable]:
    """Return the variables that are columns of `obs`, AnnData's table about the samples.

    In a MuData, the `obs` of each modality (kind of measurement) counts too.
    """
    return [variable for variable in variables if _heading(variable)]


def _heading(variable: Variable) -> str:
    """Return the heading of a column of `obs` (AnnData's table about the samples), or else ""."""
    is_column = re.fullmatch(r"(mod/[^/]+/)?obs", variable.parent)
    return variable.name.removeprefix(f"{variable.parent}/") if is_column else ""


def _view(variables: list[Variable], name: str) -> list[Variable]:
    """Return the variables of an AnnData or a MuData that the user means by the view `name`.

    The name of a modality (a kind of measurement, such as rna) selects that modality's matrix X.
    """
    return [v for v in variables if v.name == f"mod/{name}/X"] or select(variables, name)
