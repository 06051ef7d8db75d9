"""Test vectors: what a decoder is given for real codewords, and what it must answer."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from tradelift.models import limits
from tradelift.models.arrays import Bits, Ints
from tradelift.models.errors import InputError
from tradelift.models.specs.settings import Settings
from tradelift.models.specs.simulation import SimulationSpec
from tradelift.solver.analysis.code import Code, mother_of, sent_order
from tradelift.solver.encoding.encoder import Encoder, checked_messages
from tradelift.solver.runtime.budget import Budget, supervise
from tradelift.solver.runtime.compiling import ensure_compiled
from tradelift.solver.simulation.batches import batch_around, full_batch
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.curves import checked_size
from tradelift.solver.simulation.subject import Subject

FRAME_KEYS = ("message", "word", "codeword", "channel", "decoded", "iterations")
NOT_YET = -1
"""The iterations of a frame that is still to be drawn."""


@dataclass(frozen=True, eq=False)
class Vectors:
    """The first six have a row for each frame. `codeword`, `channel` and `decoded` have a column for each of H."""

    message: Bits
    word: Bits
    """The bits that are sent."""
    codeword: Bits
    channel: np.ndarray
    """Whole numbers in fixed point, and else LLRs. A positive value means the bit 0."""
    decoded: Bits
    iterations: Ints
    message_columns: Ints
    mother_columns: Ints
    """For each column of H, that of the mother code."""
    spec: SimulationSpec
    frames: int
    """How many were decoded to find these."""


def decoder_vectors(
    code: Code, messages: ArrayLike, spec: SimulationSpec, settings: Settings | None = None, *, failing: bool = False
) -> Vectors:
    """A frame for each message, at the spec's one point and with its decoder.

    With `failing`, each message is sent until a bit of its codeword is decoded wrongly. `spec.max_frames` or the time
    limit may end that, and then the other messages are left out.
    """
    return vectors_with(Encoder(code), code, messages, spec, settings or Settings(), failing)


def vectors_with(
    encoder: Encoder, code: Code, messages: ArrayLike, spec: SimulationSpec, settings: Settings, failing: bool
) -> Vectors:
    """The same, for a caller that has the code's encoder already."""
    if len(spec.levels) != 1 or spec.method != "counting":
        raise InputError(f"test vectors are drawn at one noise level, by counting; got {spec.levels} by {spec.method}")
    rate = checked_size(code).rate
    bits = np.atleast_2d(checked_messages(messages, len(encoder.message_columns)))
    limits.require(len(bits) * max(code.h.shape[1], code.sent_length), limits.VECTOR_VALUES, "frames × bits")
    codewords = encoder.codewords(bits)
    drawn = Vectors(
        bits,
        codewords[:, sent_order(code)],
        codewords,
        np.zeros(codewords.shape, np.int16 if spec.bits else np.float32),
        np.zeros_like(codewords),
        np.full(len(bits), NOT_YET),
        encoder.message_columns,
        mother_of(code).kept,
        spec,
        frames=0,
    )
    budget, channel = Budget(settings.time_limit), Channel.at(spec.levels[0], spec, rate)
    return supervise(budget, _filled(drawn, code, channel, settings.seed, failing, budget), _done_frames)


def _done_frames(vectors: Vectors) -> Vectors:
    done = vectors.iterations != NOT_YET
    return replace(vectors, **{key: getattr(vectors, key)[done] for key in FRAME_KEYS})


def _filled(
    vectors: Vectors, code: Code, channel: Channel, seed: int, failing: bool, budget: Budget
) -> Iterator[Vectors]:
    """After each batch. The channel is symmetric, so a word only turns the signs of the zero word's values."""
    spec, frames = vectors.spec, 0
    yield vectors
    if not ensure_compiled("decoder", budget.running):
        return
    from tradelift.solver.simulation.receiver import Receiver

    receiver, generator = Receiver(Subject(code), spec, channel), np.random.default_rng([seed, channel.seed(), 2])
    while len(due := np.flatnonzero(vectors.iterations == NOT_YET)) and budget.running():
        if failing and frames >= spec.max_frames:
            return
        size = len(batch_around(frames, full_batch(code, spec)))
        owners = np.resize(due, min(size, spec.max_frames - frames)) if failing else due[:size]
        words, values = vectors.codeword[owners], receiver.receive(len(owners), generator)
        np.subtract(0, values, out=values, where=receiver.grouped(words.astype(values.dtype)) != 0)
        outcomes = receiver.decode(values, len(owners), None, history=True)
        # The decoder takes every decided 1 for an error, and keeps the history only of a frame that has one.
        decoded = (outcomes.history < 0) & (outcomes.errors > 0)[:, None]
        wanted = np.flatnonzero((decoded != words).any(axis=1) | (not failing))
        filled, first = np.unique(owners[wanted], return_index=True)
        vectors.channel[filled] = receiver.stated(receiver.rows(values, wanted[first]))
        vectors.decoded[filled], vectors.iterations[filled] = decoded[wanted[first]], outcomes.iterations[wanted[first]]
        yield replace(vectors, frames=(frames := frames + len(owners)))
