"""The views and the labels of an .h5ad or .h5mu file."""

import re

from etlbench.datasets.detection.labels import could_be_labels, has_label_name, names_classes
from etlbench.datasets.readers.variables import Variable, select
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import InputError, some_of

#: Annotations that tell where a sample came from, or what another tool made of it.
_NOT_CLASSES = re.compile(r"(?i).*(batch|sample|donor|patient|leiden|louvain|cluster|sex|phase).*")


def choose_annotated(
    variables: list[Variable], spec: DatasetSpec, notes: list[str]
) -> tuple[list[Variable], Variable | None]:
    """Each modality's X, and the column of `obs` that holds classes if only one can."""
    views = [view for name in spec.views for view in _named(variables, name, "X")]
    views = views or [v for v in variables if re.fullmatch(r"(mod/[^/]+/)?X", v.name)]
    if not views:
        raise InputError("it has no matrix X. Name a layer or an item of obsm, with --view.")
    if spec.labels:
        is_here = isinstance(spec.labels, str) and spec.labels != "none"
        return views, _named(variables, str(spec.labels), "obs")[0] if is_here else None

    columns = [v for v in variables if v.parent.rpartition("/")[2] == "obs"]
    columns = [v for v in columns if could_be_labels(v.value)]
    columns = [v for v in columns if v.parent == "obs"] or columns
    words = {v.word: v for v in columns[::-1]}
    named = [v for word, v in words.items() if has_label_name(word, True) or names_classes(word)]
    rest = [v for word, v in words.items() if not (v.is_numeric or _NOT_CLASSES.fullmatch(word))]
    if len(likely := named or rest) == 1:
        return views, likely[0]
    if words:
        notes.append(f"For scores, choose the labels with --labels: {some_of([*words][::-1], 12)}.")
    return views, None


def _named(variables: list[Variable], name: str, kind: str) -> list[Variable]:
    """A modality's name stands for its X, and a column's for its path."""
    short = rf"mod/{re.escape(name)}/X" if kind == "X" else rf"(.*/)?obs/{re.escape(name)}"
    return [v for v in variables if re.fullmatch(short, v.name)][:1] or select(variables, name)
