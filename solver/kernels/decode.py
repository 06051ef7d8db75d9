"""Flooding sum-product decoding of many frames at once, one in each vector lane.

Messages are log-likelihood ratios, which add without overflow at any column weight. A check combines the odds
e = exp(−|L|) as (e₁ + e₂)/(1 + e₁e₂), which loses no precision when a message is nearly certain.
"""

import numpy as np

from tradelift.solver.kernels.jit import Array, helper, kernel
from tradelift.solver.kernels.lanes import (
    LANES,
    Lanes,
    binary_exponent,
    filled,
    load,
    magnitude,
    power_of_two,
    rounded,
    smaller,
    store,
    with_sign,
)

CERTAIN = 40.0
"""No check passes on more than this, which keeps the product of two odds within single precision."""
SURE_ODDS = 4e-18
LN2 = 0.69314718


@helper
def _odds(ratio: Lanes) -> Lanes:
    """exp(−|ratio|): a power of 2 times a Taylor polynomial."""
    x = smaller(magnitude(ratio), CERTAIN)
    whole = rounded(x * (-1 / LN2))
    r = whole * -LN2 - x
    return (1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120)))))) * power_of_two(whole)


@helper
def _logarithm(odds: Lanes) -> Lanes:
    """The nearest power of 2, and the series of artanh for what is left."""
    whole = binary_exponent(odds * 1.41421356)
    power = power_of_two(whole)
    z = (odds - power) / (odds + power)
    return whole * LN2 + z * (2 + z * z * (2 / 3 + z * z * (2 / 5)))


@helper
def _combine(a: Lanes, b: Lanes) -> Lanes:
    return (a + b) / (1 + a * b)


@helper
def _iterate(
    starts: Array, columns: Array, belief: Array, next_belief: Array, messages: Array, scratch: Array, kept: Lanes
) -> Lanes:
    """Add every check's new messages to `next_belief`. The answer is −1 in the lanes where `belief` fails a check."""
    holds = filled(1)
    for row in range(len(starts) - 1):
        first, degree = np.int64(starts[row]), np.int64(starts[row + 1] - starts[row])
        running, sign, parity = filled(SURE_ODDS), filled(1), filled(1)
        for k in range(degree):
            total = load(belief, columns[np.uint64(first + k)])
            incoming = total - kept * load(messages, first + k)
            odds = _odds(incoming)
            parity, sign = parity * with_sign(1, total - 1e-30), sign * with_sign(1, incoming)
            store(scratch, 2 * k, running)
            store(scratch, 2 * k + 1, with_sign(odds, incoming))
            running = _combine(running, odds)
        holds, running = smaller(holds, parity), filled(0)
        for k in range(degree - 1, -1, -1):
            signed, bit = load(scratch, 2 * k + 1), columns[np.uint64(first + k)]
            message = with_sign(_logarithm(_combine(load(scratch, 2 * k), running)), sign * signed)
            running = _combine(running, magnitude(signed))
            store(messages, first + k, message)
            store(next_belief, bit, load(next_belief, bit) + message)
    return holds


@kernel("void(u4[::1], u4[::1], f4[:, ::1], i8, i8[::1], i8[::1])")
def decode(starts: Array, columns: Array, channel: Array, most: int, errors: Array, iterations: Array) -> None:
    """For each row of channel ratios, the bits decided as 1, or undecided, and the iterations used.

    Decoding stops once all checks hold. A lane whose frame is done takes the next one.
    """
    frames, length = channel.shape
    widest = 1
    for row in range(len(starts) - 1):
        widest = max(widest, int(np.int64(starts[row + 1] - starts[row])))
    prior = np.ones((length, LANES), np.float32)
    belief, next_belief = prior.copy(), prior.copy()
    messages, scratch = np.zeros((len(columns), LANES), np.float32), np.zeros((2 * widest, LANES), np.float32)
    flags = np.zeros((3, LANES), np.float32)
    kept, holds, wrong = flags[0], flags[1], flags[2]
    frame_of, used = np.full(LANES, -1), np.zeros(LANES, np.int64)
    started = finished = 0
    while finished < frames:
        for lane in range(LANES):
            kept[lane] = 1
            if frame_of[lane] < 0 and started < frames:
                frame_of[lane], used[lane], kept[lane] = started, 0, 0
                for column in range(length):
                    prior[column, lane] = channel[started, column]
                started += 1
        old, signs = load(flags, 0), filled(0)
        for column in range(length):
            total = old * load(belief, column) + (1 - old) * load(prior, column)
            signs = signs + with_sign(0.5, total - 1e-30)
            store(belief, column, total)
            store(next_belief, column, load(prior, column))
        store(flags, 1, _iterate(starts, columns, belief, next_belief, messages, scratch, old))
        store(flags, 2, length / 2 - signs)
        for lane in range(LANES):
            if frame_of[lane] >= 0 and (holds[lane] > 0 or used[lane] == most):
                errors[frame_of[lane]], iterations[frame_of[lane]] = wrong[lane], used[lane]
                frame_of[lane] = -1
                finished += 1
            used[lane] += 1
        belief, next_belief = next_belief, belief
