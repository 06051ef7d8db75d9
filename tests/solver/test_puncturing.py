from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import oracles
from tests.solver.test_trapping import small_code
from tests.support import with_keys
from tradelift.models import InputError
from tradelift.models.matrices.permanents import distance_ceiling
from tradelift.solver import Code, inspect, save, solve
from tradelift.solver.analysis import message
from tradelift.solver.analysis.distance import distances, find_lighter_word
from tradelift.solver.analysis.puncturing import sent_code
from tradelift.solver.analysis.rank import code_size
from tradelift.solver.runtime.budget import Budget

seeds = st.integers(0, 10**6)


def punctured_code(seed):
    """Whole blocks are punctured, or single columns."""
    generator, code = np.random.default_rng(seed), small_code(seed, seed % 4)
    code = Code(code.h[: 2 * (code.lifting or 3)]).with_blocks()
    block = code.lifting if seed % 3 else 1
    unsent = generator.permutation(code.h.shape[1] // block) < generator.integers(code.h.shape[1] // block * 2 // 3 + 1)
    return replace(code, punctured=np.flatnonzero(unsent.repeat(block)))


def codewords(h):
    words = np.arange(2 ** h.shape[1])[:, None] >> np.arange(h.shape[1]) & 1
    return words[~(words @ h.T % 2).any(axis=1)]


def sent_words(code):
    """All of them, 0 first."""
    return np.unique(np.delete(codewords(code.h.toarray()), code.punctured, axis=1), axis=0)


@given(seeds, st.integers(1, 6))
def test_a_lighter_word_is_found_exactly_if_one_is_sent(seed, distance):
    code = punctured_code(seed)
    least, word = sent_words(code)[1:].sum(axis=1).min(initial=99), find_lighter_word(code, distance)
    assert (word and len(np.setdiff1d(word, code.punctured))) == (least if least < distance else None)


@given(seeds)
def test_dimension_rate_and_distance_are_those_of_the_sent_words(seed):
    code = punctured_code(seed)
    words, found = sent_words(code), inspect(code, distance=True)
    assert (2**found.dimension, found.rate) == (len(words), found.dimension / words.shape[1])
    assert (found.distance.exact, found.distance.upper_bound) == (True, min(words[1:].sum(axis=1), default=None))
    assert ("dimension" in " ".join(found.warnings)) == (len(words) < len(codewords(code.h.toarray())))


@given(seeds, st.booleans())
def test_the_message_and_the_sent_word_decide_each_other(seed, dense):
    code = punctured_code(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(message, "DENSE_CELLS", 1000 * dense)
        columns = message.message_columns(code, code_size(code.h, code.punctured))
    words = codewords(code.h.toarray())
    both = np.hstack([words[:, columns], np.delete(words, code.punctured, axis=1)])
    counts = {len(np.unique(some, axis=0)) for some in (both, words[:, columns], sent_words(code))}
    assert counts == {2 ** len(columns)}


def test_leading_columns_carry_the_message_even_if_punctured():
    code = Code.from_exponents([[[0], [1], [0], []], [[2], [0], [1], [0]]], 3, punctured=[0])
    assert message.message_columns(code, code_size(code.h, code.punctured)).tolist() == list(range(6))


@pytest.mark.parametrize(
    ("first", "causes"),
    [([0], []), ([0, 1], ["dimension", "no way to start"]), ([0, 1, 2], ["no way to start"])],
)
@pytest.mark.parametrize("command", ["inspect", "bounds"])
def test_warnings_go_to_the_json_and_to_stderr(cli, command, first, causes):
    save(Code.from_exponents([[first, [0, 1], [0, 2]]], 5, punctured=[0]), "code.qc")
    run = cli(command, "code.qc", "--json")
    assert len(run.json["warnings"]) == run.err.count("warning: ") == len(causes)
    assert all(cause in text and text in run.err for cause, text in zip(causes, run.json["warnings"], strict=True))


@pytest.mark.parametrize(
    ("base", "punctured", "ceiling"),
    [
        ([[1] * 5] * 3, [], 24),
        ([[1] * 30] * 4, [], 120),
        ([[1] * 5] * 3, [0], 18),
        ([[2, 2, 2], [2, 2, 2]], [], 24),
        ([[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 1, 2]], [1], 10),
        ([[1, 1, 0], [1, 1, 0]], [], 1),
        ([[1, 1, 1, 1], [0, 0, 0, 0], [0, 0, 0, 0]], [], 2),
        ([[1, 1], [1, 1]], [], None),
        ([[1] * 4] * 3, [0, 1], None),
    ],
)
def test_ceilings_on_the_distance(base, punctured, ceiling):
    assert distance_ceiling(np.array(base), punctured) == ceiling


@pytest.mark.parametrize("all_sets", [0, 1000])
def test_no_lifting_passes_the_ceiling(all_sets, monkeypatch):
    """N is so small that minors often vanish."""
    monkeypatch.setattr("tradelift.models.matrices.permanents.ALL_SETS", all_sets)
    generator, met = np.random.default_rng(all_sets), 0
    for _ in range(120):
        base = generator.choice([0, 1, 1, 2], (generator.integers(1, 4), generator.integers(2, 5)))
        punctured = generator.permutation(base.shape[1])[: generator.integers(base.shape[1])].tolist()
        if (ceiling := distance_ceiling(base, punctured)) is not None:
            for lifting in [n for n in (1, 2, 2, 3, 3, 4, 5) if base.max() <= n <= 12 // base.shape[1]]:
                shifts = [[generator.choice(lifting, w, replace=False).tolist() for w in row] for row in base]
                sent = np.repeat(~np.isin(range(base.shape[1]), punctured), lifting)
                weights = codewords(oracles.expand(shifts, lifting)) @ sent
                assert weights[weights > 0].min() <= ceiling
                met += weights[weights > 0].min() == ceiling
    assert met > 50


@pytest.mark.parametrize("seed", range(12))
def test_the_distance_is_never_given_above_the_ceiling(seed):
    generator = np.random.default_rng(seed)
    base, punctured, lifting = generator.integers(1, 3, (2, 4)), [0][: seed % 2], 101 if seed < 9 else 2
    shifts = [[generator.choice(lifting, weight, replace=False).tolist() for weight in row] for row in base]
    code = Code.from_exponents(shifts, lifting, punctured=punctured)
    for distance in (found := list(islice(distances(code, 0, Budget(30)), 3))):
        assert distance.lower_bound <= distance.upper_bound <= (distance_ceiling(base, punctured) or np.inf)
        if distance.codeword is not None or lifting > 2:
            assert not (code.h[:, distance.codeword].sum(axis=1) % 2).any()
            assert len(np.setdiff1d(distance.codeword, code.punctured)) == distance.upper_bound
    assert found


def test_a_base_that_was_cut_short_may_lack_punctured_columns_and_pins():
    result = solve(with_keys("regular-3-24", base={"copies": 1}, lifting={"fixed": 101}))
    asked = {"copies": "max", "punctured": [1, 39], "pins": [{"row": 0, "column": 39, "shifts": [0]}]}
    spec = with_keys(result.spec, base=asked)
    assert Code.from_result(result.model_copy(update={"spec": spec, "base_cut_short": True})).punctured_blocks() == [1]
    with pytest.raises(InputError, match="damaged"):
        Code.from_result(result.model_copy(update={"spec": spec}))


def test_eliminating_a_punctured_column_keeps_the_rows_sparse():
    """In AR4JA each check of the last row holds one punctured bit, and its five sent ones take that bit's place."""
    generator, base = np.random.default_rng(0), [[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 1, 2]]
    exponents = [[generator.choice(64, weight, replace=False).tolist() for weight in row] for row in base]
    assert sent_code(Code.from_exponents(exponents, 64, punctured=[1])).h.nnz <= 64 * (1 + 2 * 5 + 3 + 3 * 5)
