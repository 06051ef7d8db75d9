"""Large and awkward files, each of which must be read or refused within 6 s and 2 GB."""

import gzip
import io
import tempfile
from pathlib import Path

import numpy as np
from openpyxl import Workbook

from tests.benchmarks.measure import Line, process
from tradelift.models import Instance
from tradelift.solver import Code, save

READ, REFUSED = 0, 2


def dense(lifting, number="%d", separator=" "):
    generator, buffer = np.random.default_rng(0), io.BytesIO()
    shifts = [[[int(generator.integers(lifting))] if (i + j) % 4 == 0 else [] for j in range(24)] for i in range(12)]
    np.savetxt(buffer, Code.from_exponents(shifts, lifting).h.toarray(), number, separator)
    return buffer.getvalue()


def sheet(rows, columns):
    book, buffer = Workbook(write_only=True), io.BytesIO()
    page = book.create_sheet()
    for row in np.eye(rows, columns, dtype=int).tolist():
        page.append(row)
    book.save(buffer)
    return buffer.getvalue()


def toml_matrix(rows, columns):
    return "[base]\nmatrix = [\n" + "".join(f"{row},\n" for row in np.eye(rows, columns, dtype=int).tolist()) + "]\n"


CASES = {
    "dense H, 972×1944": ("h.txt", lambda: dense(81), READ),
    "dense H, 1152×2304": ("h.txt", lambda: dense(96), READ),
    "the same as a CSV": ("h.csv", lambda: dense(96, separator=","), READ),
    "the same as savetxt writes it": ("h.txt", lambda: dense(96, "%.18e"), READ),
    "dense H, 2304×4608": ("h.txt", lambda: dense(192), READ),
    "a sheet of 400×800": ("h.xlsx", lambda: sheet(400, 800), READ),
    "a TOML matrix of 1000×2000": ("w.toml", lambda: toml_matrix(1000, 2000), READ),
    "a TOML matrix of 18 MB": ("w.toml", lambda: toml_matrix(2000, 3000), REFUSED),
    "two million numbers on a line": ("t.txt", lambda: " ".join(map(str, range(2_000_000))), REFUSED),
    "two million lines": ("t.txt", lambda: "1 2\n" * 2_000_000, REFUSED),
    "60 kB of /* in TOML": ("w.toml", lambda: "/* " * 20_000, REFUSED),
    "60 kB of /* in a table": ("t.txt", lambda: "/* " * 20_000, REFUSED),
    "a key of 40,000 dotted parts": ("w.toml", lambda: "a." * 40_000 + "b = 1", REFUSED),
    "a million open brackets": ("t.txt", lambda: "[" * 1_000_000, REFUSED),
    "gzip of 2 GB": ("t.gz", lambda: gzip.compress(b"0 " * 50_000_000) * 20, REFUSED),
    "gzip of 190 MB": ("t.gz", lambda: gzip.compress(b"0 1 -1\n" * 27_000_000), REFUSED),
}


def large_input():
    with tempfile.TemporaryDirectory() as folder:
        for case, (name, make, expected) in CASES.items():
            content, path = make(), Path(folder, name)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            run = process("convert", path, Path(folder, "out.json" if name.endswith(".toml") else "out.npz"))
            verb = {READ: "read", REFUSED: "refused"}.get(run.code, f"exit code {run.code}")
            met = run.code == expected and run.seconds < 6 and run.megabytes < 2000
            yield Line(case, f"{verb} in {run.seconds:.1f} s as a process, {run.megabytes:.0f} MB", "6 s, 2 GB", met)
        yield from within_the_time_limit(Path(folder))


def large_base(weight):
    generator, base = np.random.default_rng(0), np.zeros((500, 1000), int)
    for column in base.T:
        column[generator.choice(500, weight, replace=False)] = 1
    return base


def within_the_time_limit(folder):
    """Five seconds beyond the limit are for starting Python, for the rank and for writing."""
    for weight, girth in ((3, 8), (6, 8), (20, 6)):
        save(Instance(girth=girth, base={"matrix": large_base(weight).tolist()}), path := folder / "base.toml")
        run = process("solve", path, "--time-limit", 15, "--json", "-o", folder / "result.json")
        measured = f"{run.json['status'] if run.json else 'no result'} after {run.seconds:.1f} s of --time-limit 15"
        met = run.json is not None and run.seconds < 20 and run.megabytes < 2000
        yield Line(f"500×1000, weight {weight}", f"{measured}, {run.megabytes:.0f} MB", "20 s, 2 GB", met)
