"""Proofs that no N meets the requirements."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import count

import numpy as np

from tradelift.models.cycles.conditions import Conditions
from tradelift.solver.requirements.requirement import Requirement
from tradelift.solver.requirements.screen import LARGEST_SUBGRAPH, screen_of
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.runtime.compiling import ensure_compiled

PROBE_LIFTINGS = (10_007, 1_009, 101)
"""Primes; the first that gives at most `PROBE_ONES` is used. The larger, the fewer subgraphs arise by chance."""
PROBE_ONES = 1_000_000
PROBE_SLICES = 10
"""The search of the probe is given up after this many slices of work, about 0.2 s."""


def obstacle(requirements: Sequence[Requirement]) -> str | None:
    """The first proof that a requirement has from the base alone."""
    return next(filter(None, (requirement.obstacle() for requirement in requirements)), None)


def inevitable_subgraph(requirements: Sequence[Requirement], conditions: Conditions, budget: Budget) -> str | None:
    """Look at random shifts at a large N for a violation whose nogood rules out all shifts, at every N."""
    edges = len(conditions.graph.rows)
    lifting = next((prime for prime in PROBE_LIFTINGS if prime * edges <= PROBE_ONES), PROBE_LIFTINGS[-1])
    screen = screen_of(requirements, conditions, lifting)
    if screen is None or not ensure_compiled("growth", budget.running):
        return None
    values, slices = np.random.default_rng(0).integers(0, lifting, conditions.variables), count()
    with suppress(TimeoutError):
        violation = screen.violation(values, lambda: next(slices) < PROBE_SLICES and budget.running())
        if violation is not None and len(violation.nodes) <= LARGEST_SUBGRAPH and screen.nogood(violation).always_holds:
            columns = ", ".join(map(str, np.unique(violation.nodes // lifting)))
            return f"every code of girth {conditions.girth} has {violation.what} in the block columns {columns}"
    return None
