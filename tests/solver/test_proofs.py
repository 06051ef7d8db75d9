"""Exclusions by parts of a base, and proofs that are saved and continued."""

import random
import re
import runpy
import shutil

import numpy as np
import pytest
from scipy.linalg import block_diag

from tests import oracles
from tests.solver.test_engines import always, random_problem
from tests.support import full
from tradelift.models import Instance, Pin, Settings, SolveResult
from tradelift.models.cycles.conditions import Conditions, cycle_conditions
from tradelift.models.cycles.parts import independent_parts
from tradelift.models.cycles.symmetry import Symmetry
from tradelift.models.cycles.system import system_at
from tradelift.models.matrices.protograph import Protograph
from tradelift.solver import solve
from tradelift.solver.engines import exhaustive
from tradelift.solver.engines.leaders import make_leaders
from tradelift.solver.engines.plan import make_plan
from tradelift.solver.lifting import portfolio, proofs
from tradelift.solver.lifting.account import Account
from tradelift.solver.lifting.base import Base, build_base
from tradelift.solver.lifting.merging import merged
from tradelift.solver.lifting.part_prover import PartProver
from tradelift.solver.lifting.pieces import ProofPiece, proof_pieces
from tradelift.solver.lifting.problem import ListedProblem, Problem
from tradelift.solver.lifting.provers import PieceProver, TreeProver
from tradelift.solver.lifting.saved_proofs import sealed
from tradelift.solver.lifting.solve import solve_piece
from tradelift.solver.runtime import sources
from tradelift.solver.runtime.budget import Budget

ONE = Settings(workers=1, time_limit=60)


def by_parts(conditions, lifting):
    """The verdict of the parts alone on one N. The graph takes the place of the base of the spec."""
    graph = conditions.graph
    spec = Instance(girth=conditions.girth, base={"matrix": [[1, 1], [1, 1]]}, lifting={"fixed": lifting})
    ledger = Account(spec, ONE, Base(graph)).ledger
    prover = PartProver(Problem(ledger, 0, ()), conditions, 2)
    while job := prover.next_job(Budget()):
        job()
    return ledger.verdict(lifting)


def test_parts_exclude_no_n_that_has_a_code():
    problems = [random_problem(seed) for seed in range(24)]
    for base in ([[1, 1, 1, 0], [1, 1, 1, 1], [1, 1, 1, 1]], [[2, 2, 0, 0], [0, 1, 1, 1], [0, 0, 2, 1]]):
        problems.append(cycle_conditions(Protograph(np.array(base)), 6 if np.max(base) > 1 else 8))
    problems.append(cycle_conditions(Protograph(np.array([[1, 1, 1, 1], [1, 1, 1, 0], [1, 1, 1, 0]])), 8))
    excluded = 0
    for conditions in problems:
        graph = conditions.graph
        for lifting in range(2, 8 if graph.base.sum() < 9 or graph.moves else 6):
            if by_parts(conditions, lifting)[0] == "solver":
                excluded += 1
                assert not oracles.has_code(graph.base, lifting, conditions.girth, graph.moves, graph.pins)
    assert excluded


def test_a_part_excludes_each_n_by_itself_and_is_named():
    conditions = cycle_conditions(Protograph(np.pad(np.ones((4, 6), int), ((0, 0), (1, 0)))), 8)
    verdicts = [by_parts(conditions, lifting) for lifting in (21, 22)]
    assert verdicts == [("open", None), ("solver", "exhaustive on the 4×6 part in rows 0–3 and columns 1–6")]


@pytest.mark.parametrize("pinned", [False, True])
def test_independent_parts_together_decide_as_the_whole(pinned):
    pins = [Pin(row=2 + i, column=2 + j, shifts=[4 * i * j]) for i in (0, 1) for j in (0, 1)] * pinned
    graph = Protograph(block_diag(np.ones((2, 2), int), np.ones((2, 3), int)), None, pins)
    conditions = cycle_conditions(graph, 10)
    parts = independent_parts(conditions)
    assert len(parts) == 2
    assert all(isinstance(cycle_conditions(part.graph, 10), Conditions) for part in parts)
    for lifting in range(5, 10):
        exists = oracles.has_code(
            graph.base[2:, 2:],
            lifting,
            10,
            pins=[pin.model_copy(update={"row": pin.row - 2, "column": pin.column - 2}) for pin in pins],
        )
        assert (by_parts(conditions, lifting)[0] == "open") == exists
    assert independent_parts(cycle_conditions(Protograph(np.ones((3, 4), int)), 8)) == []


@pytest.mark.parametrize(("shape", "lifting", "shards"), [((3, 4), 11, 1), ((3, 5), 15, 3), ((3, 5), 12, 2)])
def test_shards_that_are_moved_or_divided_find_the_same_solutions(shape, lifting, shards, monkeypatch):
    monkeypatch.setattr(exhaustive, "SPLIT_NODES", 100)
    conditions = cycle_conditions(Protograph(np.ones(shape, int)), 8)
    plan, leaders = (
        make_plan(system_at(conditions, lifting), Symmetry(conditions).rules),
        make_leaders([], conditions.variables),
    )

    def solutions(number, effort):
        """All of one shard. With little effort, each step is taken by a new shard."""
        found, shard = [], exhaustive.Shard(plan, leaders, number, shards)
        while not (attempt := shard.run(effort, always)).exhausted:
            found += [] if attempt.values is None else [attempt.values.tolist()]
            if effort < 1:
                position, shard = shard.position(), exhaustive.Shard(plan, leaders, number, shards)
                assert shard.move_to(position)
        return found

    expected = [solutions(number, 10.0) for number in range(shards)]
    assert [solutions(number, 1e-5) for number in range(shards)] == expected
    assert any(expected) == (lifting != 12)
    found, shard = [], exhaustive.Shard(plan, leaders, 0, shards)
    while len(shard.position()) < 7 and not (attempt := shard.run(1e-7, always)).exhausted:
        found += [] if attempt.values is None else [attempt.values.tolist()]
    for number in range(0, 3 * shards, shards):
        divided = exhaustive.Shard(plan, leaders, number, 3 * shards)
        assert divided.move_to(shard.position())
        while not (attempt := divided.run(10.0, always)).exhausted:
            found.append(attempt.values.tolist())
    assert sorted(found) == expected[0]


def prove(spec, previous, workers, jobs):
    return after_jobs(spec, previous, lambda problem: TreeProver(problem, workers), jobs)


def after_jobs(spec, previous, prover_of, jobs):
    """Some jobs of a prover in a new run, whose result is then stored and read."""
    account = Account.continuing(spec, ONE, previous) if previous else Account(spec, ONE, build_base(spec, Budget()))
    conditions = account.conditions_or_proof(Budget())
    problem = ListedProblem(account.ledger, 0, account.requirements, conditions, Symmetry(conditions))
    prover = prover_of(problem)
    for _ in range(jobs):
        if job := prover.next_job(Budget()):
            job()
    account.ledger.verify_best()
    return SolveResult.model_validate_json(account.result(0).model_dump_json())


@pytest.mark.parametrize(
    "spec",
    [
        full(3, 5, 8, lifting={"fixed": 12}),
        full(3, 5, 8, lifting={"fixed": 13}),
        full(3, 4, 8, lifting={"fixed": 10}, min_distance=12),
        full(3, 4, 8, lifting={"fixed": 8}),
    ],
)
def test_short_runs_with_any_workers_end_as_one_long_run(spec, monkeypatch):
    expected = prove(spec, None, 1, 1000).status
    monkeypatch.setattr(proofs, "SHARD_EFFORT", 3e-6)
    result, runs = prove(spec, None, 2, 1), 1
    while result.status == "unknown":
        result, runs = prove(spec, result, 1 + runs % 3, 2), runs + 1
        assert runs < 200
    assert (result.status, result.proofs) == (expected, [])
    assert runs > 1


def test_a_saved_proof_that_does_not_fit_is_dropped(monkeypatch):
    monkeypatch.setattr(proofs, "SHARD_EFFORT", 1e-6)
    possible, impossible = (full(3, 6, 8, lifting={"fixed": lifting}) for lifting in (18, 17))
    started, other = prove(possible, None, 2, 1), prove(impossible, None, 2, 6)
    (own,), (foreign,) = started.proofs, other.proofs
    monkeypatch.undo()
    for proof in (
        own.model_copy(update={"positions": [[], []]}),
        own.model_copy(update={"positions": [[]]}),
        own.model_copy(update={"positions": []}),
        own.model_copy(update={"positions": [[0, 1, 10**30], [0]]}),
        foreign.model_copy(update={"lifting": 18}),
    ):
        assert prove(possible, started.model_copy(update={"proofs": [proof]}), 2, 100).lifting == 18


def test_a_result_of_the_tree_search_alone_keeps_its_excluded_n():
    spec = full(3, 6, 8)
    stored = prove(spec, None, 1, 3).model_dump(mode="json")
    stored["verdicts"][1]["by"] = "an earlier release"
    stored["proofs"] = [{"lifting": 17, "part": None, "effort": 0.1, "positions": [[], [3, 1, 1]], "seal": "f" * 64}]
    earlier = SolveResult.model_validate(stored)
    result = solve(spec, ONE, previous=earlier)
    assert (result.status, result.lifting, result.verdicts[1]) == ("optimal", 18, earlier.verdicts[1])
    assert earlier.verdicts[1].verdict == "solver"


def test_a_batch_keeps_the_proof_that_came_furthest(monkeypatch):
    monkeypatch.setattr(proofs, "SHARD_EFFORT", 1e-3)
    spec = full(3, 9, 8, lifting={"fixed": 29})
    early = prove(spec, None, 1, 1)
    late = prove(spec, early, 1, 2)
    assert merged(early, late).proofs == merged(late, early).proofs == late.proofs != early.proofs


def piece_of(spec, known, piece):
    """One job of a piece in a run of its own."""
    return after_jobs(spec, known, lambda problem: PieceProver(problem, piece), 1)


@pytest.mark.parametrize("by_tree", [False, True])
@pytest.mark.parametrize("lifting", [17, 18])
def test_pieces_that_come_late_twice_or_never_settle_an_n_only_together(by_tree, lifting, monkeypatch):
    monkeypatch.setattr(proofs, "SHARD_EFFORT", 1e-6)
    monkeypatch.setattr(exhaustive, "SPLIT_NODES", 100)
    if by_tree:
        monkeypatch.setattr("tradelift.models.cycles.full_bases.GIRTHS", {})
    spec, chance = full(3, 6, 8, lifting={"fixed": lifting}), random.Random(lifting)
    known, on_the_way, done, workers = prove(spec, None, 1, 1), [], set(), 1
    monkeypatch.setattr(proofs, "SHARD_EFFORT", 2e-3)
    while not known.settled:
        piece = chance.choice(proof_pieces(known, workers))
        on_the_way += [(piece, piece_of(spec, known, piece))] * chance.choice([0, 1, 2])
        while on_the_way and chance.random() < 0.6:
            piece, new = on_the_way.pop(chance.randrange(len(on_the_way)))
            if new.settled or not new.proofs[0].positions[piece.shard]:
                done |= set(range(piece.shard, 16, piece.shards))
            known, workers = merged(known, new), 1 + bool(done)
    assert known.lifting == (18 if lifting == 18 else None)
    if known.lifting is None:
        assert done == set(range(16))
        assert re.search(r"exhaustive in 16 pieces, the largest with \d+\.\d% of the work", known.reason)


def test_pieces_of_another_search_or_with_a_broken_seal_count_for_nothing(monkeypatch):
    monkeypatch.setattr(proofs, "SHARD_EFFORT", 1e-6)
    spec = full(3, 6, 8, lifting={"fixed": 18})
    started = prove(spec, None, 2, 1)
    (own,) = started.proofs
    monkeypatch.undo()
    for proof in (sealed(18, None, "other", [[], []], [9.0, 9.0]), own.model_copy(update={"positions": [[], []]})):
        known = merged(started, started.model_copy(update={"proofs": [proof]}))
        while not known.settled:
            known = merged(known, piece_of(spec, known, proof_pieces(known, 1)[0]))
        assert known.lifting == 18


@pytest.mark.parametrize("keys", [{}, {"min_distance": 8}])
def test_shards_that_another_release_has_exhausted_are_searched_again(keys, monkeypatch):
    spec = full(3, 6, 8, lifting={"fixed": 18}, **keys)
    with monkeypatch.context() as short:
        short.setattr(proofs, "SHARD_EFFORT", 1e-6)
        started = prove(spec, None, 1, 1)
    done = started.model_copy(update={"proofs": [sealed(18, None, started.proofs[0].layout, [[]], [1.0])]})
    assert prove(spec, done, 1, 1).status == "infeasible"
    monkeypatch.setattr(proofs, "running_source", lambda: "another")
    assert prove(spec, done, 1, 1).status != "infeasible"


def test_a_process_whose_files_were_replaced_passes_for_neither_release(tmp_path):
    (file := tmp_path / "solver" / "runtime" / "sources.py").parent.mkdir(parents=True)
    shutil.copy(sources.__file__, file)
    (screen := tmp_path / "solver" / "screen.py").write_bytes(b"stage = 1\n")

    def start():
        return runpy.run_path(str(file))["running_source"]

    old, running = start()(), start()
    screen.write_bytes(b"stage = 1\r\n")
    assert start()() == old
    screen.write_bytes(b"stage = 100\n")
    assert len({old, start()(), running()}) == 3


def test_a_piece_is_searched_on_a_base_that_is_otherwise_not_listed(monkeypatch):
    for name in ("FEW_FOR_COLUMNS", "LISTED_FIRST_IF_FULL", "LISTED_IF_FULL"):
        monkeypatch.setattr(portfolio, name, 0)
    spec = full(3, 8, 8, lifting={"values": [24, 101]})
    known = solve(full(3, 8, 8, lifting={"fixed": 101}), ONE)
    (proof,) = (p for p in solve_piece(spec, ONE, known, None, ProofPiece(24, 3, 8)).proofs if p.part is None)
    assert [shard for shard, at in enumerate(proof.positions) if not at] == [3]


def test_a_continued_run_goes_on_with_its_proof():
    spec, settings = full(3, 10, 8, lifting={"fixed": 34}), Settings(engine="exhaustive", workers=1, time_limit=0.6)
    first = prove(spec, None, 1, 1).after(100.0)
    second = solve(spec, settings, previous=first)
    (before,), after = first.proofs, next(proof for proof in second.proofs if proof.part is None)
    assert after.effort >= before.effort
    assert after.positions[0][1:] >= before.positions[0][1:]
    assert 100.5 < second.search_seconds < 110


def test_cpsat_proves_a_base_on_which_its_presolve_drops_a_condition():
    base = [[1, 2, 2, 1], [1, 0, 1, 2]]
    results = [
        solve(Instance(girth=8, base={"matrix": base}), ONE.model_copy(update={"engine": engine}))
        for engine in ("cpsat", "exhaustive")
    ]
    assert [(result.status, result.lifting) for result in results] == [("optimal", 15)] * 2
