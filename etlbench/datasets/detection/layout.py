"""Deciding which of a file's variables are the views, and which variable holds the labels.

Shapes and contents decide. A variable's name counts only where shapes and contents leave a doubt.
If two readings remain, the file is refused, and the error shows the config lines that choose one.
"""

import re
from itertools import groupby

from etlbench.datasets.detection import labels as forms
from etlbench.datasets.detection.names import is_bookkeeping
from etlbench.datasets.readers.variables import Variable, select
from etlbench.datasets.spec import DatasetSpec, config_lines
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import dense

_GRAPH = re.compile(r"(?i)[awslkg]\d*|.*(adj|graph|affinit|kernel|similar|laplacian).*")
#: An error message lists at most this many variables, so that it stays readable.
_MOST_LISTED = 20
#: A matrix with an axis within this factor of N may be a view that lost or gained samples. Such a
#: matrix is kept, so that the file is refused later and no view is dropped silently.
_LENGTH_FACTOR = 2
#: Names that start with the same this many letters belong together, as feature_a and feature_b do.
#: Shorter prefixes often agree by chance.
_SHARED_PREFIX = 3


def choose(variables: list[Variable], spec: DatasetSpec) -> tuple[list[Variable], Variable | None]:
    """Return the views and the labels among a file's variables. The labels are None if absent.

    Variables that `spec` names are used as given. Raise InputError if the choice is ambiguous.
    """
    named_views = [v for name in spec.views for v in select(variables, name)]
    named_labels = select(variables, str(spec.labels)) if spec.labels not in (None, "none") else []
    others = [v for v in variables if v not in named_views and v not in named_labels]
    candidates = _label_candidates(others)
    matrices = named_views or [v for v in others if _is_matrix(v) and v not in candidates]
    if not matrices:
        message = f"it holds no matrix that could be a view. {_listing(variables)}"
        if any(len(v.shape) > 2 for v in variables):
            message += (
                " For stacks of pictures, say whether the samples come first or last:"
                + config_lines(samples_in="rows    # or, if last: columns")
            )
        raise InputError(message)

    if spec.labels == "none":
        labels = None
    else:
        labels = _choose_labels(named_labels or candidates, matrices, bool(named_labels))
    if named_views:
        return named_views, labels
    return _choose_views(matrices, others, labels, candidates), labels


def looks_like_a_view(variable: Variable, n_samples: int) -> bool:
    """Return whether a variable that was not chosen as a view has features for each sample."""
    if not variable.is_numeric or forms.is_vector(variable.value):
        return False
    if variable.shape.count(n_samples) != 1:  # with two such axes, the variable is a graph
        return False
    is_labels = len(variable.shape) == 2 and bool(_label_candidates([variable]))
    return not (is_labels or _is_graph_or_indices(variable))


def label_count(labels: Variable) -> int:
    """Return the number of samples in the labels, which is the length of their longest axis."""
    return max(labels.shape)


def _is_matrix(variable: Variable) -> bool:
    """Return whether the variable holds numbers in at least two rows and two columns."""
    return variable.is_numeric and len(variable.shape) == 2 and min(variable.shape) > 1


def _listing(variables: list[Variable]) -> str:
    """Return a sentence for an error message that lists the variables with their shapes."""
    more = ", …" if len(variables) > _MOST_LISTED else ""
    return f"Its variables: {', '.join(map(str, variables[:_MOST_LISTED])) or 'none'}{more}."


def _label_candidates(variables: list[Variable]) -> list[Variable]:
    """Return the variables that could be the labels, judged by their names and contents."""
    found = [v for v in variables if _has_form_of_labels(v)]
    view_families = {v.family for v in variables if _is_matrix(v) and v not in found}
    found = [v for v in found if v.family not in view_families]
    # If there is a vector of labels, a one-hot matrix is either a copy of the labels or a view of
    # categories. Only a copy, or a matrix with a label's name, stays a candidate.
    vectors = [v for v in found if not _is_matrix(v)]
    return [
        v
        for v in found
        if not (vectors and _is_matrix(v))
        or forms.has_label_name(v.word)
        or any(_agree(v, vector) for vector in vectors)
    ]


def _has_form_of_labels(variable: Variable) -> bool:
    """Return whether a variable has the form of labels: a vector of classes, or one-hot rows.

    A variable with a usual name for labels may also be any matrix of 0 and 1, or a matrix that
    repeats a vector.
    """
    word, value = variable.word, variable.value
    named = forms.has_label_name(word)
    if not named and (is_bookkeeping(word) or value.dtype == bool):
        return False
    if forms.is_vector(value):
        return forms.has_label_name(word, exactly=True) or forms.could_be_labels(dense(value))
    if not _is_matrix(variable):
        return False
    if named and (forms.as_indicator(value) is not None or forms.as_copies(value) is not None):
        return True
    return forms.is_one_hot(value)


def _agree(first: Variable, second: Variable) -> bool:
    """Return whether both variables are valid labels that group the samples in the same way."""
    try:
        vectors = [forms.as_vector(v.name, v.value) for v in (first, second)]
        return forms.same_partition(*(forms.decode("", vector)[0] for vector in vectors))
    except InputError:
        return False


def _choose_labels(
    candidates: list[Variable], matrices: list[Variable], named: bool
) -> Variable | None:
    """Return the variable among `candidates` that holds the labels, or None if none fits.

    A candidate fits if it is as long as an axis of one of the `matrices`, the possible views.
    `named` is true if the user has named the candidates. Raise InputError if fitting candidates
    disagree, or if a variable that is clearly meant as the labels fits no matrix.
    """

    def fitting(labels: Variable) -> set[Variable]:
        """Return the matrices that have an axis as long as these labels."""
        return {matrix for matrix in matrices if label_count(labels) in matrix.shape}

    def describes_features(vector: Variable) -> bool:
        """Return whether the vector probably has a value for each feature, not for each sample.

        The sign is that other possible labels match the size of the same matrices, and of more.
        """
        return any(fitting(vector) < fitting(other) for other in plausible)

    plausible = [v for v in candidates if fitting(v)]
    meant = [v for v in candidates if named or forms.has_label_name(v.word, exactly=True)]
    if not plausible and meant:
        raise InputError(_no_axis_matches(meant[0], matrices))
    plausible = [v for v in plausible if not describes_features(v)]
    if not plausible:
        return None
    first = plausible[0]
    rivals = [v for v in plausible[1:] if not _agree(first, v)]
    if not rivals:
        return first
    if label_count(rivals[0]) != label_count(first):
        first = max(plausible, key=label_count)
        views = [v.name for v in matrices if v in fitting(first)]
        raise InputError(
            f"it has label vectors of different lengths. {_listing([*matrices, *plausible])} "
            "Choose those that belong together:" + config_lines(views=views, labels=first.name)
        )
    raise InputError(
        f"{first.name} and {rivals[0].name} could each be the labels, and they differ. Choose one:"
        + config_lines(labels=first.name)
    )


def _no_axis_matches(labels: Variable, matrices: list[Variable]) -> str:
    """Return the error message for labels whose length fits no axis of any matrix."""
    problem = f"no axis of any view matches the {label_count(labels)} labels in {labels.name}. "
    if all(map(_is_list_of_entries, matrices)):
        advice = (
            "The views look like (row, column, value) lists: "
            "make sparse matrices of them (spconvert in MATLAB) and save those."
        )
    else:
        advice = "Every view needs a row or a column for each label."
    return f"{problem}{_listing(matrices)} {advice}"


def _is_list_of_entries(matrix: Variable) -> bool:
    """Return whether each row reads (row, column, value), as in a list of sparse entries."""
    return matrix.shape[-1] == 3 and not (dense(matrix.value)[:, :2] % 1).any()


def _choose_views(
    matrices: list[Variable], others: list[Variable], labels: Variable | None, taken: list[Variable]
) -> list[Variable]:
    """Return the variables of a file that are its views, or raise InputError if that is unclear.

    `matrices` are the possible views. `labels`, if known, give the number of samples. A view with a
    single feature may also come from `others`, the variables that the user has not named. It never
    comes from `taken`, the variables that could be the labels.
    """
    # Views that name their samples may differ in length.
    n = label_count(labels) if labels and not all(v.names_samples for v in matrices) else None
    if _are_in_separate_groups_with_ids(matrices) or _are_from_features_command(matrices):
        return matrices
    matrices = [v for v in matrices if not _is_graph_or_indices(v)] or matrices
    groups = [group for group in _groups(matrices) if not n or any(n in v.shape for v in group)]
    groups = _prefer_features_to_graphs(groups)
    groups = _prefer_features_to_masks(groups)
    groups = _prefer_containers_to_loose_matrices(groups)
    if len(groups) != 1:
        first = [v.name for v in (groups[0] if groups else matrices)]
        raise InputError(
            f"more than one set of variables could be the views. {_listing(matrices)} Choose:"
            + config_lines(views=[groups[0][0].parent] if groups and groups[0][0].listed else first)
        )

    views = groups[0]
    families = {v.family for v in views}
    if len(families) > 1:
        # The names do not show that these matrices belong together, so each matrix is checked.
        views = [v for v in views if not n or _has_axis_near(v, n)]
        return [v for v in views if not _is_mask(v, [[w for w in views if w is not v]])]
    # A cell array or a numbered family may hold a view with a single feature.
    same_family = [v for v in others if v.family in families and v.is_numeric and v not in taken]
    return [v for v in same_family if v in views or forms.is_vector(v.value)]


def _are_in_separate_groups_with_ids(matrices: list[Variable]) -> bool:
    """Return whether there are several matrices, all with sample ids and in different groups.

    A group is a struct or an HDF5 group, as in rna/X and protein/X.
    """
    parents = {v.parent for v in matrices if v.names_samples} - {""}
    return len(matrices) > 1 and len(parents) == len(matrices)


def _are_from_features_command(matrices: list[Variable]) -> bool:
    """Return whether the matrices are stored as `etlbench features` writes its views.

    That command puts the views in the group "views" with sample ids, under any names.
    """
    return all(v.parent == "views" and v.names_samples for v in matrices)


def _prefer_features_to_graphs(groups: list[list[Variable]]) -> list[list[Variable]]:
    """Return the `groups` (possible sets of views) that have at least one non-square matrix.

    Square matrices are probably graphs, and not features. If no group would remain, all are kept.
    """
    return [g for g in groups if any(v.shape[0] != v.shape[1] for v in g)] or groups


def _prefer_features_to_masks(groups: list[list[Variable]]) -> list[list[Variable]]:
    """Return the `groups` (possible sets of views) without those that hold only masks.

    A mask is a matrix of 0 and 1 that says which samples each view lacks. If no group would remain,
    all are kept.
    """
    return [g for g in groups if not all(_is_mask(v, groups) for v in g)] or groups


def _prefer_containers_to_loose_matrices(groups: list[list[Variable]]) -> list[list[Variable]]:
    """Narrow the `groups` (possible sets of views) to those in a cell array, struct or HDF5 group.

    Only groups of several matrices count. All groups are kept if there is no such group, or if the
    file has numbered matrices (X1, X2, …) at its top level, which are as likely to be the views.
    """
    if any(len(g) > 1 and not g[0].parent and len({v.family for v in g}) == 1 for g in groups):
        return groups
    return [g for g in groups if len(g) > 1 and g[0].parent] or groups


def _has_axis_near(matrix: Variable, n_samples: int) -> bool:
    """Return whether the matrix has roughly `n_samples` rows, or roughly that many columns."""
    shortest, longest = n_samples / _LENGTH_FACTOR, n_samples * _LENGTH_FACTOR
    return any(shortest <= size <= longest for size in matrix.shape)


def _is_graph_or_indices(matrix: Variable) -> bool:
    """Return whether both name and contents show that the matrix is a graph or holds indices."""
    if matrix.shape[0] == matrix.shape[1] and not matrix.listed and _GRAPH.fullmatch(matrix.word):
        return True
    return is_bookkeeping(matrix.word) and not (dense(matrix.value) % 1).any()


def _is_mask(matrix: Variable, groups: list[list[Variable]]) -> bool:
    """Return whether the matrix looks like a mask, which says which samples each view lacks.

    `groups` are the possible sets of views. A mask holds only 0 and 1, and its shorter axis has an
    entry for each view in a group that the mask does not belong to.
    """

    def belongs_with(group: list[Variable]) -> bool:
        """Return whether the matrix is in this set of views, or is named like the set's views.

        For example, feature_c is named like feature_a and feature_b.
        """
        is_alike = all(view.word[:_SHARED_PREFIX] == matrix.word[:_SHARED_PREFIX] for view in group)
        return matrix in group or (is_alike and not is_bookkeeping(matrix.word))

    sizes = [len(group) for group in groups if not belongs_with(group)]
    return min(matrix.shape) in sizes and not set(dense(matrix.value).ravel()) - {0, 1}


def _groups(matrices: list[Variable]) -> list[list[Variable]]:
    """Return the sets of matrices that could each be the views.

    Matrices are grouped within each cell array, struct or HDF5 group. Names that differ only in a
    number (X1, X2, …) form one set, and the remaining matrices form another set.
    """
    groups = []
    for _, siblings in groupby(sorted(matrices, key=lambda v: v.parent), lambda v: v.parent):
        families: dict[str, list[Variable]] = {}
        for variable in siblings:
            families.setdefault(variable.family, []).append(variable)
        groups += [family for family in families.values() if len(family) > 1]
        groups += [[family[0] for family in families.values() if len(family) == 1]]
    return [group for group in groups if group]
