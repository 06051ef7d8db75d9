import json
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from tests import oracles
from tests.support import array_code, full, with_keys
from tradelift.models import InputError, Instance, Settings, SimulationSpec
from tradelift.models.matrices.cycle_bounds import least_cycles
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.solver import Code, batch, inspect, load_code, optimize, report, simulate, verify
from tradelift.solver.kernels.paths import unlisted_scores
from tradelift.solver.lifting.base import build_base
from tradelift.solver.optimizing.candidate import Candidate
from tradelift.solver.optimizing.census import Census
from tradelift.solver.optimizing.exact import BranchAndBound
from tradelift.solver.optimizing.predictor import Predictor
from tradelift.solver.optimizing.race import Batch, frame_errors, race
from tradelift.solver.optimizing.table import Table
from tradelift.solver.optimizing.unlisted import unlisted_walks
from tradelift.solver.optimizing.walks import walks_up_to
from tradelift.solver.runtime.budget import Budget, stoppable

PARITY = [[[1], [0], []], [[0], [0], [0]], [[1], [], [0]]]
POOR = Code.from_exponents([[[0], [row], [2 * row], *cells] for row, cells in enumerate(PARITY)], 16)


def table_of(spec):
    return Table.of(spec, build_base(spec, Budget()).graph)


def until(spec, reached, seed=0, **keys):
    """Optimize until a result is good enough, so that no test depends on the machine's speed."""
    with stoppable() as budget:
        settings = Settings(time_limit=60, workers=1, seed=seed)
        return optimize(spec, settings, on_progress=lambda found: reached(found) and budget.stop(), **keys)


def plain_rank(h):
    """The girth, negated, and the cycles of that length and the next."""
    graph = oracles.tanner_graph(h)
    if (girth := nx.girth(graph)) == np.inf:
        return -girth, 0, 0
    lengths = [len(cycle) for cycle in nx.simple_cycles(graph, girth + 2)]
    return -girth, lengths.count(girth), lengths.count(girth + 2)


def all_codes(base, lifting, pins=()):
    """Adding a constant to a column only renumbers it, so a column without a pin has a 0 in its first cell."""
    cells, choices = list(map(tuple, np.argwhere(base).tolist())), []
    for i, j in cells:
        held = {shift for pin in pins if (pin["row"], pin["column"]) == (i, j) for shift in pin["shifts"]}
        if i == np.flatnonzero(np.array(base)[:, j])[0] and all(pin["column"] != j for pin in pins):
            held = {0}
        choices.append([cell for cell in combinations(range(lifting), base[i][j]) if held <= set(cell)])
    for choice in product(*choices):
        chosen = dict(zip(cells, choice, strict=True))
        yield [[list(chosen.get((i, j), ())) for j in range(len(base[0]))] for i in range(len(base))]


@pytest.mark.parametrize(
    ("base", "lifting", "pins"),
    [
        ([[1] * 4] * 2, 3, []),
        ([[1] * 3] * 2, 5, []),
        ([[1] * 3] * 3, 2, []),
        ([[2, 2, 1]], 6, []),
        ([[3, 2]], 8, []),
        ([[2, 1], [1, 2]], 3, []),
        ([[2, 1, 0], [1, 1, 1]], 6, [{"row": 0, "column": 0, "shifts": [1, 3]}]),
        ([[1] * 3] * 2, 4, [{"row": i, "column": j, "shifts": [i * j]} for i in (0, 1) for j in (0, 2)]),
    ],
)
def test_the_fewest_cycles_and_their_bound_are_those_of_brute_force(base, lifting, pins):
    ranks = {plain_rank(oracles.expand(code, lifting)) for code in all_codes(base, lifting, pins)}
    spec = Instance(base={"matrix": base, "pins": pins}, lifting={"fixed": lifting}, optimize={"objective": "cycles"})
    result = optimize(spec, Settings(workers=1, time_limit=30))
    assert (result.status, result.rank(), result.lower_bound) == ("optimal", min(ranks), min(ranks)[1])
    assert plain_rank(oracles.expand(result.exponents, lifting)) == min(ranks)
    assert all(count >= least_cycles(np.array(base), lifting, -girth) for girth, count, _ in ranks)

    # Annealing has found the optimum first, so branch and bound must also be shown to lose none on its own.
    table, girth = table_of(spec), result.girth
    prover = BranchAndBound(table, girth, walks_up_to(table.graph, girth + 2))
    *_, shifts = prover.improvements((10**6, 0), Budget())
    assert (
        plain_rank(oracles.expand(table.exponents(shifts, lifting), lifting)) == (-girth, *prover.least) == min(ranks)
    )


def test_a_large_base_gets_a_lower_bound_and_no_claim():
    spec = full(4, 12, lifting={"fixed": 17}, optimize={"objective": "cycles"})
    result = until(spec, lambda found: found.lower_bound)
    assert (result.status, result.girth) == ("feasible", 6)
    assert 0 < result.lower_bound <= result.value == inspect(Code.from_result(result)).shortest_cycles


def test_the_sets_are_real_and_weigh_what_their_subgraphs_say():
    code = Code.from_exponents([[[0]] * 4, [[0], [1], [3], [4]], [[0], [4], [2], [7]]], 8)
    table = table_of(full(3, 4, lifting={"fixed": 8}, optimize={}))
    shifts, walks = table.on_edges(code.exponents), walks_up_to(table.graph, 8)
    sums = (walks.sums(12) @ shifts % 8).astype(np.uint32)
    census = Census.of(table.graph, 8, walks, np.ones(4), np.full(3, 2.0), 0.5).fitted(shifts, sums)
    weight, h, seen = census.weigh(shifts, sums, room := census.room()), code.h.toarray(), {}
    for number in range(1, 200):
        blocks, places = np.divmod(room.nodes[number, : room.sizes[number]], 1 << 20)
        orbit = frozenset(frozenset((blocks * 8 + (places + k) % 8).tolist()) for k in range(8))
        degrees = h[:, blocks * 8 + places].sum(axis=1)
        cost = len(blocks) + 2 * (degrees % 2).sum() - 0.5 * ((degrees // 2).sum() - len(blocks) + 1)
        assert (room.costs[number], room.copies[number]) == (pytest.approx(cost), len(orbit))
        assert seen.setdefault(orbit, number) == number
    assert {len(orbit) for orbit in seen} > {8}
    count = int(room.totals[1])
    assert weight == pytest.approx(room.copies[1:count] @ np.exp(-room.costs[1:count]))


def test_it_beats_a_poor_code_in_a_fresh_simulation_and_keeps_its_parity_part():
    spec = Instance(base={"matrix": [list(map(len, row)) for row in POOR.exponents]}, optimize={"keep_columns": "3:6"})
    result = until(spec, lambda found: found.before and found.value < found.before.value, start=POOR)
    assert (result.status, result.lifting, [row[3:] for row in result.exponents]) == ("feasible", 16, PARITY)
    codes = [POOR, Code.from_result(result)]
    before, after = (curve.points[0] for curve in simulate(codes, SimulationSpec(ebn0=[4.5], frame_errors=200)).codes)
    assert after.fer_interval[1] < before.fer_interval[0]


@pytest.mark.parametrize("objective", ["error-rate", "cycles"])
def test_a_good_code_is_never_made_worse(objective):
    spec = full(3, 8, optimize={"objective": objective})
    result = until(spec, lambda found: found.before, start=load_code("full-3x8-g8"))
    assert result.before.allowed
    assert result.value <= result.before.value
    assert result.girth == 8 or objective == "error-rate"


def test_the_predictor_knows_which_columns_are_punctured():
    def preference(punctured):
        table = table_of(full(3, 6, lifting={"fixed": 31}, base={"punctured": punctured}, optimize={}))
        # Shifts in arithmetic progression make light words in the first three columns.
        shifts = np.array([[0] * 6, [0, 1, 2, 7, 12, 20], [0, 2, 4, 11, 29, 17]])
        predictor = Predictor(table, Budget())
        forwards, backwards = (predictor.value(Candidate(table, some.ravel())) for some in (shifts, shifts[:, ::-1]))
        return forwards / backwards

    assert preference([]) == pytest.approx(1, rel=0.05)
    assert preference([0]) > 1.5 > 1 / 1.5 > preference([5])


@pytest.mark.parametrize("decoder", [{}, {"bits": "3,3,5", "iterations": 4}])
def test_the_race_counts_nearly_all_errors_of_the_given_decoder(decoder):
    code, generator = load_code("regular-4-6"), np.random.default_rng(0)
    point = simulate([code], SimulationSpec(ebn0=[4.5], frame_errors=1000, **decoder)).codes[0].points[0]
    batch = Batch(point.sigma, 400_000)
    assert 0.7 < frame_errors(code, batch, DecoderSpec(**decoder), generator) / batch.frames / point.fer < 1.1


def test_optimize_takes_the_options_of_the_decoder(cli):
    run = ["optimize", "full-3x6-g8", "--time-limit", 0.5, "--json"]
    goal = cli(*run, "--bits", "5,5,7", "--step", 0.5, "--offset", 0.5).json["spec"]["optimize"]
    assert (goal["decoder"], goal["bits"], goal["step"], goal["cap"]) == ("min-sum", [5, 5, 7], 0.5, None)
    assert "cap is for floating point" in cli(*run, "--bits", "5,5,7", "--cap", 9).err


def test_the_race_picks_the_better_code_and_wastes_no_time_on_batches_full_of_failures(monkeypatch):
    def counted(*arguments):
        counts.append(frame_errors(*arguments))
        return counts[-1]

    monkeypatch.setattr("tradelift.solver.optimizing.race.frame_errors", counted)
    generator, counts = np.random.default_rng(0), []
    table = table_of(full(3, 6, lifting={"fixed": 31}, optimize={}))
    poor, good = (Candidate(table, np.outer([0, 1, k], [0, 1, 3, 7, 12, 20]).ravel() % 31) for k in (1, 6))
    assert list(race([poor, good], 1.0, generator, 1, Budget(1)))[-1] == (good, 2)
    assert max(counts) < 500


def test_there_is_no_race_where_most_frames_fail(monkeypatch):
    monkeypatch.setattr("tradelift.solver.optimizing.race.frame_errors", lambda _, batch, *rest: batch.frames)
    monkeypatch.setattr("tradelift.solver.optimizing.race.sigma_at", lambda _: 1.0)
    table = table_of(full(3, 6, lifting={"fixed": 31}, optimize={}))
    finalists = [Candidate(table, np.arange(18) * k % 31) for k in (1, 6)]
    assert list(race(finalists, 1.0, np.random.default_rng(0), 1, Budget(0.1))) == []


@pytest.mark.parametrize("objective", ["error-rate", "cycles"])
def test_one_table_serves_several_n(objective):
    spec = full(3, 6, optimize={"liftings": [14, 7, 9], "objective": objective, "four_cycles": False})
    result = until(spec, lambda found: found.exponents)
    assert (result.lifting, [some.lifting for some in result.cycles]) == (14, [7, 9, 14])
    assert all(oracles.girth(oracles.expand(result.exponents, lifting)) == 6 for lifting in (7, 9, 14))
    assert [line.split()[5] for line in verify(result).checked if "has girth 6" in line] == ["7", "9", "14"]
    misstated = [result.cycles[0].model_copy(update={"girth": 8}), *result.cycles[1:]]
    assert verify(result.model_copy(update={"cycles": misstated})).status == "rejected"


@pytest.mark.parametrize("objective", ["error-rate", "cycles"])
def test_ties_pins_and_requirements_hold(objective):
    pins = [{"row": 0, "column": 1, "shifts": [5]}]
    spec = with_keys("regular-3-24", base={"pins": pins}, lifting={"fixed": 53}, optimize={"objective": objective})
    result = until(spec, lambda found: found.exponents)
    assert result.exponents[0][1] == result.exponents[result.moves[1][0]][9] == [5]
    spec = full(3, 4, lifting={"fixed": 13}, min_distance=12, optimize={"objective": objective})
    result = until(spec, lambda found: found.exponents)
    assert inspect(Code.from_result(result), distance=True).distance.lower_bound >= 12


def test_girth_6_is_required_only_when_it_is_asked_for(cli):
    Path("base.txt").write_text("1 1 1 1 1\n" * 3)
    found = cli("optimize", "base.txt", "--lifting", 4, "--objective", "cycles", "--json", "-o", "four.json")
    assert (found.code, found.json["status"], found.json["girth"]) == (0, "optimal", 4)
    assert load_code("four.json").lifting == 4
    for file in ("base.txt", "four.json"):
        refused = cli("optimize", file, "--lifting", 4, "--girth", 6, "--json")
        assert (refused.code, refused.json["exponents"]) == (3, None)


def test_the_command_sets_before_beside_after_and_continues_from_its_result(cli):
    cli("convert", "full-3x4-g8", "code.qc")
    first = cli("optimize", "code.qc", "--objective", "cycles", "--keep-columns", "0:1,3", "-o", "best.json")
    assert (first.code, first.out.split()[0]) == (0, "optimal:")
    assert "before  after" in first.out
    again = cli("optimize", "best.json", "-o", "best.json", "--json").json
    assert (again["before"]["value"], again["lifting"]) == (again["value"], 9)
    assert "would be lost" in cli("optimize", "best.json", "--lifting", 11, "-o", "best.json").err
    assert "tradelift optimize" in cli("solve", "code.qc", "--lifting", 11).out.splitlines()[-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["dgdd-2-7"], "needs N"),
        (["dgdd-2-7", "--lifting", 9, "--keep-columns", "0:2"], "no shifts to keep"),
        (["full-3x4-g8", "--keep-columns", "2:9"], "no range within"),
        (["full-3x4-g8", "--keep-columns", "2-3"], "such as 12:24"),
        (["full-3x4-g8", "--pin", "0,0=9"], "below N = 9"),
        (["full-3x4-g8", "--keep-columns", "0:1", "--pin", "9,9=1"], "outside the 3×4"),
        (["full-3x4-g8", "--liftings", "0,5"], "liftings"),
        (["full-3x4-g8", "--scale", 0.8], "min-sum"),
    ],
)
def test_bad_input_is_named(cli, arguments, message):
    result = cli("optimize", *arguments)
    assert (result.code, message in result.err) == (2, True), result.err


def test_a_given_table_that_no_table_below_the_largest_n_equals_is_not_returned():
    shifts = [[38, 38, 65, 92], [29, 20, 29, 47], [83, 92, 65, 74]]
    start = Code.from_exponents(np.array(shifts)[:, :, None].tolist(), 110)
    spec = full(3, 4, optimize={"liftings": [10, 11], "objective": "cycles"})
    result = until(spec, lambda found: found.before, start=start)
    assert (result.before.girth, result.before.allowed) == (8, False)
    for measured in result.cycles:
        assert oracles.girth(oracles.expand(result.exponents, measured.lifting)) == measured.girth


def test_a_requirement_makes_girth_6_binding():
    spec = Instance(base={"matrix": [[1] * 6] * 3}, lifting={"fixed": 5}, min_ace=[4, 3])
    assert optimize(spec, Settings(workers=1)).status == "infeasible"


def test_a_code_on_another_base_is_refused():
    with pytest.raises(InputError, match="not on the base"):
        optimize(full(3, 4), start=POOR)


def test_it_is_a_task_of_batches_and_part_of_the_report(tmp_path):
    keys = {"grid": {"rows": 3, "columns": 4, "lifting": [5, 7]}, "optimize": {"objective": "cycles"}}
    (path := tmp_path / "few.json").write_text(json.dumps(keys))
    rows = batch([path], tmp_path / "out", jobs=1).rows
    assert [(row.task, row.status, row.lifting) for row in rows] == [("optimize", "optimal", n) for n in (5, 7)]
    assert batch([path], tmp_path / "out").skipped == 2
    report(tmp_path / "out", page := tmp_path / "page.html")
    assert "6-cycles" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize("seed", range(6))
def test_counted_walks_score_each_shift_as_the_listed_ones_do(seed):
    generator = np.random.default_rng(seed)
    matrix = np.vstack([np.ones(5, int), generator.random((2 + seed % 2, 5)) < 0.8]).tolist()
    base = {"matrix": matrix, "pins": [{"row": 0, "column": 1, "shifts": [3]}]}
    table = table_of(Instance(base=base, optimize={"liftings": [4 + seed, 12]}))
    weights, walks = {4: 7.0, 6: 1.0, 8: 0.5, 10: 0.125}, walks_up_to(table.graph, 10)
    sums, shares = walks.sums(len(table.graph.rows)), [weights[length] for length in walks.lengths] / walks.repeats
    values = generator.integers(0, 12, table.variables)
    for variable in range(table.variables):
        tables = [table.shifts(np.where(np.arange(len(values)) == variable, value, values)) for value in range(12)]
        listed = np.array([sum(shares @ (sums @ shifts % n == 0) for n in table.moduli) for shifts in tables])
        counted = unlisted_scores(unlisted_walks(table, weights), np.array(table.moduli), values, variable)
        assert counted - counted[0] == pytest.approx(listed - listed[0])


@pytest.mark.parametrize(("rows", "columns", "lifting"), [(4, 60, 211), (3, 24, 401)])
def test_the_predictor_sees_a_wide_base(rows, columns, lifting):
    def improved(found):
        return found.before and found.value < found.before.value

    result = until(full(rows, columns, optimize={}), improved, start=array_code(rows, columns, lifting))
    assert 0 < result.value < result.before.value
    assert result.cycles[0].of_length(6) < 0.7 * result.before.cycles[0].shortest_cycles
    assert "alone chose the code, with no race" in result.reason


def test_no_cycle_of_a_wide_base_is_free_beside_those_of_low_ace():
    matrix = [[1] * 60 + staircase for staircase in ([1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 1], [1, 0, 0, 1])]
    table = table_of(Instance(base={"matrix": matrix}, lifting={"fixed": 211}, optimize={}))
    predictor = Predictor(table, Budget())
    assert predictor.counts_walks
    assert predictor.value(Candidate(table, predictor.reference)) == pytest.approx(1, abs=0.5)


@pytest.mark.parametrize(
    ("rows", "columns", "girth", "lifting", "objective"),
    [(6, 48, 6, 128, "cycles"), (4, 24, 8, 1500, "cycles")],
)
def test_it_succeeds_wherever_solve_does(rows, columns, girth, lifting, objective):
    spec = full(rows, columns, girth=girth, lifting={"fixed": lifting}, optimize={"objective": objective})
    values = set()
    result = until(spec, lambda found: values.add(found.value) or len(values - {None}) > 1)
    assert (result.status, result.girth >= girth, len(values - {None}) > 1) == ("feasible", True, True)


@pytest.mark.parametrize("objective", ["error-rate", "cycles"])
def test_the_girth_holds_where_even_the_forbidden_walks_are_too_many_to_list(objective, monkeypatch):
    monkeypatch.setattr("tradelift.solver.optimizing.walks.MOST_TERMS", 640)
    spec, shown = full(3, 8, girth=8, lifting={"fixed": 60}, optimize={"objective": objective}), []
    until(spec, lambda found: shown.append(found) or len({some.value for some in shown} - {None}) > 1)
    assert shown[-1].exponents != shown[1].exponents
    assert all(oracles.girth(oracles.expand(found.exponents, 60)) == 8 for found in shown[1:])


@pytest.mark.parametrize("objective", ["error-rate", "cycles"])
def test_the_dimension_is_kept_unless_it_is_set_free(objective):
    start, goal = Code.from_exponents([[[3, 6, 12, 24]]], 45), {"objective": objective}
    kept = until(Instance(base={"matrix": [[4]]}, optimize=goal), lambda found: found.warnings, start=start)
    assert kept.code.dimension == kept.before.code.dimension == 21
    assert "passed over, since in them the dimension is" in kept.warnings[0]
    spec = Instance(base={"matrix": [[4]]}, optimize=goal | {"keep_ranks": False})
    free = until(spec, lambda found: found.before and found.value < found.before.value, start=start)
    assert (free.code.dimension < 21, free.warnings) == (True, [])


def test_an_invertible_parity_part_stays_so_in_every_code_that_is_shown():
    # At N = 21 about two in five new parity parts are singular.
    rows = [[[3 * row], [7 * row], [12 * row % 21], *cells] for row, cells in enumerate(PARITY)]
    start, shown = Code.from_exponents(rows, 21), []
    assert oracles.girth(start.h) == 6
    spec = Instance(base={"matrix": [list(map(len, row)) for row in POOR.exponents]})

    def is_new(result):
        shown.append(result)
        return result.exponents != start.exponents

    assert all(is_new(until(spec, is_new, seed, start=start)) for seed in range(3))
    for result in shown:
        assert oracles.rank(oracles.expand(result.exponents, 21)[:, 63:]) == 63


def test_a_dimension_that_only_4_cycles_give_is_given_up_with_a_warning(cli):
    Path("zeros.qc").write_text("4 3 7\n" + "0 0 0 0\n" * 3)
    result = cli("optimize", "zeros.qc", "--objective", "cycles", "--json")
    assert (result.json["girth"], result.json["code"]["dimension"]) == (6, 9)
    assert "warning: the dimension is 9, not 21" in result.err


def test_a_parity_part_that_is_invertible_at_its_own_n_is_so_at_another():
    # Its determinant 1 + x + x³ divides x¹⁴ + 1, and not x¹⁶ + 1.
    table = [[0, 0, 0, 0, 0, -1], [0, 0, 0, 1, -1, 0], [0, 0, 0, 3, 0, 0]]
    keys = {
        "base": {"matrix": (np.array(table) >= 0).astype(int).tolist()},
        "code": {"lifting": 16, "exponents": table},
    }
    for seed in range(4):
        with stoppable() as budget:
            result = optimize(
                Instance(**keys, lifting={"fixed": 14}, optimize={"objective": "cycles"}),
                Settings(workers=1, seed=seed),
                on_progress=lambda found: (found.girth or 0) > 4 and not found.warnings and budget.stop(),
            )
        assert oracles.rank(oracles.expand(result.exponents, 14)[:, 42:]) == 42
