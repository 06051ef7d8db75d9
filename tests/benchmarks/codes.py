"""Inspection and decoding. The public code files are looked for in the folder TRADELIFT_CODE_FILES."""

import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.measure import Line, process
from tests.support import CODE_FILES, ldpc_frame_errors, public_codes
from tradelift.models import Settings, SimulationSpec
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.solver import Code, load_code, save, simulate

# AFF3CT's reference curve for wimax_576_r12.alist, at 100 iterations.
REFERENCE = {1.0: 4.77e-1, 1.5: 1.16e-1, 2.0: 1.72e-2, 2.5: 7.61e-4}
# The same under layered min-sum scaled by 0.825.
LAYERED_REFERENCE = {2.0: 1.41e-2, 2.5: 6.36e-4, 3.0: 2.9e-5}
LAYERED = {"schedule": "layered", "decoder": "min-sum", "scale": 0.825}
# Hashemi and Banihashemi, arXiv:1510.04954v1, Table XXII: a, b, the sets, and the fully absorbing ones.
TANNER_SETS = [
    *([4, 4, 465, 0], [5, 3, 155, 155], [6, 4, 930, 0], [7, 3, 930, 0], [8, 2, 465, 465], [8, 4, 5115, 1395]),
    *([9, 3, 1860, 930], [10, 2, 1395, 1395], [10, 4, 29295, 17670], [11, 3, 6200, 5270], [12, 2, 930, 930]),
    [12, 4, 180885, 115320],
]
KEYS = ("rank", "girth", "shortest_cycles")


def files():
    if not public_codes():
        yield Line("public codes", "skipped: no public code files")
    for entry in public_codes():
        for size in [entry, *entry.get("other_liftings", [])]:
            run = process(
                "inspect",
                CODE_FILES / entry["file"],
                "--json",
                *(["--lifting", size["N"]] if "set_index" in size else []),
            )
            right = all(run.json[key] == size[key] for key in KEYS)
            measured = (
                "rank {}, girth {}, {} cycles".format(*map(run.json.get, KEYS)) + f"; {run.seconds:.1f} s as a process"
            )
            yield Line(f"{entry['file']}, N = {size['N']}", measured, "the index's, in 5 s", right and run.seconds < 5)
    with tempfile.TemporaryDirectory() as folder:
        sizes = {}
        for lifting in (5, 5_000, 50_000):
            generator = np.random.default_rng(0)
            h = Code.from_exponents(generator.integers(0, lifting, (3, 6, 1)).tolist(), lifting).h
            save(Code(h[:, generator.permutation(6 * lifting)]), path := Path(folder, "h.alist"))
            sizes[lifting] = run = process("inspect", path)
            yield Line(f"shuffled (3,6), length {6 * lifting:,}", f"{run.seconds:.1f} s, {run.megabytes:.0f} MB")
        h = Code.from_exponents(generator.integers(0, 10_800, (3, 6, 1)).tolist(), 10_800).h
        for kind, matrix in (("circulant", h), ("shuffled", h[:, generator.permutation(64_800)])):
            save(Code(matrix), path)
            run = process("inspect", path, "--json")
            measured = f"girth {run.json['girth']}; {run.seconds:.1f} s as a process, {run.megabytes:.0f} MB"
            yield Line(f"{kind} (3,6), length 64,800", measured, "5 s", run.seconds < 5)
        idle, short, long = (run.megabytes for run in sizes.values())
        growth = (long - idle) / (short - idle)
        yield Line("ten times longer", f"{growth:.1f} times the memory beyond start-up", "about 10 times", growth < 15)


def trapping_sets():
    with tempfile.TemporaryDirectory() as folder:
        tanner = Code.from_exponents([[[2**j * 5**i] for j in range(5)] for i in range(3)], 31)
        save(tanner, path := Path(folder, "tanner.qc"))
        process("inspect", path, "--trapping-sets", "4,4")  # Compiles the kernels if they are not cached.
        run = process("inspect", path, "--trapping-sets", "12,4", "--json")
        counts = [[sets[key] for key in ("a", "b", "count", "fully_absorbing")] for sets in run.json["trapping_sets"]]
        right = counts == TANNER_SETS and run.json["trapping_range"]["complete"]
        measured = f"{sum(row[2] for row in counts):,} sets; {run.seconds:.1f} s as a process, {run.megabytes:.0f} MB"
        yield Line("Tanner (155,64) to (12,4)", measured, "the published counts, in 5 s", right and run.seconds < 5)
        run = process("inspect", path, "--trapping-sets", "100,100", "--time-limit", 5, "--json")
        reached = run.json["trapping_range"]["complete_to"]
        measured = f"complete to a = {reached}; {run.seconds:.1f} s as a process, {run.megabytes:.0f} MB"
        yield Line("the same to (100,100), with a limit of 5 s", measured)


def decoder():
    from tradelift.solver.simulation.channel import awgn_llrs, decode_frames

    if not public_codes():
        yield Line("decoder", "skipped: no public code files")
        return
    wimax, speeds = load_code(CODE_FILES / "wimax_576_r12.alist"), []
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
    ratios = awgn_llrs(code, 10**-0.075, 3000, np.random.default_rng(0))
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
