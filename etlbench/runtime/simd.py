"""SIMD vectors of eight float64 numbers for compiled code, with +, − and ×.

LLVM vectorises short loops badly, and differently on each processor. Operations on these vectors
always become the widest instructions available. Indices are not checked.
Importing this module imports Numba.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

WIDTH = 8
intrinsic: Any = extending.intrinsic  # its own annotations count an argument that callers omit
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _VectorType(types.Type):
    """The Numba type of a SIMD vector of eight float64 numbers."""

    pass


_vector = _VectorType("SimdVector")
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    """Generate the machine code that finds the address of eight numbers from array[index] on.

    Numba supplies all parameters, and `arguments` holds the array and the index. Return the
    pointer, and the compiler's (LLVM's) type for eight numbers of the array's type.
    """
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, arguments[0])
    index = cgutils.unpack_tuple(builder, arguments[1])
    stored = ir.VectorType(context.get_data_type(kind.dtype), WIDTH)
    first = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(first, stored.as_pointer()), stored


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Return the eight numbers from array[index] onwards as a SIMD vector of float64.

    The array may be float32. Call this from compiled code as `load(array, index)`.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Generate the machine code that loads eight numbers and converts them to float64."""
        address, stored = _address(context, builder, signature, arguments)
        return builder.fpext(builder.load(address, align=4, typ=stored), _VECTOR)

    return _vector(array, index), emit


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Write the eight numbers of the vector `value` to the array, from array[index] onwards."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        """Generate the machine code that writes eight numbers to the array, in the array's type."""
        address, stored = _address(context, builder, signature, arguments)
        builder.store(builder.fptrunc(arguments[2], stored), address, align=4)

    return types.void(array, index, value), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading array[index] into the CPU cache. An index beyond the end does no harm."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        """Generate the machine code that asks the CPU to fetch array[index] into its cache."""
        address = _address(context, builder, signature, arguments)[0]
        to_read, keep_near, is_data = map(cgutils.int32_t, (0, 2, 1))
        inputs = [builder.bitcast(address, cgutils.voidptr_t), to_read, keep_near, is_data]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in inputs])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), inputs
        )

    return types.void(array, index), emit


@intrinsic
def broadcast(_: Any, number: Any) -> Any:
    """Return a vector that holds eight copies of the number."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Generate the machine code that copies one number into all eight entries of a vector."""
        vector = _VECTOR(None)
        for lane in range(WIDTH):
            vector = builder.insert_element(vector, arguments[0], cgutils.int32_t(lane))
        return vector

    return _vector(types.float64), emit


@intrinsic
def horizontal_sum(_: Any, value: Any) -> Any:
    """Return the sum of the eight numbers in a vector."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Generate the machine code that adds up the eight entries of a vector."""
        parts = [builder.extract_element(arguments[0], cgutils.int32_t(i)) for i in range(WIDTH)]
        while len(parts) > 1:
            parts = [*parts[2:], builder.fadd(*parts[:2], flags=["reassoc"])]
        return parts[0]

    return types.float64(value), emit


def _define(symbol: Any, instruction: str) -> None:
    """Make an operator such as + work element by element on SIMD vectors in compiled code.

    `symbol` is the operator, such as `operator.add`. `instruction` is the compiler's (LLVM's) name
    for the operation, such as "fadd".
    """

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        """Add, subtract or multiply two SIMD vectors element by element, in compiled code."""

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            """Generate the machine instruction that adds, subtracts or multiplies two vectors."""
            return getattr(builder, instruction)(*arguments, flags=["contract"])

        return _vector(left, right), emit

    overload(symbol)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _vector else None)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
