"""Turns sums that must not be 0 into a straight-line program of bitset rotations for the tree search.

Variables are assigned in order. What is left of a sum, its tail, has a bitset of the values that it must not take.
Assigning x to the first variable of the tail c·x + t rotates its bitset by c·x into that of t, so one operation
serves all sums with that tail. The tail of one variable is that variable's domain. Equal operations are made once,
so interchangeable columns share their bitsets. Variable 0 is the constant 1.
"""

import numpy as np

from tradelift.solver.kernels.jit import Array, helper, kernel

EMPTY, ZERO = 0, 1
"""The bitsets that exist from the start: no value, and the value 0. Operation k writes bitset k + 2."""


@helper
def _intern(table: Array, keys: Array, count: int, a: int, b: int, c: int, d: int) -> int:
    """The number of the key, which is `count` if it is new. Keys are compared whole, never by their hash."""
    place = (((np.int64(a) * 1000003 + b) * 998244353 + c) * 7919 + d) * 6364136223846793005 >> 24
    while True:
        place &= len(table) - 1
        found = table[place]
        if found < 0:
            table[place] = count
            keys[count, 0], keys[count, 1], keys[count, 2], keys[count, 3] = a, b, c, d
            return count
        if keys[found, 0] == a and keys[found, 1] == b and keys[found, 2] == c and keys[found, 3] == d:
            return int(found)
        place += 1


@kernel("i8(i8[::1], i8[::1], i8[::1], i8[::1], i4[::1], i4[:, ::1])")
def collect_tails(
    starts: Array, variables: Array, coefficients: Array, constants: Array, table: Array, tails: Array
) -> int:
    """Fill `tails` with rows (first variable, shorter tail or −1, coefficient, 0) and return their number."""
    count = 0
    for condition in range(len(constants)):
        tail = -1
        for term in range(starts[condition + 1] - 1, starts[condition] - 1, -1):
            tail = _intern(table, tails, count, variables[term] + 1, tail, coefficients[term], 0)
            count += tail == count
        count += _intern(table, tails, count, 0, tail, constants[condition], 0) == count
    return count


@kernel("i8(i4[:, ::1], i8[::1], i4[::1], i4[:, ::1], i8[::1], i8[::1], i8[::1])")
def emit_operations(
    tails: Array, order: Array, table: Array, operations: Array, bitsets: Array, results: Array, emitted: Array
) -> int:
    """Fill `operations` with rows (variable, bitset to add to, bitset to rotate, coefficient); return their number.

    Tails are taken in `order`, which is by first variable. `bitsets` follows each tail's current bitset. For each
    step, `results` gets the bitset that it leads to and `emitted` the number of operations so far.
    """
    count = 0
    for step in range(len(order)):
        tail = order[step]
        variable, shorter = tails[tail, 0], tails[tail, 1]
        source = ZERO if variable == 0 else bitsets[tail]
        operation = _intern(table, operations, count, variable, bitsets[shorter], source, tails[tail, 2])
        count += operation == count
        bitsets[shorter] = results[step] = operation + 2
        emitted[step] = count
    return count
