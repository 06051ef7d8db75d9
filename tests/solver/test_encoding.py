import os
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from tests import oracles
from tests.support import array_code, lines, public_file, staircase_code
from tradelift.models import InputError, SimulationSpec
from tradelift.models.arrays import row_lists
from tradelift.models.errors import WrongCode
from tradelift.solver import Code, Encoder, decoder_vectors, encode, inspect, load_code, rate_match, save
from tradelift.solver.encoding import encoder as encoding
from tradelift.solver.encoding import steps

STAIRS = staircase_code()
CUT = rate_match(STAIRS, 30, 60)


def messages(count, width):
    return np.random.default_rng(count).integers(2, size=(count, width))


def words_in(path):
    return [list(map(int, line)) for line in Path(path).read_text().splitlines()]


def test_every_h_is_encoded_with_the_message_as_far_left_as_it_can_be():
    generator = np.random.default_rng(0)
    for _ in range(40):
        dense = (generator.random(generator.integers([1, 4], [12, 15])) < generator.uniform(0.1, 0.6)).astype(np.int32)
        h = sparse.csr_array(np.vstack([dense, dense[:2].sum(axis=0) % 2]), dtype=np.int32)
        ranks = [oracles.rank(dense[:, first:]) for first in range(h.shape[1])] + [0]
        if free := [column for column in range(h.shape[1]) if ranks[column] == ranks[column + 1]]:
            encoder = Encoder(Code(h))
            words = encoder.encode(sent := messages(9, len(free)))
            assert encoder.message_columns.tolist() == free
            assert (words[:, free] == sent).all()
            assert not (h @ words.T % 2).any()


@pytest.mark.parametrize("count", [0, 1, 63, 65, steps.WORDS + 9])
def test_any_number_of_words_is_the_sum_of_the_words_of_single_bits(count):
    encoder = Encoder(CUT)
    units = np.array([encoder.encode(unit) for unit in np.eye(30)])
    assert np.array_equal(encoder.encode(sent := messages(count, 30)), sent @ units % 2)


def test_the_dense_part_may_be_wider_than_the_words_of_one_pass(monkeypatch):
    monkeypatch.setattr(steps, "WORDS", 64)
    h = sparse.csr_array((np.random.default_rng(0).random((100, 120)) < 0.5).astype(np.int32))
    encoder = Encoder(Code(h))
    assert encoder._program.places - 120 > 64
    assert not (h @ encoder.encode(np.eye(20)).T % 2).any()


@pytest.mark.parametrize(
    ("code", "kind"),
    [
        (STAIRS, "dual-diagonal"),
        (CUT, "dual-diagonal"),
        (Code(sparse.csr_array(np.tri(9, 20, 11, np.int32) - np.tri(9, 20, 9, np.int32))), "triangular"),
        (array_code(3, 6, 7), "general"),
    ],
)
def test_inspect_names_the_encoder_and_the_linear_ones_have_no_dense_part(code, kind):
    encoder = Encoder(code)
    assert (inspect(code).encoder, encoder.kind) == (kind, kind)
    assert (encoder._program.places == code.h.shape[1]) == (kind != "general")


@pytest.mark.parametrize("name", ["wifi_648_r12.qc", "wifi_648_r34.qc", "wimax_576_r12.alist"])
def test_the_standards_are_encoded_in_linear_time(name):
    encoder = Encoder(code := load_code(public_file(name)))
    assert (encoder.kind, encoder._program.places) == ("dual-diagonal", code.h.shape[1])


def test_a_wrong_encoder_is_never_handed_over(monkeypatch):
    monkeypatch.setattr(encoding, "program_for", lambda *given: steps.program_for(*given)._replace(steps=[]))
    with pytest.raises(WrongCode):
        Encoder(STAIRS)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (np.zeros(29), "expected 30 bits"),
        (np.zeros((1, 1, 30)), "of shape (1, 1, 30)"),
        ([[0] * 30, [0]], "unequal length"),
        ("0" * 30, "<U30"),
        ([[0] * 30, [0] * 29 + [256]], "got 256 at [1, 29]"),
        (np.full(30, 2, np.uint8), "got 2 at [0]"),
        ([0.5] * 30, "got 0.5"),
    ],
)
def test_what_is_no_message_is_refused(bad, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        encode(CUT, bad)


@pytest.mark.parametrize("separator", ["", " ", ", ", "\t"])
def test_the_command_writes_a_word_for_each_line(cli, separator):
    save(STAIRS, "a.qc")
    Path("m.txt").write_text(
        "\ufeff# two messages\n" + lines(sent := messages(2, 30), separator) + "\n", "utf-8", newline="\r\n"
    )
    found = cli(
        "encode", "a.qc", "--rate-match", "30,60", "--messages", "m.txt", "-o", "w.txt", "-o", "w.npz", "--json"
    )
    assert words_in("w.txt") == encode(CUT, sent).tolist() == np.load("w.npz")["word"].tolist()
    assert found.json["message_positions"] == [None] * 7 + list(range(23))


def test_random_messages_follow_the_seed_and_the_words_can_be_piped(cli):
    one, same, other = (cli("encode", "regular-4-6", "--random", 3, "--seed", seed) for seed in (1, 1, 2))
    assert one.out == same.out != other.out
    assert not (load_code("regular-4-6").h @ np.array([list(map(int, word)) for word in one.out.split()]).T % 2).any()
    assert "message bits stand at 0-" in one.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("0" * 34, "m.txt: line 3: expected a message of 35 bits; found 34"),
        ("0" * 34 + "2", "m.txt: line 3: character 35 is '2'"),
        ("0" * 20 + " " + "1" * 15, "line 3: character 21 is ' '"),
        ("0 1 2", "line 3: character 5 is '2'"),
        ("#" + "0" * 34, "line 3: character 1 is '#'"),
    ],
)
def test_a_bad_line_is_named_and_nothing_is_written(cli, tmp_path, line, cause):
    save(STAIRS, "a.qc")
    Path("m.txt").write_text(f"{'1' * 35}\n\n{line}\n")
    result = cli("encode", "a.qc", "--messages", "m.txt", "-o", "w.txt")
    assert (result.code, cause in result.err) == (2, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.qc", "m.txt"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "either --messages FILE or --random"),
        ("--random 0", "a count from 1"),
        ("--random 99999999999", "past the limit"),
        ("--messages m.txt -o m.txt", "this is the input"),
        ("--messages none.txt", "none.txt: cannot read"),
        ("--random 1 -o w.mat", "the suffix picks the format"),
        ("--random 1 --bits 6,6,8 -o v.mem", "need one noise level"),
        ("--random 1 --ebn0 1 --esn0 1 -o v.mem", "need one noise level"),
        ("--random 1 --ebn0 1", "name it with -o"),
    ],
)
def test_options_that_cannot_work_are_refused(cli, options, cause):
    Path("m.txt").write_text("0\n")
    result = cli("encode", "regular-4-6", *options.split())
    assert (result.code, cause in result.err) == (2, True)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_a_pipe_or_a_link_to_a_stream_is_not_replaced(cli):
    os.mkfifo("pipe.txt")
    Path("redirected").touch()
    os.symlink("redirected", "stream")
    assert [cli("encode", "regular-4-6", "--random", 1, "-o", name).code for name in ("pipe.txt", "stream")] == [2, 2]
    assert (Path("pipe.txt").is_fifo(), Path("stream").is_symlink()) == (True, True)


@pytest.mark.parametrize("failing", [False, True])
@pytest.mark.parametrize(
    "keys",
    [
        {"ebn0": [4], "bits": "3,3,5", "schedule": "layered", "scale": 0.75},
        {"crossover": [0.03], "bits": "7,7,9", "offset": 0.25},
    ],
)
def test_the_manuals_arithmetic_gives_the_decoded_bits_of_the_vectors(keys, failing):
    spec, sent = SimulationSpec(iterations=6, **keys), np.vstack([np.zeros(30), messages(11, 30)])
    found = decoder_vectors(CUT, sent, spec, failing=failing)
    again = [oracles.manual_decoder(row_lists(CUT.h), values * spec.llr_step, spec) for values in found.channel]
    assert again == list(zip(found.decoded.tolist(), found.iterations.tolist(), strict=True))
    assert (found.message.tolist(), found.word.tolist()) == (sent.tolist(), encode(CUT, sent).tolist())
    assert (found.decoded != found.codeword).any(axis=1).all() == failing
    assert not found.channel[:, CUT.punctured].any()


def test_the_channel_values_have_the_signs_of_the_word_and_add_the_repeats():
    found = decoder_vectors(CUT, messages(2000, 30), SimulationSpec(esn0=[0]))
    llrs, times = found.channel * (1 - 2.0 * found.codeword), np.array([0] * 7 + [2] * 9 + [1] * 42)
    assert llrs.mean(axis=0) == pytest.approx(4 * times, abs=0.35)
    assert llrs.var(axis=0) == pytest.approx(8 * times, rel=0.15)


def test_the_memory_file_has_the_arrays_of_the_archive_where_its_head_says(cli):
    save(CUT, "a.json")
    cli(
        "encode",
        "a.json",
        "--random",
        3,
        "--ebn0",
        2,
        "--bits",
        "6,6,8",
        "--iterations",
        300,
        "-o",
        "v.mem",
        "-o",
        "v.npz",
    )
    text, arrays = Path("v.mem").read_text(), np.load("v.npz")
    entries = np.array([int(word, 16) for word in re.sub("//.*", "", text).split()]).reshape(3, -1)
    assert f"reg [11:0] vectors [0:{entries.size - 1}];" in text
    fields = re.findall(r"// (\w+): (\d+) from entry (\d+)", text)
    assert [name for name, _, _ in fields] == ["message", "word", "channel", "decoded", "iterations"]
    for name, size, first in fields:
        assert (entries[:, int(first) :][:, : int(size)] == arrays[name].astype(int).reshape(3, -1) % 4096).all()
    assert (arrays["channel"].min() < 0, arrays["step"], arrays["most_iterations"]) == (True, 0.5, 300)


def test_a_search_for_failures_that_finds_none_writes_nothing(cli):
    result = cli("encode", "regular-4-6", "--random", 2, "--ebn0", 20, "--failing", "--max-frames", 300, "-o", "v.npz")
    assert (result.code, "0 of 2 frames were found in 300" in result.err, Path("v.npz").exists()) == (4, True, False)
