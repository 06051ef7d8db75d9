"""Base blocks of a super-simple directed design, chosen from candidates.

Each orbit of pairs is covered the right number of times and each orbit of triples at most once. Unordered
candidates cover a pair in both directions, so that the points can be chosen before their order.
"""

from collections import defaultdict
from itertools import combinations, pairwise, permutations

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from tradelift.models.cpsat.formulation import Formulation
from tradelift.models.designs.development import Development, Points, Triple


def base_blocks_model(group: Development, candidates: list[Points], *, ordered: bool) -> Formulation[list[Points]]:
    """The model; its answer is the chosen candidates."""
    model = CpModel()
    chosen = {block: model.new_bool_var("") for block in candidates}
    covers: list[list[IntVar]] = [[] for _ in group.reverse]
    holders: dict[Triple, list[IntVar]] = defaultdict(list)
    for block, flag in chosen.items():
        for x, y in combinations(block, 2) if ordered else permutations(block, 2):
            covers[group.pair_orbit[x][y]].append(flag)
        for triple in group.triples(block) or ():
            holders[triple].append(flag)
    for flags in covers:
        model.add(LinearExpr.sum(flags) == group.request.index * (1 if ordered else 2))
    for flags in holders.values():
        model.add_at_most_one(flags)
    if ordered:
        _add_trades(model, group, chosen)

    return Formulation(
        model, lambda solver: [block for block, flag in chosen.items() if solver.boolean_value(flag)], presolve=False
    )


def _add_trades(model: CpModel, group: Development, chosen: dict[Points, IntVar]) -> None:
    """Some block is in a trade; or each block is; or each block is with each of its pairs of neighbours."""
    neighbours = {block: [group.pair_orbit[x][y] for x, y in pairwise(block)] for block in chosen}
    users: list[list[IntVar]] = [[] for _ in group.reverse]
    for block, pairs in neighbours.items():
        for pair in pairs:
            users[pair].append(chosen[block])
    traded = [model.new_bool_var("") for _ in group.reverse]
    for pair, flag in enumerate(traded):
        model.add_bool_or([~flag, *users[pair]])
        model.add_implication(flag, traded[group.reverse[pair]])
    model.add_bool_or(traded)
    for block, pairs in neighbours.items():
        if group.request.regular:
            model.add_bool_and([traded[pair] for pair in pairs]).only_enforce_if(chosen[block])
        elif group.request.all_in_trades:
            model.add_bool_or([traded[pair] for pair in pairs]).only_enforce_if(chosen[block])
