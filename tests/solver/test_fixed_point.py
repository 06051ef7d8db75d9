import numpy as np
import pytest
from scipy import sparse, stats

from tests.oracles import manual_decoder
from tests.support import CODE_FILES, array_code, decode_frames, public_codes
from tradelift.models import SimulationSpec
from tradelift.models.arrays import row_lists
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.solver import Code, load_code, load_result, simulate
from tradelift.solver.analysis.systematic import generator_matrix, random_codewords
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.receiver import Receiver
from tradelift.solver.simulation.subject import Subject

CODE = Code.from_exponents([[[0], [1, 3], [], [2]], [[4], [], [0], [1]], [[], [2], [3], [0, 1]], [[], [], [], []]], 7)
DECODERS = [
    {"bits": "3,3,5", "schedule": "layered"},
    {"bits": "2,2,2", "step": 1.0, "scale": 0.5},
    {"bits": "6,6,8", "schedule": "layered", "scale": 0.8, "step": 0.05},
    {"bits": "8,8,8", "offset": 0.5, "step": 0.03},
    {"bits": "6,4,6", "schedule": "layered", "scale": 0.875, "offset": 0.25, "step": 0.125},
    {"bits": "7,7,9", "scale": 0.75, "offset": 0.1, "step": 0.04},
    {"bits": "16,16,16", "schedule": "layered", "scale": 0.99, "step": 1e-4},
]


def noisy_words(code, frames, sigma, step):
    """Random codewords, and their LLRs, which are kept clear of the quantizer's edges."""
    generator, g = np.random.default_rng(0), generator_matrix(code.h)[0]
    words = generator.integers(2, size=(frames, g.shape[0])) @ g % 2
    llrs = 2 * (1 - 2 * words + sigma * generator.normal(size=words.shape)) / sigma**2
    return words, step * (np.rint(llrs / step) + generator.uniform(-0.45, 0.45, words.shape))


@pytest.mark.parametrize("keys", DECODERS, ids=lambda keys: keys["bits"])
def test_the_decoder_matches_the_manual_bit_for_bit(keys):
    """More frames than lanes, so that lanes are refilled in both ways."""
    spec = DecoderSpec(iterations=20, **keys)
    _, llrs = noisy_words(CODE, 200, 0.95, spec.llr_step)
    found = decode_frames(CODE, llrs, spec, history=True)
    bits = np.where(found.errors[:, None] > 0, found.history < 0, 0)
    expected = [manual_decoder(row_lists(CODE.h), frame, spec) for frame in llrs.tolist()]
    assert list(zip(bits.tolist(), found.iterations.tolist(), strict=True)) == expected
    assert 3 < np.count_nonzero(found.iterations == 20) < 150


def test_a_check_of_one_bit_sends_the_largest_message():
    code, spec = Code(sparse.csr_array(np.array([[1, 0], [1, 1]], np.int32))), DecoderSpec(bits="4,6,6", step=1)
    assert decode_frames(code, np.array([[-7, -7]]), spec).errors.tolist() == [0]


@pytest.mark.parametrize("keys", DECODERS[:2], ids=lambda keys: keys["bits"])
def test_the_zero_word_fares_exactly_as_the_codeword_that_decides_its_ties(keys):
    spec = DecoderSpec(iterations=4, **keys)
    words, llrs = noisy_words(CODE, 100, 0.95, spec.llr_step)
    favoured = 0
    for word, frame in zip(words, llrs, strict=True):
        bits, used = manual_decoder(row_lists(CODE.h), frame.tolist(), spec)
        found = decode_frames(CODE, frame[None] * (1 - 2 * word), spec, sent=word)
        assert (found.errors[0], found.iterations[0]) == (np.count_nonzero(bits != word), used)
        favoured += decode_frames(CODE, frame[None] * (1 - 2 * word), spec).errors[0] < found.errors[0]
    assert favoured > 5


def test_simulate_gives_the_error_rate_of_random_codewords():
    code, spec = (
        array_code(3, 5, 7),
        SimulationSpec(ebn0=[3], bits="3,3,5", offset=2, iterations=5, frame_errors=20_000),
    )
    point = simulate([code], spec).codes[0].points[0]
    words, llrs = noisy_words(code, 40_000, point.sigma, spec.llr_step)
    found = decode_frames(code, llrs, spec, history=True)
    wrong = (np.where(found.errors[:, None] > 0, found.history < 0, 0) != words).any(axis=1)
    assert point.fer == pytest.approx(wrong.mean(), rel=0.04)
    assert (decode_frames(code, llrs * (1 - 2 * words), spec).errors > 0).mean() < 0.7 * point.fer


@pytest.mark.parametrize("keys", [{"bits": "6,6,8"}, {"decoder": "min-sum"}, {}])
def test_a_codeword_that_ties_on_all_its_bits_is_wrong_half_the_time(keys):
    code, p = Code(sparse.csr_array(np.eye(3, 4, dtype=np.int32) + np.eye(3, 4, 1, np.int32))), 0.1
    point = simulate([code], SimulationSpec(crossover=[p], frame_errors=10_000, **keys)).codes[0].points[0]
    assert point.fer == pytest.approx(stats.binom.sf(2, 4, p) + stats.binom.pmf(2, 4, p) / 2, rel=0.03)


def test_random_codewords_are_codewords_that_differ():
    words = random_codewords(CODE.h, np.random.default_rng(0))[:, None] >> np.arange(64, dtype=np.uint64) & np.uint64(1)
    assert not (CODE.h @ words.astype(int) % 2).any()
    assert len(np.unique(words, axis=1).T) > 40


@pytest.mark.parametrize("bits", ["4,4,6", "4,4,12"])
def test_quantized_noise_has_the_probabilities_of_its_levels(bits):
    receiver = Receiver(Subject(CODE), DecoderSpec(bits=bits, step=1), Channel(sigma=1.0))
    values = receiver.receive(50_000, np.random.default_rng(0)).ravel()
    expected = np.diff(stats.norm.cdf([-np.inf, *np.arange(-6.5, 7), np.inf], 2, 2)) * values.size
    assert stats.chisquare(np.bincount(values + 7), expected).pvalue > 0.01


@pytest.mark.skipif(not public_codes(), reason="no public code files")
@pytest.mark.parametrize("rule", [{"schedule": "layered", "scale": 0.75}, {"offset": 0.5}])
def test_six_bits_are_nearly_as_good_as_floats_on_wimax_and_three_are_not(rule):
    code = load_code(CODE_FILES / "wimax_576_r12.alist")
    specs = [
        SimulationSpec(ebn0=[2.5], decoder="min-sum", bits=bits, frame_errors=200, **rule)
        for bits in (None, "6,6,8", "3,3,5")
    ]
    floats, six, three = (simulate([code], spec).codes[0].points[0].fer for spec in specs)
    assert floats / 1.5 < six < 1.5 * floats < three / 5


def test_the_result_records_the_widths_and_the_step(cli):
    run = ["simulate", "regular-4-6", "--crossover", 0.08, "--bits"]
    done = cli(*run, "6,5,8", "--offset", 0.6, "-o", "a.json", "-o", "a.csv")
    found = load_result("a.json")
    assert (found.decoder, found.bits, found.step, found.cap) == ("min-sum", (6, 5, 8), 0.5, None)
    assert "6,5,8 bits in steps of 0.5" in done.out
    assert "the offset 0.6 is rounded to 0.5" in done.err
    assert cli(*run, "8,8,10", "--json").json["step"] == 0.125


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--bits 6,6", "bits: expected the widths"),
        ("--bits 6,6,x", "bits: expected the widths"),
        ("--bits 1,6,8", "from 2 to 16"),
        ("--bits 6,6,17", "from 2 to 16"),
        ("--bits 6,8,7", "need 8 bits or more"),
        ("--bits 6,6,8 --decoder sum-product", "go with the decoder min-sum"),
        ("--bits 6,6,8 --cap 9", "cap is for floating point"),
        ("--bits 6,6,8 --step 0", "step: "),
        ("--step 0.5", "goes with bits"),
        ("--cap nan", "cap: "),
    ],
)
def test_a_decoder_that_cannot_be_is_refused(cli, options, cause):
    done = cli("simulate", "regular-4-6", "--ebn0", 1, *options.split())
    assert (done.code, cause in done.err) == (2, True)
