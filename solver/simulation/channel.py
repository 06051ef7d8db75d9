"""Sends the zero codeword by BPSK over AWGN, or over the binary symmetric channel.

Channels and decoder treat all codewords alike.
"""

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.solver.analysis.code import Code
from tradelift.solver.kernels.decode import LN2, Decoder, Outcomes, decode, fill_gaussian
from tradelift.solver.kernels.lanes import ROUNDER

GRID = 2.0**-10
"""On hard decisions min-sum's messages are multiples of this part of the channel's LLR. Their sums fit a float."""


def awgn_llrs(code: Code, sigma: float, frames: int, generator: np.random.Generator) -> np.ndarray:
    """The log-likelihood ratio of each bit of each frame; 0 where a bit is punctured."""
    size = frames * code.h.shape[1]
    halves = np.empty((2, (size + 1) // 2), np.float32)
    fill_gaussian(*halves, generator.integers(2**64, dtype=np.uint64), 2 / sigma**2, 2 / sigma)
    llrs = halves.reshape(-1)[:size].reshape(frames, -1)
    llrs[:, code.punctured] = 0
    return llrs


def bsc_llrs(code: Code, crossover: float, frames: int, generator: np.random.Generator) -> np.ndarray:
    """The same, where each bit is flipped with this probability."""
    llrs = np.full((frames, code.h.shape[1]), np.log((1 - crossover) / crossover), np.float32)
    flips = generator.choice(llrs.size, generator.binomial(llrs.size, crossover), replace=False, shuffle=False)
    llrs.reshape(-1)[flips] *= -1
    llrs[:, code.punctured] = 0
    return llrs


def decode_frames(
    code: Code,
    llrs: np.ndarray,
    spec: DecoderSpec,
    message: Ints | None = None,
    coins: np.random.Generator | None = None,
) -> Outcomes:
    """Each frame's wrong bits, those of them in the `message` columns, and the iterations that it took.

    `coins` are for hard decisions, whose LLRs have one size, so that min-sum's LLRs often tie. It then counts
    exactly, since each iteration would magnify a rounding error until that decided the frame. A coin decides a tie,
    as the bit that was sent would in a random codeword: it tips the LLR, and is rounded out of every message.
    """
    marks = np.zeros(code.h.shape[1], np.float32)
    if message is not None:
        marks[message] = 1
    starts, columns = code.h.indptr.astype(np.uint32), code.h.indices.astype(np.uint32)
    layered, min_sum = spec.schedule == "layered", spec.decoder == "min-sum"
    offset, rounder, gain = spec.offset / LN2, 0.0, 1 / LN2
    if coins is not None and min_sum:
        offset, rounder, gain = spec.offset / float(np.abs(llrs[0]).max()), ROUNDER * GRID, 1.0
        tips = np.array([-GRID / 4, GRID / 4], np.float32)[coins.integers(2, size=llrs.shape, dtype=np.uint8)]
        llrs = np.sign(llrs) + tips
    decoder = Decoder(starts, columns, marks, spec.iterations, layered, min_sum, spec.scale, offset, rounder, gain)
    decode(decoder, llrs, outcomes := Outcomes(*np.zeros((3, len(llrs)), np.int64)))
    return outcomes
