"""The clique search against brute force, with and without each of its reductions."""

import numpy as np
import pytest

from tests import classes, oracles
from tests.solver.test_engines import always
from tests.solver.test_proofs import by_parts
from tests.support import codes_of, full
from tradelift.models import Pin, Settings
from tradelift.models.cycles.conditions import cycle_conditions
from tradelift.models.cycles.full_bases import FullBase, full_base
from tradelift.models.cycles.seeds import Seed, Seeds
from tradelift.models.matrices.protograph import Protograph
from tradelift.solver import load_instance, solve
from tradelift.solver.engines import cliques

EXHAUSTIVE = Settings(workers=1, engine="exhaustive", time_limit=60)
WITHOUT = {
    "orbits of seeds": (Seeds, "_generated", lambda self, shifts: [-shifts]),
    "earlier seeds left out": (Seeds, "_allowed", lambda self, rank: self._ranks >= 0),
    "the stabiliser": (Seeds, "_stabiliser", lambda self, column: ()),
    "colouring": (cliques, "MOST_COLOURED", 0),
}


def forms_found(base, lifting, shards=1):
    return classes.least_forms(codes_of(base, lifting, shards), lifting)


@pytest.mark.parametrize(
    ("rows", "columns", "weight", "girth", "lifting", "count"),
    [
        (3, 4, 1, 8, 8, 0),
        (3, 4, 1, 8, 9, 1),
        (3, 4, 1, 8, 12, 45),
        (3, 5, 1, 8, 12, 0),
        (3, 5, 1, 8, 13, 1),
        (3, 5, 1, 8, 14, 3),
        (3, 5, 1, 8, 15, 27),
        (3, 5, 1, 8, 16, 116),
        (4, 3, 1, 8, 9, 1),
        (4, 3, 1, 8, 10, 5),
        (4, 4, 1, 8, 12, 0),
        (3, 3, 1, 10, 21, 9),
        (2, 5, 1, 12, 24, 2),
        (2, 3, 1, 12, 63, 24),
        (2, 3, 1, 12, 64, 26),
        (2, 3, 1, 12, 65, 16),
        (2, 2, 2, 8, 30, 5),
    ],
)
def test_it_finds_every_class_of_codes_and_no_other(rows, columns, weight, girth, lifting, count):
    found = np.unique(forms_found(FullBase(rows, columns, weight, girth), lifting, shards=3)).tolist()
    assert found == classes.classes(rows, columns, weight, girth, lifting)
    assert len(found) == count


@pytest.mark.parametrize(
    ("base", "lifting"),
    [
        (FullBase(3, 5, 1, 8), 14),
        (FullBase(3, 6, 1, 8), 18),
        (FullBase(4, 4, 1, 8), 15),
        (FullBase(3, 4, 1, 10), 39),
        (FullBase(2, 8, 1, 12), 63),
        (FullBase(2, 8, 1, 12), 64),
        (FullBase(2, 8, 1, 12), 65),
        (FullBase(2, 2, 2, 8), 30),
    ],
    ids=str,
)
@pytest.mark.parametrize("reduction", WITHOUT)
def test_no_reduction_loses_a_class(base, lifting, reduction, monkeypatch):
    reduced = forms_found(base, lifting)
    monkeypatch.setattr(*WITHOUT[reduction])
    plain = forms_found(base, lifting)
    assert set(plain) == set(reduced) != set()
    assert len(plain) >= len(reduced)


@pytest.mark.parametrize(
    ("base", "lifting", "size"),
    [
        (FullBase(3, 7, 1, 8), 63, 25),
        (FullBase(4, 6, 1, 8), 64, 65),
        (FullBase(4, 5, 1, 8), 24, 300),
        (FullBase(5, 3, 1, 8), 19, 8),
        (FullBase(3, 5, 1, 10), 120, 129),
        (FullBase(3, 5, 1, 12), 330, 64),
        (FullBase(2, 3, 2, 8), 80, 128),
    ],
    ids=str,
)
def test_it_finds_exactly_the_codes_within_a_list(base, lifting, size, monkeypatch):
    """The lists end on both sides of a word's end, and the codes are too many to list all."""
    plan, generator = cliques.CliquePlan(base, lifting), np.random.default_rng(0)
    seeds, last = plan.seeds, len(plan.seeds.representatives) - 1
    monkeypatch.setattr(*WITHOUT["earlier seeds left out"])
    seed, shifts = seeds.seed(last), seeds.shifts.reshape(-1, base.rows, base.weight)
    some = generator.permutation(len(shifts))[:8000]
    listed = some[classes.extended(shifts[None, seed.columns], shifts[some], lifting, base.girth)[1]]
    assert set(listed) == set(some) & set(seed.fitting)
    listed, expected = listed[:size], np.array([seed.columns])
    assert len(listed) == size
    for added in range(base.columns - len(seed.columns)):
        old, new = classes.extended(shifts[expected], shifts[listed], lifting, base.girth)
        rising = (listed[new] > expected[old, -1]) | (added == 0)
        expected = np.column_stack([expected[old], listed[new]])[rising]
    for most in (cliques.MOST_COLOURED, size // 8):
        monkeypatch.setattr(cliques, "MOST_COLOURED", most)
        assert found_within(plan, seed.columns, listed) == sorted(np.sort(expected).tolist()) != []


def found_within(plan, first, listed):
    """The codes that begin with these columns and take the others from this list."""
    seed = Seed(first, listed, np.arange(len(listed)), np.ones(len(plan.seeds.shifts), bool))
    plan.seed, shard, found = lambda rank: seed, plan.shard(0, 1), []
    assert shard.move_to([len(plan.seeds.representatives) - 1, 0])
    while (attempt := shard.run(10.0, always)).values is not None:
        found.append(sorted(attempt.values.tolist()))
    return sorted(found)


@pytest.mark.parametrize("name", ["full-3x12-g8", "full-4x9-g8", "full-3x8-g10", "full-3x6-g12", "double-2x4-g8"])
def test_no_clash_hides_a_large_code(name):
    spec = load_instance(name)
    lifting, base = spec.code.lifting, full_base(Protograph(np.array(spec.base.matrix)), spec.girth)
    plan, columns = cliques.CliquePlan(base, lifting), np.array(spec.code.exponents).transpose(1, 0, 2)
    numbers = plan.seeds._number(columns.reshape(base.columns, -1))
    seeded = 3 - base.weight
    assert found_within(plan, numbers[:seeded].tolist(), numbers[seeded:]) == [sorted(numbers.tolist())]


def test_the_fingerprint_tells_searches_apart(monkeypatch):
    def fingerprint(columns=5, girth=8, lifting=13):
        return cliques.CliquePlan(FullBase(3, columns, 1, girth), lifting).fingerprint()

    seen = {fingerprint(), fingerprint(), fingerprint(columns=6), fingerprint(girth=10), fingerprint(lifting=14)}
    monkeypatch.setattr(cliques, "MOST_COLOURED", 20)
    assert len(seen | {fingerprint()}) == 5


@pytest.mark.parametrize(("base", "lifting"), [(FullBase(3, 6, 1, 8), 18), (FullBase(2, 2, 2, 8), 32)], ids=str)
def test_shards_that_are_moved_and_divided_at_any_step_find_each_code_once(base, lifting):
    plan, generator = cliques.CliquePlan(base, lifting), np.random.default_rng(0)
    waiting, found, depths = [(0, 1, [0, 0])], [], set()
    while waiting:
        number, shards, position = waiting.pop()
        shard = plan.shard(number, shards)
        assert shard.move_to(position)
        attempt = shard.run(generator.uniform(0, 1e-4), always)
        found += [] if attempt.values is None else [plan.seeds.shifts[attempt.values].ravel().tolist()]
        if not attempt.exhausted:
            assert shard.position() > position
            depths.add(len(shard.position()))
            parts = 2 if shards < 8 and generator.random() < 0.2 else 1
            waiting += [(number + k * shards, parts * shards, shard.position()) for k in range(parts)]
    assert sorted(found) == sorted(code.ravel().tolist() for code in codes_of(base, lifting)) != []
    assert max(depths) == base.columns - 2 + base.weight


@pytest.mark.parametrize("position", [[], [0], [-1, 0], [99, 0], [0, -1], [0, 10**30], [0, 0, 10**6], [0] * 9])
def test_a_position_that_the_search_has_not_is_refused(position):
    assert not cliques.CliquePlan(FullBase(3, 5, 1, 8), 16).shard(0, 1).move_to(position)


@pytest.mark.parametrize(("rows", "columns", "weight", "lifting"), [(6, 3, 1, 18), (4, 2, 2, 78)])
def test_a_tall_base_is_searched_by_rows(rows, columns, weight, lifting):
    graph = Protograph(np.full((rows, columns), weight))
    plan = cliques.CliquePlan(full_base(graph, 8), lifting)
    shifts = plan.shifts(plan.shard(0, 1).run(60.0, always).values)
    assert oracles.girth(oracles.expand(graph.exponents(shifts), lifting)) == 8


def test_the_minimum_is_not_monotone():
    found = [solve(full(4, 6, 8, lifting={"fixed": n}), EXHAUSTIVE).lifting for n in range(20, 25)]
    assert found == [None, 21, None, None, 24]


PINS = [
    {"row": i, "column": j, "shifts": [s]} for i, row in enumerate([[0, 0], [0, 1], [0, 2]]) for j, s in enumerate(row)
]


@pytest.mark.parametrize("keys", [{"base": {"pins": PINS}}, {"avoid_trapping_sets": [6, 3]}])
def test_under_pins_and_requirements_it_shows_no_code_of_the_bare_base(keys):
    """The bare base has one class of codes at N = 13, which meets neither."""
    assert solve(full(3, 5, 8, lifting={"values": [12, 13]}, **keys), EXHAUSTIVE).status == "infeasible"


def test_the_bare_base_is_a_part_of_a_pinned_one():
    conditions = cycle_conditions(Protograph(np.ones((3, 5), int), None, [Pin(**pin) for pin in PINS]), 8)
    verdicts = [by_parts(conditions, lifting) for lifting in (12, 13)]
    assert verdicts == [("solver", "exhaustive on the 3×5 part in rows 0–2 and columns 0–4"), ("open", None)]


def test_it_stands_aside_for_ties_and_for_other_bases():
    ones = np.ones((3, 6), int)
    others = (
        Protograph(ones, [[0, 1, 2], [1, 2, 0]]),
        Protograph(np.triu(ones)),
        Protograph(ones + np.eye(3, 6, dtype=int)),
    )
    assert [full_base(graph, 8) for graph in (*others, Protograph(np.ones((3, 256), int)))] == [None] * 4
    assert full_base(Protograph(ones), 8) == FullBase(3, 6, 1, 8)
