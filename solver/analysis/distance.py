"""Minimum distance: a codeword bounds it from above, and an exhausted tree search from below.

Both searches run on the code that is sent. A word's weight counts no punctured column, and a word that lies wholly
in punctured columns is none.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from tradelift.models.errors import WrongCode
from tradelift.models.matrices.permanents import ceiling_and_columns
from tradelift.models.results.codes import Distance
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.minors import word_of_minors
from tradelift.solver.analysis.puncturing import SentCode, sent_code
from tradelift.solver.analysis.systematic import echelon, parity_bits
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.runtime.compiling import ensure_compiled

TREE_STEPS = 400_000
WORD_OPERATIONS = 8_000_000


def distances(code: Code, seed: int, budget: Budget) -> Iterator[Distance]:
    """Ever closer bounds for a code that sends a word other than 0."""
    if (ceiling := _ceiling(code)) is not None:
        yield ceiling
    if not ensure_compiled("distance", budget.running):
        return
    with suppress(TimeoutError):
        for found in _closing_bounds(code, sent_code(code, budget.running), seed, budget):
            if ceiling is None or (found.upper_bound or 0) <= (most := ceiling.upper_bound or 0):
                yield found
                continue
            if found.lower_bound > most:
                raise WrongCode("the bound is above the ceiling of the base")
            exact = found.lower_bound == most and ceiling.codeword is not None
            yield ceiling.model_copy(update={"exact": exact, "lower_bound": found.lower_bound})
            if exact:
                return


def _ceiling(code: Code) -> Distance | None:
    """What the base matrix allows at most, with a codeword unless the minors that prove it vanish."""
    if code.exponents is None or code.lifting is None or code.lifting == 1:
        return None
    blocks, counts = np.unique(code.punctured // code.lifting, return_counts=True)
    whole, base = blocks[counts == code.lifting].tolist(), np.array([list(map(len, row)) for row in code.exponents])
    most, columns = ceiling_and_columns(base, whole)
    if most is None:
        return None
    word = word_of_minors(code.exponents, code.lifting, columns)
    if (code.h[:, word].sum(axis=1) % 2).any():
        raise WrongCode("the minors of the base are no codeword")
    if sent := len(np.setdiff1d(word, code.punctured)):
        return Distance(exact=sent == 1, lower_bound=1, upper_bound=sent, codeword=word)
    # The ceiling's word may lie wholly in the punctured bits of blocks that are partly sent.
    return Distance(exact=False, lower_bound=1, upper_bound=most, codeword=None) if len(whole) == len(blocks) else None


def find_lighter_word(code: Code, distance: int, wanted: Callable[[], bool] = lambda: True) -> list[int] | None:
    """The columns of a lightest codeword if it sends fewer ones than this, or None, which proves the distance.

    Raises TimeoutError once `wanted` is false.
    """
    if not ensure_compiled("distance", wanted):
        raise TimeoutError
    sent = sent_code(code.with_blocks(), wanted)
    for _, found in _lighter_words(sent, distance - 1):
        if found:
            return _checked_word(code, sent, found)
        if not wanted():
            raise TimeoutError
    return None


def _checked_word(code: Code, sent: SentCode, ones: list[int]) -> list[int]:
    word = sent.whole_word(ones)
    if (code.h[:, word].sum(axis=1) % 2).any() or len(np.setdiff1d(word, code.punctured)) != len(ones):
        raise WrongCode("the word found is no codeword of its weight")
    return word


def _closing_bounds(code: Code, sent: SentCode, seed: int, budget: Budget) -> Iterator[Distance]:
    from tradelift.solver.kernels import distance
    from tradelift.solver.kernels.jit import random_state

    columns, form = sent.h.shape[1], echelon(sent.h)
    parities = parity_bits(form, columns)
    free, dependent = np.array(form.information_columns(columns)), np.array(sorted(form.reduced), dtype=np.int64)
    word, state = np.zeros(columns + 1, np.int64), random_state(np.random.default_rng(seed))
    lower, best, proof = 1, list(range(columns + 1)), _lighter_words(sent, columns)
    while lower < len(best) and budget.running():
        before = lower, len(best)
        if len(dependent):
            steps = 1 + WORD_OPERATIONS // (parities.size + 4 * len(parities) + 200)
            weight = distance.walk_information_sets(parities, free, dependent, word, state, len(best), steps)
            best = word[:weight].tolist() if weight < len(best) else best
        lower, found = next(proof)
        best = found or best
        if len(best) < lower:
            raise WrongCode("the word found is lighter than the bound")
        if before != (lower, len(best)) and len(best) <= columns:
            codeword = _checked_word(code, sent, best)
            yield Distance(exact=lower == len(best), lower_bound=lower, upper_bound=len(best), codeword=codeword)


def _lighter_words(sent: SentCode, heaviest: int) -> Iterator[tuple[int, list[int] | None]]:
    """After each short piece of search, the least weight not excluded, and at the end a codeword of that weight.

    A cyclic shift moves any codeword onto the first column of the first block that it touches.
    """
    from tradelift.solver.kernels import distance

    h, by_column, block = sent.h, sent.h.tocsc(), sent.block
    tables = [numbers.astype(np.int64) for numbers in (h.indptr, h.indices, by_column.indptr, by_column.indices)]
    degrees = np.diff(by_column.indptr)
    # If every column has odd weight, the sum of all checks makes every codeword's weight even.
    stride = 2 if (degrees % 2).all() else 1
    for weight in range(stride, min(heaviest, h.shape[1]) + 1, stride):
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
