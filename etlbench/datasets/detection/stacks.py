"""Flattening a stack of pictures, such as N × 28 × 28 × 1, into a view with a row per picture."""

from dataclasses import replace

import numpy as np

from etlbench.datasets.detection.labels import is_vector
from etlbench.datasets.detection.names import is_bookkeeping
from etlbench.datasets.readers.variables import Variable

#: A picture has at most this many channels: red, green, blue and alpha.
CHANNELS = 4


def with_stacks_flattened(variables: list[Variable], samples_in: str | None) -> list[Variable]:
    """Return the variables, with each stack of pictures flattened to one row per picture.

    `samples_in` is "rows" if the samples are along the first axis, "columns" if along the last, and
    None to detect the axis. A stack stays unchanged if its axis of samples cannot be detected.
    """
    lengths = {max(v.shape) for v in variables if is_vector(v.value)}
    sides = {size for v in variables if len(v.shape) == 2 for size in v.shape}
    flattened = []
    for variable in variables:
        axis = _axis(variable, samples_in, [lengths, sides]) if _is_stack(variable) else None
        flattened.append(variable if axis is None else as_rows(variable, axis))
    return flattened


def as_rows(stack: Variable, axis: int) -> Variable:
    """Return the stack as a matrix with one row for each sample. The samples are along `axis`."""
    rows = np.moveaxis(stack.value, axis, 0).reshape(stack.shape[axis], -1)
    return replace(stack, value=rows, samples_in_rows=True, stored_shape=stack.shape)


def _is_stack(variable: Variable) -> bool:
    """Return whether the variable could be a stack of pictures: numbers with over two axes."""
    has_axes = len(variable.shape) > 2 and not is_vector(variable.value)
    return has_axes and variable.is_numeric and not is_bookkeeping(variable.word)


def _axis(stack: Variable, samples_in: str | None, known_counts: list[set[int]]) -> int | None:
    """Return the stack's axis of samples, or None if the axis is unclear.

    The axis is the first, as in Python, or the last, as in MATLAB. `known_counts` has sets of
    likely numbers of samples, with the most reliable set first.
    """
    shape = stack.shape
    if samples_in:
        return 0 if samples_in == "rows" else -1
    for counts in known_counts:
        fitting = [axis for axis, size in enumerate(shape) if size in counts and size > 1]
        if len(fitting) == 1:
            return fitting[0] if fitting[0] in (0, len(shape) - 1) else None
        if len(fitting) == 2 and shape[fitting[0]] == shape[fitting[1]] == max(shape):
            return None  # N × N graphs
    by_shape = [axis for axis, rest in [(0, shape[1:]), (-1, shape[:-1])] if _is_picture(rest)]
    by_shape = [axis for axis in by_shape if shape[axis] > CHANNELS]
    return by_shape[0] if len(by_shape) == 1 else None


def _is_picture(shape: tuple[int, ...]) -> bool:
    """Return whether one sample of this shape is likely to be a picture.

    The shape must be square, a single row or column, or height × width with a short axis of colour
    channels before or after.
    """
    if len(shape) == 2:
        return shape[0] == shape[1] or 1 in shape
    return len(shape) == 3 and min(shape[0], shape[2]) <= CHANNELS
