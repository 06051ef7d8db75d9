"""The frame error rate of the best code of a length and a dimension, for BPSK on AWGN.

It is the normal approximation of Polyanskiy, Poor and Verdú, "Channel Coding Rate in the Finite Blocklength Regime":
k = nC − √(nV)·Q⁻¹(FER) + log₂(n)/2, for the capacity C and the dispersion V.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

NOISE = np.linspace(-12, 12, 481)
"""In deviations. On a smooth integrand with Gaussian tails, equal steps are exact to rounding."""
DENSITY = np.exp(-(NOISE**2) / 2) / np.exp(-(NOISE**2) / 2).sum()
REACH, HALVINGS = 32.0, 16
"""The gap is looked for within so many dB, and found to a thousandth."""


def best_fer(length: int, dimension: int, sigma: float) -> float:
    """For so many bits sent."""
    return float(ndtr(-_margin(length, dimension, sigma)))


def gap_to_limit(length: int, dimension: int, sigma: float, fer: float) -> float | None:
    """In dB, how much more noise the best code would bear at this error rate; None if no noise gives it that."""
    wanted, gap = -float(ndtri(fer)), 0.0
    for halving in range(1, HALVINGS + 1):
        gap += math.copysign(REACH / 2**halving, _margin(length, dimension, sigma * 10 ** (gap / 20)) - wanted)
    return round(gap, 3) if 0 < fer < 1 and abs(gap) < REACH - 0.01 else None


def _margin(length: int, dimension: int, sigma: float) -> float:
    """Q⁻¹(FER)."""
    lost = np.logaddexp(0, -2 * (1 + sigma * NOISE) / sigma**2) / math.log(2)
    mean = float(DENSITY @ lost)
    spread = math.sqrt(length * float(DENSITY @ (lost - mean) ** 2))
    return (length * (1 - mean) - dimension + math.log2(length) / 2) / max(spread, 1e-100)


def limit_esn0(length: int, dimension: int, fer: float) -> float:
    """In dB, where the best code has this error rate. The curves of good codes run beside its curve."""
    return -10 * math.log10(2) - (gap_to_limit(length, dimension, 1.0, fer) or 0.0)
