"""What AFF3CT must be told beside an alist or a `.qc` file."""

import math
from pathlib import Path

import numpy as np

from tradelift.models.results.common import LiftedResult, Result
from tradelift.solver.analysis.code import Code, sent_columns, size_of
from tradelift.solver.formats.codes import plain_table
from tradelift.solver.runtime.budget import Budget

RANK_SECONDS = 2.0
"""Writing a file should not take much longer for the sake of a hint."""


def flags_needed(item: Code | Result, path: Path) -> list[str]:
    """A warning if AFF3CT would simulate the code in this file at another rate."""
    if (suffix := path.suffix.lower()) not in (".alist", ".qc"):
        return []
    code, flags, causes = item if isinstance(item, Code) else Code.from_result(item), [], []
    if suffix == ".qc" and plain_table(code, suffix) is None:
        return []
    (rows, columns), budget = code.h.shape, Budget.apart(RANK_SECONDS)
    try:
        known = item.code if isinstance(item, LiftedResult) else None
        dimension = (known or size_of(code, budget.running)).dimension
    except TimeoutError:
        dimension = None
    if dimension not in (0, columns - rows):
        flags.append(f"-K {dimension or 'with the dimension that `tradelift inspect` finds'}")
        causes.append(f"takes K as columns minus rows, {columns - rows}")
    if len(code.punctured):
        flags.append(f"-N {columns - len(code.punctured)}")
        causes.append("sends the punctured columns")
        if suffix == ".alist":
            flags.append(f"--pct-pattern {_pattern(code)}")
    return [f"give AFF3CT {' '.join(flags)}, or it {' and '.join(causes)}"] if flags else []


def _pattern(code: Code) -> str:
    """A 1 for each group of columns that is sent, in the largest groups that serve."""
    sent = sent_columns(code).astype(int)
    size = math.gcd(len(sent), *(np.flatnonzero(np.diff(sent)) + 1).tolist())
    return ",".join(map(str, sent[::size])) if len(sent) <= 200 * size else "with a 0 for each punctured column"
