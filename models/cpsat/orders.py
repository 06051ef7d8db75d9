"""Row orders of stacked copies, for P with any permutations and for coupled chains.

A Boolean says which row stands at which place of a copy, and another that two places of a copy meet in a column.
The 4-cycle lemma of "Trade-Based LDPC Codes" is then that each pair of the stack's rows meets in one copy at most.
"""

from collections import defaultdict
from itertools import combinations, product

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar

from tradelift.models.arrays import Ints
from tradelift.models.cpsat.formulation import Formulation
from tradelift.models.matrices.stacking import Stacking

Places = list[list[IntVar]]
"""For each place of a copy, a Boolean for each row that may stand there."""
Meetings = dict[tuple[int, int], dict[int, IntVar]]
"""For each two rows of the stack, a Boolean for each copy in which they may meet."""


def orders_size(stacking: Stacking) -> int:
    """About how many clauses the model would have."""
    return stacking.rows**3 * (stacking.free_copies + (3 * stacking.copies if stacking.girth > 6 else 0)) // 2


def orders_model(stacking: Stacking, *, varying: bool = False) -> Formulation[Ints]:
    """The model; its answer is each copy's order. With `varying`, no shorter period than the one asked for fits."""
    model, rows = CpModel(), stacking.rows
    copies = [_add_permutation(model, rows) for _ in range(stacking.free_copies)]
    within = [_add_meetings(model, places, stacking.pairs) for places in copies]
    meetings: Meetings = defaultdict(dict)
    for copy in range(stacking.copies):
        for (p, q), meets in within[copy % len(copies)].items():
            meetings[p + copy * stacking.drop, q + copy * stacking.drop][copy] = meets
    _forbid_4_cycles(model, meetings)
    if stacking.girth > 6:
        _forbid_6_cycles(model, meetings)
    _add_first_slab_rule(model, copies, stacking)
    if stacking.kinds is not None:
        _keep_kinds_together(model, copies, stacking.kinds, stacking.drop)
    if stacking.apart:
        for p, row in product(range(rows), repeat=2):
            model.add_at_most_one(places[p][row] for places in copies)
    if varying:
        _make_last_order_new(model, copies)
    if not stacking.drop:
        # Renumbering the rows of P puts the first copy in the order of H.
        model.add_bool_and([copies[0][row][row] for row in range(rows)])

    def read(solver: CpSolver) -> Ints:
        orders = np.argmax([[[solver.boolean_value(flag) for flag in place] for place in copy] for copy in copies], 2)
        return np.asarray(orders[np.arange(stacking.copies) % len(copies)])

    return Formulation(model, read)


def _add_permutation(model: CpModel, rows: int) -> Places:
    places = [[model.new_bool_var("") for _ in range(rows)] for _ in range(rows)]
    for line in [*places, *zip(*places, strict=True)]:
        model.add_exactly_one(line)
    return places


def _add_meetings(model: CpModel, places: Places, pairs: Ints) -> dict[tuple[int, int], IntVar]:
    beside = [[model.new_bool_var("") for _ in places] for _ in places]
    for p, place in enumerate(places):
        for r, s, _ in pairs.tolist():
            model.add_implication(place[r], beside[p][s])
            model.add_implication(place[s], beside[p][r])
    meets = {pair: model.new_bool_var("") for pair in combinations(range(len(places)), 2)}
    for (p, q), flag in meets.items():
        for row in range(len(places)):
            model.add_bool_or([~beside[p][row], ~places[q][row], flag])
    return meets


def _forbid_4_cycles(model: CpModel, meetings: Meetings) -> None:
    for users in meetings.values():
        model.add_at_most_one(users.values())


def _forbid_6_cycles(model: CpModel, meetings: Meetings) -> None:
    """Three rows that meet pairwise do so in one copy, where that can only be in one column."""
    met = {pair: model.new_bool_var("") for pair in meetings}
    for pair, users in meetings.items():
        for flag in users.values():
            model.add_implication(flag, met[pair])
    for (a, c), users in meetings.items():
        for b in range(a + 1, c):
            for copy, flag in users.items():
                for side, other in (((a, b), (b, c)), ((b, c), (a, b))):
                    model.add_bool_or([~flag, ~met[side], ~met[other], meetings[side][copy]])


def _add_first_slab_rule(model: CpModel, copies: list[Places], stacking: Stacking) -> None:
    for copy in range(1, stacking.ruled + 1):
        for p in range(stacking.drop):
            for here, there in zip(copies[copy % len(copies)][p], copies[0][copy * stacking.drop + p], strict=True):
                model.add(here == there)


def _keep_kinds_together(model: CpModel, copies: list[Places], kinds: Ints, slab: int) -> None:
    for kind in np.unique(kinds):
        members = np.flatnonzero(kinds == kind).tolist()
        for places in copies:
            for p, place in enumerate(places):
                model.add(sum(place[row] for row in members) == sum(places[p - p % slab][row] for row in members))


def _make_last_order_new(model: CpModel, copies: list[Places]) -> None:
    for earlier in copies[:-1]:
        differs = [model.new_bool_var("") for _ in earlier]
        model.add_bool_or(differs)
        for flag, place, last in zip(differs, earlier, copies[-1], strict=True):
            for here, there in zip(place, last, strict=True):
                model.add_bool_or([~flag, ~here, ~there])
