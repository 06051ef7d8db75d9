"""How kernels are declared, and the machine operations that they share.

With NUMBA_DISABLE_JIT=1 every kernel is the Python function that it was written as.
"""

import os
import threading
from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic, register_jitable

from tradelift.solver.runtime.cache import sealed

Function = TypeVar("Function", bound=Callable[..., Any])
Array = np.ndarray[Any, np.dtype[Any]]
# The fields of a named tuple that a kernel takes are of these types, or of others annotated alike.
Int = Annotated[int, "i8"]
Float = Annotated[float, "f8"]
Indices = Annotated[Array, "u4[::1]"]
Shorts = Annotated[Array, "i4[::1]"]
Longs = Annotated[Array, "i8[::1]"]
Singles = Annotated[Array, "f4[::1]"]
Doubles = Annotated[Array, "f8[::1]"]

INTERPRETED: bool = numba.config.DISABLE_JIT
UNCOUNTED = {"error_model": "numpy", "_nrt": False}
"""Without reference counts on each array that a helper is passed. With them the tree search takes twice as long, and
counting trapping sets five times. numba does not document `_nrt`; were it gone, compiling would fail by its name."""
_setting_folder = threading.Lock()


def _numba_type(text: str, tuples: tuple[Any, ...] = ()) -> Any:
    """A type or a signature in numba's own notation, in which the named tuples may stand by their names."""
    names = {}
    for kind in tuples:
        fields = [_numba_type(field.__metadata__[0]) for field in kind.__annotations__.values()]
        names[kind.__name__] = numba.types.BaseTuple.from_types(fields, kind)
    return eval(text, vars(numba.types) | names)


def kernel(signature: str, *tuples: type) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Compile at import, or load from the cache. The kernel releases the GIL.

    `tuples` are the named tuples that the signature mentions.
    """

    def compile_now(function: Callable[..., Any]) -> Callable[..., Any]:
        if INTERPRETED:
            # Hashes and sums modulo N rely on wrapping around, as machine words do.
            return np.errstate(over="ignore")(function)
        # numba files a kernel under the path of its source, which must not depend on a symbolic link on the way.
        function.__code__ = function.__code__.replace(co_filename=os.path.realpath(function.__code__.co_filename))
        with _setting_folder, sealed(f"{function.__module__.rpartition('.')[2]}-{function.__name__}") as folder:
            # numba reads this setting as it decorates; the user's own functions keep theirs.
            before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                decorate = numba.njit(_numba_type(signature, tuples), cache=True, nogil=True, error_model="numpy")
                return cast(Callable[..., Any], decorate(function))
            finally:
                numba.config.CACHE_DIR = before

    return compile_now


def helper(function: Function) -> Function:
    """A part of a kernel, which is inlined. It cannot allocate."""
    return cast(Function, register_jitable(forceinline=True, **UNCOUNTED)(function))


def routine(function: Function) -> Function:
    """A helper that is called and not inlined. For long ones that takes a third off the time to compile."""
    return cast(Function, register_jitable(**UNCOUNTED)(function))


def allocating(function: Function) -> Function:
    """A part of a kernel that makes arrays."""
    return cast(Function, register_jitable(error_model="numpy")(function))


@helper
def random_below(state: Array, limit: int) -> int:
    """A number from 0 to limit − 1, by xorshift on state[0], which must not be 0."""
    x = state[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    state[0] = x
    return int(np.int64(((x >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))


@helper
def uniform(state: Array) -> float:
    """Between 0 and 1, and never either."""
    return (random_below(state, 1 << 30) + 0.5) / (1 << 30)


def random_state(generator: np.random.Generator) -> Array:
    """A state for `random_below`."""
    return generator.integers(1, 2**63, 1, dtype=np.uint64)


def _count_ones(context: Any, word: Any) -> Any:
    return _numba_type("i8")(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


count_ones: Callable[[Any], int] = (lambda word: int(word).bit_count()) if INTERPRETED else intrinsic(_count_ones)


@helper
def lowest_one(word: Any) -> int:
    """The place of the lowest 1 in a word that has one."""
    return count_ones((word - np.uint64(1)) & ~word)
