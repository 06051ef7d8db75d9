"""The tables with which the kernel evolves a decoder's messages."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from tradelift.models.specs.decoder import DecoderSpec, largest, offset_steps
from tradelift.solver.kernels.evolution import DECIBEL_STEP, LANES, LOWEST_DECIBEL, LOWEST_OCTAVE, OCTAVE_BITS, OCTAVES

Reciprocal = Callable[[np.ndarray], np.ndarray]

LATTICE = np.arange(-LANES, LANES)
"""The values that a density can have, in steps. Larger ones wrap around, but the tilt makes that e¹⁶ times less."""
TILT = 0.25
"""Densities are multiplied by exp(−TILT·steps) before their Fourier transform, which also keeps rare errors exact."""
STEP, FINEST_STEP = 0.5, 0.4
"""As an LLR. Rounding to this adds little noise, and the lattice still reaches errors of 10⁻⁶. A fixed-point decoder
whose step is no finer than the second is followed exactly."""
TAILS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 15, 17, 20, 23, 26])
"""The sizes that a check tells apart: half as many as there are lanes."""
HIGHEST_DECIBEL = 12.0


class Densities(NamedTuple):
    """As `Evolution` has them."""

    to_tails: np.ndarray
    from_tails: np.ndarray
    to_errors: np.ndarray
    channels: np.ndarray


NO_DENSITIES = Densities(*np.zeros((4, 0, LANES), np.float32))


@lru_cache(maxsize=64)
def reciprocals(reciprocal: Reciprocal, leak: float = 0.0, dead: float = 0.0) -> np.ndarray:
    """The table, for a check that has a further doubt of `leak`, and whose messages lose `dead`."""
    octaves, within = 2.0 ** np.arange(LOWEST_OCTAVE, LOWEST_OCTAVE + OCTAVES), np.arange(1 << OCTAVE_BITS)
    return np.maximum(reciprocal(np.outer(octaves, 1 + within / len(within)).ravel() + leak) - dead, 0)


@cache
def min_sum_densities(decoder: DecoderSpec) -> Densities:
    """With the decoder's scale, offset, cap and quantizer. Its sums are taken never to saturate."""
    is_exact = decoder.bits is not None and decoder.llr_step >= FINEST_STEP
    step = decoder.llr_step if is_exact else STEP
    tilt = np.exp(TILT * LATTICE)
    to_masses = np.linalg.inv(_transforms(LATTICE) * tilt[:, None]) * tilt
    below, not_above = (LATTICE[:, None] <= -TAILS) * 1.0, (LATTICE[:, None] < TAILS) * 1.0
    sizes = np.append((TAILS[:-1] + TAILS[1:] - 1) / 2, TAILS[-1] + 2) * decoder.scale
    sizes = np.floor(sizes + 0.5) - offset_steps(decoder) if is_exact else sizes - decoder.offset / step
    right, wrong = (_between_steps(sign * sizes.clip(0, decoder.llr_cap / step)) for sign in (1, -1))
    even = np.diff((right + wrong) / 2, axis=0, prepend=_transforms(np.zeros(1)))
    from_tails = np.vstack([even, np.diff((right - wrong) / 2, axis=0, prepend=0)])
    tables = (
        to_masses @ np.hstack([below - not_above, -below - not_above]),
        np.vstack(np.hsplit(from_tails, 2)),
        to_masses @ ((LATTICE < 0) + (LATTICE == 0) / 2),
        _channels(step, round(largest(decoder.bits.channel) * decoder.llr_step / step) if decoder.bits else None),
    )
    return Densities(*(np.ascontiguousarray(table.reshape(-1, LANES), np.float32) for table in tables))


def _transforms(values: np.ndarray) -> np.ndarray:
    """A row for each, of real parts and then imaginary ones. Odd multiples of half a frequency need no special one."""
    transforms = np.exp(-np.outer(values, TILT + 2j * np.pi * (np.arange(LANES) + 0.5) / len(LATTICE)))
    return np.hstack([transforms.real, transforms.imag])


def _between_steps(values: np.ndarray) -> np.ndarray:
    """Each is shared between its neighbours on the lattice, which keeps its mean."""
    lower = np.floor(values)
    return np.asarray(_transforms(lower) + (values - lower)[:, None] * (_transforms(lower + 1) - _transforms(lower)))


def _channels(step: float, top: int | None) -> np.ndarray:
    top = min(top or len(LATTICE), len(LATTICE))
    values, esn0 = np.arange(-top, top + 1), 10 ** (np.arange(LOWEST_DECIBEL, HIGHEST_DECIBEL, DECIBEL_STEP) / 10)
    below = ndtr(((values[:-1] + 0.5) * step - 4 * esn0[:, None]) / np.sqrt(8 * esn0[:, None]))
    return np.asarray(np.diff(below, prepend=0, append=1) @ _transforms(values))
