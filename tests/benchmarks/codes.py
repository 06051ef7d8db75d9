"""Inspection and decoding. The public code files are looked for in the folder TRADELIFT_CODE_FILES."""

import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.measure import Line, process
from tests.support import CODE_FILES, ldpc_frame_errors, public_codes
from tradelift.models import Settings, SimulationSpec
from tradelift.solver import Code, load_code, save, simulate

# AFF3CT's reference curve for wimax_576_r12.alist, at 100 iterations.
REFERENCE = {1.0: 4.77e-1, 1.5: 1.16e-1, 2.0: 1.72e-2, 2.5: 7.61e-4}
KEYS = ("rank", "girth", "shortest_cycles")


def files():
    if not public_codes():
        yield Line("public codes", "skipped: no public code files")
    for entry in public_codes():
        for size in [entry, *entry.get("other_liftings", [])]:
            run = process(
                "inspect", CODE_FILES / entry["file"], "--json", *["--lifting", size["N"]] * ("set_index" in size)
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
        idle, short, long = (run.megabytes for run in sizes.values())
        growth = (long - idle) / (short - idle)
        yield Line("ten times longer", f"{growth:.1f} times the memory beyond start-up", "about 10 times", growth < 15)


def decoder():
    from tradelift.solver.simulation.channel import decode_frames, received_ratios

    if not public_codes():
        yield Line("decoder", "skipped: no public code files")
        return
    spec = SimulationSpec(ebn0=list(REFERENCE), iterations=100, frame_errors=200)
    for point in simulate([load_code(CODE_FILES / "wimax_576_r12.alist")], spec).codes[0].points:
        ratio = point.fer / REFERENCE[point.ebn0]
        yield Line(
            f"wimax_576_r12 at {point.ebn0} dB",
            f"FER {point.fer:.2e}, {ratio:.2f} of the reference",
            "within 40%",
            abs(ratio - 1) <= 0.4,
        )

    code = load_code(CODE_FILES / "wifi_1296_r12.qc")
    ratios = received_ratios(code, 10**-0.075, 3000, np.random.default_rng(0))
    start = time.perf_counter()
    theirs = ldpc_frame_errors(code, ratios)
    their_speed = len(ratios) / (time.perf_counter() - start)
    ours = decode_frames(code, ratios, 50)[0] > 0
    differing = np.count_nonzero(ours != theirs)
    measured = f"{ours.sum()} frame errors, ldpc {theirs.sum()}; {differing} of {len(ratios)} frames differ"
    yield Line("wifi_1296_r12, the same noise", measured, "agree", differing <= 0.05 * theirs.sum())
    start = time.perf_counter()
    simulate([code], SimulationSpec(ebn0=[1.5], frame_errors=10**9, max_frames=60_000), Settings(workers=1))
    speed = 60_000 / (time.perf_counter() - start)
    measured = f"{speed:,.0f} frames/s with the noise; ldpc {their_speed:.0f} without: {speed / their_speed:.0f} times"
    yield Line("wifi_1296_r12 at 1.5 dB, one core", measured, "25 times", speed >= 25 * their_speed)
