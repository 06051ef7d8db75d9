"""Local search on sums that must not be 0.

Each step takes a sum that is 0, scores every value of each of its variables in one pass over that variable's sums,
and makes the best change that is not tabu. Where no change gains, the sums that are 0 grow heavier; all weights
decay from time to time.
"""

import numpy as np

from tradelift.solver.kernels.jit import Array, helper, kernel, random_below

ZEROS, STEP, RAISED, FEWEST = range(4)
"""The entries of `counters`."""


@helper
def _score(
    first: int, end: int, uses: Array, cancel: Array, periods: Array, sums: Array, weights: Array, scores: Array
) -> None:
    """For each change of one variable, the weight of its sums that would then be 0."""
    modulus = len(scores)
    for change in range(modulus):
        scores[change] = 0
    for use in range(np.uint64(first), np.uint64(end)):
        condition, coefficient = uses[use, 0], uses[use, 1]
        change = cancel[coefficient, sums[condition]]
        while change < modulus:
            scores[change] += weights[condition]
            change += periods[coefficient]


@kernel(
    "i8(i8[::1], i8[::1], i8[::1], u4[:, ::1], i8[::1], u4[:, ::1], u4[::1], i8[::1],"
    " i8[::1], u4[::1], i4[::1], i4[::1], i4[::1], i8[::1], i8[::1], u8[::1], i8)"
)
def improve(
    term_starts: Array,
    term_variables: Array,
    use_starts: Array,
    uses: Array,
    coefficients: Array,
    cancel: Array,
    periods: Array,
    sizes: Array,
    values: Array,
    sums: Array,
    weights: Array,
    zeros: Array,
    places: Array,
    changed_at: Array,
    counters: Array,
    state: Array,
    allowance: int,
) -> int:
    """Search until no sum is 0 or the allowance of work is spent, and return the work done.

    `uses` lists each variable's (condition, coefficient number). `cancel[c, s]` is the least change of a variable
    with coefficient number c that takes the sum s to 0, or the modulus if none does; others follow at `periods[c]`.
    """
    modulus = cancel.shape[1]
    scores = np.zeros(modulus, np.int32)
    added = np.zeros(len(coefficients), np.int64)
    count, work = counters[ZEROS], 0
    while count and work < allowance:
        counters[STEP] += 1
        condition = zeros[random_below(state, count)]
        best, ties, chosen, target = 1 << 40, 0, -1, 0
        for term in range(term_starts[condition], term_starts[condition + 1]):
            variable = term_variables[term]
            if counters[STEP] - changed_at[variable] <= 1 + random_below(state, 2):
                continue
            _score(use_starts[variable], use_starts[variable + 1], uses, cancel, periods, sums, weights, scores)
            work += use_starts[variable + 1] - use_starts[variable] + modulus + 20
            current = values[variable]
            for value in range(sizes[variable]):
                change = value - current + (modulus if value < current else 0)
                loss = scores[np.uint64(change)] - scores[0]
                if loss <= best and change:
                    ties = 1 if loss < best else ties + 1
                    best = loss
                    if ties == 1 or random_below(state, ties) == 0:
                        chosen, target = variable, value
        work += 20
        if best >= 0:
            weights[condition] += 1
            counters[RAISED] += 1
            if counters[RAISED] > len(sums) // 4 + 20:
                counters[RAISED] = 0
                for other in range(len(weights)):
                    weights[other] = (weights[other] + 4) >> 1
        if chosen < 0:
            continue
        change = target - values[chosen] + modulus
        values[chosen], changed_at[chosen] = target, counters[STEP]
        for number in range(len(coefficients)):
            added[number] = coefficients[number] * change % modulus
        for use in range(np.uint64(use_starts[chosen]), np.uint64(use_starts[chosen + 1])):
            other = uses[use, 0]
            before = sums[other]
            after = before + added[uses[use, 1]]
            after -= modulus if after >= modulus else 0
            sums[other] = after
            if before == 0 and after != 0:
                count -= 1
                zeros[places[other]] = zeros[count]
                places[zeros[count]] = places[other]
            elif after == 0 and before != 0:
                zeros[count], places[other] = other, count
                count += 1
        work += use_starts[chosen + 1] - use_starts[chosen] + 4 * len(coefficients)
        counters[FEWEST] = min(counters[FEWEST], count)
    counters[ZEROS] = count
    return work
