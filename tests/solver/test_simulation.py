import csv
import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse, stats

from tests.support import CODE_FILES, decode_frames, drawn_axes, ldpc_frame_errors, public_codes, received_llrs
from tradelift.models import InputError, Settings, Simulation, SimulationSpec
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.solver import Code, load_code, load_result, save, simulate
from tradelift.solver.analysis.systematic import generator_matrix
from tradelift.solver.cli.rates import summary as of_simulation
from tradelift.solver.runtime.budget import stoppable
from tradelift.solver.simulation.limit import best_fer, gap_to_limit

CODE = load_code("regular-4-6")


def plain_sum_product(h, ratios, iterations):
    messages = np.zeros(h.shape)
    for used in range(iterations + 1):
        belief = ratios + messages.sum(axis=0)
        if used == iterations or not (h @ (belief <= 0) % 2).any():
            return int((belief <= 0).sum()), used
        halves = np.where(h, np.tanh((belief - messages) / 2), 1)
        messages = h * 2 * np.arctanh(np.clip(halves.prod(axis=1, keepdims=True) / halves, -1 + 1e-15, 1 - 1e-15))
    raise AssertionError


def test_the_kernel_decodes_like_plain_sum_product():
    ratios = received_llrs(CODE, 150, np.random.default_rng(1), sigma=0.9)
    expected = [plain_sum_product(CODE.h.toarray(), frame.astype(float), 6) for frame in ratios]
    found = decode_frames(CODE, ratios, DecoderSpec(iterations=6))
    assert list(zip(found.errors, found.iterations, strict=True)) == expected
    assert 10 < sum(errors > 0 for errors, _ in expected) < 140


def test_frame_errors_agree_with_the_ldpc_package_on_the_same_noise():
    pytest.importorskip("ldpc")
    ratios = received_llrs(CODE, 600, np.random.default_rng(2), sigma=0.85)
    theirs = ldpc_frame_errors(CODE, ratios)
    assert sum(theirs) > 30
    assert np.count_nonzero((decode_frames(CODE, ratios, DecoderSpec(iterations=50))[0] > 0) != theirs) <= 0.01 * len(
        theirs
    )


def test_no_overflow_at_high_column_weight_or_high_signal():
    star = Code(sparse.csr_array(np.hstack([np.ones((400, 1), np.int32), np.eye(400, dtype=np.int32)])))
    ratios = np.full((3, 401), 1e6, np.float32)
    ratios[:, 0] = -50, 0, -1e4
    assert decode_frames(star, ratios, DecoderSpec(iterations=50))[0].tolist() == [0, 0, 0]
    point = simulate([CODE], SimulationSpec(ebn0=[60], max_frames=200)).codes[0].points[0]
    assert (point.frames, point.frame_errors, point.complete) == (200, 0, False)


def test_a_repetition_code_has_the_error_rate_of_uncoded_bpsk_whatever_its_redundant_rows():
    code = Code(sparse.csr_array(np.array([[1, 1, 0], [0, 1, 1], [0, 0, 0]], np.int32)))
    curve = simulate([code], SimulationSpec(ebn0=[2], frame_errors=3000)).codes[0]
    low, high = curve.points[0].fer_interval
    assert curve.rate == pytest.approx(1 / 3)
    assert low < stats.norm.sf(np.sqrt(2 * 10**0.2)) < high < 1.1 * low


def test_punctured_bits_raise_the_rate_and_are_not_received():
    code = replace(CODE, punctured=np.arange(7))
    assert simulate([code], SimulationSpec(ebn0=[1], frame_errors=1)).codes[0].rate == (36 - 1) / 77
    assert not received_llrs(code, 4, np.random.default_rng(0), sigma=1.0)[:, :7].any()


def test_dimension_lost_to_puncturing_leaves_the_rate_and_draws_a_warning(cli):
    save(Code(sparse.csr_array(np.array([[1, 1, 0]], np.int32)), punctured=np.array([2])), "lossy.npz")
    done = cli("simulate", "lossy.npz", "--ebn0", 20, "--frame-errors", 5, "--json")
    curve = done.json["codes"][0]
    assert (curve["dimension"], curve["rate"]) == (1, 0.5)
    assert (curve["points"][0]["fer"], curve["points"][0]["message_ber"]) == (1, 0)
    assert "loses 1 of the dimension" in curve["warnings"][0]
    assert "warning: lossy: puncturing loses 1" in done.err


def test_message_bits_are_counted_apart():
    """The message is a bit that is sent three times and a bit that is sent once."""
    code = Code(sparse.csr_array(np.array([[1, 0, 1, 0], [0, 0, 1, 1]], np.int32)))
    point = simulate([code], SimulationSpec(ebn0=[0], frame_errors=4000)).codes[0].points[0]
    thrice, once = stats.norm.sf(np.sqrt([3, 1]))
    assert point.message_ber == point.message_bit_errors / (2 * point.frames)
    assert point.message_ber_interval[0] < (thrice + once) / 2 < point.message_ber_interval[1]
    assert point.ber_interval[0] < (3 * thrice + once) / 4 < point.ber_interval[1] < point.message_ber_interval[0]


def test_the_seed_decides_the_result_and_the_workers_do_not():
    spec = SimulationSpec(ebn0=[2, 3], frame_errors=40)
    one, two, other = (simulate([CODE], spec, Settings(workers=w, seed=s)).codes for w, s in ((1, 7), (3, 7), (1, 8)))
    assert one == two != other
    assert [point.frame_errors for point in one[0].points] == [40, 40]


def test_a_code_of_rate_0_is_refused():
    with pytest.raises(InputError, match="rate 0"):
        simulate([Code(sparse.eye_array(3, format="csr"))], SimulationSpec(ebn0=[1]))


@pytest.mark.skipif(not public_codes(), reason="no public code files")
def test_the_curve_of_wimax_is_that_of_aff3ct():
    spec = SimulationSpec(ebn0=[1, 1.5, 2], iterations=100, frame_errors=200)
    points = simulate([load_code(CODE_FILES / "wimax_576_r12.alist")], spec).codes[0].points
    assert [point.fer for point in points] == pytest.approx([4.77e-1, 1.16e-1, 1.72e-2], rel=0.4)


def plain_layered(h, ratios, spec):
    messages, belief = np.zeros(h.shape), ratios.copy()
    for used in range(1, spec.iterations + 1):
        for row, ones in zip(messages, map(np.flatnonzero, h), strict=True):
            incoming = belief[ones] - row[ones]
            others = np.array([np.delete(incoming, k) for k in range(len(ones))])
            if spec.decoder == "min-sum":
                sizes = np.maximum(np.abs(others).min(axis=1) * spec.scale - spec.offset, 0)
                row[ones] = sizes * np.sign(others).prod(axis=1)
            else:
                row[ones] = 2 * np.arctanh(np.clip(np.tanh(others / 2).prod(axis=1), -1 + 1e-15, 1 - 1e-15))
            row[ones] = row[ones].clip(-spec.llr_cap, spec.llr_cap)
            belief[ones] = incoming + row[ones]
        if used == spec.iterations or not (h @ (belief <= 0) % 2).any():
            return int((belief <= 0).sum()), int((belief[:20] <= 0).sum()), used
    raise AssertionError


@pytest.mark.parametrize(
    "rule", [{}, {"cap": 1.5}, {"decoder": "min-sum", "scale": 0.9, "offset": 0.2}, {"decoder": "min-sum", "cap": 1.5}]
)
def test_the_layered_schedule_decodes_like_a_plain_one(rule):
    spec = DecoderSpec(iterations=3, schedule="layered", **rule)
    ratios = received_llrs(CODE, 40, np.random.default_rng(1), sigma=0.9)
    expected = [plain_layered(CODE.h.toarray(), frame.astype(float), spec) for frame in ratios]
    assert list(zip(*decode_frames(CODE, ratios, spec, np.arange(20))[:3], strict=True)) == expected
    assert 3 < sum(errors > 0 for errors, *_ in expected) < 37


def test_the_noise_is_gaussian_into_its_tails_and_independent():
    noise = (received_llrs(CODE, 120_001, np.random.default_rng(0), sigma=1.0).ravel() - 2) / 2
    edges = np.array([-np.inf, *np.arange(-4.5, 4.6, 0.25), np.inf])
    assert stats.chisquare(np.histogram(noise, edges)[0], np.diff(stats.norm.cdf(edges)) * noise.size).pvalue > 0.01
    for lag in (1, 84, noise.size // 2):
        for power in (1, 2):
            assert abs(np.corrcoef(noise[lag:] ** power, noise[:-lag] ** power)[0, 1]) < 0.002


def test_a_majority_of_three_on_the_binary_symmetric_channel(cli):
    save(Code(sparse.csr_array(np.array([[1, 1, 0], [0, 1, 1]], np.int32))), "three.alist")
    found = cli("simulate", "three.alist", "--crossover", "5e-2", 0.2, "--frame-errors", 2000, "--json", "-o", "c.csv")
    assert found.json["channel"] == "bsc"
    for point, p in zip(found.json["codes"][0]["points"], (0.2, 0.05), strict=True):
        assert (point["crossover"], point["ebn0"]) == (p, None)
        assert point["fer"] == pytest.approx(3 * p**2 - 2 * p**3, rel=0.08)
    assert ",0.05,sum-product,flooding," in Path("c.csv").read_text()
    assert "either --ebn0 or --crossover" in cli("simulate", "three.alist", "--ebn0", 1, "--bsc", 0.1).err


def test_curves_record_their_decoder_and_older_ones_open(cli):
    run = ["simulate", "regular-4-6", "--ebn0", 2, "--max-frames", 500, "--frame-errors", 500, "--json"]
    plain, found = cli(*run).json, cli(*run, "--schedule", "layered", "--decoder", "min-sum", "--scale", 0.8).json
    assert Simulation(**found).decoder_name() == "layered min-sum scaled by 0.8, at most 50 iterations"
    assert found["codes"][0]["points"][0]["mean_iterations"] != plain["codes"][0]["points"][0]["mean_iterations"]
    assert "go with the decoder min-sum" in cli(*run, "--offset", 0.5).err
    del plain["codes"][0]["shortened"], plain["codes"][0]["points"][0]["crossover"]
    older = json.dumps({key: plain[key] for key in ("iterations", "seed", "seconds", "codes")})
    assert Simulation.model_validate_json(older).decoder_name().startswith("flooding sum-product")


@pytest.mark.parametrize(
    ("text", "points"),
    [("0:0.5:1.5", "0 0.5 1 1.5"), ("1:2:0.5", "1 1.5 2"), ("2:0.5:3", "2 2.5 3"), ("3:-1:1", "3 2 1"), ("1:1:1", "1")],
)
def test_ranges_in_our_order_or_in_matlabs(cli, text, points):
    assert f"The points are --ebn0 {points}." in cli("simulate", "base-2x3", "--ebn0", text, "--max-frames", 1).err


def integer_min_sum(h, signs, iterations, offset):
    """The word that flooding decides, on whole numbers. The channel's ratio is 4, the cap 48, and a tie is a 0."""
    checks, messages = [np.flatnonzero(row) for row in h], np.zeros(h.shape, int)
    for used in range(iterations + 1):
        belief = 4 * signs + messages.sum(axis=0)
        if used == iterations or not (h @ (belief < 0) % 2).any():
            return belief < 0
        for row, ones in zip(messages, checks, strict=True):
            others = (belief[ones] - row[ones])[(np.arange(1, len(ones)) + np.arange(len(ones))[:, None]) % len(ones)]
            row[ones] = (abs(others).min(axis=1) - offset).clip(0, 4 * 12) * np.sign(others).prod(1)
    raise AssertionError


@pytest.mark.parametrize(("crossover", "offset"), [(0.041, 0), (0.042, 0), (0.083, 1)])
def test_min_sum_on_hard_decisions_is_exact_and_decides_ties_as_for_any_codeword(crossover, offset):
    code, generator = load_code("full-3x6-g8", punctured="bits:0-3"), np.random.default_rng(3)
    ratios, g = received_llrs(code, 20, generator, crossover=crossover), generator_matrix(code.h)[0]
    words = generator.integers(2, size=(20, g.shape[0])) @ g % 2
    decided = [
        integer_min_sum(code.h.toarray(), signs, 25, offset) for signs in np.sign(ratios).astype(int) * (1 - 2 * words)
    ]
    llr = np.log((1 - crossover) / crossover)
    spec = DecoderSpec(decoder="min-sum", iterations=25, offset=offset / 4 * llr, cap=12 * llr)
    # A tie goes wrong exactly where a 1 was sent.
    errors = [
        decode_frames(code, frame[None], spec, sent=word, crossover=crossover).errors[0]
        for frame, word in zip(ratios, words, strict=True)
    ]
    assert errors == (decided != words).sum(axis=1).tolist()
    assert 0 < np.count_nonzero(errors) < 20


@pytest.mark.skipif(not public_codes(), reason="no public code files")
def test_the_curve_of_min_sum_on_hard_decisions_is_smooth():
    spec = SimulationSpec(crossover=[0.041, 0.042, 0.043, 0.044], decoder="min-sum", max_frames=1000, frame_errors=999)
    rates = [point.fer for point in simulate([load_code(CODE_FILES / "mackay_1008_504.alist")], spec).codes[0].points]
    assert all(0.8 < noisier / next_one < 1.5 for noisier, next_one in pairwise(rates))


LOSSY = Code(sparse.csr_array(np.array([[1, 1, 0]], np.int32)), "lossy", punctured=np.array([2]))
"""The message is sent twice, and the third bit is always lost."""


def test_a_frame_with_wrong_parity_bits_has_the_right_message(cli):
    save(LOSSY, "lossy.npz")
    done = cli("simulate", "lossy.npz", "--esn0", -3, "--frame-errors", 9000, "-o", "a.json", "-o", "a.csv")
    point = load_result("a.json").codes[0].points[0]
    assert (point.fer, point.message_fer, point.esn0) == (1, point.message_frame_errors / 9000, -3)
    assert point.ebn0 == pytest.approx(-3 + 10 * np.log10(2))
    assert point.message_fer_interval[0] < stats.norm.sf(np.sqrt(4 * 10**-0.3)) < point.message_fer_interval[1] < 0.1
    assert "length 2 sent and 1 punctured" in done.out
    row = next(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert (float(row["message_fer"]), row["sent_length"]) == (point.message_fer, "2")
    for command in ("verify", "inspect", "solve"):
        assert "these are error rates" in cli(command, "a.json").err


def test_a_count_of_messages_ends_at_its_wrong_messages_and_goes_on_so(cli):
    save(LOSSY, "lossy.npz")
    cli("simulate", "lossy.npz", "--esn0", -3, "--frame-errors", 30, "--errors-in", "message", "-o", "a.json")
    assert "wrong messages" in cli("simulate", "lossy.npz", "--resume", "a.json", "--frame-errors", 50).out
    point = load_result("a.json").codes[0].points[0]
    assert (point.message_frame_errors, point.complete, point.frame_errors > 300) == (50, True, True)
    assert "errors_in" not in SimulationSpec(ebn0=[1]).model_dump()


def test_the_plot_has_the_messages_rates_the_sent_length_and_upper_bounds():
    found = simulate([LOSSY], SimulationSpec(esn0=[-3, 20]))
    (noisy, clean), axes = found.codes[0].points, drawn_axes(found)
    drawn = {(line.get_marker(), *map(float, point)) for line in axes.lines for point in line.get_xydata()}
    assert {
        ("o", -3, noisy.message_fer),
        ("None", -3, noisy.message_ber),
        ("v", 20, clean.message_fer_interval[1]),
    } < drawn
    assert [text.get_text() for text in axes.get_legend().get_texts()] == [
        "lossy (2, 1), rate 0.500",
        "message BER",
        "no error: upper bound",
    ]
    assert (axes.get_xlabel(), axes.get_ylabel()[:11]) == ("Es/N0 (dB)", "message FER")


def test_a_time_limit_is_shared_and_marks_the_points_that_it_ends():
    def stop_once_all_have_points(found):
        if all(len(curve.points) == 3 and curve.points[0].complete for curve in found.codes):
            budget.stop()

    codes, spec = [CODE, load_code("base-2x3")], SimulationSpec(ebn0=[0, 30, 40], max_frames=10**15)
    with stoppable() as budget:
        found = simulate(codes, spec, Settings(time_limit=60), on_progress=stop_once_all_have_points)
    assert [[point.timed_out for point in curve.points] for curve in found.codes] == [[False, True, True]] * 2
    assert of_simulation(found).count("ended by the clock") == 4
    assert found.codes[1].points[0] == simulate(codes[1:], SimulationSpec(ebn0=[0])).codes[0].points[0]


def test_a_file_may_have_reading_options_of_its_own(cli):
    Path("table.txt").write_text("3 -1 0 8\n10 6 -1 1\n")
    files = "table.txt:lifting=11:punctured=bits:0-4", "table.txt:lifting=13:shifts-left", "regular-4-6"
    curves = cli("simulate", *files, "--punctured", 0, "--ebn0", 1, "--max-frames", 1, "--json").json["codes"]
    assert [(curve["length"], curve["punctured"]) for curve in curves] == [(44, 5), (52, 13), (84, 7)]
    for wrong, cause in ("lifting=x", "whole number"), ("girth=6", "no option"), ("transpose=1", "no value"):
        assert cause in cli("simulate", f"table.txt:{wrong}", "--ebn0", 1).err


def test_points_that_got_no_time_are_named():
    with stoppable() as budget:
        spec, settings = SimulationSpec(ebn0=[0, 1, 2.5], frame_errors=1), Settings(workers=1)
        found = simulate([CODE], spec, settings, on_progress=lambda found: found.codes[0].points and budget.stop())
    assert found.codes[0].warnings == ["time ran out before any frame at 1, 2.5"]


def test_the_cap_is_recorded_and_a_low_one_costs_errors(cli):
    run = ["simulate", "regular-4-6", "--ebn0", 4, "--json"]
    plain, capped = cli(*run).json, cli(*run, "--cap", 1).json
    assert (plain["cap"], capped["cap"], plain["step"]) == (40, 1, None)
    assert capped["codes"][0]["points"][0]["fer"] > 3 * plain["codes"][0]["points"][0]["fer"]
    assert "at most 60" in cli(*run, "--cap", 61).err


@pytest.mark.parametrize(
    ("length", "dimension", "levels"),
    [
        (128, 64, [2.476, 2.919, 3.277, 3.577]),
        (648, 324, [1.341, 1.578, 1.779, 1.954]),
        (2048, 1024, [0.868, 1.009, 1.129, 1.236]),
    ],
)
def test_the_limit_is_the_normal_approximation(length, dimension, levels):
    for ebn0, fer in zip(levels, (1e-3, 1e-4, 1e-5, 1e-6), strict=True):
        assert best_fer(length, dimension, 10 ** (-ebn0 / 20)) == pytest.approx(fer, rel=0.015)
        assert gap_to_limit(length, dimension, 10 ** (-5 / 20), fer) == pytest.approx(5 - ebn0, abs=0.002)


def test_points_have_the_limit_of_the_sent_length_and_the_plot_can_draw_it(cli):
    done = cli("simulate", "regular-4-6:punctured=0", "--ebn0", -50, 3, 4, 100, "--max-frames", 9000, "-o", "a.json")
    found = load_result("a.json")
    hopeless, point, _, clean = found.codes[0].points
    assert point.limit == best_fer(77, 35, point.sigma) < point.message_fer
    assert best_fer(77, 35, point.sigma * 10 ** (point.gap / 20)) == pytest.approx(point.message_fer, rel=0.01)
    assert (hopeless.gap, clean.gap, clean.limit, f"{point.gap:.2f} dB" in done.out) == (None, None, 0, True)
    [line] = [line for line in drawn_axes(found, limit=True).lines if line.get_linestyle() == "-."]
    assert np.exp(np.interp(3, line.get_xdata(), np.log(line.get_ydata()))) == pytest.approx(point.limit, rel=0.01)
    assert cli("draw", "a.json", "--limit", "-o", "a.svg").code == 0
    assert "goes with stored error rates" in cli("draw", "regular-4-6", "--limit", "-o", "b.svg").err
    assert simulate([CODE], SimulationSpec(crossover=[0.1])).codes[0].points[0].limit is None


@pytest.mark.parametrize(("other", "greys"), [("regular-4-6", [True]), ("regular-4-6:punctured=0", [False, False])])
def test_a_limit_that_all_codes_share_is_drawn_once(cli, other, greys):
    cli("simulate", "regular-4-6", other, "--ebn0", 2, "--max-frames", 300, "-o", "a.json")
    lines = drawn_axes(load_result("a.json"), limit=True).lines
    assert [line.get_color() == "grey" for line in lines if line.get_linestyle() == "-."] == greys


def test_points_that_are_very_near_stay_apart():
    assert len(simulate([CODE], SimulationSpec(ebn0=[3.0001, 3.0004], max_frames=1)).codes[0].points) == 2
