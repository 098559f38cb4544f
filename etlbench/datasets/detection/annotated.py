"""The views and the labels of what is laid out as AnnData or MuData."""

import re

from etlbench.datasets.detection.labels import could_be_labels, has_label_name, names_classes
from etlbench.datasets.readers.variables import Variable, select
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import InputError, some_of

#: Annotations that tell where a sample came from, or what another tool made of it.
_NOT_CLASSES = re.compile(r"(?i).*(batch|sample|donor|patient|leiden|louvain|cluster|sex|phase).*")


def choose_annotated(
    variables: list[Variable], spec: DatasetSpec, notes: list[str]
) -> tuple[list[Variable], list[Variable]]:
    """Each modality's X, and the column of `obs` that holds classes if only one can.

    Several modalities may have that column, each for its own samples.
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
    """The column of the whole's `obs`, or else the modalities'. MODALITY:COLUMN picks one."""
    modality, _, heading = name.partition(":")
    for wanted in (f"mod/{modality}/obs/{heading}", f"obs/{name}"):
        if found := [v for v in variables if v.name == wanted]:
            return found
    return [v for v in variables if _heading(v) == name]


def obs_columns(variables: list[Variable]) -> list[Variable]:
    return [variable for variable in variables if _heading(variable)]


def _heading(variable: Variable) -> str:
    """Its heading if it is a column of some `obs`, or else ""."""
    is_column = re.fullmatch(r"(mod/[^/]+/)?obs", variable.parent)
    return variable.name.removeprefix(f"{variable.parent}/") if is_column else ""


def _view(variables: list[Variable], name: str) -> list[Variable]:
    """A modality's name stands for its X."""
    return [v for v in variables if v.name == f"mod/{name}/X"] or select(variables, name)
