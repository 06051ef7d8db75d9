"""Local search on sums that must not be 0.

Each step takes a sum that is 0, scores every value of each of its variables in one pass over that variable's sums,
and makes the best change that is not tabu. Where no change gains, the sums that are 0 grow heavier; all weights
decay from time to time.
"""

from typing import Annotated, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Indices, Longs, Shorts, helper, kernel, random_below

ZEROS, STEP, RAISED, FEWEST = range(4)
"""The entries of `counters`."""
FIRST_WEIGHT = 4
"""Weights start here and decay to here. A raise by 1 is then a gentle one."""
SUMS_PER_RAISE, LEAST_RAISES = 4, 20
"""Weights decay after one raise for each so many sums, and the least number more; a pass over them is then cheap."""
TENURES = 2
"""A changed variable is tabu for up to this many steps, drawn at random so that the search cannot cycle."""
STEP_WORK = 20
"""What a step or a variable costs apart from its loops."""


class Tables(NamedTuple):
    """The system, by conditions and by variables."""

    term_starts: Longs
    term_variables: Longs
    use_starts: Longs
    uses: Annotated[Array, "u4[:, ::1]"]
    """Each variable's conditions, with the number of its coefficient there."""
    coefficients: Longs
    cancel: Annotated[Array, "u4[:, ::1]"]
    """By coefficient and sum, the least change of a variable that takes the sum to 0, or the modulus if none does."""
    periods: Indices
    """By coefficient, the distance to the next such change."""
    sizes: Longs


class State(NamedTuple):
    """Where a search stands."""

    values: Longs
    sums: Indices
    weights: Shorts
    zeros: Shorts
    """The conditions that fail."""
    places: Shorts
    """Where each of those stands in `zeros`."""
    changed_at: Longs
    counters: Longs
    random: Annotated[Array, "u8[::1]"]
    scores: Shorts
    """Room for a number for each residue."""
    added: Longs
    """And for each coefficient."""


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


@kernel("i8(Tables, State, i8)", Tables, State)
def improve(tables: Tables, state: State, allowance: int) -> int:
    """Search until no sum is 0 or the allowance of work is spent, and return the work done."""
    term_starts, term_variables, use_starts, uses, coefficients, cancel, periods, sizes = tables
    values, sums, weights, zeros, places, changed_at, counters, random, scores, added = state
    modulus = cancel.shape[1]
    count, work = counters[ZEROS], 0
    while count and work < allowance:
        counters[STEP] += 1
        condition = zeros[random_below(random, count)]
        best, ties, chosen, target = 1 << 40, 0, -1, 0
        for term in range(term_starts[condition], term_starts[condition + 1]):
            variable = term_variables[term]
            if counters[STEP] - changed_at[variable] <= 1 + random_below(random, TENURES):
                continue
            _score(use_starts[variable], use_starts[variable + 1], uses, cancel, periods, sums, weights, scores)
            work += use_starts[variable + 1] - use_starts[variable] + modulus + STEP_WORK
            current = values[variable]
            for value in range(sizes[variable]):
                change = value - current + (modulus if value < current else 0)
                loss = scores[np.uint64(change)] - scores[0]
                if loss <= best and change:
                    ties = 1 if loss < best else ties + 1
                    best = loss
                    if ties == 1 or random_below(random, ties) == 0:
                        chosen, target = variable, value
        work += STEP_WORK
        if best >= 0:
            weights[condition] += 1
            counters[RAISED] += 1
            if counters[RAISED] > len(sums) // SUMS_PER_RAISE + LEAST_RAISES:
                counters[RAISED] = 0
                for other in range(len(weights)):
                    weights[other] = (weights[other] + FIRST_WEIGHT) >> 1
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
