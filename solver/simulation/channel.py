"""The channels: BPSK over AWGN, and the binary symmetric channel, which is the sign of the same signal."""

import math
from typing import NamedTuple

from scipy.special import ndtr, ndtri

from tradelift.models.results.rates import ErrorRates
from tradelift.models.specs.simulation import SimulationSpec


def sigma_at(esn0: float) -> float:
    """Of AWGN at this Es/N0 in dB."""
    return float((2 * 10 ** (esn0 / 10)) ** -0.5)


class Channel(NamedTuple):
    """AWGN with its signal-to-noise ratios in dB and its sigma, or else the binary symmetric channel."""

    ebn0: float | None = None
    esn0: float | None = None
    sigma: float | None = None
    crossover: float | None = None

    @classmethod
    def at(cls, level: float, spec: SimulationSpec, rate: float) -> "Channel":
        """For one of the spec's points, and a code of this rate."""
        if spec.crossover:
            return cls(crossover=level)
        gap = 10 * math.log10(rate)
        ebn0, esn0 = (level - gap, level) if spec.esn0 else (level, level + gap)
        return cls(ebn0, esn0, (2 * rate * 10 ** (ebn0 / 10)) ** -0.5)

    @classmethod
    def of(cls, point: ErrorRates) -> "Channel":
        """On which the point was measured."""
        return cls(point.ebn0, point.esn0, point.sigma, point.crossover)

    @property
    def level(self) -> float:
        """What tells it from the other channels of a curve."""
        return self.crossover or round(self.ebn0 or 0, 12)

    @property
    def deviation(self) -> float:
        """Of the noise on a signal of ±1: sigma, or that which flips its sign with the crossover probability."""
        return self.sigma or -1 / float(ndtri(self.crossover))

    @property
    def hard_llr(self) -> float:
        """The size of every LLR on the binary symmetric channel; 0 on AWGN."""
        return math.log((1 - self.crossover) / self.crossover) if self.crossover else 0.0

    def quieter(self, decibels: float) -> "Channel":
        """With so much less noise."""
        deviation = self.deviation * 10 ** (-decibels / 20)
        if self.ebn0 is None or self.esn0 is None:
            return Channel(crossover=float(ndtr(-1 / deviation)))
        return Channel(self.ebn0 + decibels, self.esn0 + decibels, deviation)

    def seed(self) -> int:
        """Each point has noise of its own, whatever the other points are."""
        return round((self.crossover or 0) * 1e15 if self.ebn0 is None else (self.ebn0 + 100) * 1000)
