"""Belief propagation on many frames at once, one in each vector lane: sum-product or min-sum, flooding or layered.

Messages are log-likelihood ratios (LLRs) to the base 2, which add without overflow at any column weight. Sum-product
combines the probabilities that two signs are wrong as p + q − 2pq, which needs no division and loses no precision
when a message is nearly certain.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Float, Indices, Int, Longs, Singles, helper, kernel
from tradelift.solver.kernels.lanes import (
    LANES,
    ROUNDER,
    Lanes,
    aligned_rows,
    doubled,
    filled,
    flipped,
    larger,
    load,
    magnitude,
    octaves,
    smaller,
    store,
    with_sign,
)

LN2 = math.log(2)
CERTAIN = 58.0
"""No check passes on more than this, which keeps the product of two probabilities within single precision. It is a
whole number, so that min-sum on whole numbers stays exact."""
UNDECIDED = 1e-5
"""An LLR below this is rounding error, and counts as a wrong bit."""
TO_CHECK, BEFORE, DOUBT = range(3)
"""The rows of `scratch` for each edge of one check."""


class Decoder(NamedTuple):
    """The rows of H, and how to decode."""

    starts: Indices
    columns: Indices
    message: Singles
    """1 for each column that carries a message bit."""
    iterations: Int
    layered: Annotated[bool, "b1"]
    min_sum: Annotated[bool, "b1"]
    scale: Float
    offset: Float
    """In the units of the messages."""
    rounder: Float
    """Adding and subtracting it rounds min-sum's messages to a grid; 0 for none."""
    gain: Float
    """Turns a channel LLR into the units of the messages."""


class Outcomes(NamedTuple):
    """An entry for each frame."""

    errors: Longs
    message_errors: Longs
    iterations: Longs


@helper
def _doubt(llr: Lanes) -> Lanes:
    """The probability that the LLR has the wrong sign: 2^−|LLR| is a power of 2 times a Taylor polynomial."""
    x = larger(with_sign(llr, -1), -CERTAIN)
    whole = x + ROUNDER
    r = x - (whole - ROUNDER)
    odds = doubled(1 + r * (LN2 + r * (LN2**2 / 2 + r * (LN2**3 / 6 + r * (LN2**4 / 24)))), whole)
    return odds / (1 + odds)


@helper
def _certainty(doubt: Lanes) -> Lanes:
    """log₂((1 − doubt) / doubt): whole octaves, and the series of artanh for what is left."""
    right = 1 - doubt
    whole = octaves(right, doubt)
    wrong = doubled(doubt, whole)
    z = (right - wrong) / (right + wrong)
    square = z * z
    return (whole - ROUNDER) + z * (2 / LN2 + square * (2 / 3 / LN2 + square * (2 / 5 / LN2)))


@helper
def _sweep(
    decoder: Decoder, llrs: Array, next_llrs: Array, check_messages: Array, scratch: Array, kept: Lanes, min_sum: bool
) -> Lanes:
    """Renew every check's messages in `next_llrs`, which under the layered schedule is `llrs` itself.

    The answer is negative in the lanes where a check met LLRs of odd parity.
    """
    starts, columns, layered = decoder.starts, decoder.columns, decoder.layered
    scale, offset, holds = filled(decoder.scale), filled(decoder.offset - decoder.rounder), filled(1)
    rounder = filled(decoder.rounder)
    for row in range(len(starts) - 1):
        first, degree = np.int64(starts[row]), np.int64(starts[row + 1] - starts[row])
        running, sign, parity = filled(CERTAIN if min_sum else 2**-CERTAIN), filled(1), filled(1)
        for k in range(degree):
            llr = load(llrs, columns[np.uint64(first + k)])
            to_check = llr - kept * load(check_messages, first + k)
            parity, sign = flipped(parity, llr - UNDECIDED), flipped(sign, to_check)
            store(scratch, 3 * k + BEFORE, running)
            store(scratch, 3 * k + TO_CHECK, to_check)
            if min_sum:
                running = smaller(running, magnitude(to_check))
            else:
                doubt = _doubt(to_check)
                store(scratch, 3 * k + DOUBT, doubt)
                running = running * (1 - 2 * doubt) + doubt
        holds, running = smaller(holds, parity), filled(CERTAIN if min_sum else 0)
        for k in range(degree - 1, -1, -1):
            before, to_check = load(scratch, 3 * k + BEFORE), load(scratch, 3 * k + TO_CHECK)
            if min_sum:
                size = larger(smaller(before, running) * scale - offset, rounder) - rounder
                running = smaller(running, magnitude(to_check))
            else:
                doubt, margin = load(scratch, 3 * k + DOUBT), 1 - 2 * running
                size = _certainty(before * margin + running)
                running = doubt * margin + running
            message, bit = flipped(size, flipped(sign, to_check)), columns[np.uint64(first + k)]
            store(check_messages, first + k, message)
            store(next_llrs, bit, message + (to_check if layered else load(next_llrs, bit)))
    return holds


@helper
def _checks_hold(decoder: Decoder, llrs: Array) -> Lanes:
    """Negative in the lanes where the LLRs fail a check."""
    holds = filled(1)
    for row in range(len(decoder.starts) - 1):
        parity = filled(1)
        for entry in range(decoder.starts[row], decoder.starts[row + 1]):
            parity = flipped(parity, load(llrs, decoder.columns[np.uint64(entry)]) - UNDECIDED)
        holds = smaller(holds, parity)
    return holds


@kernel("void(Decoder, f4[:, ::1], Outcomes)", Decoder, Outcomes)
def decode(decoder: Decoder, channel_llrs: Array, outcomes: Outcomes) -> None:
    """For each row of channel LLRs, the bits decided as 1, or undecided, and the iterations used.

    Decoding stops once all checks hold. A lane whose frame is done takes the next one.
    """
    (frames, length), layered = channel_llrs.shape, decoder.layered
    widest = 1
    for row in range(len(decoder.starts) - 1):
        widest = max(widest, int(np.int64(decoder.starts[row + 1] - decoder.starts[row])))
    llrs = aligned_rows(length, np.float32)
    prior_llrs, next_llrs = (
        (llrs, llrs) if layered else (aligned_rows(length, np.float32), aligned_rows(length, np.float32))
    )
    check_messages, scratch, flags = (
        aligned_rows(len(decoder.columns), np.float32),
        aligned_rows(3 * widest, np.float32),
        aligned_rows(4, np.float32),
    )
    kept, holds, wrong, wrong_message = flags[0], flags[1], flags[2], flags[3]
    frame_of, used = np.full(LANES, -1), np.zeros(LANES, np.int64)
    started = finished = 0
    while finished < frames:
        for lane in range(LANES):
            kept[lane] = 1
            if frame_of[lane] < 0 and started < frames:
                frame_of[lane], used[lane], kept[lane] = started, layered, 0
                for column in range(length):
                    prior_llrs[column, lane] = channel_llrs[started, column] * np.float32(decoder.gain)
                started += 1
        old = load(flags, 0)
        for column in range(0 if layered else length):
            store(llrs, column, old * load(llrs, column) + (1 - old) * load(prior_llrs, column))
            store(next_llrs, column, load(prior_llrs, column))
        # With a constant for the rule, each call is compiled into loops of its own.
        if decoder.min_sum:
            met = _sweep(decoder, llrs, next_llrs, check_messages, scratch, old, True)
        else:
            met = _sweep(decoder, llrs, next_llrs, check_messages, scratch, old, False)
        # Flooding leaves the LLRs as the sweep met them. The layered schedule has changed them on its way.
        store(flags, 1, _checks_hold(decoder, llrs) if layered else met)
        ones, message_ones = filled(0), filled(0)
        for column in range(length):
            one = 0.5 - with_sign(0.5, load(llrs, column) - UNDECIDED)
            ones, message_ones = ones + one, message_ones + one * decoder.message[column]
        store(flags, 2, ones)
        store(flags, 3, message_ones)
        for lane in range(LANES):
            frame = frame_of[lane]
            if frame >= 0 and (holds[lane] > 0 or used[lane] == decoder.iterations):
                outcomes.errors[frame], outcomes.message_errors[frame] = wrong[lane], wrong_message[lane]
                outcomes.iterations[frame], frame_of[lane] = used[lane], -1
                finished += 1
            used[lane] += 1
        llrs, next_llrs = next_llrs, llrs


@helper
def _mixed(word: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@kernel("void(f4[::1], f4[::1], u8, f4, f4)")
def fill_gaussian(first: Array, second: Array, seed: np.uint64, mean: np.float32, deviation: np.float32) -> None:
    """Box and Muller's pairs, with series in place of library calls so that the loop runs in vector registers.

    The radius comes from 40 random bits, so the tails reach past 7 deviations.
    """
    f = np.float32
    for k in range(len(first)):
        word = _mixed(seed + np.uint64(k) * np.uint64(0x9E3779B97F4A7C15))
        high, low = np.int32(word >> np.uint64(40)), np.int32(word & np.uint64(2**32 - 1))
        bits = f(f(high) + (f(np.int32(word >> np.uint64(24)) & np.int32(0xFFFF)) + f(0.5)) * f(2**-16)).view(np.int32)
        octave = np.int32((bits - np.int32(0x3F3504F3)) >> np.int32(23))
        near_one = np.int32(bits - np.int32(octave << np.int32(23))).view(np.float32)
        z = (near_one - f(1)) / (near_one + f(1))
        series = z * (f(2) + z * z * (f(2 / 3) + z * z * (f(2 / 5) + z * z * f(2 / 7))))
        radius = deviation * np.sqrt(abs(f(2) * ((f(24) - f(octave)) * f(LN2) - series)))
        # Half of the angle lies within a quarter turn of 0, where short series are exact to single precision.
        x = (f(np.int32(low & np.int32(0xFFFFFF))) - f(2**23 - 0.5)) * f(math.pi / 2**24)
        s = x * x
        sine = x * (f(1) - s * (f(1 / 6) - s * (f(1 / 120) - s * (f(1 / 5040) - s * (f(1 / 362880) - s * f(2.5e-8))))))
        cosine = f(1) - s * (f(1 / 2) - s * (f(1 / 24) - s * (f(1 / 720) - s * (f(1 / 40320) - s * f(2.7e-7)))))
        first[k] = mean + radius * (cosine * cosine - sine * sine)
        second[k] = mean + radius * f(2) * sine * cosine
