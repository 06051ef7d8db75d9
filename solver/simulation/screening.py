"""Error counts for choosing among codes. They are quick and a little low, and are never shown.

A decoder in floating point gets only the frames that a *sieve* in bytes found hard.
"""

import math
from typing import NamedTuple

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.specs.decoder import DecoderSpec, Widths
from tradelift.solver.simulation.batches import full_batch
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.receiver import Receiver
from tradelift.solver.simulation.subject import Subject

QUICK = DecoderSpec(bits=Widths(7, 6, 8), step=0.25, schedule="layered", offset=0.5, iterations=30)
"""Several times as fast as floating point, and hard pressed by the same frames."""
WEAKER, MOST_ITERATIONS = 0.8, 12
"""A weaker sieve has this share of the decoder's iterations. For sum-product, more than these spare it few frames."""


class Failures(NamedTuple):
    """An entry for each."""

    errors: Ints
    """The wrong bits of the whole word. Where the sieve had fewer, those: they show the set around which it failed."""
    is_codeword: np.ndarray


def weaker_sieve(decoder: DecoderSpec) -> DecoderSpec:
    """It fails on nearly every frame that the decoder fails on."""
    iterations = WEAKER * decoder.iterations
    if decoder.decoder == "min-sum":
        keys = decoder.model_dump(include={"schedule", "scale", "offset"})
        return QUICK.model_copy(update=keys | {"iterations": math.ceil(iterations)})
    iterations /= 2 if decoder.schedule == "flooding" else 1
    return QUICK.model_copy(update={"iterations": min(math.ceil(iterations), MOST_ITERATIONS)})


class Screen:
    """One code on one channel. Threads may share it.

    The sieve passes on the frames with any wrong bit, and this share of the others: those that took it longest.
    """

    def __init__(
        self, subject: Subject, decoder: DecoderSpec, channel: Channel, sieve: DecoderSpec, share: float = 0
    ) -> None:
        self._sieve, self._iterations, self._share = decoder if decoder.bits else sieve, decoder.iterations, share
        self._first, self._by_message = Receiver(subject, self._sieve, channel), subject.message is not None
        self._second = None if decoder.bits else Receiver(subject, decoder, channel)
        self.full_batch = full_batch(subject.code, self._sieve)

    def failures(self, frames: int, generator: np.random.Generator) -> Failures:
        """The frames with a wrong message, or with any wrong bit if the subject has no message."""
        outcomes = self._first.decode(values := self._first.receive(frames, generator), frames, generator)
        # A message may be right while other bits are still wrong, and then turn wrong as the decoder oscillates.
        errors, unsettled = outcomes.errors, outcomes.errors > 0
        if self._second is not None and (count := np.count_nonzero(unsettled) + int(self._share * frames)):
            hard = np.argsort(-(outcomes.iterations + self._sieve.iterations * unsettled), kind="stable")[:count]
            llrs = self._second.quantized(self._first.rows(values, hard), self._sieve.llr_step)
            outcomes = self._second.decode(self._second.grouped(llrs), len(hard), generator)
            errors = np.where(unsettled[hard], np.minimum(errors[hard], outcomes.errors), outcomes.errors)
        failed = (outcomes.message_errors if self._by_message else outcomes.errors) > 0
        return Failures(errors[failed], outcomes.iterations[failed] < self._iterations)
