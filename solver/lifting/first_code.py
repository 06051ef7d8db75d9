"""A first code at once, without a kernel or a solver. N rises until a greedy choice succeeds."""

from collections.abc import Iterator

import numpy as np

from tradelift.models.cycles.system import system_at
from tradelift.solver.engines.greedy import choose_greedily, choose_screened
from tradelift.solver.lifting.edge_finder import grow_code
from tradelift.solver.lifting.problem import ListedProblem, Problem
from tradelift.solver.runtime.budget import Budget


def first_code_from_list(problem: ListedProblem, budget: Budget, keep: bool) -> int:
    """Returns the N of the code, or the last one tried."""
    ledger = problem.ledger
    generator = np.random.default_rng(problem.seed) if ledger.spec.lifting.fixed else None
    lifting = next(ledger.rising())
    for lifting in _rising(problem, budget):
        system = system_at(problem.conditions, lifting)
        if system is None or (screen := problem.screen(lifting)) is None:
            values = None if system is None else choose_greedily(system, generator)
        else:
            values = choose_screened(system, np.random.default_rng([problem.seed, lifting]), screen, budget.running)
        if values is not None:
            if keep:
                problem.record(lifting, values, "greedy")
            break
    return ledger.best.lifting if ledger.best else lifting


def first_code_by_edges(problem: Problem, budget: Budget) -> None:
    """The same without the list of conditions."""
    for lifting in _rising(problem, budget):
        grow_code(problem, lifting, np.random.default_rng([problem.seed, lifting]), 0.0, budget)


def _rising(problem: Problem, budget: Budget) -> Iterator[int]:
    """Open N, each larger by half, while there is no code. A failure costs little, and the finders go lower."""
    ledger, tried = problem.ledger, 0
    lifting = next(ledger.rising())
    while lifting > tried and ledger.best is None and budget.running():
        yield (tried := lifting)
        lifting = next(ledger.rising(tried * 3 // 2 + 1), None) or next(ledger.falling(2 * tried), tried)
