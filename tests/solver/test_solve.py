import numpy as np
import pytest

from tests import oracles
from tests.support import full, with_keys
from tradelift.models import InputError, Instance, Pin, Settings
from tradelift.models.errors import WrongCode
from tradelift.solver import load_code, load_instance, shipped_instances, solve, verify
from tradelift.solver.lifting.account import Account
from tradelift.solver.lifting.base import build_base
from tradelift.solver.requirements.catalogue import ViolationFinder, requirements_of
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.verification.code import verify_code

ONE = Settings(workers=1, time_limit=60)


def girth_of(result):
    return oracles.girth(oracles.expand(result.exponents, result.lifting))


def test_the_3_24_example_has_the_papers_base_and_the_least_n():
    spec = load_instance("regular-3-24")
    result = solve(spec, ONE)
    assert result.base == [[len(cell) for cell in row] for row in spec.code.exponents]
    assert (result.status, result.lifting, result.lower_bound, result.girth) == ("optimal", 41, 41, 6)
    assert (result.code.length, result.code.rank, girth_of(result)) == (1640, 205, 6)
    assert "tied" not in result.reason


@pytest.mark.parametrize("engine", ["auto", "cpsat", "exhaustive"])
@pytest.mark.parametrize(
    ("spec", "least"),
    [
        (with_keys("regular-4-6"), 7),
        (with_keys("base-2x3"), 12),
        (with_keys("base-3x4"), 13),
        (full(3, 4, 8), 9),
        (full(3, 6), 7),
        (full(2, 4, 12), 13),
        (full(2, 2, 20), 5),
    ],
)
def test_known_minima(spec, least, engine):
    result = solve(spec, Settings(engine=engine, time_limit=60))
    assert (result.status, result.lifting) == ("optimal", least)
    assert girth_of(result) == result.girth >= spec.girth
    assert [n for verdict in result.verdicts for n in range(verdict.first, verdict.last + 1)] == list(
        range(1, least + 1)
    )


@pytest.mark.parametrize(("name", "least"), [("trade-2-4-g8", 20), ("double-2x3-g8", 50), ("full-3x7-g8", 21)])
def test_minima_that_need_a_search_to_prove(name, least):
    result = solve(load_instance(name), Settings(workers=2, time_limit=60))
    assert (result.status, result.lifting) == ("optimal", least)
    assert any(verdict.verdict == "solver" for verdict in result.verdicts)


@pytest.mark.parametrize("seed", range(12))
def test_the_minimum_is_that_of_brute_force(seed):
    base = np.random.default_rng(seed).permutation([0, 1, 1, 1, 1, 2]).reshape(2, 3)
    girth, pins = 6 + 2 * (seed % 2), [Pin(row=0, column=int(base[0].argmax()), shifts=[2])] if seed % 3 == 0 else []
    least = next(n for n in range(1, 20) if oracles.has_code(base, n, girth, pins=pins))
    for engine in ("auto", "cpsat", "exhaustive"):
        result = solve(Instance(girth=girth, base={"matrix": base.tolist(), "pins": pins}), Settings(engine=engine))
        assert (result.status, result.lifting) == ("optimal", least)


def test_feasible_n_have_a_gap():
    statuses = [solve(full(4, 6, 8, lifting={"fixed": n}), ONE).status for n in range(20, 25)]
    assert statuses == ["infeasible", "feasible", "infeasible", "infeasible", "feasible"]
    result = solve(full(4, 6, 8, lifting={"minimum": 22}), ONE)
    assert (result.status, result.lifting) == ("optimal", 24)
    assert "allowed" in result.reason


@pytest.mark.parametrize(
    ("limits", "status", "lifting"),
    [
        ({"multiple_of": 8}, "optimal", 16),
        ({"values": [11, 12, 40]}, "optimal", 40),
        ({"maximum": 12}, "infeasible", None),
        ({"fixed": 5}, "infeasible", None),
        ({"fixed": 30}, "feasible", 30),
    ],
)
def test_limits_on_n(limits, status, lifting):
    result = solve(full(3, 5, 8, lifting=limits), ONE)
    assert (result.status, result.lifting) == (status, lifting)


def test_a_dual_diagonal_part_stays_pinned():
    base = [[1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 1], [1, 1, 1, 1, 0, 1]]
    shifts = {(0, 3): 1, (1, 3): 0, (2, 3): 1, (0, 4): 0, (1, 4): 0, (1, 5): 0, (2, 5): 0}
    pins = [Pin(row=i, column=j, shifts=[shift]) for (i, j), shift in shifts.items()]
    result = solve(Instance(girth=6, base={"matrix": base, "pins": pins}), ONE)
    assert {cell: result.exponents[cell[0]][cell[1]][0] for cell in shifts} == shifts
    assert result.status == "optimal"
    assert not oracles.has_code(base, result.lifting - 1, 6, pins=pins)


def test_a_time_limit_leaves_a_code_and_an_open_interval():
    for engine in ("auto", "cpsat"):
        result = solve(full(4, 12, 8), Settings(time_limit=1, engine=engine))
        assert result.status == "feasible"
        assert result.lower_bound < result.lifting
        assert next(verdict.first for verdict in result.verdicts if verdict.verdict == "open") == result.lower_bound


@pytest.mark.parametrize("engine", ["auto", "cpsat", "local", "exhaustive"])
def test_every_engine_runs_under_a_structure(engine):
    result = solve(full(3, 5, 10, lifting={"fixed": 61}), Settings(engine=engine, structure="ring", time_limit=60))
    assert (result.status, result.girth) == ("optimal", 10)
    assert "under multiplier" in result.verdicts[-1].by


def test_a_structure_never_excludes_an_n():
    result = solve(full(3, 4, 8, lifting={"fixed": 8}), Settings(structure="mirror", time_limit=60))
    assert result.status == "unknown"
    with pytest.raises(InputError, match="no symmetry"):
        solve(full(2, 4, 8), Settings(structure="ring"))


def test_one_worker_and_one_seed_repeat():
    first, second = (solve(full(3, 8, 8), Settings(workers=1, seed=5)) for _ in range(2))
    assert (first.exponents, first.verdicts) == (second.exponents, second.verdicts)


def test_cited_values_and_kept_codes_do_not_steer_the_search():
    plain = solve(full(3, 6, 8), ONE)
    misled = full(3, 6, 8, published={"lifting": 5}, code={"lifting": 5, "exponents": [[[0]]]})
    assert solve(misled, ONE).exponents == plain.exponents


def test_inevitable_cycles_name_their_cells_and_their_cause():
    result = solve(with_keys("regular-3-24", girth=8), ONE)
    assert (result.status, len(result.inevitable_cycle)) == ("infeasible", 6)
    assert "tied copies" in solve(with_keys("packed-2-4-g6", girth=8), ONE).reason


@pytest.mark.parametrize("tie", [True, False])
def test_permuted_copies_can_be_solved_tied_or_free(tie):
    base = {"cell_weight": 2, "copies": 3, "placement": "permutation", "tie": tie}
    result = solve(with_keys("dgdd-2-7", base=base, lifting={"fixed": 37}), ONE)
    assert (np.shape(result.base), result.girth) == ((28, 126), 6)


def test_column_weights_are_split_so_that_rows_are_even():
    base = np.array(solve(with_keys("dgdd-4-5", base={"column_weight": 3}), ONE).base)
    assert (set(base.sum(axis=0)), set(base.sum(axis=1))) == ({3}, {6})


def test_a_search_continues_from_a_result_and_distrusts_its_code():
    earlier = solve(full(3, 5, 8, lifting={"maximum": 12}), Settings(engine="exhaustive"))
    result = solve(full(3, 5, 8), Settings(engine="local", time_limit=60), previous=earlier)
    assert (result.status, result.lifting) == ("optimal", 13)
    with pytest.raises(InputError, match="damaged"):
        solve(full(3, 5, 8), previous=result.model_copy(update={"exponents": [[[0]] * 5] * 3}))
    with pytest.raises(InputError, match="another instance"):
        solve(full(3, 5, 10), previous=result)


@pytest.mark.parametrize(
    ("exponents", "keys"),
    [
        ([[[0], [0]], [[0], [0]]], {}),
        ([[[0], [0]], [[0], [5]]], {}),
        ([[[0], [0]], [[0], []]], {}),
        ([[[0], [0]], [[0], [1]]], {"pins": [Pin(row=0, column=0, shifts=[1])]}),
        ([[[0], [0]], [[0], [1]]], {"tied_moves": [[0, 1], [1, 0]]}),
    ],
)
def test_the_verifier_refuses(exponents, keys):
    with pytest.raises(WrongCode):
        verify_code(exponents, 5, [[1, 1], [1, 1]], 6, **keys)


@pytest.mark.parametrize("name", [name for name in shipped_instances() if load_instance(name).code])
def test_every_kept_code_verifies(name):
    spec, code = load_instance(name), load_code(name)
    graph = build_base(spec, Budget()).graph
    assert (
        verify_code(code.exponents, code.lifting, graph.base.tolist(), spec.girth, tied_moves=graph.moves) >= spec.girth
    )
    assert spec.code.command or "printed" in spec.notes
    shifts = np.array([shift for row in code.exponents for cell in row for shift in cell])
    assert ViolationFinder(requirements_of(spec, graph), graph, code.lifting).violation(shifts) is None


def test_a_cycle_that_ties_close_is_not_blamed_on_pins_alone():
    pins = [{"row": 4, "column": 1, "shifts": [0, 1]}]
    result = solve(with_keys("packed-2-4-g6", girth=8, base={"copies": 2, "pins": pins}), ONE)
    assert (result.status, "tied copies" in result.reason) == ("infeasible", True)


def test_an_inevitable_cycle_of_a_base_that_was_cut_short_is_not_claimed():
    spec = with_keys("regular-3-24", girth=8, base={"copies": "max", "cell_weight": 3})
    account = Account.continuing(spec, ONE, solve(spec, Settings(time_limit=1e-9)))
    assert not account.is_possible()
    result = account.result(0)
    assert (result.status, result.inevitable_cycle, verify(result).status) == ("unknown", None, "incomplete")


@pytest.mark.parametrize("copies", ["max", 5])
def test_a_base_that_the_clock_cut_short_proves_nothing_and_is_packed_again(copies):
    spec = with_keys("regular-3-24", base={"copies": copies})
    hurried = solve(spec, Settings(time_limit=1e-9))
    assert (hurried.status, hurried.base_cut_short, hurried.settled) == ("unknown", True, False)
    assert solve(spec, ONE, previous=hurried).lifting == 41
    account = Account.continuing(spec, ONE, hurried)
    small = solve(Instance(base={"matrix": hurried.base}), ONE)
    account.ledger.record(small.lifting, small.exponents, "cpsat")
    result = account.result(0)
    assert (result.status, result.lower_bound, "minimum" in result.reason) == ("feasible", 1, False)
    assert [verdict.verdict for verdict in result.verdicts] == ["open", "found"]
