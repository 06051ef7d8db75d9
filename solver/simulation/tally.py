"""The counts at one point of a curve, and their intervals."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import betaincinv

from tradelift.models.arrays import Ints
from tradelift.models.results.rates import Curve, ErrorRates
from tradelift.models.specs.simulation import SimulationSpec
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.limit import best_fer, gap_to_limit


def share_interval(some: int, among: int) -> tuple[float, float]:
    """Clopper and Pearson's, at 95%."""
    low = float(betaincinv(some, among - some + 1, 0.025)) if some else 0.0
    return low, float(betaincinv(some + 1, among - some, 0.975)) if some < among else 1.0


def with_limit(point: ErrorRates, curve: Curve) -> ErrorRates:
    """On AWGN. A punctured code is judged by its messages, and a lower estimate has no gap."""
    if point.sigma is None:
        return point
    size, fer = (curve.sent_length, curve.dimension, point.sigma), point.message_fer if curve.punctured else point.fer
    gap = gap_to_limit(*size, fer) if fer and point.is_trusted(bool(curve.punctured)) else None
    return point.model_copy(update={"limit": best_fer(*size), "gap": gap})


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

    def add_stored(self, point: ErrorRates, prefix: str) -> None:
        """Count the frames behind the point's keys with this prefix."""
        self.frames += point.frames
        self.wrong_frames += getattr(point, f"{prefix}frame_errors")
        self.wrong_bits += getattr(point, f"{prefix}bit_errors")
        self.squares += getattr(point, f"{prefix}bit_error_squares")

    def keys(self, prefix: str) -> dict[str, object]:
        """The counts and rates, as a point has them."""
        keys = {
            "frame_errors": self.wrong_frames,
            "fer": self.wrong_frames / self.frames,
            "fer_interval": share_interval(self.wrong_frames, self.frames),
            "bit_errors": self.wrong_bits,
            "ber": self.wrong_bits / (self.frames * self.bits),
            "ber_interval": self._bit_interval(),
            "bit_error_squares": self.squares,
        }
        return {prefix + key: value for key, value in keys.items()}

    def _bit_interval(self) -> tuple[float, float]:
        """Errors come in bursts, so it is from their spread between frames, which takes two frames with errors."""
        if self.wrong_frames < 2:
            return 0.0, share_interval(self.wrong_frames, self.frames)[1]
        margin, bits = (
            1.96 * math.sqrt(max(self.squares - self.wrong_bits**2 / self.frames, 0)),
            self.frames * self.bits,
        )
        return max((self.wrong_bits - margin) / bits, 0.0), min((self.wrong_bits + margin) / bits, 1.0)


class Tally:
    """Over the whole word, and over the message."""

    def __init__(self, spec: SimulationSpec, channel: Channel, curve: Curve) -> None:
        self.spec, self.channel, self.curve = spec, channel, curve
        self.word, self.message, self.iterations = Errors(curve.length), Errors(curve.dimension), 0

    @property
    def lacking(self) -> int:
        """Of the frame errors that the spec asks for."""
        return self.spec.frame_errors - (self.message if self.spec.by_message else self.word).wrong_frames

    @property
    def is_done(self) -> bool:
        """Whether it has reached a limit of the spec."""
        return self.lacking <= 0 or self.word.frames >= self.spec.max_frames

    def add(self, errors: Ints, message_errors: Ints, iterations: Ints) -> None:
        """Count frames up to the one that reaches a limit."""
        counted = 0 if self.is_done else self.spec.max_frames - self.word.frames
        if (
            counted
            and len(failed := np.flatnonzero(message_errors if self.spec.by_message else errors)) >= self.lacking
        ):
            counted = min(counted, int(failed[self.lacking - 1]) + 1)
        self.word.add(errors[:counted])
        self.message.add(message_errors[:counted])
        self.iterations += int(iterations[:counted].sum())

    def add_stored(self, point: ErrorRates | None) -> Self:
        """Count all frames of a counted point."""
        if point is not None:
            self.word.add_stored(point, "")
            self.message.add_stored(point, "message_")
            self.iterations += round(point.mean_iterations * point.frames)
        return self

    def rates(self) -> ErrorRates:
        """The point, if it ended now."""
        run = {
            "frames": self.word.frames,
            "mean_iterations": self.iterations / self.word.frames,
            "complete": self.lacking <= 0,
            "timed_out": not self.is_done,
        }
        keys = self.channel._asdict() | run | self.word.keys("") | self.message.keys("message_")
        return with_limit(ErrorRates.model_validate(keys), self.curve)
