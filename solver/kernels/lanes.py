"""A numba type for a row of single-precision numbers that is held in vector registers, and its arithmetic.

LLVM splits it to fit whatever vectors the processor has. A plain number beside it stands for a row of that number.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 32
FLOATS, INTEGERS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)
Lanes = Any


class _LanesType(numba.types.Type):  # type: ignore[misc]
    pass


LANES_TYPE = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, FLOATS))


def _operation(emit: Callable[..., Any]) -> Any:
    """An intrinsic of one or two rows, from a function that writes its LLVM instructions."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = []
        for kind, value in zip(signature.args, arguments, strict=True):
            if kind != LANES_TYPE:
                first = builder.insert_element(
                    FLOATS(None), context.cast(builder, value, kind, numba.float32), ir.IntType(32)(0)
                )
                value = builder.shuffle_vector(first, first, INTEGERS(None))
            rows.append(value)
        return emit(builder, *rows)

    if emit.__code__.co_argcount == 2:
        return intrinsic(lambda context, a: (LANES_TYPE(a), generate))
    return intrinsic(lambda context, a, b: (LANES_TYPE(a, b), generate))


def _call(builder: Any, name: str, *rows: Any) -> Any:
    kind = ir.FunctionType(FLOATS, [FLOATS] * len(rows))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32"), rows)


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    operation = _operation(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",)))
    overload(symbol)(lambda a, b: (lambda a, b: operation(a, b)) if LANES_TYPE in (a, b) else None)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _power_of_two(builder: Any, whole: Any) -> Any:
    biased = builder.add(builder.fptosi(whole, INTEGERS), INTEGERS(127))
    return builder.bitcast(builder.shl(biased, INTEGERS(23)), FLOATS)


def _binary_exponent(builder: Any, row: Any) -> Any:
    unbiased = builder.sub(builder.ashr(builder.bitcast(row, INTEGERS), INTEGERS(23)), INTEGERS(127))
    return builder.sitofp(unbiased, FLOATS)


filled = _operation(lambda builder, a: a)
magnitude = _operation(lambda builder, a: _call(builder, "fabs", a))
rounded = _operation(lambda builder, a: _call(builder, "rint", a))
with_sign = _operation(lambda builder, a, b: _call(builder, "copysign", a, b))
smaller = _operation(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
power_of_two = _operation(_power_of_two)
binary_exponent = _operation(_binary_exponent)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Of a row of a contiguous single-precision array with LANES columns."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], numba.intp)
    return builder.gep(builder.bitcast(data, FLOATS.as_pointer()), [row])


def _load(context: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return LANES_TYPE(array, row), generate


def _store(context: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return numba.void(array, row, value), generate


load, store = intrinsic(_load), intrinsic(_store)
