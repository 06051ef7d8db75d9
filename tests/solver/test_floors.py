import csv
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse, special, stats

from tests.support import array_code, drawn_axes
from tradelift.models import InputError, Settings, SimulationSpec
from tradelift.models.results.rates import FloorCheck
from tradelift.models.specs.cut import Cut
from tradelift.solver import Code, load_result, save, simulate
from tradelift.solver.analysis.cuts import with_cut
from tradelift.solver.cli.rates import summary
from tradelift.solver.formats.style import Style
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.floors.estimating import rough_floor
from tradelift.solver.simulation.floors.impulses import grown_sets
from tradelift.solver.simulation.floors.library import Library
from tradelift.solver.simulation.floors.lone_bits import lone_bit_rate
from tradelift.solver.simulation.floors.mixture import FLATTENING, Mixture
from tradelift.solver.simulation.floors.sampler import Allowance, Batch, Sampler
from tradelift.solver.simulation.floors.sets import Sets
from tradelift.solver.simulation.floors.verdict import decides, estimated_point
from tradelift.solver.simulation.floors.weighing import FRAMES, PARTS, Weighing, weighed
from tradelift.solver.simulation.subject import Subject

TANNER = Code.from_exponents([[[2**j * 5**i] for j in range(5)] for i in range(3)], 31)
FIXED = {"bits": "5,5,7", "schedule": "layered", "scale": 0.75, "iterations": 20}
EXACT = {"decoder": "min-sum", "cap": 1e6}
REPEATED = Code.from_exponents([[[0], [1], [], []], [[], [0], [2], []], [[], [], [0], [3]]], 6)
"""Six bits, each sent four times, so belief propagation is exact and its error rate is known."""


def estimated(code, frames, **keys):
    return simulate([code], SimulationSpec(method="importance", max_frames=frames, **keys), Settings(workers=1))


@cache
def floor_of_tanner():
    return estimated(TANNER, 300_000, ebn0=[5, 8.5], **FIXED)


def sampler_and_sets(code):
    sampler = Sampler(Subject(code, np.arange(9)), SimulationSpec(ebn0=[1], **EXACT), Settings(workers=1))
    return sampler, grown_sets(sampler, Allowance(Budget(), 1))


def orbit(columns, block):
    return [columns - columns % block + (columns + shift) % block for shift in range(block)]


@pytest.mark.parametrize("punctured", [[], range(6), range(3)], ids=["none", "a block", "half a block"])
def test_the_estimate_is_the_exact_rate_of_a_repetition_code_down_to_1e_30(punctured):
    code = replace(REPEATED, punctured=np.array(punctured, np.int64))
    for point in estimated(code, 60_000, esn0=[1, 8, 12.5], **EXACT).codes[0].points:
        copies = [3 if bit in punctured else 4 for bit in range(6)]
        exact = -np.expm1(special.log_ndtr(np.sqrt(copies) / point.sigma).sum())
        assert point.fer == pytest.approx(exact, rel=0.1, abs=0)
        assert point.ber == pytest.approx(exact / 6, rel=0.3, abs=0)
        assert (point.estimated, point.estimate.classes[0].kind, point.estimate.classes[0].a) == (True, "codeword", 4)


def test_a_cut_within_blocks_keeps_the_cyclic_shifts_and_the_exact_rate():
    code = with_cut(REPEATED, Cut(shortened=[[0, 0]], omitted=[[21, 23]]))
    [point] = estimated(code, 60_000, esn0=[10], **EXACT).codes[0].points
    exact = -np.expm1(special.log_ndtr(np.sqrt([4, 4, 3, 3, 3]) / point.sigma).sum())
    assert (code.lifting, sampler_and_sets(code)[0].graph.block) == (None, 6)
    assert point.fer == pytest.approx(exact, rel=0.1, abs=0)
    assert not (code.h[:, point.estimate.classes[0].example].sum(axis=1) % 2).any()


def test_an_estimate_by_message_passes_over_failures_of_other_bits():
    # The last two bits are always lost, so every word is wrong.
    h = sparse.block_diag([REPEATED.h, [[1, 1]]], format="csr", dtype=np.int32)
    code, keys = Code(h, punctured=np.array([24, 25])), {"esn0": [1, 8], **EXACT}
    found = estimated(code, 60_000, errors_in="message", **keys)
    point = found.codes[0].points[-1]
    assert point.message_fer == pytest.approx(6 * special.ndtr(-2 / point.sigma), rel=0.1, abs=0)
    assert (point.estimate.message_trusted, point.estimate.trusted, point.fer_interval[1]) == (True, False, 1)
    assert ("checked" in summary(found), "DO NOT TRUST" in summary(found)) == (True, False)
    assert not [
        line
        for line in drawn_axes(found, style=Style(rates=["fer"])).lines
        if line.get_marker() == "o" and len(line.get_xdata())
    ]
    with pytest.raises(InputError, match="its estimates follow the errors in the message"):
        simulate([code], SimulationSpec(**keys), previous=found)


def test_a_rough_floor_follows_the_message_too():
    code, channel = replace(REPEATED, punctured=np.arange(3)), Channel(sigma=0.3)
    spec = SimulationSpec(ebn0=[1], max_frames=60_000, errors_in="message", **EXACT)
    floor = rough_floor(Subject(code, np.array([4, 5])), spec, channel, Settings(workers=1), Budget())
    assert floor == pytest.approx(2 * special.ndtr(-2 / 0.3), rel=0.15, abs=0)


def test_the_estimate_is_the_exact_rate_of_a_majority_of_five_on_hard_decisions():
    chain = Code(sparse.csr_array(np.eye(4, 5, dtype=np.int32) + np.eye(4, 5, 1, np.int32)))
    for point in estimated(chain, 100_000, crossover=[0.02, 1e-3], decoder="min-sum").codes[0].points:
        assert point.fer == pytest.approx(stats.binom.sf(2, 5, point.crossover), rel=0.05, abs=0)


def test_sets_have_their_odd_checks_and_one_key_for_each_orbit():
    _, sets = sampler_and_sets(TANNER)
    columns = [members[:size] for members, size in zip(sets.members, sets.sizes, strict=True)]
    assert [(TANNER.h[:, some].sum(axis=1) % 2).sum() for some in columns] == sets.odd_checks.tolist()
    assert len({min(tuple(sorted(some)) for some in orbit(some, 31)) for some in columns}) == len(sets)
    # The code has 465 sets of this class.
    assert np.count_nonzero((sets.sizes == 8) & (sets.odd_checks == 2)) == 465 // 31


def test_the_seeds_hold_every_pair_of_neighbours_in_a_chain():
    order = np.random.default_rng(0).permutation(20)
    chain = np.eye(20, dtype=np.int32)[order] + np.eye(20, dtype=np.int32)[np.roll(order, 1)]
    _, sets = sampler_and_sets(Code(sparse.csr_array(chain)))
    pairs = {tuple(sorted(members[:2])) for members in sets.members[sets.sizes == 2]}
    assert pairs == {tuple(np.flatnonzero(row)) for row in chain}


def test_the_ratio_of_densities_is_that_of_every_shift_of_every_set():
    sampler, sets = sampler_and_sets(replace(array_code(3, 5, 7), punctured=np.arange(7, 17)))
    generator = np.random.default_rng(0)
    sets = replace(sets[:9], reach=generator.uniform(0.5, 1.5, 9), mass=generator.random(9))
    noise, expected = generator.normal(0.5, 1, (40, 35)) * sampler.graph.sent, np.zeros(40)
    for members, size, reach, mass in zip(sets.members, sets.sizes, sets.reach, sets.mass, strict=True):
        for columns in (columns[(columns < 7) | (columns >= 17)] for columns in orbit(members[:size], 7)):
            logs = stats.norm.logpdf(noise[:, columns], reach / 0.7) - stats.norm.logpdf(noise[:, columns])
            expected += mass**FLATTENING / (sets.mass**FLATTENING).sum() / 7 * np.exp(logs.sum(axis=1))
    assert Mixture(sets, sampler.graph, Channel(sigma=0.7)).ratios(noise) == pytest.approx(expected, rel=1e-3)


def test_the_floor_of_a_fixed_point_decoder_is_the_counted_one_and_goes_on_to_1e_12():
    counted = simulate([TANNER], SimulationSpec(ebn0=[5], **FIXED)).codes[0].points[0]
    near, far = floor_of_tanner().codes[0].points
    assert near.fer == pytest.approx(counted.fer, rel=0.3)
    assert near.message_ber == pytest.approx(counted.message_ber, rel=0.4)
    assert 0 < far.fer_interval[0] < far.fer < far.fer_interval[1] < 1e-11
    for each in far.estimate.classes:
        assert (len(each.example), (TANNER.h[:, each.example].sum(axis=1) % 2).sum()) == (each.a, each.b)
    assert (near.estimate.trusted, far.estimate.trusted) == (True, True)


def test_a_floor_that_rises_with_the_signal_is_found_though_no_count_can_see_it():
    """A bit with one check is lost once its LLR outweighs the cap, and the LLRs grow as the noise falls."""
    code = Code.from_exponents([[[0], [0], [0], []], [[0], [1], [3], []], [[0], [3], [2], []], [[0], [], [], [0]]], 7)
    noisy, quiet = estimated(code, 40_000, esn0=[-1, 8], decoder="min-sum", cap=30).codes[0].points
    assert quiet.fer == pytest.approx(7 * stats.norm.sf(1 / quiet.sigma + 15 * quiet.sigma), rel=0.3, abs=0)
    assert noisy.estimate.classes[0].a > quiet.estimate.classes[0].a == 1


def test_a_set_that_is_misjudged_at_more_noise_does_not_take_every_frame():
    sampler, seeds = sampler_and_sets(REPEATED)
    library, noisy = Library(sampler, seeds), Channel(sigma=1)
    lone_bit = replace(seeds[seeds.sizes == 1][:1], reach=np.full(1, 0.3))
    sample = weighed(sampler, Mixture(lone_bit, sampler.graph, noisy), Allowance(Budget(), 2000))
    library.learn(noisy, sample)
    mixture = library.adapted(Channel(sigma=0.25), Allowance(Budget(), 10_000))
    exact = 6 * stats.norm.sf(2 / 0.25)
    assert weighed(sampler, mixture, Allowance(Budget(), 5000)).fer == pytest.approx(exact, rel=0.2, abs=0)


def test_every_bit_of_a_code_without_cyclic_shifts_is_tried_alone():
    code = Code(TANNER.h[:, np.random.default_rng(0).permutation(155)])
    [point] = estimated(code, 400_000, esn0=[11], cap=17, iterations=8).codes[0].points
    exact = 155 * stats.norm.sf(1 / point.sigma + 3 * 17 * point.sigma / 2)
    assert point.fer == pytest.approx(exact, rel=0.15, abs=0)


@pytest.mark.parametrize(
    "keys",
    [
        {"esn0": [4], "cap": 0.5},
        {"esn0": [4], "bits": "5,2,7", "step": 0.5},
        {"crossover": [0.002], "cap": 1.5},
    ],
)
def test_bits_that_outweigh_a_low_cap_are_nearly_all_that_is_counted(keys):
    spec = SimulationSpec(frame_errors=2000, **keys)
    [point] = simulate([TANNER], spec, Settings(workers=1)).codes[0].points
    assert 0.7 * point.fer < lone_bit_rate(TANNER, spec, Channel.of(point)) < point.fer_interval[1]


def test_no_bit_fails_alone_if_its_channel_value_cannot_outweigh_the_cap():
    spec = SimulationSpec(esn0=[0], bits="5,5,7")
    assert [lone_bit_rate(TANNER, spec, each) for each in (Channel(sigma=1), Channel(crossover=0.1))] == [
        0,
        0,
    ]


def test_the_message_has_only_a_lower_estimate_where_most_failures_spare_it():
    """The last block repeats the first, and loses to its noise once that outweighs the cap."""
    code = Code.from_exponents([*([*row, []] for row in REPEATED.exponents), [[0], [], [], [], [0]]], 6)
    found = estimated(code, 200_000, esn0=[9], decoder="min-sum", cap=3)
    [point] = found.codes[0].points
    assert (point.estimate.trusted, point.estimate.message_trusted, "≥" in summary(found)) == (True, False, True)
    assert point.message_fer_interval[1] - point.message_fer >= 0.999 * (point.fer_interval[1] - point.fer)


def test_a_large_set_makes_no_other_noise_likelier():
    sampler, sets = sampler_and_sets(TANNER)
    far = replace(sets[:1], reach=np.full(1, 4.0))
    assert Mixture(far, sampler.graph, Channel(sigma=0.4)).ratios(np.zeros((1, 155), np.float32)) < 1e-9


def test_the_waterfall_is_not_trusted_and_its_interval_holds_the_counted_rate():
    code = array_code(3, 6, 101).shorten([0])
    keys = {"ebn0": [1.5], **FIXED}
    counted, found = simulate([code], SimulationSpec(frame_errors=2000, **keys)), estimated(code, 20_000, **keys)
    [point] = found.codes[0].points
    assert (point.estimate.trusted, point.estimate.explained < 0.5, point.gap) == (False, True, None)
    assert point.fer_interval[0] < counted.codes[0].points[0].fer < point.fer_interval[1]
    assert ("DO NOT TRUST" in summary(found), "may be far too low" in summary(found)) == (True, True)


@pytest.mark.parametrize(
    ("change", "frames", "doubt"),
    [
        ({}, 30_000, None),
        ({}, 1, "a few failures carry it"),
        ({"explained": 25}, 30_000, "explain 25 of the 40 failures"),
        ({"frame_errors": 9, "explained": 9}, 30_000, "too few to check it"),
        ({"estimated_fer": 2e-6}, 30_000, "the method gives 2.0e-06, and counting gives 4.0e-06"),
        ({"frame_errors": 9, "explained": 9, "estimated_fer": 1e-8}, 30_000, "the method gives 1.0e-08"),
        ({"least": 1e-5}, 30_000, "single bits that outweigh the cap fail in at least 1.0e-05"),
    ],
)
def test_each_doubt_is_named_and_opens_the_interval_up_to_the_count(change, frames, doubt):
    (sampler, sets), channel = sampler_and_sets(REPEATED), Channel(8, 2, 0.35)
    sample = weighed(sampler, Mixture(sets, sampler.graph, channel), Allowance(Budget(), frames))
    rates = {"fer": 4e-6, "fer_interval": (2.9e-6, 5.4e-6), "message_fer": 0, "message_fer_interval": (0, 1)}
    keys = {"ebn0": 7, "esn0": 1, "crossover": None, "frames": 10**7, "frame_errors": 40, "explained": 39}
    keys |= rates | {"estimated_fer": 4e-6, "least": 0} | change
    least, check = keys.pop("least"), FloorCheck(**keys)
    point = estimated_point(channel, sample, check, floor_of_tanner().codes[0], ended=True, least=least)
    assert decides(check) == (doubt != "too few to check it")
    assert (point.estimate.trusted, point.fer_interval[1] >= 5.4e-6) == (doubt is None, doubt is not None)
    assert (doubt or "explain 39 of the 40") in point.estimate.reason


def test_one_heavy_failure_is_clipped_and_takes_the_trust_away():
    sample, ones = (
        Weighing(Mixture(Sets.none(), sampler_and_sets(REPEATED)[0].graph, Channel(sigma=1)), np.arange(0)),
        np.ones(4900, np.int64),
    )
    for weights in (np.full(4900, 1e-9), np.full(1, 5.0)):
        errors = ones[: len(weights)]
        sample.add(Batch(errors, errors, errors, weights, weights, -errors, np.zeros(0), Sets.none()))
    assert sample.fer * 4901 == pytest.approx(4900e-9 * PARTS / (PARTS - 1))
    assert sample.mean(FRAMES, clipped=False).value * 4901 == pytest.approx(5 + 4900e-9)
    good = floor_of_tanner().codes[0]
    point = estimated_point(Channel(8, 2, 0.4), sample, good.points[0].estimate.check, good, ended=True, least=0)
    assert (point.estimate.trusted, "would raise it to 1.0e-03" in point.estimate.reason) == (False, True)


def test_a_limit_on_frames_makes_the_estimate_repeatable_whatever_the_workers():
    spec = SimulationSpec(method="importance", max_frames=20_000, ebn0=[9])
    one, two = (simulate([REPEATED], spec, Settings(workers=workers)).codes for workers in (1, 2))
    assert one == two


def test_estimates_are_drawn_dashed_beside_the_counts_and_marked_in_the_table(tmp_path):
    found = floor_of_tanner()
    axes, points = drawn_axes(found), found.codes[0].points
    assert [[point.ebn0, point.fer] for point in points] in [
        line.get_xydata().tolist() for line in axes.lines if line.get_linestyle() == "--"
    ]
    check, solid = points[-1].estimate.check, axes.containers[0].lines[0]
    assert (solid.get_linestyle(), [check.ebn0, check.fer] in solid.get_xydata().tolist()) == ("-", True)
    save(found, tmp_path / "a.csv")
    assert {row["estimated"] for row in csv.DictReader((tmp_path / "a.csv").read_text().splitlines())} == {"True"}


def test_estimates_join_a_counted_curve_and_are_made_again_only_if_not_trusted(cli):
    save(REPEATED, "h.qc")
    cli("simulate", "h.qc", "--ebn0", 5, 9, "-o", "a.json")
    more = ["simulate", "h.qc", "--resume", "a.json", "--method", "importance", "--max-frames", 80_000, "--ebn0", 9]
    cli(*more[:-3], 1, *more[-2:])
    assert not load_result("a.json").codes[0].points[-1].estimate.trusted
    assert "Estimated by importance sampling, not counted" in cli(*more).out
    first = load_result("a.json").codes[0].points
    cli(*more, 12)
    points = load_result("a.json").codes[0].points
    assert [(point.ebn0, point.estimated) for point in points] == [(5, False), (9, False), (9, True), (12, True)]
    assert (points[:3], list(Path().glob("*.earlier"))) == (first, [])


@pytest.mark.parametrize("ebn0", [-50, 100])
def test_noise_at_either_end_gives_no_trusted_estimate(ebn0):
    [point] = estimated(TANNER, 2000, ebn0=[ebn0], **FIXED).codes[0].points
    assert (point.estimate.trusted, point.fer) == (False, pytest.approx(int(ebn0 < 0), abs=0.2))
