"""The parts of `construct`."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import public_file, staircase_code
from tradelift.models import ConstructInstance, ConstructSpec, Settings, SimulationSpec
from tradelift.models.cpsat.structure import structure_model
from tradelift.models.matrices.peeling import stopping_set
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.matrices.skeleton import Skeleton, Weights
from tradelift.models.matrices.thresholds import DECODED, RECIPROCALS
from tradelift.models.results.rates import ErrorRates, Estimate
from tradelift.models.specs.ones import ones_budget
from tradelift.solver import Code, Encoder, inspect, load_code, simulate
from tradelift.solver.analysis.base_graphs import GRAPHS_5G, graph_for
from tradelift.solver.analysis.code import size_of
from tradelift.solver.constructing.account import Meter, floor_levels
from tradelift.solver.constructing.annealer import Aim, Base, BaseAnnealer
from tradelift.solver.constructing.breeding import Bred
from tradelift.solver.constructing.codewords import Codewords, least_parity_set, light_codewords
from tradelift.solver.constructing.densities import NO_DENSITIES, reciprocals
from tradelift.solver.constructing.liftings import Lifting, quick_lifting, table_for
from tradelift.solver.constructing.recipes import Recipe
from tradelift.solver.constructing.skeletons import rules_for
from tradelift.solver.constructing.starts import Starts
from tradelift.solver.constructing.trials import Entrant, Trial
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.runtime.cpsat import run_cpsat
from tradelift.solver.simulation.channel import Channel, sigma_at
from tradelift.solver.simulation.screening import Screen, weaker_sieve
from tradelift.solver.simulation.subject import Subject
from tradelift.solver.simulation.tally import share_interval

FREE = Weights(1, 0, 0, 3, *[10**6] * 4)


def threshold_of(matrix, skeleton, aim):
    base = Base(np.array(matrix), np.arange(len(matrix)))
    return BaseAnnealer(skeleton, FREE, aim).cool(base, (1e-4, 1e-4), np.random.default_rng(0), Budget(0))[0]


def test_the_annealer_has_the_published_thresholds_of_ar4ja():
    def found(objective):
        table = reciprocals(RECIPROCALS[objective])
        aim = Aim(5000, False, math.exp(-DECODED), table, table, NO_DENSITIES)
        return threshold_of([[2, 1, 0, 0, 0], [3, 0, 1, 1, 1], [1, 0, 2, 1, 2]], Skeleton(3, 5, 5, 1), aim)

    assert found("threshold") + 10 * math.log10(2) == pytest.approx(0.628, abs=0.004)
    assert math.exp(-(10 ** (found("erasure") / 10))) == pytest.approx(0.4387, abs=2e-4)


@pytest.mark.parametrize(
    "decoder",
    [
        {"bits": "5,5,7", "scale": 0.75, "schedule": "layered"},
        {"bits": "3,3,6", "offset": 2},
        {"decoder": "min-sum", "offset": 0.5},
        {"decoder": "min-sum", "cap": 3},
    ],
)
def test_densities_give_the_bit_errors_of_min_sum_on_a_long_code(decoder):
    matrix, lifting, generator = (
        [[1, 1, 0, 1, 1, 0], [2, 0, 1, 1, 0, 1], [0, 1, 2, 1, 1, 1]],
        1009,
        np.random.default_rng(0),
    )
    if "schedule" in decoder:
        # Within a cell of weight 2, the decoder's later rows already use what its earlier ones have found.
        matrix = np.minimum(matrix, 1).tolist()
    goal = ConstructSpec(message_bits=3 * lifting, length=6 * lifting, iterations=3, **decoder)
    aim = Recipe(1, 0.02 * 6 * lifting, *[0] * 8).aims(goal)[-1]
    esn0 = threshold_of(matrix, Skeleton(3, 6, 6, 1, lifting=lifting), aim)
    shifts = [[generator.choice(lifting, weight, replace=False).tolist() for weight in row] for row in matrix]
    spec = SimulationSpec(esn0=[esn0], frame_errors=128, iterations=3, **decoder)
    code = Code.from_exponents(shifts, lifting, punctured=[0])
    assert simulate([code], spec, Settings(workers=1)).codes[0].points[0].ber == pytest.approx(0.02, rel=0.08)


def keeps(base, skeleton, weights):
    least, most = skeleton.ranges(weights.cell)
    message, core = base[:, : skeleton.message], base[: skeleton.core, : skeleton.message]
    spreads = ((core > 0).sum(axis=0) > 2) | (message.sum(axis=0) - core.sum(axis=0) >= weights.beyond_core)
    return all(
        np.all(holds)
        for holds in (
            (least <= base) & (base <= most),
            (message.sum(axis=0) >= weights.least) & (core.sum(axis=0) >= weights.least_in_core) & spreads,
            base.sum(axis=0) <= weights.column,
            (base.sum(axis=1) >= 2) & (base.sum(axis=1) <= weights.row),
            base.sum() <= weights.edges and base.sum(axis=0) @ skeleton.bits <= weights.ones,
        )
    )


def test_the_model_has_a_base_exactly_where_enumeration_finds_one():
    bases, answers = np.array(list(itertools.product(range(3), repeat=6))).reshape(-1, 2, 3), []
    for punctured, least, cell, row, edges in itertools.product((0, 1), (1, 3), (1, 2), (2, 5), (3, 9)):
        skeleton, weights = Skeleton(2, 3, 3, punctured), FREE._replace(least=least, cell=cell, row=row, edges=edges)
        possible = (base for base in bases[bases.sum(axis=(1, 2)) <= edges] if keeps(base, skeleton, weights))
        exists = any(not len(stopping_set(base[:, :punctured])) for base in possible)
        outcome = run_cpsat(structure_model(skeleton, weights), lambda: True)
        assert outcome.proved
        assert (outcome.answer is not None and keeps(outcome.answer, skeleton, weights)) == exists
        answers.append(exists)
    assert set(answers) == {True, False}


@pytest.mark.parametrize("limit", ["column", "row", "edges", "ones"])
@pytest.mark.parametrize("core", [3, 5])
def test_counting_rules_out_a_skeleton_just_where_the_model_does(limit, core):
    skeleton, rules = Skeleton(5, 11, 6, core=core, lifting=10, shortened=4), FREE._replace(least=3, least_in_core=2)
    least = next(value for value in itertools.count() if not skeleton.is_overfull(rules._replace(**{limit: value})))
    for value in (least - 1, least):
        outcome = run_cpsat(structure_model(skeleton, rules._replace(**{limit: value})), lambda: True)
        assert (outcome.proved, outcome.answer is not None) == (True, value == least)


@pytest.mark.parametrize("tight", [{"column": 4}, {"row": 7}, {"edges": 42}, {"ones": 400}, {"beyond_core": 2}])
def test_annealing_improves_a_base_within_its_rules(tight):
    skeleton = Skeleton(7, 13, 6, 1, core=4, lifting=10, shortened=4, unsent=3)
    weights, table = FREE._replace(least=3, least_in_core=2, cell=2, **tight), reciprocals(RECIPROCALS["threshold"])
    annealer, generator = (
        BaseAnnealer(skeleton, weights, Aim(8, True, 0.1, table, table, NO_DENSITIES)),
        np.random.default_rng(0),
    )
    first, base = annealer.cool(Starts(Budget()).base(skeleton, weights), (1e-3, 1e-3), generator, Budget(0))
    for _ in range(500):
        cost, base = annealer.cool(base, (1e-2, 1e-3), generator, Budget(0.02))
        assert keeps(base.matrix, skeleton, weights)
        assert sorted(base.order) == list(range(7))
        if cost < first - 0.1:
            return
    pytest.fail("no better base")


@settings(max_examples=15)
@given(st.integers(32, 1500), st.floats(0.2, 0.95), st.sampled_from([None, 8]), st.integers(0, 999))
def test_every_skeleton_gives_the_exact_size_and_an_encoder_in_linear_time(bits, rate, largest, seed):
    spec = ConstructInstance(construct={"message_bits": bits, "rate": rate}, lifting={"maximum": largest})
    starts, generator = Starts(Budget()), np.random.default_rng(seed)
    skeletons = starts.usable(spec, None)
    skeleton = next(s for s in (skeletons[seed % len(skeletons)], skeletons[0]) if starts.base(s, rules_for(spec, s)))
    base = starts.base(skeleton, rules_for(spec, skeleton))._replace(order=generator.permutation(skeleton.rows))
    table = table_for(skeleton, base, generator)
    shifts = table.shifts(generator.integers(skeleton.lifting, size=table.variables))
    graph = table.graph
    shifts = (shifts[graph.first_edge[graph.rows, graph.columns]] + graph.slots) % skeleton.lifting
    code = Lifting(skeleton, table, shifts).code()
    encoder = Encoder(code)
    assert (size_of(code).dimension, code.sent_length) == (bits, round(bits / rate + 1e-9))
    assert encoder.kind != "general"
    assert encoder.message_columns.tolist() == list(range(bits))
    assert code.h.nnz <= ones_budget(bits, code.sent_length)
    assert skeleton.lifting <= (largest or skeleton.lifting)


def test_the_budget_of_ones_is_within_its_margin_of_5g():
    tables = {number: load_code(public_file(f"5G_bg{number}.csv"), lifting=384).exponents for number in (1, 2)}
    bases, ratios = {number: np.array([list(map(len, row)) for row in table]) for number, table in tables.items()}, []
    for bits, rate in itertools.product(range(32, 3800, 37), np.linspace(0.2, 0.95, 31)):
        base = bases[graph_for(bits, length := round(bits / rate))]
        columns = base.shape[1] - len(base)
        lifting = GRAPHS_5G[base.shape].lifting_for(bits)
        rows = base[:, :columns] @ np.clip(bits / lifting - np.arange(columns), 0, 1) + base[:, columns:].sum(axis=1)
        ones = lifting * rows @ np.clip(max(4, (length - bits) / lifting + 2) - np.arange(len(base)), 0, 1)
        ratios.append(ones_budget(bits, length) / ones)
    assert 0.9 < min(ratios) < max(ratios) <= 1.2


def test_cycles_of_links_give_the_distance_of_a_code_made_of_links():
    base = np.array([[1, 1, 1, 0, 0], [1, 1, 0, 1, 0], [0, 0, 1, 1, 0], [1, 0, 1, 0, 1]])
    for seed in range(4):
        shifts = np.random.default_rng(seed).integers(23, size=base.sum())
        exponents = Protograph(base).exponents(shifts)
        distance = inspect(Code.from_exponents(exponents, 23), Settings(workers=1), distance=True).distance
        found = light_codewords(base, np.ones(5), 23, shifts)
        # Two extension bits of a cycle may cancel.
        assert found.weights.min() - 2 <= distance.upper_bound <= found.weights.min()
        assert found.rate(found.level(1e-6)) == pytest.approx(1e-6, rel=0.1)


def point(ebn0, errors, frames):
    keys = {"message_frame_errors": errors, "message_fer": errors / frames}
    return ErrorRates.model_construct(
        ebn0=ebn0, frames=frames, message_fer_interval=share_interval(errors, frames), **keys
    )


@pytest.mark.parametrize(
    ("points", "ebn0", "method"),
    [
        ([(3, 100, 10**5), (4, 100, 10**6), (5, 100, 10**7)], 5, "counted"),
        ([(3, 100, 10**4), (4, 100, 10**5), (6, 2, 10**8)], 5.496, "extrapolated"),
        ([(3, 100, 10**4), (3.01, 90, 10**4)], None, None),
        ([(3, 100, 10**4)], None, None),
        ([(1, 100, 100), (4, 100, 10**8)], None, None),
        ([(3, 100, 10**5), (5, 100, 10**9)], 4.114, "extrapolated"),
    ],
)
def test_the_account_says_whether_the_target_was_counted(points, ebn0, method):
    code, goal = staircase_code(), ConstructSpec(message_bits=64, length=128)
    reached = Meter(code, size_of(code), goal, Settings()).reached([point(*some) for some in points])
    assert (reached and reached.ebn0, reached and reached.method) == (ebn0, method)
    assert reached is None or reached.ebn0_interval[0] < ebn0 < reached.ebn0_interval[1]


def test_a_curve_that_flattens_is_not_taken_as_counted_and_a_floor_is_not_hidden():
    code = staircase_code()
    meter = Meter(code, size_of(code), ConstructSpec(message_bits=64, length=128), Settings())
    reached = meter.reached([point(2.6, 100, 10**5), point(3.3, 200, 10**7), point(3.8, 150, 10**7)])
    assert (reached.method, reached.ebn0_interval[1]) == ("extrapolated", None)
    assert meter.with_floor(reached, [point(4, 0, 10)]) == reached
    high = meter.with_floor(reached, [point(4, 100, 10**6)])
    assert (high.method, high.gap) == ("not reached", None)
    low = meter.with_floor(reached, [point(4, 100, 10**6), point(5, 100, 10**8)])
    assert (low.method, low.ebn0, low.ebn0_interval[0]) == ("importance", 4.529, 4)


@pytest.mark.parametrize(
    ("goal", "lifting"),
    [
        ({"message_bits": 400, "length": 800}, {"values": [16, 512]}),
        ({"message_bits": 100, "rate": 0.2, "max_edges": 10}, {}),
        ({"message_bits": 1040, "rate": 0.9, "max_edges": 40}, {}),
        ({"message_bits": 500, "rate": 0.9, "max_edges": 45, "max_row_weight": 16}, {"maximum": 64}),
    ],
)
def test_limits_that_a_stricter_request_meets_are_not_called_a_conflict(goal, lifting):
    assert Starts(Budget()).usable(ConstructInstance(construct=goal, lifting=lifting), None)


def test_an_estimate_that_a_count_confirms_overrules_the_line_of_the_waterfall():
    code = staircase_code()
    meter = Meter(code, size_of(code), ConstructSpec(message_bits=64, length=128, target_fer=1e-10), Settings())
    line = meter.reached([point(3, 100, 10**4), point(4, 100, 10**5)])
    low, middle, *_ = floor_levels(line)
    floors = [point(low, 100, 10**10), point(middle, 100, 10**14)]
    reached = meter.with_floor(line, floors)
    assert (line.ebn0, low < 7.5, reached.ebn0_interval) == (7.873, True, (low, middle))
    assert reached.ebn0 == pytest.approx((low + middle) / 2, abs=0.03)
    assert meter.with_floor(line, floors[:1]) == line
    doubt = {"estimate": Estimate.model_construct(message_trusted=False)}
    doubtful = meter.with_floor(line, [some.model_copy(update=doubt) for some in (*floors, point(11, 100, 10**18))])
    assert (doubtful.ebn0, doubtful.ebn0_interval[1]) == (line.ebn0, None)


def test_a_count_far_below_the_expected_rate_ends_without_a_clock():
    code = staircase_code()
    meter = Meter(code, size_of(code), ConstructSpec(message_bits=64, length=128), Settings(workers=1), errors=10)
    found = meter.count(15, Budget(), expected=0.1)
    assert (found.frames, found.message_frame_errors, found.timed_out) == (300, 0, False)


def small_parity_set():
    """Its parity set has three bits of the dual diagonal and one of the extension."""
    rows = ["12011210", "11211102", "10111121", "20100000", "21010010", "21001000", "20000101", "11100010", "20010001"]
    skeleton = Skeleton(9, 17, 8, 1, 3, 40)
    matrix = skeleton.parity.copy()
    matrix[:, :8], matrix[3, 9] = [list(map(int, row)) for row in rows], 1
    return skeleton, Base(matrix, np.arange(9)[::-1].copy())


def test_the_parity_set_fails_one_check():
    skeleton, base = small_parity_set()
    h = quick_lifting(skeleton, base, 0, np.random.default_rng(0), Budget()).code().h.toarray()
    word = np.zeros(17 * 40, int)
    word[[320, 360, 400]] = 1
    word[440:] = (h @ word % 2) @ h[:, 440:]
    assert (word.sum(), (h @ word % 2).sum()) == (np.vdot(base.matrix, skeleton.parity_set), 1) == (4, 1)


def test_the_sieve_keeps_the_failures_of_a_small_parity_set_and_their_rate_is_foreseen():
    (skeleton, base), generator = small_parity_set(), np.random.default_rng(0)
    goal, code = (
        ConstructSpec(message_bits=320, length=640),
        quick_lifting(skeleton, base, 0, generator, Budget()).code(),
    )
    screen = Screen(Subject(code, np.arange(320)), goal, Channel(sigma=sigma_at(-0.3)), weaker_sieve(goal))
    sizes = np.concatenate([screen.failures(5000, generator).errors for _ in range(20)])
    foreseen = Codewords(np.zeros(0), np.zeros(0)).with_parity_set(goal, skeleton, base.matrix).rate(-0.3)
    assert 0.5 < np.count_nonzero(sizes < 8) / 10**5 / foreseen < 2


def test_annealing_makes_the_parity_set_as_large_as_the_target_needs():
    (skeleton, start), goal = small_parity_set(), ConstructSpec(message_bits=320, length=640)
    least, table = least_parity_set(goal, skeleton), reciprocals(RECIPROCALS["threshold"])
    assert 8 < least < 9 and least_parity_set(goal.model_copy(update={"scale": 0.8}), skeleton) == 0
    aim = Aim(20, False, 0.1, table, table, NO_DENSITIES, least_set=least)
    base, generator, annealer = start, np.random.default_rng(0), BaseAnnealer(skeleton, FREE, aim)
    for _ in range(200):
        _, base = annealer.cool(base, (1e-3, 1e-3), generator, Budget(0.02))
        if is_large := np.vdot(base.matrix, skeleton.parity_set) >= least:
            break
    assert is_large
    # The cost that comes back is the threshold alone.
    plain = threshold_of(start.matrix, skeleton, aim._replace(least_set=0))
    assert threshold_of(start.matrix, skeleton, aim) == pytest.approx(plain, abs=1e-3)


def test_a_trial_charges_more_for_light_codewords_in_fixed_point():
    (skeleton, base), generator = small_parity_set(), np.random.default_rng(0)
    entrant = Entrant(Bred(skeleton, None, base, 0), quick_lifting(skeleton, base, 0, generator, Budget()))
    goals = [ConstructSpec(message_bits=320, length=640, decoder="min-sum", scale=0.8, bits=b) for b in (None, "5,5,7")]
    floating, fixed = (Trial(goal, -2, 0.1).run(entrant, 1, generator, Budget()).floor for goal in goals)
    assert fixed > 5 * floating > 0


def test_counts_give_up_on_a_code_that_fails_without_noise():
    # Each check has two or more punctured bits, so the decoder learns nothing about them.
    rows = [[[0], [0], [0], [0], [], []], [[0], [1], [2], [], [0], []], [[0], [2, 5], [7], [], [], [0]]]
    code = Code.from_exponents(rows, 32, punctured=[0, 1])
    meter = Meter(code, size_of(code), ConstructSpec(message_bits=96, length=128), Settings(workers=1), errors=10)
    points = list(meter.counts(3, 0.01, Budget()))
    assert {point.message_fer for point in points} == {1} and 20 < points[-1].ebn0 <= 30
    assert meter.reached(points) is None


def test_a_high_floor_costs_more_than_a_late_waterfall():
    from tradelift.solver.constructing.low_targets import level_with_floor

    goal = ConstructSpec(message_bits=8192, rate=0.9, target_fer=1e-9)
    assert level_with_floor(goal, 4.5, 1e-11) == 4.5
    # The estimates for one such code were 3.3e-8, and 3.5e-10 at 0.7 dB more.
    assert level_with_floor(goal, 4.3, 3.3e-8) == pytest.approx(5.0, abs=0.05)
