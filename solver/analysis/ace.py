"""The ACE spectrum. A cycle's ACE is the sum of degree − 2 over its variable nodes."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from tradelift.models.results.codes import AceClass
from tradelift.models.results.common import Cycle
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.trapping import total_of_orbits
from tradelift.solver.runtime.compiling import ensure_compiled

STEPS = 2_000_000
"""Between two calls of `wanted`: about a hundredth of a second."""


def ace_spectrum(
    code: Code, lengths: range, wanted: Callable[[], bool] = lambda: True, most_ace: int | None = None
) -> Iterator[AceClass]:
    """For each of these even lengths that has a cycle with an ACE of at most `most_ace`, those of least ACE.

    Raises TimeoutError once `wanted` is false; the lengths before are complete.
    """
    if not ensure_compiled("ace", wanted):
        raise TimeoutError
    from tradelift.solver.kernels import ace

    code = code.with_blocks()
    rows, block = code.h.shape[0], code.lifting or 1
    links = sparse.block_array([[None, code.h], [code.h.T, None]], format="csr")
    degrees = np.diff(links.indptr).astype(np.int64)
    costs = np.where(np.arange(len(degrees)) < rows, 0, degrees - 2)
    roots = rows + np.argsort(degrees[rows::block], kind="stable") * block
    graph = ace.Graph(
        links.indptr.astype(np.int64), links.indices.astype(np.int64), costs, roots[degrees[roots] >= 2], block
    )
    for length in lengths:
        path, entries, tally = np.zeros((3, length), np.int64)
        cursor, example = np.zeros(ace.LEAST + 1, np.int64), np.full(length, -1, np.int64)
        cursor[ace.LEAST] = ace.FAR if most_ace is None else min(most_ace, ace.FAR)
        distances = np.where(degrees >= 2, ace.FAR, ace.BARRED)
        search = ace.CycleWalk(distances, np.zeros_like(degrees), path, entries, cursor, tally, example)
        while not ace.walk_cycles(graph, search, STEPS):
            if not wanted():
                raise TimeoutError
        if tally.any():
            cycle = Cycle(rows=example[1::2].tolist(), columns=(np.roll(example[::2], -1) - rows).tolist())
            count = total_of_orbits(tally, block) // 2
            yield AceClass(length=length, ace=int(cursor[ace.LEAST]), count=count, example=cycle)


def find_cycle_below(code: Code, longest: int, ace: int, wanted: Callable[[], bool] = lambda: True) -> AceClass | None:
    """The shortest cycles up to this length whose ACE is below `ace`, or None. Raises TimeoutError if not `wanted`."""
    return next(ace_spectrum(code, range(4, longest + 1, 2), wanted, ace - 1), None)
