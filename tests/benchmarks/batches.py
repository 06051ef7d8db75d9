"""Batch runs: overhead, speed-up and being killed."""

import random
import subprocess
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measure import Line, process
from tests.support import COMMAND, full
from tradelift.solver import load_result, save


def write(folder, specs):
    folder.mkdir()
    for number, spec in enumerate(specs):
        save(spec, folder / f"{number:04}.toml")
    return folder


def results(folder):
    return {path.name: load_result(path) for path in folder.glob("*.result.json")}


def verdicts(folder):
    """What each result says of each N, whichever engine decided it."""
    return {
        name: (
            result.status,
            result.lifting,
            [(n, v.verdict) for v in result.verdicts for n in range(v.first, v.last + 1)],
        )
        for name, result in results(folder).items()
    }


def overhead(root):
    runs = {}
    for count in (100, 1000):
        folder = write(root / f"small{count}", (full(2, 3 + k % 5, 6 + 2 * (k % 2)) for k in range(count)))
        runs[count] = process("batch", folder, "-o", root / f"small{count}-out", "--jobs", 1, "--workers", 1)
    done = results(root / "small1000-out")
    each = runs[1000].seconds - sum(result.search_seconds for result in done.values())
    measured = f"{runs[1000].seconds:.1f} ms each, of which {each:.1f} ms are not search"
    yield Line("1,000 small instances, one job", measured, "50 ms", len(done) == 1000 and each < 50)
    few, many = (run.megabytes for run in runs.values())
    yield Line("memory", f"{few:.0f} MB for 100, {many:.0f} MB for 1,000", "flat", many < 1.1 * few)


def speed_up(root):
    """Proofs of about three seconds each. The median of three pairs of runs, since a virtual machine's speed drifts."""
    folder = write(root / "even", [full(3, 10, 8, lifting={"fixed": 34})] * 12)

    def seconds(jobs, turn):
        return process("batch", folder, "-o", root / f"even{jobs}-{turn}", "--jobs", jobs, "--workers", 1).seconds

    low, middle, high = sorted(seconds(1, turn) / seconds(2, turn) for turn in range(3))
    measured = f"{middle:.2f} times; the three pairs range from {low:.2f} to {high:.2f}"
    yield Line("12 proofs, two jobs against one", measured, "1.7 times", middle >= 1.7)


def killed(root):
    """The work must outlast all twenty runs, or the last are not killed midway."""
    folder = write(root / "mixed", [full(3, 5 + k % 6, 8) for k in range(90)])
    process("batch", folder, "-o", root / "unbroken", "--jobs", 2)
    out, chance, lost, cut = root / "killed", random.Random(0), 0, 0
    settled = {}
    for _ in range(20):
        command = [*COMMAND, "batch", folder, "-o", out, "--jobs", "2"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
            time.sleep(chance.uniform(0.5, 4))
            cut += run.poll() is None
            run.kill()
        now = results(out)
        lost += sum(now.get(name) != result for name, result in settled.items())
        settled = {name: result for name, result in now.items() if result.settled}
    process("batch", folder, "-o", out, "--jobs", 2)
    same = verdicts(out) == verdicts(root / "unbroken")
    measured = f"{cut} killed midway, {len(settled)} of 90 settled by then, {lost} lost; same verdicts: {same}"
    yield Line("20 runs killed at random", measured, "none lost, the same", cut == 20 and not lost and same)


def batches():
    with tempfile.TemporaryDirectory() as folder:
        for part in (overhead, speed_up, killed):
            yield from part(Path(folder))
