"""Recognising and decoding labels, whether stored as numbers, as names or as a one-hot matrix."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from etlbench.datasets.dataset import UNLABELLED
from etlbench.datasets.notes import Caution
from etlbench.datasets.readers.cells import MISSING
from etlbench.errors import InputError, some_of
from etlbench.numerics.linalg.arrays import Array, dense

_WORDS = r"y|gt|gnd|truth|(true|ground)_?(labels?|truth)|labels?|class(es)?|targets?|category"
_EXACT_NAME = re.compile(rf"(?i){_WORDS}")
_LOOSE_NAME = re.compile(rf"(?i)(.*[\W_])?({_WORDS})([\W_\d].*)?|.*(label|truth).*")
_CLASSES = r"(?i)(.*[\W_])?(sub_?type|cell[\W_]?type|species|diagnosis|variety|digit|topic|group)s?"
#: The words that mean "no label". "None" is left out because it may be a class, such as no
#: treatment. "-" is left out because it may be the class opposite to "+".
_NO_LABEL = MISSING - {"none", "-"} | {"unknown", "unlabelled", "unlabeled", "unassigned"}
_NO_LABEL |= {"not reported", "[discrepancy]"}
#: A matrix that is longer than this along both axes is not one-hot labels. No data set has so many
#: classes, and a dense copy of the matrix would need much memory.
_MOST_CLASSES = 5000
#: This many different single characters are an alphabet, in which "a" and "A" are two classes.
#: With fewer characters, a difference in case is more likely a typing error.
_FEWEST_LETTERS_IN_ALPHABET = 10
#: Spellings of one word with at most this many characters are genotypes, such as AA, Aa and A/a.
_LONGEST_GENOTYPE = 3
#: More names than this, all different, are ids. A tiny data set may have one sample per class.
_MOST_SINGLE_SAMPLE_CLASSES = 10


def names_classes(heading: str) -> bool:
    """Return whether the heading suggests classes, as "cell type" or "diagnosis" does.

    Such a heading is enough to take a column of words as the labels. A column of numbers needs a
    clearer heading, such as "label" or "class".
    """
    return bool(re.fullmatch(_CLASSES, heading))


def has_label_name(name: str, exactly: bool = False) -> bool:
    """Return whether the name is a usual name for labels, such as y, gt or class.

    Unless `exactly` is true, a name that contains such a word also counts, such as class_1.
    """
    return bool((_EXACT_NAME if exactly else _LOOSE_NAME).fullmatch(name))


def is_vector(value: Any) -> bool:
    """Return whether exactly one axis of the array is longer than 1."""
    return sum(size > 1 for size in value.shape) == 1


def could_be_labels(vector: Array) -> bool:
    """Return whether the values are names or whole numbers, neither all distinct nor all equal."""
    return not _has_fractions(vector) and 1 < len(np.unique(vector)) < vector.size


def _has_fractions(vector: Array) -> bool:
    """Return whether the vector is complex, or has a finite value that is not a whole number."""
    kind = vector.dtype.kind
    return kind == "c" or (kind == "f" and bool((vector[np.isfinite(vector)] % 1).any()))


def as_indicator(value: Any) -> Array | None:
    """Convert a matrix that may hold one-hot labels to booleans, which are true at each 1.

    The matrix must hold only 0 and 1, or only −1 and 1. The result has its longer axis first.
    Return None for any other array, or if even the shorter axis is too long to be the classes.
    """
    if (
        value.ndim != 2
        or value.dtype.kind not in "biuf"
        or value.max() != 1
        or min(value.shape) > _MOST_CLASSES
    ):
        return None
    matrix = dense(value)
    is_set = matrix == 1
    if not (is_set | (matrix == matrix.min())).all() or matrix.min() not in (0, -1):
        return None
    return is_set if len(is_set) >= is_set.shape[1] else is_set.T


def is_one_hot(value: Any) -> bool:
    """Return whether the matrix holds one-hot labels: exactly one 1 for each sample.

    The samples are along the longer axis. A square matrix never counts.
    """
    # Counting comes first, so that a large sparse view is never made dense.
    if value.shape[0] == value.shape[1] or (value == 1).sum() != max(value.shape):
        return False
    indicator = as_indicator(value)
    return indicator is not None and bool((indicator.sum(axis=1) == 1).all())


def as_copies(value: Any) -> Array | None:
    """Return the one vector in a matrix whose columns are all equal, or else None.

    A matrix with more columns than rows is transposed first.
    """
    if not isinstance(value, np.ndarray) or value.ndim != 2:
        return None
    matrix = value if len(value) >= value.shape[1] else value.T
    return matrix[:, 0] if (matrix == matrix[:, :1]).all() else None


def as_vector(name: str, value: Any) -> Array:
    """Return the labels as a vector, with a name or a number for each sample.

    `value` may be a vector, a matrix that repeats a vector, or a one-hot matrix. `name` is used in
    error messages.
    """
    vector = dense(value).ravel() if is_vector(value) else as_copies(value)
    vector = _from_indicator(name, value) if vector is None else vector
    if vector.dtype.kind == "U":
        return np.array([unicodedata.normalize("NFKC", text).strip() for text in vector.tolist()])
    return vector


def spelled_alike(words: Array) -> tuple[Array, str]:
    """Merge words that differ only in case, spacing or Unicode form into their commonest spelling.

    Return the words and a note for the user, which is "" if nothing changed. Case is kept where it
    carries the meaning: in genotypes such as AA, Aa and aa, and in the letters of an alphabet.
    """
    counts = Counter(words.tolist())
    bare = {word: _bare(word) for word in counts if word}
    folded = {word: key.casefold() for word, key in bare.items()}
    is_alphabet = len(bare) >= _FEWEST_LETTERS_IN_ALPHABET and max(map(len, bare)) == 1
    is_one_word = len(set(folded.values())) == 1
    is_genotype = is_one_word and max(map(len, bare.values())) <= _LONGEST_GENOTYPE
    keys = bare if is_alphabet or is_genotype else folded
    ranked = sorted(keys, key=lambda word: (counts[word], word))
    commonest = {keys[word]: word for word in ranked}
    changed = {word: commonest[key] for word, key in keys.items() if commonest[key] != word}
    if not changed:
        return words, ""
    pairs = some_of([f"'{word}' as '{usual}'" for word, usual in sorted(changed.items())], 3)
    note = f"names that differ only in case, spacing or form count as one: {pairs}."
    return np.array([changed.get(word, word) for word in words.tolist()]), note


def _bare(word: str) -> str:
    """Return the word without spaces, invisible characters and a final full stop."""
    letters = unicodedata.normalize("NFKC", word).removesuffix(".")
    return "".join(x for x in letters if x.isprintable() and not x.isspace())


def with_blank_gaps(vector: Array) -> Array:
    """Return the labels with "" in place of each word that means "no label", such as "unknown"."""
    if vector.dtype.kind != "U":
        return vector
    return np.where(np.isin(np.strings.lower(vector), [*_NO_LABEL]), "", vector)


def is_unlabelled(vector: Array) -> Array:
    """Return a boolean for each sample, which is true if the label is "", NaN or infinite."""
    return vector == "" if vector.dtype.kind == "U" else ~np.isfinite(vector)


def decode(name: str, vector: Array) -> tuple[Array, list[str]]:
    """Return each sample's class index, counted from 0, and the name of each class.

    A sample without a label gets the index UNLABELLED. `name` is used in error messages.
    """
    is_known = ~is_unlabelled(vector)
    if not is_known.any():
        raise InputError(f"no sample has a label in {name}")
    if _has_fractions(vector):
        raise InputError(f"{name} holds fractions, not classes")
    codes = np.full(len(vector), UNLABELLED)
    classes, codes[is_known] = np.unique(vector[is_known], return_inverse=True)
    if vector.dtype.kind == "U" and len(classes) == is_known.sum() > _MOST_SINGLE_SAMPLE_CLASSES:
        raise InputError(f"{name} gives every sample a name of its own, so it holds ids")
    return codes, [str(value if vector.dtype.kind == "U" else int(value)) for value in classes]


def label_warnings(name: str, class_names: list[str]) -> Iterator[str]:
    """Yield a warning if a class such as −1 or −99 is probably a code for "no label"."""
    codes = [class_name for class_name in class_names if re.fullmatch(r"-(1|9+)", class_name)]
    others = {class_name for class_name in class_names if class_name.isdecimal()}
    # The classes −1 and 1, or −1, 0 and 1, are the usual way to write signs, and get no warning.
    if len(codes) == 1 and len(others) == len(class_names) - 1 and not others <= {"0", "1"}:
        yield Caution(
            f"{name} has {codes[0]} beside classes that are not negative, and it counts as one "
            f'more. If it means "no label", add --na-values {codes[0]}.'
        )


def same_partition(first: Array, second: Array) -> bool:
    """Return whether two label vectors group the samples in the same way, ignoring class names."""
    if first.shape != second.shape:
        return False
    n_classes = len(np.unique(first))
    if n_classes != len(np.unique(second)):  # counting the pairs is far slower
        return False
    return bool(np.unique(np.stack([first, second]), axis=1).shape[1] == n_classes)


def _from_indicator(name: str, value: Any) -> Array:
    """Return the class of each sample in a one-hot matrix, from 1, with NaN for no class."""
    indicator = as_indicator(value)
    if indicator is None:
        raise InputError(f"{name} is neither a vector of labels nor a one-hot matrix")
    counts = indicator.sum(axis=1)
    if counts.max() > 1:
        amount = "two" if counts.max() == 2 else "two or more"
        raise InputError(f"{(counts > 1).sum()} samples carry {amount} labels in {name}")
    return np.where(counts == 1, indicator.argmax(axis=1) + 1, np.nan)
