"""The counts at one point of a curve, and their intervals."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from tradelift.models.arrays import Ints
from tradelift.models.results.codes import ErrorRates
from tradelift.models.specs.settings import SimulationSpec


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

    def seed(self) -> int:
        """Each point has noise of its own, whatever the other points are."""
        return round((self.crossover or 0) * 1e15 if self.ebn0 is None else (self.ebn0 + 100) * 1000)


@dataclass
class Errors:
    """Those in so many bits of each frame."""

    bits: int
    frames: int = 0
    wrong_frames: int = 0
    wrong_bits: int = 0
    squares: int = 0

    def add(self, errors: Ints) -> None:
        """Count frames with so many wrong bits each."""
        self.frames += len(errors)
        self.wrong_frames += int(np.count_nonzero(errors))
        self.wrong_bits += int(errors.sum())
        self.squares += int(errors @ errors)

    def keys(self, prefix: str) -> dict[str, object]:
        """The counts and rates, as a point has them."""
        keys = {
            "frame_errors": self.wrong_frames,
            "fer": self.wrong_frames / self.frames,
            "fer_interval": self._frame_interval(),
            "bit_errors": self.wrong_bits,
            "ber": self.wrong_bits / (self.frames * self.bits),
            "ber_interval": self._bit_interval(),
        }
        return {prefix + key: value for key, value in keys.items()}

    def _frame_interval(self) -> tuple[float, float]:
        """Clopper and Pearson's."""
        wrong, right = self.wrong_frames, self.frames - self.wrong_frames
        low = float(betaincinv(wrong, right + 1, 0.025)) if wrong else 0.0
        return low, float(betaincinv(wrong + 1, right, 0.975)) if right else 1.0

    def _bit_interval(self) -> tuple[float, float]:
        """Errors come in bursts, so it is from their spread between frames, which takes two frames with errors."""
        if self.wrong_frames < 2:
            return 0.0, self._frame_interval()[1]
        margin, bits = (
            1.96 * math.sqrt(max(self.squares - self.wrong_bits**2 / self.frames, 0)),
            self.frames * self.bits,
        )
        return max((self.wrong_bits - margin) / bits, 0.0), min((self.wrong_bits + margin) / bits, 1.0)


@dataclass
class Tally:
    """Over the whole word, and over the message."""

    spec: SimulationSpec
    channel: Channel
    word: Errors
    message: Errors
    iterations: int = 0

    @property
    def is_done(self) -> bool:
        """Whether it has reached a limit of the spec."""
        return self.word.wrong_frames >= self.spec.frame_errors or self.word.frames >= self.spec.max_frames

    def add(self, errors: Ints, message_errors: Ints, iterations: Ints) -> None:
        """Count frames up to the one that reaches a limit."""
        enough = np.searchsorted(np.cumsum(errors > 0), self.spec.frame_errors - self.word.wrong_frames) + 1
        counted = 0 if self.is_done else min(int(enough), self.spec.max_frames - self.word.frames)
        self.word.add(errors[:counted])
        self.message.add(message_errors[:counted])
        self.iterations += int(iterations[:counted].sum())

    def rates(self) -> ErrorRates:
        """The point, if it ended now."""
        run = {
            "frames": self.word.frames,
            "mean_iterations": self.iterations / self.word.frames,
            "complete": self.word.wrong_frames >= self.spec.frame_errors,
            "timed_out": not self.is_done,
        }
        return ErrorRates.model_validate(
            self.channel._asdict() | run | self.word.keys("") | self.message.keys("message_")
        )
