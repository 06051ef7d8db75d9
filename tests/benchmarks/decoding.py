"""The decoder: its error rates against AFF3CT's and the `ldpc` package's, and its speed."""

import os
import re
import statistics
import subprocess
import sys
import time

import numpy as np
from scipy import sparse

from tests.benchmarks.measure import Line, earlier_commit
from tests.support import CODE_FILES, decode_frames, ldpc_frame_errors, public_codes, received_llrs
from tradelift.models import Settings, SimulationSpec
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.solver import Code, load_code, simulate

WIMAX = CODE_FILES / "wimax_576_r12.alist"
# AFF3CT's reference curve for wimax_576_r12.alist, at 100 iterations.
REFERENCE = {1.0: 4.77e-1, 1.5: 1.16e-1, 2.0: 1.72e-2, 2.5: 7.61e-4}
# The same under layered min-sum scaled by 0.825.
LAYERED_REFERENCE = {2.0: 1.41e-2, 2.5: 6.36e-4, 3.0: 2.9e-5}
LAYERED = {"schedule": "layered", "decoder": "min-sum", "scale": 0.825}
FLOATS_ONLY = "664c276"
"""The last commit without fixed point."""
TIMING = """
import sys
from tradelift.models import Settings, SimulationSpec
from tradelift.solver import load_code, simulate
keys = dict(decoder="min-sum", schedule="layered", scale=0.825, **({"bits": sys.argv[4]} if sys.argv[4:] else {}))
spec = SimulationSpec(ebn0=[4], frame_errors=10**9, max_frames=int(sys.argv[3]), **keys)
print(spec.max_frames / simulate([load_code(sys.argv[1])], spec, Settings(workers=int(sys.argv[2]))).seconds)
"""
REPEATS = 9
"""Rivals take turns, and the medians are compared, since single runs on a shared host differ by a third."""


def decoder():
    if not public_codes():
        yield Line("decoder", "skipped: no public code files")
        return
    wimax, speeds = load_code(WIMAX), []
    for name, rule, reference in (("wimax_576_r12", {}, REFERENCE), ("layered min-sum", LAYERED, LAYERED_REFERENCE)):
        spec = SimulationSpec(ebn0=list(reference), iterations=100, frame_errors=200, **rule)
        for point in simulate([wimax], spec).codes[0].points:
            ratio = point.fer / reference[point.ebn0]
            measured = f"FER {point.fer:.2e}, {ratio:.2f} of the reference"
            yield Line(f"{name} at {point.ebn0} dB", measured, "within 40%", abs(ratio - 1) <= 0.4)
        spec = SimulationSpec(ebn0=[2], iterations=100, frame_errors=10**9, max_frames=200_000, **rule)
        speeds.append(spec.max_frames / simulate([wimax], spec, Settings(workers=1)).seconds)
    measured = f"{speeds[1]:,.0f} frames/s, {speeds[1] / speeds[0]:.1f} times flooding sum-product"
    yield Line("the same at 2 dB, one core", measured, "2 times", speeds[1] >= 2 * speeds[0])

    code = load_code(CODE_FILES / "wifi_1296_r12.qc")
    ratios = received_llrs(code, 3000, np.random.default_rng(0), sigma=10**-0.075)
    start = time.perf_counter()
    theirs = ldpc_frame_errors(code, ratios)
    their_speed = len(ratios) / (time.perf_counter() - start)
    ours = decode_frames(code, ratios, DecoderSpec())[0] > 0
    differing = np.count_nonzero(ours != theirs)
    measured = f"{ours.sum()} frame errors, ldpc {theirs.sum()}; {differing} of {len(ratios)} frames differ"
    yield Line("wifi_1296_r12, the same noise", measured, "agree", differing <= 0.05 * theirs.sum())
    start = time.perf_counter()
    simulate([code], SimulationSpec(ebn0=[1.5], frame_errors=10**9, max_frames=60_000), Settings(workers=1))
    speed = 60_000 / (time.perf_counter() - start)
    measured = f"{speed:,.0f} frames/s with the noise; ldpc {their_speed:.0f} without: {speed / their_speed:.0f} times"
    yield Line("wifi_1296_r12 at 1.5 dB, one core", measured, "25 times", speed >= 25 * their_speed)


def fixed_point():
    if not public_codes():
        yield Line("fixed point", "skipped: no public code files")
        return
    for name, rule in (
        ("layered, scale 0.825", LAYERED),
        ("flooding, offset 0.5", {"decoder": "min-sum", "offset": 0.5}),
    ):
        specs = [SimulationSpec(ebn0=[2.5], frame_errors=1000, bits=bits, **rule) for bits in (None, "6,6,8", "3,3,5")]
        floats, six, three = (simulate([load_code(WIMAX)], spec).codes[0].points[0].fer for spec in specs)
        yield Line(
            f"6,6,8 {name}",
            f"FER {six:.2e}, {six / floats:.2f} of {floats:.2e}",
            "within 1.5",
            1 / 1.5 < six / floats < 1.5,
        )
        yield Line(f"3,3,5 {name}", f"FER {three:.2e}, {three / floats:.0f} times", "clearly worse", three > 3 * floats)


def speed(peer=None):
    yield from _against_the_peer(peer) if peer else [Line("DVB-S2", "skipped: give --decoder-peer")]
    if not public_codes():
        yield Line("WiMAX 576", "skipped: no public code files")
        return

    def timed(*arguments, **variables):
        command = [sys.executable, "-c", TIMING, WIMAX, *map(str, arguments)]
        return float(subprocess.check_output(command, env=os.environ | variables, stderr=subprocess.DEVNULL))

    with earlier_commit(FLOATS_ONLY) as earlier:
        runs = [
            (timed(1, 10**6, **earlier), timed(1, 2 * 10**6), timed(1, 5 * 10**6, "6,6,8"), timed(2, 10**7, "6,6,8"))
            for _ in range(REPEATS)
        ]
    before, floats, one, two = map(statistics.median, zip(*runs, strict=True))
    yield Line("WiMAX 576 at 4 dB, floats", f"{floats:,.0f} frames/s; {FLOATS_ONLY} has {before:,.0f}")
    yield Line(
        "the same, 6,6,8", f"{one:,.0f} frames/s, {one / before:.2f} times {FLOATS_ONLY}", "3 times", one >= 3 * before
    )
    yield Line("the same, two cores", f"{two:,.0f} frames/s, {two / one:.2f} times one", "1.8 times", two >= 1.8 * one)


def _against_the_peer(binary):
    """The peer's clock leaves its noise out, and ours does not. So much noise makes every frame run to the end."""
    code, runs = _dvb_s2(binary.with_name("dvb_s2_tables.hh").read_text()), []
    spec = SimulationSpec(ebn0=[-4], bits="6,6,8", schedule="layered", offset=0.5, iterations=25, frame_errors=20_000)
    for _ in range(REPEATS):
        text = subprocess.run(
            [binary.resolve(), "-5", "S2", "C4", "QPSK", "3200"], capture_output=True, text=True
        ).stderr
        ours = simulate([code], spec, Settings(workers=1))
        iterations = float(re.search(r"(\S+) average iterations", text)[1]), ours.codes[0].points[0].mean_iterations
        assert iterations == (25, 25)
        runs.append((1000 * int(re.search(r"(\d+) kilobit", text)[1]) / 7200, spec.frame_errors / ours.seconds))
    theirs, ours = map(statistics.median, zip(*runs, strict=True))
    measured = f"{ours:,.0f} frames/s, {ours / theirs:.2f} times the peer's {theirs:,.0f}"
    yield Line("DVB-S2 (16200,7200), one core", measured, "1.5 times", ours >= 1.5 * theirs)


def _dvb_s2(header):
    """From the peer's table of addresses, with the rows in the peer's order: those 25 apart form a layer."""
    table = re.search(r"struct DVB_S2_TABLE_C4\b.*?POS\[\] = \{(.*?)\}", header, re.DOTALL)[1].strip().splitlines()
    ones = [(row, 7200 + row - back) for row in range(9000) for back in (0, 1) if row >= back]
    for group, line in enumerate(table):
        ones += [((int(x) + 25 * k) % 9000, 360 * group + k) for x in re.findall(r"\d+", line) for k in range(360)]
    rows, columns = np.transpose(ones)
    return Code(sparse.csr_array((np.ones(len(ones), np.int32), (rows % 25 * 360 + rows // 25, columns))))
