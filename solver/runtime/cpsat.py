"""The one place that calls CP-SAT."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from ortools.sat.python import cp_model

from tradelift.models.cpsat.formulation import Answer, Formulation
from tradelift.solver.runtime.budget import Background


@dataclass(frozen=True)
class Outcome(Generic[Answer]):
    """What a solve found and what it proved."""

    answer: Answer | None
    proved: bool
    """With an answer, that it is optimal; without, that there is none."""
    bound: float
    """On the objective, when there is an answer."""
    effort: float
    """CP-SAT's repeatable measure of work, of the order of seconds."""


def run_cpsat(
    formulation: Formulation[Answer],
    wanted: Callable[[], bool],
    *,
    seed: int = 0,
    workers: int = 1,
    effort: float = math.inf,
) -> Outcome[Answer]:
    """Solve until the effort is spent or `wanted` turns false. One worker is repeatable."""
    if not wanted():
        return Outcome(None, False, 0.0, 0.0)
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers, parameters.random_seed = workers, seed % 2**31
    parameters.max_deterministic_time = effort
    parameters.catch_sigint_signal = False
    parameters.cp_model_presolve = formulation.presolve
    if not formulation.presolve:
        parameters.symmetry_level = parameters.cp_model_probing_level = 0
    parameters.linearization_level = 2 if formulation.linear else 0
    task = Background(lambda: solver.solve(formulation.model))
    try:
        while not task.done.wait(0.02) and wanted():
            pass
    finally:
        # A request that comes before the search has started is lost, so it is repeated.
        while not task.done.is_set():
            solver.stop_search()
            task.done.wait(0.01)
    status = task.result()
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"invalid CP-SAT model: {formulation.model.validate()}")
    answer = formulation.read(solver) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    proved = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return Outcome(answer, proved, solver.best_objective_bound, solver.response_proto.deterministic_time)
