"""How kernels are declared, and the machine operations that they share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic

from tradelift.solver.runtime.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Array = np.ndarray[Any, np.dtype[Any]]


def kernel(signature: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Compile at import, or load from the cache. The kernel releases the GIL."""

    def compile_now(function: Callable[..., Any]) -> Callable[..., Any]:
        # numba reads this setting as it decorates; the user's own functions keep theirs.
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
        try:
            decorate = numba.njit(signature, cache=True, nogil=True, error_model="numpy")
            return cast(Callable[..., Any], decorate(function))
        finally:
            numba.config.CACHE_DIR = before

    return compile_now


def helper(function: Function) -> Function:
    """A part of a kernel. It cannot allocate, and so pays for no reference counts."""
    return cast(Function, numba.njit(error_model="numpy", forceinline=True, _nrt=False)(function))


@helper
def random_below(state: Array, limit: int) -> int:
    """A number from 0 to limit − 1, by xorshift on state[0], which must not be 0."""
    x = state[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    state[0] = x
    return int(np.int64(((x >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))


def random_state(generator: np.random.Generator) -> Array:
    """A state for `random_below`."""
    return generator.integers(1, 2**63, 1, dtype=np.uint64)


def _count_ones(context: Any, word: Any) -> Any:
    return numba.int64(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


count_ones: Callable[[Any], int] = intrinsic(_count_ones)
