"""Sends the zero codeword by BPSK over an AWGN channel. Channel and decoder treat all codewords alike."""

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.solver.analysis.code import Code
from tradelift.solver.kernels.decode import decode


def received_ratios(code: Code, sigma: float, frames: int, generator: np.random.Generator) -> np.ndarray:
    """The log-likelihood ratio of each bit of each frame; 0 where a bit is punctured."""
    ratios = generator.standard_normal((frames, code.h.shape[1]), dtype=np.float32)
    ratios *= np.float32(2 / sigma)
    ratios += np.float32(2 / sigma**2)
    ratios[:, code.punctured] = 0
    return ratios


def decode_frames(code: Code, ratios: np.ndarray, iterations: int) -> tuple[Ints, Ints]:
    """Each frame's wrong bits, and the iterations that it took."""
    errors, used = np.zeros((2, len(ratios)), np.int64)
    decode(code.h.indptr.astype(np.uint32), code.h.indices.astype(np.uint32), ratios, iterations, errors, used)
    return errors, used
