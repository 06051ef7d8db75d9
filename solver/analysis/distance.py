"""Minimum distance: a codeword bounds it from above, and an exhausted tree search from below."""

from collections.abc import Iterator

import numpy as np

from tradelift.models.results.codes import Distance
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.systematic import echelon, parity_bits
from tradelift.solver.analysis.verify import WrongCode
from tradelift.solver.kernels import distance
from tradelift.solver.kernels.jit import random_state
from tradelift.solver.runtime.budget import Budget

TREE_STEPS = 400_000
WORD_OPERATIONS = 8_000_000


def distances(code: Code, seed: int, budget: Budget) -> Iterator[Distance]:
    """Ever closer bounds for a code that has a codeword other than 0."""
    columns, form = code.h.shape[1], echelon(code.h)
    parities = parity_bits(form, columns)
    free, dependent = np.array(form.information_columns(columns)), np.array(sorted(form.reduced), dtype=np.int64)
    word, state = np.zeros(columns + 1, np.int64), random_state(np.random.default_rng(seed))
    lower, best, proof = 1, list(range(columns + 1)), _lighter_words(code)
    while lower < len(best) and budget.running():
        before = lower, len(best)
        if len(dependent):
            steps = 1 + WORD_OPERATIONS // (parities.size + 4 * len(parities) + 200)
            weight = distance.walk_information_sets(parities, free, dependent, word, state, len(best), steps)
            best = word[:weight].tolist() if weight < len(best) else best
        lower, found = next(proof)
        best = found or best
        if before != (lower, len(best)):
            if (code.h[:, best].sum(axis=1) % 2).any() or len(set(best)) < max(lower, len(best)):
                raise WrongCode("the word found is no codeword, or is lighter than the bound")
            yield Distance(exact=lower == len(best), lower_bound=lower, upper_bound=len(best), codeword=sorted(best))


def _lighter_words(code: Code) -> Iterator[tuple[int, list[int] | None]]:
    """After each short piece of search, the least weight not excluded, and at the end a codeword of that weight.

    A cyclic shift moves any codeword onto the first column of the first block that it touches.
    """
    h, by_column, block = code.h, code.h.tocsc(), code.lifting or 1
    tables = [numbers.astype(np.int64) for numbers in (h.indptr, h.indices, by_column.indptr, by_column.indices)]
    degrees = np.diff(by_column.indptr)
    # If every column has odd weight, the sum of all checks makes every codeword's weight even.
    stride = 2 if (degrees % 2).all() else 1
    for weight in range(stride, h.shape[1] + 1, stride):
        odd, places = np.zeros((2, h.shape[0] + 1), np.int64)
        barred, room = np.zeros(h.shape[1], np.int64), np.diff(tables[0])
        stack, cursor = np.zeros((weight, 3), np.int64), np.zeros(1, np.int64)
        for first in range(0, h.shape[1], block):
            stack[0, distance.COLUMN], outcome = first, distance.PAUSED
            while outcome == distance.PAUSED:
                outcome = distance.grow_word(
                    *tables, odd, places, barred, room, stack, cursor, degrees.max(), TREE_STEPS
                )
                if outcome == distance.FOUND:
                    yield weight, stack[: cursor[0], distance.COLUMN].tolist()
                    return
                if outcome == distance.PAUSED or first % (256 * block) == 0:
                    yield weight, None
            barred[first + 1 : first + block] = 1
            np.subtract.at(room, tables[3][tables[2][first + 1] : tables[2][first + block]], 1)
