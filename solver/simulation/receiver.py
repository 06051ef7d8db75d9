"""From a channel to the outcomes of frames: the quantizer, the puncturer and the decoder of one spec.

The zero codeword is sent. The arithmetic is symmetric, so another codeword would fare alike but for a sum of exactly
0, which is decided as 0 and is right only if a 0 was sent. So a random codeword is drawn to decide such ties.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.specs.decoder import DecoderSpec, largest, offset_steps
from tradelift.solver.analysis.code import times_sent
from tradelift.solver.kernels import decode, noise
from tradelift.solver.kernels.frames import Decoder, Outcomes, Ties, new_memory
from tradelift.solver.kernels.jit import random_state
from tradelift.solver.kernels.lanes import ROUNDER, ROW_BYTES, SCALE_BITS, aligned_rows
from tradelift.solver.simulation.batches import bytes_of_a_number
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.subject import Subject

UNDECIDED = 1e-5
"""In floats on AWGN, an LLR below this is that of a bit that was never learnt, and counts as wrong."""
ROUNDING = 1e-3
"""More than sum-product's errors, by which a tie on hard decisions may miss 0."""
MIXED = 7
"""So many of the given codewords add up to each of a batch's own."""
GRID, GRID_CAP = 2.0**-10, 256.0
"""On hard decisions min-sum's messages are multiples of this part of the channel's LLR, and at most so many times that
LLR. Their sums then fit a float, where each iteration would else magnify a rounding error until it decided a tie."""


class _Numbers(NamedTuple):
    """What a decoder computes with. The last five are those of the kernel's `Arithmetic`."""

    kernel: Callable[..., None]
    dtype: type[np.generic]
    gain: float
    """Turns an LLR into the units of the messages."""
    tie: tuple[float, float] | None
    """The ends of `Ties`; None where sums tie only on bits that the decoder never learns."""
    patience: int
    """As measured: the cheaper an iteration is, the more of them the copying of a frame costs."""
    scale: float
    offset: float
    rounder: float
    cap: float
    top: float


def _numbers(spec: DecoderSpec, channel: Channel) -> _Numbers:
    if spec.bits:
        gain, cap, top = 1 / spec.llr_step, largest(spec.bits.messages), largest(spec.bits.sums)
        scale, offset = math.floor(spec.scale * 2**SCALE_BITS + 0.5), min(offset_steps(spec), top)
        dtype, patience = (np.int8, 12) if bytes_of_a_number(spec) == 1 else (np.int16, 6)
        return _Numbers(decode.min_sum, dtype, gain, (0.0, 1.0), patience, scale, offset, 0, cap, top)
    if spec.decoder == "sum-product":
        gain, tie = 1 / math.log(2), (ROUNDING, ROUNDING) if channel.crossover else None
        return _Numbers(decode.sum_product, np.float32, gain, tie, 1, 1, 0, 0, spec.llr_cap * gain, math.inf)
    if not channel.crossover:
        return _Numbers(decode.min_sum, np.float32, 1, None, 3, spec.scale, spec.offset, 0, spec.llr_cap, math.inf)
    gain = 1 / channel.hard_llr
    on_grid = ROUNDER * GRID, GRID * round(min(spec.llr_cap * gain, GRID_CAP) / GRID)
    tie = GRID / 2, GRID / 2
    return _Numbers(decode.min_sum, np.float32, gain, tie, 3, spec.scale, spec.offset * gain, *on_grid, math.inf)


class Receiver:
    """Its frames stand in groups, as an array with the axes group, column and lane. Threads may share it."""

    def __init__(self, subject: Subject, spec: DecoderSpec, channel: Channel) -> None:
        code, message, self._codewords = subject
        self._code, self._channel, self._numbers = code, channel, (numbers := _numbers(spec, channel))
        self._times = times_sent(code).astype(np.float32)[:, None] if len(code.repeated) else None
        self._top = largest(spec.bits.channel) if spec.bits else None
        h, marks = code.h, np.zeros(code.h.shape[1], bool)
        marks[[] if message is None else message] = True
        rows = h.indptr.astype(np.uint32), h.indices.astype(np.uint32), marks, int(np.diff(h.indptr).max())
        layered = spec.schedule == "layered"
        self._decoder = Decoder(*rows, spec.iterations, layered, numbers.patience, *map(float, numbers[-5:]))
        self.lanes = ROW_BYTES // np.dtype(numbers.dtype).itemsize

    def run(self, frames: int, generator: np.random.Generator) -> Outcomes:
        """Send and decode so many frames."""
        return self.decode(self.receive(frames, generator), frames, generator)

    def receive(self, frames: int, generator: np.random.Generator) -> np.ndarray:
        """The channel values of whole groups, with so many frames or more."""
        if self._times is not None:
            return self._receive_repeated(self._times, frames, generator)
        numbers, sigma, values = self._numbers, self._channel.sigma, self._groups(frames, self._numbers.dtype)
        if sigma is None:
            values[:] = self.quantized(np.ones(1), self._channel.hard_llr)
            count = generator.binomial(values.size, self._channel.crossover or 0)
            values.reshape(-1)[generator.choice(values.size, count, replace=False, shuffle=False)] *= -1
        else:
            gaussian = _seed(generator), 2 * numbers.gain / sigma**2, 2 * numbers.gain / sigma
            if self._top:
                noise.fill_quantized(*values.reshape(2, values.size // 2), *gaussian, self._top)
            else:
                noise.fill_gaussian(*values.reshape(2, values.size // 2), *gaussian)
        values[:, self._code.punctured] = 0
        return values

    def _receive_repeated(self, times: np.ndarray, frames: int, generator: np.random.Generator) -> np.ndarray:
        """The LLRs of a bit are added before they are quantized."""
        if not self._channel.crossover:
            return self.detected(self.signals(frames, generator))
        votes = self._groups(frames, np.float32)
        votes[:] = times - 2 * generator.binomial(times.astype(np.int64), self._channel.crossover, votes.shape)
        return self.quantized(votes, self._channel.hard_llr)

    def signals(self, frames: int, generator: np.random.Generator) -> np.ndarray:
        """Whole groups of +1 with the channel's noise added, for a caller that moves it before `detected`."""
        signals = self._groups(frames, np.float32)
        noise.fill_gaussian(*signals.reshape(2, -1), _seed(generator), 1, self._channel.deviation)
        return signals

    def detected(self, signals: np.ndarray) -> np.ndarray:
        """The channel values for these signals. On AWGN, t copies of a bit add up to t times it and √t its noise."""
        if sigma := self._channel.sigma:
            if self._times is not None:
                signals = self._times + np.sqrt(self._times) * (signals - 1)
            values = self.quantized(signals, 2 / sigma**2)
        else:
            values = self.quantized(np.copysign(np.float32(1), signals), self._channel.hard_llr)
        values[:, self._code.punctured] = 0
        return values

    def quantized(self, llrs: np.ndarray, factor: float = 1.0) -> np.ndarray:
        """The LLRs times the factor, in the decoder's own numbers."""
        llrs, gain = np.ascontiguousarray(llrs, np.float32), np.float32(factor * self._numbers.gain)
        if not self._top:
            return np.asarray(llrs * gain)
        values = np.empty(llrs.shape, self._numbers.dtype)
        noise.quantize(llrs.reshape(-1), gain, self._top, values.reshape(-1))
        return values

    def stated(self, values: np.ndarray) -> np.ndarray:
        """Channel values as the manual states them: whole numbers in fixed point, and else natural LLRs."""
        return values if self._top else np.asarray(values / np.float32(self._numbers.gain))

    def grouped(self, rows: np.ndarray) -> np.ndarray:
        """Frames that are given as a row each, in groups."""
        frames, groups = np.arange(len(rows)), self._groups(len(rows), rows.dtype.type)
        groups[-1:] = 1
        groups[frames // self.lanes, :, frames % self.lanes] = rows
        return groups

    def rows(self, groups: np.ndarray, frames: Ints) -> np.ndarray:
        """These frames of the groups, as a row each."""
        rows: np.ndarray = groups[frames // self.lanes, :, frames % self.lanes]
        return rows

    def decode(
        self, values: np.ndarray, frames: int, coins: np.random.Generator | None, history: bool = False
    ) -> Outcomes:
        """The first frames of these channel values. Without coins a tie is a 0, so the errors are the decided ones."""
        numbers, length, ties = self._numbers, values.shape[1], self._ties(coins)
        errors, message_errors, iterations = np.empty((3, frames), np.int64)
        outcomes = Outcomes(errors, message_errors, iterations, np.empty((frames if history else 0, length), np.int16))
        queue, rows = new_memory(self._decoder, outcomes, numbers.dtype)
        numbers.kernel(self._decoder, values, ties, queue, rows, outcomes)
        return outcomes

    def _ties(self, coins: np.random.Generator | None) -> Ties:
        length, none, tie = self._code.h.shape[1], np.zeros(0, np.uint64), self._numbers.tie
        sent = np.zeros((2, length), np.uint64)
        if tie is None or coins is None:
            return Ties(*(tie or (0.0, UNDECIDED)), sent if tie else ~sent, none, np.ones(1, np.uint64))
        if (words := self._codewords) is None:
            return Ties(*tie, sent, coins.integers(2**64, size=length, dtype=np.uint64), random_state(coins))
        turns = coins.integers(1, 64, (MIXED, 1), np.uint64)
        mixed = np.bitwise_xor.reduce(words << turns | words >> (np.uint64(64) - turns))
        return Ties(*tie, sent, mixed, random_state(coins))

    def _groups(self, frames: int, dtype: type[np.generic]) -> np.ndarray:
        groups, length = -(-frames // self.lanes), self._code.h.shape[1]
        rows = aligned_rows(groups * length * self.lanes * np.dtype(dtype).itemsize // ROW_BYTES, dtype)
        return rows.reshape(groups, length, self.lanes)


def _seed(generator: np.random.Generator) -> np.uint64:
    return generator.integers(2**64, dtype=np.uint64)
