from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse, stats

from tests.support import CODE_FILES, ldpc_frame_errors, public_codes
from tradelift.models import InputError, Settings, SimulationSpec
from tradelift.solver import Code, load_code, simulate
from tradelift.solver.simulation.channel import decode_frames, received_ratios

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
    ratios = received_ratios(CODE, 0.9, 150, np.random.default_rng(1))
    expected = [plain_sum_product(CODE.h.toarray(), frame.astype(float), 6) for frame in ratios]
    assert list(zip(*decode_frames(CODE, ratios, 6), strict=True)) == expected
    assert 10 < sum(errors > 0 for errors, _ in expected) < 140


def test_frame_errors_agree_with_the_ldpc_package_on_the_same_noise():
    pytest.importorskip("ldpc")
    ratios = received_ratios(CODE, 0.85, 600, np.random.default_rng(2))
    theirs = ldpc_frame_errors(CODE, ratios)
    assert sum(theirs) > 30
    assert np.count_nonzero((decode_frames(CODE, ratios, 50)[0] > 0) != theirs) <= 0.01 * len(theirs)


def test_no_overflow_at_high_column_weight_or_high_signal():
    star = Code(sparse.csr_array(np.hstack([np.ones((400, 1), np.int32), np.eye(400, dtype=np.int32)])))
    ratios = np.full((3, 401), 1e6, np.float32)
    ratios[:, 0] = -50, 0, -1e4
    assert decode_frames(star, ratios, 50)[0].tolist() == [0, 0, 0]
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
    assert simulate([code], SimulationSpec(ebn0=[1], frame_errors=1)).codes[0].rate == 36 / 77
    assert not received_ratios(code, 1.0, 4, np.random.default_rng(0))[:, :7].any()
    unchecked = Code(sparse.csr_array(np.array([[1, 1, 0]], np.int32)), punctured=np.array([2]))
    assert simulate([unchecked], SimulationSpec(ebn0=[20], frame_errors=5)).codes[0].points[0].fer == 1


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
