from collections import Counter
from itertools import combinations, islice, pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from tests import oracles
from tests.support import with_keys
from tradelift.models import DesignRequest, InputError, Instance, Settings, trade_matrix
from tradelift.models.designs.development import developments
from tradelift.models.matrices.stacking import Stacking
from tradelift.solver import bounds, design, find_design, load_instance, pack, reproduce
from tradelift.solver.designs.pack import packings
from tradelift.solver.runtime.budget import Budget

QUICK = Settings(workers=1, time_limit=60)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("dgdd-2-4-first", (8, 12, (12, 8), 8, 7)),
        ("dgdd-2-4-second", (8, 5, (5, 8), None, 5)),
        ("dgdd-4-5", (32, 64, (64, 32), 8, 30)),
        ("dgdd-2-7", (28, 42, (42, 28), 8, 27)),
        ("dgdd-3-6", (90, 144, (108, 90), 6, 90)),
        ("dgdd-2-10", (180, 460, (120, 180), 6, 120)),
        ("dgdd-4-16", (384, 768, (768, 384), 8, 381)),
        ("dd-15-5-2", (42, 77, (42, 42), 8, 40)),
        ("dd-20-5-2", (76, 114, (76, 76), 12, 75)),
        ("dgdd-5-7", (210, 280, (140, 210), 18, 140)),
        ("dgdd-15-9", (3240, 4185, (2970, 3240), 16, 2970)),
        ("dd-37-4-1", (222, 333, (333, 222), 20, 221)),
        ("dd-131-5-1", (1703, 3406, (3406, 1703), 20, 1702)),
    ],
)
def test_known_designs(name, expected):
    found = design(load_instance(name), max_volume=4)
    assert (found.blocks, found.trades, found.c_shape, found.girth, found.rank) == expected


def test_trades_of_the_first_design():
    found = design(load_instance("dgdd-2-4-first"))
    assert found.cyclical_trades == {3: 0, 4: 4, 5: 8, 6: 4, 7: 8, 8: 5}
    assert (len(found.disjoint_trades), found.defining_lower_bound, found.girth_disagrees) == (4, 5, False)


@pytest.mark.parametrize(("name", "volume"), [("dd-20-5-2", 7), ("dgdd-5-7", 4)])
def test_girth_and_cyclical_trades_can_disagree(name, volume):
    found = design(load_instance(name), max_volume=3)
    assert (len(found.shortest_cyclical_trade), found.girth_disagrees) == (volume, True)


def completions(blocks, kept):
    """How many designs contain the kept blocks, counted up to 2."""
    needed = {pair for block in blocks if block not in kept for pair in combinations(block, 2)}

    def covers(left, options):
        options = [pairs for pairs in options if pairs <= left]
        if not left:
            yield 1
        else:
            scarce = min(left, key=lambda pair: sum(pair in pairs for pairs in options))
            for pairs in options:
                yield from covers(left - pairs, options) if scarce in pairs else ()

    return sum(islice(covers(needed, [set(combinations(block, 2)) for block in permutations(range(8), 4)]), 2))


@pytest.mark.parametrize(("name", "size"), [("dgdd-2-4-first", 5), ("dgdd-2-4-second", 3)])
def test_smallest_defining_sets_agree_with_all_completions(name, size):
    spec = load_instance(name)
    result, blocks = design(spec, QUICK, defining_set=True), spec.design.all_blocks
    found = result.defining_set
    assert (result.status, found.size, found.lower_bound, found.half_needed) == ("optimal", size, size, size >= 4)
    assert completions(blocks, list(map(tuple, found.blocks))) == 1
    assert all(completions(blocks, kept) > 1 for kept in combinations(blocks, size - 1))


def test_a_defining_set_under_a_time_limit_gives_bounds():
    found = design(load_instance("dgdd-4-16"), Settings(time_limit=3), max_volume=3, defining_set=True).defining_set
    assert 192 <= found.lower_bound <= found.size <= 384
    assert found.half_needed


@pytest.mark.parametrize(
    ("name", "placement", "copies", "counting"),
    [
        ("dgdd-2-4-first", "shift", 1, 2),
        ("dgdd-2-4-first", "permutation", 1, 2),
        ("dgdd-2-4-second", "shift", 5, 5),
        ("dgdd-4-5", "shift", 1, 7),
        ("dgdd-4-5", "permutation", 7, 7),
        ("dgdd-2-7", "shift", 1, 9),
        ("dgdd-2-7", "permutation", 9, 9),
    ],
)
def test_most_copies(name, placement, copies, counting):
    found = pack(with_keys(name, base={"placement": placement}), QUICK)
    assert (found.status, found.copies, found.upper_bound, found.counting_bound) == (
        "optimal",
        copies,
        copies,
        counting,
    )
    p = np.array(found.matrix)
    assert np.triu(p @ p.T, 1).max() == 1


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("placement", ["shift", "permutation"])
def test_packing_agrees_with_brute_force(seed, placement):
    rows = 9 if placement == "shift" else 5
    pairs = np.random.default_rng(seed).permutation(list(combinations(range(rows), 2)))[: 3 + seed % 3]
    h = sparse.csr_array(np.eye(rows, dtype=np.int64)[pairs].sum(axis=1).T)
    moves = permutations(range(rows)) if placement == "permutation" else (np.roll(range(rows), s) for s in range(rows))
    used = {frozenset(frozenset((move[a], move[b])) for a, b in pairs) for move in moves}

    def most(options):
        return max(
            (1 + most([other for other in options[k:] if not other & one]) for k, one in enumerate(options)), default=0
        )

    *_, last = packings(Stacking(h, 1), placement, Settings(workers=1, engine="cpsat"), Budget(60))
    assert len(last.moves) == last.most == most(list(used))


def test_too_many_copies_are_refused():
    with pytest.raises(InputError, match="at most 1 fit"):
        bounds(with_keys("dgdd-2-7", base={"copies": 2}))


def find(seconds=60, seed=0, **keys):
    return find_design(Instance(find=DesignRequest(**keys)), Settings(workers=1, time_limit=seconds, seed=seed))


@pytest.mark.parametrize(
    ("k", "size", "groups", "index"),
    [(4, 2, 7, 1), (4, 1, 13, 1), (4, 3, 6, 2), (4, 1, 10, 1), (3, 1, 6, 1), (4, 1, 19, 1)],
)
def test_found_designs_are_balanced_and_super_simple(k, size, groups, index):
    blocks = find(block_size=k, group_size=size, groups=groups, index=index, all_in_trades=True).blocks
    cover, points = Counter(pair for block in blocks for pair in combinations(block, 2)), size * groups
    assert (len(cover), set(cover.values())) == (points * (points - size), {index})
    assert max(len(set(a) & set(b)) for a, b in combinations(blocks, 2)) == 2
    assert trade_matrix(list(map(tuple, blocks))).c.shape[1] == len(blocks)


def test_a_regular_design_of_girth_16():
    found = find(seed=2, block_size=4, group_size=1, groups=37, regular=True, girth=16)
    h = trade_matrix(found.design.all_blocks).h
    assert (set(h.sum(axis=0)), set(h.sum(axis=1))) == ({2}, {3})
    assert oracles.girth(h) == found.girth >= 16


def test_multipliers_give_a_regular_design_of_girth_16_with_blocks_of_5():
    found = find(block_size=5, group_size=1, groups=131, regular=True, girth=16)
    holders = {pair: number for number, block in enumerate(found.blocks) for pair in pairwise(block)}
    trades = nx.Graph((number, holders[y, x]) for (x, y), number in holders.items())
    assert {degree for _, degree in trades.degree} == {4}
    assert 2 * nx.girth(trades) == found.girth >= 16


@pytest.mark.parametrize(("k", "size", "groups", "index"), [(4, 1, 19, 1), (4, 1, 31, 1), (4, 4, 7, 3), (3, 7, 7, 1)])
def test_orbits_under_multipliers_agree_with_the_developed_blocks(k, size, groups, index):
    group = next(developments(DesignRequest(block_size=k, group_size=size, groups=groups, index=index)))
    points, generator = size * groups, np.random.default_rng(0)

    def orbit(block):
        return [tuple((a * x + b) % points for x in block) for a in group.multipliers for b in range(points)]

    assert len(group.multipliers) > 1
    for pair in ((0, y) for y in range(points) if y % groups):
        same = {(x, y) for x, y in np.argwhere(np.array(group.pair_orbit) == group.pair_orbit[0][pair[1]]).tolist()}
        assert (same, len(same)) == (set(orbit(pair)), group.order)
    for block in (tuple(generator.permutation(points)[:k].tolist()) for _ in range(60)):
        simple = all(len(set(block) & set(other)) <= 2 for other in orbit(block)[1:])
        assert (group.triples(block) is not None) == (simple and len({x % groups for x in block}) == k)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"groups": 8}, "3 does not divide 14"),
        ({"groups": 3}, "only 3"),
        ({"groups": 7, "index": 2}, "super-simple"),
        ({"block_size": 5, "groups": 13}, "does not divide 156"),
    ],
)
def test_impossible_parameters_get_their_reason(keys, cause):
    found = find(**{"block_size": 4, "group_size": 1} | keys)
    assert found.status == "infeasible"
    assert cause in found.reason


def test_failure_under_a_group_is_not_non_existence():
    assert find(0.5, block_size=4, group_size=1, groups=7, regular=True, girth=30).status == "unknown"


def test_reproduce_marks_the_papers_errors_and_nothing_else(cli, monkeypatch):
    figures = reproduce()
    monkeypatch.setattr("tradelift.solver.reproduce", lambda: figures)
    assert f"16 of {len(figures)} figures differ" in cli("reproduce").out
    differing = {(figure.instance, figure.figure): figure.computed for figure in figures if not figure.agrees}
    assert differing["dgdd-4-16", "girth"] == 8
    assert differing["coupled-printed", "girth"] == 4
    assert differing["dgdd-2-10", "C"] == "120×180"
    assert len(differing) == 16
