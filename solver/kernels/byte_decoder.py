"""Sorts out the frames that are plainly easy, so that the real decoder need only see the rest.

Layered offset min-sum in bytes runs on a group of frames until all but a few have been wholly right at some time.
A frame that a decoder fails on is nearly always among those few. That is good enough to rank codes, and too loose
for an error rate that is shown.
"""

from typing import Annotated, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Indices, Int, helper, kernel, random_below
from tradelift.solver.kernels.lanes import (
    BYTE_LANES,
    aligned_rows,
    bytes_difference,
    bytes_filled,
    bytes_flipped,
    bytes_larger,
    bytes_smaller,
    bytes_sum,
    bytes_xor,
    load,
    sizes_difference,
    sizes_smaller,
    store,
)

STEPS = 4
"""Steps of a byte to one unit of LLR."""
OFFSET = 2
"""Half a unit, the usual offset."""
STRONGEST = 40
"""A third of a byte's range, so that a saturated LLR outweighs two messages."""
MOST_ITERATIONS = 30


class ByteDecoder(NamedTuple):
    """The rows of H, and the noise."""

    starts: Indices
    columns: Indices
    sent: Annotated[Array, "b1[::1]"]
    llr_pool: Annotated[Array, "i1[::1]"]
    """Channel LLRs in steps. Each column of a group takes a run of them from a random place."""
    widest: Int
    few: Int


@helper
def _iterate(decoder: ByteDecoder, llrs: Array, check_messages: Array, scratch: Array, first_time: bool) -> None:
    starts, columns = decoder.starts, decoder.columns
    for row in range(len(starts) - 1):
        first, degree = np.int64(starts[row]), np.int64(starts[row + 1] - starts[row])
        running, sign = bytes_filled(STRONGEST), bytes_filled(0)
        for k in range(degree):
            to_check = load(llrs, columns[np.uint64(first + k)])
            if not first_time:
                to_check = bytes_difference(to_check, load(check_messages, first + k))
            store(scratch, 2 * k, running)
            store(scratch, 2 * k + 1, to_check)
            running, sign = sizes_smaller(running, bytes_flipped(to_check, to_check)), bytes_xor(sign, to_check)
        running = bytes_filled(STRONGEST)
        for k in range(degree - 1, -1, -1):
            to_check = load(scratch, 2 * k + 1)
            size = sizes_difference(sizes_smaller(running, load(scratch, 2 * k)), OFFSET)
            message = bytes_flipped(size, bytes_xor(sign, to_check))
            running = sizes_smaller(running, bytes_flipped(to_check, to_check))
            store(check_messages, first + k, message)
            store(llrs, columns[np.uint64(first + k)], bytes_sum(to_check, message))


@kernel("UniTuple(i8, 2)(ByteDecoder, i8, f4[:, ::1], u8[::1])", ByteDecoder)
def hard_frames(decoder: ByteDecoder, groups: int, hard: Array, state: Array) -> tuple[int, int]:
    """Write the channel LLRs of the frames that are not easy to `hard`. Returns their number, and the groups done."""
    length = len(decoder.sent)
    llrs, check_messages = aligned_rows(length, np.int8), aligned_rows(len(decoder.columns), np.int8)
    scratch, right = aligned_rows(2 * decoder.widest, np.int8), aligned_rows(1, np.int8)
    places = np.zeros(length, np.int64)
    count = done = 0
    while done < groups and count + BYTE_LANES <= len(hard):
        done += 1
        for column in range(length):
            places[column] = random_below(state, len(decoder.llr_pool) - BYTE_LANES)
            store(llrs, column, load(decoder.llr_pool, places[column]) if decoder.sent[column] else bytes_filled(0))
        store(right, 0, bytes_filled(0))
        for iteration in range(MOST_ITERATIONS):
            _iterate(decoder, llrs, check_messages, scratch, iteration == 0)
            least, left = bytes_filled(1), 0
            for column in range(length):
                least = bytes_smaller(least, load(llrs, column))
            store(right, 0, bytes_larger(load(right, 0), least))
            for lane in range(BYTE_LANES):
                left += right[0, lane] == 0
            if left <= decoder.few:
                break
        for lane in range(BYTE_LANES):
            if right[0, lane] == 0:
                for column in range(length):
                    hard[count, column] = decoder.llr_pool[places[column] + lane] * decoder.sent[column] / STEPS
                count += 1
    return count, done
