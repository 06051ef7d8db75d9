"""Requirements: every exact engine against a brute force that uses no symmetry, and what `solve` makes of them."""

import json
import re
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from tests import oracles
from tests.solver.test_engines import always, tree_answer
from tests.support import full, with_keys
from tradelift.models import InputError, Instance, Pin, Settings
from tradelift.models.cpsat.nogoods import LearningModel
from tradelift.models.cycles.conditions import Conditions, cycle_conditions
from tradelift.models.cycles.symmetry import Rules, Symmetry
from tradelift.models.cycles.system import system_at
from tradelift.models.errors import WrongCode
from tradelift.models.matrices.packing import place_copies
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.specs.grid import Grid
from tradelift.solver import couple, solve
from tradelift.solver.engines.cpsat import learn_with_cpsat
from tradelift.solver.lifting.ledger import Ledger
from tradelift.solver.requirements import lifted
from tradelift.solver.requirements.catalogue import ViolationFinder, conditions_of, requirements_of
from tradelift.solver.requirements.obstacles import inevitable_subgraph, obstacle
from tradelift.solver.requirements.screen import RequirementScreen
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.tasks.stored import carried_over, check
from tradelift.solver.verification.requirements import verify_requirements

ONE = Settings(workers=1)
TANNER = np.array([[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]])
K4 = [[int(column in pair) for column in range(4)] for pair in combinations(range(4), 2)]
PINNED_K4 = {"matrix": K4, "pins": [{"row": i, "column": j, "shifts": [0]} for i, j in np.argwhere(K4).tolist()]}


def random_problem(seed):
    """Plain, tied, pinned, or both; with multiple edges, equal lines and punctured columns."""
    generator = np.random.default_rng(seed)
    tied, pinned = seed % 4 in (1, 3), seed % 4 in (2, 3)
    while True:
        shape = (int(generator.integers(2, 5)), int(generator.integers(1, 3 if tied else 4)))
        base = generator.choice([0, 1, 1, 1, 1, 2, 2], shape)
        cells = generator.permutation(np.argwhere(base))[: pinned * int(generator.integers(1, 5))].tolist()
        if not 3 <= base.sum() - len(cells) <= 6:
            continue
        moves = [list(range(len(base))), generator.permutation(len(base)).tolist()] if tied else None
        base = place_copies(sparse.csr_array(base), moves).toarray() if tied else base
        pins = [Pin(row=i, column=j, shifts=[int(generator.integers(3))]) for i, j in cells]
        column = int(generator.integers(base.shape[1]))
        punctured = [column] if base.shape[1] > 1 and generator.random() < 0.4 else []
        keys = {
            "avoid_trapping_sets": [int(generator.integers(3, 7)), int(generator.integers(6))],
            "min_distance": int(generator.integers(2, 8)),
            "min_ace": [2 * int(generator.integers(3, 6)), int(generator.integers(1, 6))],
        }
        chosen = generator.choice(list(keys), 1 + (seed % 5 == 0), replace=False, p=[0.4, 0.45, 0.15])
        spec = Instance(base={"matrix": base.tolist(), "punctured": punctured}, **{key: keys[key] for key in chosen})
        graph = Protograph(base, moves, pins, punctured)
        if isinstance(cycle_conditions(graph, 6), Conditions) and base.sum() > sum(base.shape):
            return spec, graph


def exact_answers(requirements, conditions, system):
    symmetry = Symmetry(conditions)

    def screen():
        return RequirementScreen(requirements, conditions, system.modulus)

    attempt = learn_with_cpsat(LearningModel(system, symmetry.rules), screen(), 0, 60, always)
    assert attempt.exhausted == (attempt.values is None)
    yield "cpsat", attempt.values
    yield "tree", tree_answer(system, symmetry.rules, symmetry.images, screen())
    yield "paused shards", tree_answer(system, symmetry.rules, symmetry.images, screen(), shards=3, effort=1e-7)


def compare_with_brute_force(spec, graph, liftings, optional_cycles=True):
    """The verdict on each N. Without the optional cycles, the screen alone must find what they forbid."""
    requirements = requirements_of(spec, graph)
    conditions = conditions_of(graph, spec.girth, requirements)
    never = (
        obstacle(requirements)
        or not isinstance(conditions, Conditions)
        or inevitable_subgraph(requirements, conditions, Budget())
    )
    if not optional_cycles:
        conditions = cycle_conditions(graph, spec.girth, forbidden=[])
    verdicts = []
    for lifting in liftings:
        verdicts.append(exists := oracles.meets(spec, graph.base, lifting, graph.moves, graph.pins))
        assert not (exists and never)
        if not isinstance(conditions, Conditions) or (system := system_at(conditions, lifting)) is None:
            assert not exists
            continue
        for engine, values in exact_answers(requirements, conditions, system):
            assert (values is not None) == exists, (engine, lifting)
            if exists:
                verify_requirements(graph.exponents(conditions.shifts(values) % lifting), lifting, spec)
    return verdicts


@pytest.mark.parametrize("seed", range(48))
def test_exact_engines_agree_with_brute_force_on_every_n(seed):
    spec, graph = random_problem(seed)
    liftings = range(max(2, graph.pinned.max() + 1), min(7, 21 // graph.base.shape[1]) + 1)
    compare_with_brute_force(spec, graph, liftings, optional_cycles=seed % 3 == 0)


@pytest.mark.parametrize(
    ("spec", "liftings"),
    [
        (full(3, 4, avoid_trapping_sets=[4, 2]), range(5, 9)),
        (full(3, 4, min_distance=10), range(6, 11)),
        (full(3, 4, min_distance=6, base={"punctured": [1]}), range(5, 9)),
        (full(2, 2, weight=2, avoid_trapping_sets=[5, 4]), range(9, 13)),
    ],
)
def test_symmetry_breaking_changes_no_verdict_on_larger_bases(spec, liftings):
    graph = Protograph(np.array(spec.base.matrix), punctured=spec.base.punctured)
    requirements, verdicts = requirements_of(spec, graph), set()
    conditions = conditions_of(graph, 6, requirements)
    symmetry = Symmetry(conditions)
    for lifting in liftings:
        system, screen = system_at(conditions, lifting), RequirementScreen(requirements, conditions, lifting)
        plain = tree_answer(system, Rules.none(conditions.variables), [], screen) is not None
        assert (tree_answer(system, symmetry.rules, symmetry.images, screen, shards=2) is not None) == plain, lifting
        verdicts.add(plain)
    assert verdicts == {False, True}


def test_only_moves_and_maps_that_renumber_h_are_used():
    ring = np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    assert cycle_conditions(Protograph(ring), 6).variables == 0
    assert cycle_conditions(Protograph(ring), 6, forbidden=[]).variables == 1
    pins = [Pin(row=i, column=j, shifts=[int(i == j == 0)]) for i, j in np.argwhere(ring).tolist()]
    pinned = Protograph(np.column_stack([ring, [2, 0, 0]]), pins=pins)
    assert system_at(cycle_conditions(pinned, 6), 7).scalable
    assert not system_at(cycle_conditions(pinned, 6, forbidden=[]), 7).scalable
    graph = Protograph(np.ones((2, 4), int))
    twins = [
        Symmetry(cycle_conditions(some, 6, forbidden=[])).automorphisms.twin_columns
        for some in (graph, replace(graph, punctured=[1]))
    ]
    assert twins == [[[0, 1, 2, 3]], [[0, 2, 3]]]


@pytest.mark.parametrize("seed", range(30))
def test_the_checker_and_the_verifier_agree_and_a_nogood_holds_its_own_values(seed, monkeypatch):
    monkeypatch.setattr(lifted, "SLICE", 2_000)
    generator = np.random.default_rng(seed)
    base = generator.choice([0, 1, 1, 1, 1, 1, 1, 2], (3, 5))
    keys = [{"avoid_trapping_sets": [[8, 1], [5, 2]]}, {"min_distance": 6}, {"min_ace": [8, 3]}][seed % 3]
    spec = Instance(base={"matrix": base.tolist(), "punctured": [4] * (seed % 2)}, **keys)
    graph = Protograph(base)
    requirements, conditions = requirements_of(spec, graph), cycle_conditions(graph, 6, forbidden=[])
    draws = generator.integers(0, 23, (300, conditions.variables))
    finder, screen = ViolationFinder(requirements, graph, 23), RequirementScreen(requirements, conditions, 23)
    for values in draws[(conditions.sums @ draws.T % 23).all(axis=0)][:3]:
        shifts = conditions.shifts(values) % 23
        violation = screen.violation(values, always)
        assert (finder.violation(shifts) is None) == (violation is None)
        if violation is None:
            verify_requirements(graph.exponents(shifts), 23, spec)
            continue
        with pytest.raises(WrongCode):
            verify_requirements(graph.exponents(shifts), 23, spec)
        nogood = screen.nogood(violation)
        assert not (nogood.zero @ [*values, 1] % 23).any()
        assert (nogood.nonzero @ [*values, 1] % 23).all()


@pytest.mark.parametrize(
    ("keys", "nodes"),
    [
        ({"avoid_trapping_sets": [7, 2]}, 0),
        ({"avoid_trapping_sets": [8, 2]}, 8),
        ({"avoid_trapping_sets": [[9, 1], [5, 3]]}, 5),
        ({"min_distance": 14}, 0),
        ({"min_ace": [10, 4]}, 0),
        ({"min_ace": [8, 5]}, 4),
    ],
)
def test_the_tanner_code_violates_what_is_published(keys, nodes):
    graph = Protograph(np.ones((3, 5), int))
    violation = ViolationFinder(requirements_of(full(3, 5, 8, **keys), graph), graph, 31).violation(TANNER.ravel())
    assert (len(violation.nodes) if violation else 0) == nodes


@pytest.mark.parametrize(
    ("spec", "engine", "lifting"),
    [
        (full(3, 5, 8, avoid_trapping_sets=[6, 3]), "auto", 18),
        (full(3, 5, avoid_trapping_sets=[5, 2]), "exhaustive", 10),
        (full(3, 4, 8, min_distance=6), "cpsat", 9),
        (full(3, 4, min_ace=[6, 4]), "auto", 9),
    ],
)
def test_published_minima_are_proved(spec, engine, lifting):
    result = solve(spec, Settings(workers=1, engine=engine))
    assert (result.status, result.lifting) == ("optimal", lifting)
    check(result)


def test_local_search_meets_a_requirement_and_proves_nothing():
    spec = full(3, 5, 8, avoid_trapping_sets=[8, 3], lifting={"fixed": 37})
    result = solve(spec, Settings(workers=1, engine="local"))
    assert (result.status, result.verdicts[-1].by) == ("feasible", "local")


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (full(3, 5, min_distance=25), "ceiling of 24"),
        (full(3, 5, avoid_trapping_sets=[6, 6]), "12-cycle .* avoid_trapping_sets forbids"),
        (full(3, 5, min_ace=[12, 7]), "12-cycle .* min_ace forbids"),
        (Instance(base=PINNED_K4, avoid_trapping_sets=[4, 0]), "trapping set of 4 nodes .* with these pins"),
    ],
)
def test_what_no_n_removes_is_reported_at_once(spec, words):
    result = solve(spec, ONE)
    assert (result.status, result.verdicts, result.lower_bound) == ("infeasible", [], None)
    assert re.search(words, result.reason)
    check(result)
    assert carried_over(result, with_keys(spec, lifting={"maximum": 50})) is None
    with pytest.raises(InputError, match="does not follow"):
        check(result.model_copy(update={"spec": Instance(base=spec.base, min_distance=2)}))


def test_a_code_is_shown_only_once_its_requirements_are_proved():
    graph, exponents = Protograph(np.ones((3, 5), int)), TANNER[:, :, None].tolist()
    wrong, late = (Ledger(full(3, 5, avoid_trapping_sets=[5, odd]), graph) for odd in (3, 2))
    for ledger in (wrong, late):
        ledger.record(31, exponents, "test")
    with pytest.raises(WrongCode, match="trapping set"):
        wrong.verify_best()
    late.verify_best(lambda: False)
    assert (wrong.snapshot()[0], late.snapshot()[0], late.verdict(31)) == (None, None, ("open", None))
    late.verify_best()
    assert late.snapshot()[0].lifting == 31


def test_a_code_to_continue_from_is_not_dropped_when_time_runs_out():
    result = solve(full(3, 5, 8, lifting={"fixed": 31}), ONE)
    spec = full(3, 5, 8, min_distance=19, lifting={"fixed": 31})
    stored = result.model_copy(update={"spec": spec, "exponents": TANNER[:, :, None].tolist()})
    with pytest.raises(InputError, match="allow more time"):
        solve(spec, Settings(workers=1, time_limit=0.01), previous=stored)


def test_a_range_too_large_to_finish_ends_at_the_time_limit_with_no_claim():
    result = solve(
        full(3, 5, avoid_trapping_sets=[60, 2], lifting={"fixed": 9001}), Settings(workers=1, time_limit=0.5)
    )
    assert (result.status, result.lifting) == ("unknown", None)
    assert result.search_seconds < 2


def test_a_result_records_its_requirements_and_answers_no_looser_question(cli):
    strict = cli("solve", "full-3x4-g8", "--min-distance", 10, "--workers", 1, "-o", "strict.json", "--json").json
    assert (strict["status"], strict["spec"]["min_distance"]) == ("optimal", 10)
    assert strict["lifting"] > 9
    refused = cli("solve", "full-3x4-g8", "--resume", "strict.json")
    assert (refused.code, "another instance" in refused.err) == (2, True)
    assert cli("solve", "strict.json", "--min-distance", 6, "--workers", 1, "--json").json["lifting"] == 9
    strict["spec"]["min_distance"] = 20
    Path("forged.json").write_text(json.dumps(strict))
    assert "damaged" in cli("solve", "forged.json").err
    assert not {"avoid_trapping_sets", "min_distance", "min_ace"} & full(3, 4).model_dump().keys()


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--avoid-trapping-sets", "0,3", "A, the most variable nodes"),
        ("--avoid-trapping-sets", "8,-1", "B, the most odd checks"),
        ("--avoid-trapping-sets", "8", "like 8,3"),
        ("--min-distance", "0", "min_distance"),
        ("--min-ace", "7,4", "even"),
    ],
)
def test_bad_requirements_are_refused(cli, option, value, words):
    result = cli("solve", "full-3x4-g8", option, value)
    assert result.code == 2
    assert re.search(words, result.err)


def test_other_tasks_refuse_requirements():
    with pytest.raises(InputError, match="min_distance: couple cannot"):
        couple(full(3, 4, min_distance=8))
    with pytest.raises(ValueError, match="min_ace: pack cannot"):
        with_keys("regular-4-6", task="pack", min_ace=[8, 4])


def test_a_batch_takes_requirements_from_a_grid_and_from_its_options(cli):
    Path("grid.toml").write_text("[grid]\nrows = 3\ncolumns = 5\nmin_distance = [25, 26]\n")
    rows = cli("batch", "grid.toml", "-o", "out", "--jobs", 1, "--min-distance", 27, "--json").json["rows"]
    assert [(row["name"], row["status"]) for row in rows] == [("grid-rows3-columns5", "infeasible")]


def test_requirements_are_axes_of_a_grid():
    grid = Grid(avoid_trapping_sets=[[6, 3], [[8, 3], [10, 2]], []], min_distance=8, min_ace=[8, 4])
    points = dict(grid.points())
    assert [keys["avoid_trapping_sets"] for keys in points.values()] == [[(6, 3)], [(8, 3), (10, 2)], []]
    assert next(iter(points)) == "-avoid_trapping_sets6,3-min_distance8-min_ace8,4"


@pytest.mark.parametrize("engine", ["exhaustive", "cpsat"])
def test_a_light_word_with_thousands_of_punctured_ones_does_not_stall_the_search(engine, monkeypatch):
    """At a prime N the punctured column makes up for any one sent bit. The probe meets such a word at N = 10,007."""
    monkeypatch.setattr("tradelift.solver.requirements.screen.LARGEST_SUBGRAPH", 0)
    spec = Instance(base={"matrix": [[2, 2]], "punctured": [0]}, min_distance=2, lifting={"fixed": 5})
    assert solve(spec, Settings(engine=engine, workers=1, time_limit=60)).status == "infeasible"
