"""A numba type for a few words of a bitset in one vector register.

numba vectorises a loop over words only behind checks that cost more than the few words of a search's bitsets do.
Each operation is given twice: as LLVM instructions, and on NumPy arrays for running without the compiler.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, models, register_model

from tradelift.solver.kernels.jit import INTERPRETED, Array

STEP = 4
"""Words in a vector. A loop in such steps runs past a bitset's end, so every array has room to spare there."""
_VECTOR = ir.VectorType(ir.IntType(64), STEP)


class _WordsType(numba.types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Words")


_WORDS = _WordsType()
register_model(_WordsType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    place = context.cast(builder, arguments[1], signature.args[1], numba.intp)
    return builder.bitcast(builder.gep(data, [place]), _VECTOR.as_pointer())


def _read(context: Any, array: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _WORDS(array, place), generate


def _write(context: Any, array: Any, place: Any, words: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return numba.void(array, place, words), generate


def _empty(context: Any) -> Any:
    return _WORDS(), lambda context, builder, signature, arguments: _VECTOR(None)


def _bitwise(instruction: str, plain: Callable[[Array, Array], Array]) -> Any:
    def typed(context: Any, a: Any, b: Any) -> Any:
        return _WORDS(a, b), lambda context, builder, signature, arguments: getattr(builder, instruction)(*arguments)

    return plain if INTERPRETED else intrinsic(typed)


def _plain_read(array: Array, place: int) -> Any:
    """Unlike a slice, this fails where the compiled read would leave the array."""
    return array[place + np.arange(STEP)]


def _plain_write(array: Array, place: int, words: Array) -> None:
    array[place + np.arange(STEP)] = words


read: Any = _plain_read if INTERPRETED else intrinsic(_read)
write: Any = _plain_write if INTERPRETED else intrinsic(_write)
empty: Any = (lambda: np.zeros(STEP, np.uint64)) if INTERPRETED else intrinsic(_empty)
union = _bitwise("or_", np.bitwise_or)
intersection = _bitwise("and_", np.bitwise_and)
