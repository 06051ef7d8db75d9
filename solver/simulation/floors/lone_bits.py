"""A lower bound on the frame error rate, from bits that fail alone.

A bit with d checks stays wrong if its channel value outweighs d messages at the cap, whatever the other bits receive.
"""

import numpy as np
from scipy.special import ndtr

from tradelift.models.arrays import Ints
from tradelift.models.specs.decoder import DecoderSpec, largest
from tradelift.solver.analysis.code import Code, times_sent
from tradelift.solver.simulation.channel import Channel


def lone_bit_rate(code: Code, spec: DecoderSpec, channel: Channel, among: Ints | None = None) -> float:
    """The probability that a frame has such a bit, in any column or among these."""
    llrs, times = code.h.sum(axis=0) * spec.llr_cap, times_sent(code)
    can_fail = (times > 0) & (among is None or np.isin(np.arange(len(times)), among))
    if spec.bits:
        llrs = llrs + spec.llr_step / 2
        can_fail &= llrs < largest(spec.bits.channel) * spec.llr_step
    if channel.sigma:
        sigmas = channel.sigma / np.sqrt(times[can_fail])
        lost = ndtr(-1 / sigmas - llrs[can_fail] * sigmas / 2)
    else:
        lost = np.where(llrs[can_fail] < channel.hard_llr, channel.crossover or 0, 0)
    return float(-np.expm1(np.log1p(-lost).sum()))
