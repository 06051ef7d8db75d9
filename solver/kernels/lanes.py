"""numba types for rows of numbers that are held in vector registers, and their arithmetic.

LLVM splits a row to fit whatever vectors the processor has. A plain number beside a row stands for a row of that
number. There are rows of single-precision numbers, and rows of bytes, whose sums saturate.

Each operation is given twice: as LLVM instructions, and on NumPy arrays for running without the compiler.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from tradelift.solver.kernels.jit import INTERPRETED, Array, allocating

LANES, BYTE_LANES = 32, 128
"""Two cache lines each, which gives the processor two chains of work to overlap."""
FLOATS, INTEGERS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)
BYTES = ir.VectorType(ir.IntType(8), BYTE_LANES)
Lanes = Any
ROUNDER = 1.5 * 2**23
"""Adding this rounds a small number to a whole one, which then stands in the lowest bits."""


class _LanesType(numba.types.Type):  # type: ignore[misc]
    def __init__(self, scalar: Any, vector: Any) -> None:
        super().__init__(f"Lanes({scalar})")
        self.scalar, self.vector = scalar, vector


FLOAT_ROW, BYTE_ROW = _LanesType(numba.float32, FLOATS), _LanesType(numba.int8, BYTES)
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))


def _operation(emit: Callable[..., Any], plain: Callable[..., Any], row: _LanesType = FLOAT_ROW) -> Any:
    """A function of one or two rows. `emit` writes its LLVM instructions."""
    if INTERPRETED:
        dtype = np.dtype(row.scalar.name)
        return lambda *rows: plain(*(np.full(row.vector.count, value, dtype) for value in rows))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = []
        for kind, value in zip(signature.args, arguments, strict=True):
            if kind != row:
                scalar = context.cast(builder, value, kind, row.scalar)
                first = builder.insert_element(row.vector(None), scalar, ir.IntType(32)(0))
                value = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), row.vector.count)(None))
            rows.append(value)
        return emit(builder, *rows)

    if emit.__code__.co_argcount == 2:
        return intrinsic(lambda context, a: (row(a), generate))
    return intrinsic(lambda context, a, b: (row(a, b), generate))


def _call(builder: Any, name: str, *rows: Any) -> Any:
    vector = rows[0].type
    name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    kind = ir.FunctionType(vector, [vector] * len(rows))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), rows)


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    operation = _operation(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",)), symbol)
    overload(symbol)(lambda a, b: (lambda a, b: operation(a, b)) if FLOAT_ROW in (a, b) else None)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _doubled(builder: Any, row: Any, whole: Any) -> Any:
    """The row times a power of 2, whose exponent is given with ROUNDER added."""
    bits = builder.add(builder.bitcast(row, INTEGERS), builder.shl(builder.bitcast(whole, INTEGERS), INTEGERS(23)))
    return builder.bitcast(bits, FLOATS)


def _octaves(builder: Any, high: Any, low: Any) -> Any:
    """ROUNDER plus a whole number within 0.6 of log₂(high / low), since a float's bits are nearly its logarithm."""
    gap = builder.sub(builder.bitcast(high, INTEGERS), builder.bitcast(low, INTEGERS))
    whole = builder.ashr(builder.add(gap, INTEGERS(1 << 22)), INTEGERS(23))
    return builder.bitcast(builder.add(whole, builder.bitcast(FLOATS(ROUNDER), INTEGERS)), FLOATS)


def _flipped(builder: Any, row: Any, by: Any) -> Any:
    """The first row, negated where the second has its sign bit set."""
    signs = builder.and_(builder.bitcast(by, INTEGERS), INTEGERS(-(1 << 31)))
    return builder.bitcast(builder.xor(builder.bitcast(row, INTEGERS), signs), FLOATS)


def _plain_doubled(row: Array, whole: Array) -> Any:
    return (row.view(np.int32) + (whole.view(np.int32) << 23)).view(np.float32)


def _plain_octaves(high: Array, low: Array) -> Any:
    return ((high.view(np.int32) - low.view(np.int32) + (1 << 22)) >> 23).astype(np.float32) + ROUNDER


filled = _operation(lambda builder, a: a, np.copy)
magnitude = _operation(lambda builder, a: _call(builder, "fabs", a), np.abs)
with_sign = _operation(lambda builder, a, b: _call(builder, "copysign", a, b), np.copysign)
smaller = _operation(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b), np.minimum)
larger = _operation(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b), np.maximum)
doubled = _operation(_doubled, _plain_doubled)
octaves = _operation(_octaves, _plain_octaves)
flipped = _operation(_flipped, lambda row, by: np.where(np.signbit(by), -row, row))


def _on_bytes(name: str, exact: Callable[[Array, Array], Array], dtype: Any = np.int8) -> Any:
    """LLVM's operation of this name, which is the exact one, cut to the range of the type."""

    def plain(a: Array, b: Array) -> Any:
        result = exact(a.view(dtype).astype(int), b.view(dtype).astype(int))
        return result.clip(np.iinfo(dtype).min, np.iinfo(dtype).max).astype(np.int8)

    return _operation(lambda builder, a, b: _call(builder, name, a, b), plain, BYTE_ROW)


def _negated_bytes(builder: Any, row: Any, by: Any) -> Any:
    return builder.select(builder.icmp_signed("<", by, BYTES(0)), builder.neg(row), row)


bytes_filled = _operation(lambda builder, a: a, np.copy, BYTE_ROW)
bytes_xor = _operation(lambda builder, a, b: builder.xor(a, b), np.bitwise_xor, BYTE_ROW)
bytes_flipped = _operation(_negated_bytes, lambda row, by: np.where(by < 0, -row, row), BYTE_ROW)
bytes_sum, bytes_difference = _on_bytes("sadd.sat", np.add), _on_bytes("ssub.sat", np.subtract)
bytes_smaller, bytes_larger = _on_bytes("smin", np.minimum), _on_bytes("smax", np.maximum)
sizes_difference, sizes_smaller = _on_bytes("usub.sat", np.subtract, np.uint8), _on_bytes("umin", np.minimum, np.uint8)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Of a row of a contiguous matrix that has a column for each lane, or of an entry of a flat array."""
    array = signature.args[0]
    data, pointer = context.make_array(array)(context, builder, arguments[0]).data, _row_of(array).vector.as_pointer()
    index = [context.cast(builder, arguments[1], signature.args[1], numba.intp)]
    if array.ndim == 1:
        return builder.bitcast(builder.gep(data, index), pointer)
    return builder.gep(builder.bitcast(data, pointer), index)


def _row_of(array: Any) -> _LanesType:
    return FLOAT_ROW if array.dtype == numba.float32 else BYTE_ROW


def _load(context: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return _row_of(array)(array, row), generate


def _store(context: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)

    return numba.void(array, row, value), generate


def _plain_load(array: Array, row: int) -> Any:
    return (array[row] if array.ndim == 2 else array[row : row + BYTE_LANES // array.itemsize]).copy()


load: Any = _plain_load if INTERPRETED else intrinsic(_load)
store: Any = operator.setitem if INTERPRETED else intrinsic(_store)


@allocating
def aligned_rows(count: int, dtype: Any) -> Array:
    """Rows of ones that start on a cache line, so that no vector straddles two."""
    room = np.empty(count * BYTE_LANES + 64, np.int8)
    start = -np.int64(room.ctypes.data) % 64
    rows: Array = room[start : start + count * BYTE_LANES].view(dtype).reshape(count, -1)
    for row in range(count):
        for lane in range(rows.shape[1]):
            rows[row, lane] = 1
    return rows
