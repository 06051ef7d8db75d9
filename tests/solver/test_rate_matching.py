import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse, stats

from tests.support import public_file, same_code, staircase_code
from tradelift.models import InputError, Settings, SimulationSpec
from tradelift.solver import (
    Code,
    Encoder,
    encode,
    inspect,
    load_code,
    load_instance,
    load_result,
    rate_match,
    save,
    simulate,
)
from tradelift.solver.analysis.base_graphs import GRAPHS_5G, graph_for
from tradelift.solver.analysis.cuts import cut_of
from tradelift.solver.simulation.running import simulate_instance

STAIRS = staircase_code()
SIZES = [(30, 45), (35, 56), (28, 42), (30, 130), (3, 30), (20, 25)]
PAIR = Code(sparse.csr_array(np.ones((1, 2), np.int32)), "pair")


def by_the_standard(whole, punctured, message, length):
    """Fill, encode the whole code, and read the buffer round and round."""
    filled = np.pad(message, (0, whole.h.shape[1] - whole.h.shape[0] - len(message)))
    word = encode(Code(whole.h), filled)
    assert not (whole.h @ word % 2).any()
    assert word[: len(filled)].tolist() == filled.tolist()
    buffer = [
        bit for column, bit in enumerate(word) if column >= punctured and not len(message) <= column < len(filled)
    ]
    return list(itertools.islice(itertools.cycle(buffer), length))


def test_the_published_words_of_5g():
    for case in json.loads(public_file("../reference/nr-vectors.json").read_text())["cases"]:
        size = case["message_bits"], case["length"]
        code = load_code(public_file(f"5G_bg{case['graph']}.csv"), rate_match=size)
        message, sent = (
            np.unpackbits(np.frombuffer(bytes.fromhex(case[key]), np.uint8)) for key in ("message", "sent")
        )
        assert encode(code, message[: size[0]]).tolist() == sent[: size[1]].tolist()


@pytest.mark.filterwarnings("ignore:.*5G takes base graph")
@pytest.mark.parametrize(
    ("graph", "bits", "length", "lifting"),
    [(2, 3, 40, 2), (2, 40, 700, 7), (2, 193, 208, 26), (2, 100, 490, 18), (1, 300, 310, 14), (1, 45, 190, 3)],
)
def test_other_sizes_follow_the_rules_of_5g(graph, bits, length, lifting):
    path, message = public_file(f"5G_bg{graph}.csv"), np.random.default_rng(bits).integers(2, size=bits)
    expected = by_the_standard(load_code(path, lifting=lifting), 2 * lifting, message, length)
    assert encode(load_code(path, rate_match=f"{bits},{length}"), message).tolist() == expected


def test_the_lifting_size_and_the_base_graph_at_their_borders():
    first, second = GRAPHS_5G.values()
    bits = [1, 192, 193, 560, 561, 640, 641, 3840]
    assert list(map(second.lifting_for, bits)) == [2, 32, 26, 72, 64, 72, 72, 384]
    assert list(map(first.lifting_for, [44, 45, 8448])) == [2, 3, 384]
    sizes = [(292, 293), (293, 294), (670, 1000), (671, 1000), (3824, 6000), (3825, 6000), (3830, 15320), (3830, 15319)]
    assert [graph_for(*size) for size in sizes] == [2, 1, 2, 1, 2, 1, 2, 1]


def test_inspect_gives_the_size_and_the_cut_and_warns_of_the_other_graph(cli):
    found = cli("inspect", public_file("5G_bg2.csv"), "--rate-match", "64,128", "--json")
    keys = ("dimension", "sent_length", "rate", "lifting", "rows", "encoder")
    assert [found.json[key] for key in keys] == [64, 128, 0.5, 11, 86, "dual-diagonal"]
    assert found.json["cut"] == {
        "shortened": [[64, 109]],
        "punctured": [[0, 21]],
        "omitted": [[196, 197]],
        "repeated": [],
    }
    assert "warning" not in found.err
    assert "5G takes base graph 2, not 1" in cli("inspect", public_file("5G_bg1.csv"), "--rate-match", "64,128").err


@pytest.mark.filterwarnings("error")
def test_a_table_of_one_set_serves_only_the_sizes_of_that_set():
    path = public_file("NR_2_6_52.txt")
    assert same_code(*(load_code(each, rate_match=(200, 400)) for each in (path, public_file("5G_bg2.csv"))))
    with pytest.raises(InputError, match="5G takes N = 11 with shift set 5"):
        load_code(path, rate_match=(64, 128))
    with pytest.raises(InputError, match="up to 3840 message bits"):
        load_code(public_file("5G_bg2.csv"), rate_match=(3841, 8000))


@pytest.mark.parametrize(("bits", "length"), SIZES)
def test_any_code_is_cut_to_an_exact_size(bits, length):
    code, message = rate_match(STAIRS, bits, length), np.random.default_rng(bits).integers(2, size=bits)
    assert encode(code, message).tolist() == by_the_standard(STAIRS, 7, message, length)
    assert code.h.shape[1] - code.h.shape[0] == bits
    assert not (code.h[:, code.punctured[code.punctured >= bits]].sum(axis=0) == 1).any()


@pytest.mark.parametrize("suffix", [".json", ".toml", ".h", ".m", ".csv", ".sv"])
def test_these_formats_hold_the_whole_cut(tmp_path, suffix):
    for size in SIZES:
        code, path = rate_match(STAIRS, *size), tmp_path / f"a{suffix}"
        assert save(code, path) == []
        again = load_code(path)
        assert (same_code(again, code), cut_of(again), again.shortened) == (True, cut_of(code), code.shortened)


@pytest.mark.parametrize(
    ("suffix", "size", "lost"),
    [
        (".npz", (30, 130), ["5 shortened"]),
        (".mat", (30, 130), ["5 shortened"]),
        (".alist", (30, 130), ["7 punctured", "79 repeated", "5 shortened"]),
        (".qc", (35, 60), ["4 repeated"]),
        (".qc", (30, 45), ["mother code, since .qc cannot mark these bits: shortened 30-34; omitted 57-62."]),
        (".tex", (30, 51), ["with N = 1", "7 punctured", "5 shortened", "graphicx"]),
        (".tex", (30, 45), ["shortened 30-34; punctured 0-6; omitted 57-62."]),
    ],
)
def test_the_others_say_what_is_lost(tmp_path, suffix, size, lost):
    warnings = save(code := rate_match(STAIRS, *size), path := tmp_path / f"a{suffix}")
    assert all(part in warning for part, warning in zip(lost, warnings, strict=True))
    assert same_code(load_code(path), code) == (suffix in (".npz", ".mat"))


def test_a_message_bit_that_stands_late_is_never_cut_off():
    code = load_code("regular-4-6")
    assert Encoder(code).message_columns[-1] >= 64
    assert inspect(rate_match(code, 36, 64)).dimension == 36


@pytest.mark.parametrize("punctured", ["none", "0", "bits:0-9"])
def test_5g_is_not_punctured_in_another_way(punctured):
    path = public_file("5G_bg2.csv")
    assert same_code(load_code(path, rate_match=(20, 50), punctured="0,1"), load_code(path, rate_match=(20, 50)))
    with pytest.raises(InputError, match="leave --punctured out"):
        load_code(path, rate_match=(20, 50), punctured=punctured)


def test_columns_of_a_cut_file_are_not_taken_for_bits_in_silence(tmp_path):
    save(rate_match(STAIRS, 30, 45), path := tmp_path / "a.json")
    assert load_code(path, punctured="bits:0,1").punctured.tolist() == [0, 1]
    with pytest.raises(InputError, match="no block columns"):
        load_code(path, punctured=[0, 1])


def test_shortening_keeps_the_mother_only_within_blocks_and_only_for_its_own_h(tmp_path):
    some, block = Code(STAIRS.h).shorten(range(5)), Code(STAIRS.h).shorten(range(7))
    for code, columns in ((some, 9), (block, 8), (replace(some, h=some.h[:20]), 58)):
        save(code, path := tmp_path / "a.toml")
        assert (same_code(load_code(path), code), len(load_instance(path).base.matrix[0])) == (True, columns)


def test_a_cut_code_can_be_cut_again():
    twice, once = rate_match(rate_match(STAIRS, 33, 50), 30, 45), rate_match(STAIRS, 30, 45)
    assert (same_code(twice, once), cut_of(twice)) == (True, cut_of(once))


@pytest.mark.parametrize(
    ("cut", "cause"),
    [
        ("shortened = [[60, 63]]", "among 0 to 62; got 63"),
        ("shortened = [[5, 4]]", "code.cut.shortened[0]: a span is"),
        ("shortened = [[6, 7]]", "column 6 of H is both punctured and shortened"),
        ("repeated = [[6, 7]]", "column 6 of H is repeated, but is not sent"),
        ("omitted = [[40, 40]]", "a check of its own"),
        ("repeats = []", "unknown key"),
    ],
)
def test_a_cut_that_cannot_be_is_refused(cli, tmp_path, cut, cause):
    save(STAIRS, path := tmp_path / "a.toml")
    path.write_text(f"{path.read_text()}cut.{cut}\n")
    assert cause in cli("inspect", path).err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["64"], "such as 1040,1560"),
        (["45,30"], "no fewer sent bits"),
        (["0,30"], "at least 1 message bit"),
        (["36,60"], "the code has 35 message bits"),
        (["30,99999999"], "past the limit"),
        (["30,45", "--shortened", "1"], "excludes --shortened"),
    ],
)
def test_a_size_that_cannot_be_is_refused(cli, options, cause):
    save(STAIRS, "a.qc")
    result = cli("inspect", "a.qc", "--rate-match", *options)
    assert (result.code, cause in result.err) == (2, True)


def test_the_distance_counts_each_repeat():
    code = rate_match(STAIRS, 6, 50)
    lightest = encode(code, list(itertools.product((0, 1), repeat=6))[1:]).sum(axis=1).min()
    found = inspect(code, distance=True)
    assert (found.distance.exact, found.distance.upper_bound, found.rate) == (True, lightest, 6 / 50)
    assert not (code.h[:, found.distance.codeword].sum(axis=1) % 2).any()


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"ebn0": [0]}, stats.norm.sf(2**0.5)),
        ({"ebn0": [0], "bits": "8,8,10"}, stats.norm.sf(2**0.5)),
        ({"ebn0": [9], "method": "importance", "max_frames": 30_000}, stats.norm.sf((2 * 10**0.9) ** 0.5)),
        ({"crossover": [0.2], "decoder": "min-sum"}, stats.binom.sf(2, 5, 0.2)),
    ],
)
def test_one_bit_that_is_sent_five_times_fails_as_theory_says(keys, expected):
    found = simulate([rate_match(PAIR, 1, 5)], SimulationSpec(frame_errors=4000, **keys), Settings(workers=1))
    (curve,) = found.codes
    assert (curve.sent_length, curve.rate, curve.cut.repeated) == (5, 0.2, [[0, 1], [0, 0]])
    assert curve.points[0].fer == pytest.approx(expected, rel=0.1)


def test_repeated_bits_are_not_estimated_on_hard_decisions():
    with pytest.raises(InputError, match="on AWGN only"):
        simulate([rate_match(PAIR, 1, 5)], SimulationSpec(crossover=[0.1], method="importance"))


def test_a_curve_is_resumed_only_with_the_same_repeats(cli):
    save(STAIRS, "a.qc")
    cli("simulate", "a.qc:rate-match=30,60", "--ebn0", 0, "-o", "a.json")
    assert "another code" in cli("simulate", "a.qc:rate-match=30,61", "--resume", "a.json").err
    assert cli("simulate", "a.qc", "--rate-match", "30,60", "--resume", "a.json").code == 0


def test_an_instance_simulates_the_cut_code_of_its_file(cli, tmp_path):
    save(code := rate_match(STAIRS, 30, 130), "a.h")
    (tmp_path / "run.toml").write_text('code_file = "a.h"\n[simulate]\nebn0 = [0]\n')
    save(simulate_instance(load_instance("run.toml"), Settings(), previous=None, on_progress=id), "r.json")
    assert load_result("r.json").simulation.codes[0].cut == cut_of(code)
    assert (same_code(load_code("r.json"), code), cli("verify", "r.json").code) == (True, 0)


@pytest.mark.parametrize("name", ["a.toml", "a.sv"])
def test_a_search_says_that_it_takes_the_mother_code(cli, name):
    save(rate_match(STAIRS, 30, 45), name)
    found = cli("optimize", name, "--objective", "cycles", "--time-limit", 0.1, "--json")
    assert ("the whole mother code is taken" in found.err, found.json["spec"]["code"]["exponents"]) == (
        True,
        STAIRS.exponents,
    )
