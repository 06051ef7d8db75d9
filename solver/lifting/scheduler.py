"""Runs the search for N: a first code at once, then lanes that lower N and lanes that raise the lower bound.

Time is shared by counted effort and never by the clock, so one worker with one seed always takes the same path.
"""

import threading
import time
from collections.abc import Sequence

import numpy as np

from tradelift.models.cycles.substitution import families
from tradelift.models.cycles.system import system_at
from tradelift.models.errors import InputError
from tradelift.models.specs.settings import Settings
from tradelift.solver.engines.greedy import choose_greedily
from tradelift.solver.lifting.finder import Finder
from tradelift.solver.lifting.lane import Lane, Problem
from tradelift.solver.lifting.provers import CPSAT_CONDITIONS, CpsatProver, TreeProver
from tradelift.solver.runtime.budget import Budget, Task
from tradelift.solver.runtime.cache import ensure_compiled, is_compiled

OPENING_EFFORT = 0.6
ENGINES = {"auto": ("exhaustive", "local"), "cpsat": ("cpsat",), "local": ("local",), "exhaustive": ("exhaustive",)}


def search(problem: Problem, settings: Settings, budget: Budget) -> None:
    """Work on the problem's ledger until it is settled, the budget is over, or no engine has anything left to try."""
    ledger, forced = problem.ledger, settings.structure not in ("auto", "none")
    if forced and not families(problem.symmetry, settings.structure):
        raise InputError(f"structure: this base, with its ties and pins, has no symmetry for '{settings.structure}'")
    if settings.engine == "cpsat" and (count := problem.conditions.sums.shape[0]) > CPSAT_CONDITIONS:
        raise InputError(f"engine: {count:,} conditions are past the limit of {CPSAT_CONDITIONS:,} for cpsat; use auto")
    start = _first_code(problem, budget, keep=not forced and (settings.engine == "auto" or not ledger.bounded))
    if settings.engine == "auto" and not forced and _suits_cpsat(problem, 20_000):
        _open_with_cpsat(problem, budget)
    if settings.engine != "cpsat" and not ledger.settled:
        if not is_compiled("lifting"):
            stand_in = settings.engine == "auto" and not forced and settings.workers > 1
            _compile(problem, budget, [CpsatProver(problem, 1.0, first_effort=0.2)] if stand_in else [])
        if not is_compiled("lifting"):
            return
    run_lanes(problem, _lanes(problem, settings, start), settings.workers, budget)


def run_lanes(problem: Problem, lanes: Sequence[Lane], workers: int, budget: Budget) -> None:
    """Let each worker take the next job of the lane with the earliest clock."""
    lock, shared, running = threading.Lock(), budget.part(), [0]

    def work() -> None:
        try:
            while shared.running() and not problem.ledger.settled:
                with lock:
                    offers = ((lane, lane.next_job(shared)) for lane in sorted(lanes, key=lambda lane: lane.clock))
                    lane, job = next(((lane, job) for lane, job in offers if job), (None, None))
                    if job is None and not running[0]:
                        return
                    running[0] += job is not None
                if lane is None or job is None:
                    time.sleep(0.005)
                    continue
                effort = job()
                with lock:
                    lane.clock += effort / lane.share()
                    running[0] -= 1
        finally:
            shared.stop()

    for task in [Task(work) for _ in range(workers)]:
        task.result()


def _lanes(problem: Problem, settings: Settings, start: int) -> list[Lane]:
    engine, structure = settings.engine, settings.structure
    lanes: list[Lane] = []
    if structure in ("auto", "none"):
        lanes.append(Finder(problem, lambda: [None], ENGINES[engine], start))
        if engine in ("auto", "exhaustive"):
            lanes.append(TreeProver(problem, settings.workers, delay=0.1))
        if engine == "cpsat":
            lanes.append(CpsatProver(problem, 3.0))
        elif engine == "auto" and _suits_cpsat(problem, 100_000):
            lanes.append(CpsatProver(problem, 0.7, delay=1.0))
        elif engine == "auto" and problem.conditions.sums.shape[0] <= 50_000:
            lanes.append(CpsatProver(problem, 0.03, delay=20.0))
    if structure != "none" and (structure != "auto" or engine == "auto"):
        lanes.append(Finder(problem, lambda: families(problem.symmetry, structure), ENGINES[engine], start, 0.05))
    return lanes


def _first_code(problem: Problem, budget: Budget, keep: bool) -> int:
    """Raise N by half until the greedy choice succeeds, and return that N or the last one tried."""
    ledger = problem.ledger
    lifting = next(ledger.rising())
    generator = np.random.default_rng(problem.seed) if ledger.spec.lifting.fixed else None
    while ledger.best is None and budget.running():
        system = system_at(problem.conditions, lifting)
        values = None if system is None else choose_greedily(system, generator)
        if values is not None and keep:
            problem.record(lifting, values, "greedy")
        higher = next(ledger.rising(lifting * 3 // 2 + 1), None) or next(ledger.falling(2 * lifting), lifting)
        if values is not None or higher == lifting:
            break
        lifting = higher
    return ledger.best.lifting if ledger.best else lifting


def _suits_cpsat(problem: Problem, most_conditions: int) -> bool:
    """Girth 6, conditions on three variables at most, and tiny problems: there CP-SAT often ends the search."""
    conditions = problem.conditions
    count = conditions.sums.shape[0]
    return count <= 60 or (count <= most_conditions and (conditions.girth == 6 or conditions.widest <= 3))


def _open_with_cpsat(problem: Problem, budget: Budget) -> None:
    """Give CP-SAT the least open N for as long as it settles each at once, before any kernel is loaded."""
    prover, spent = CpsatProver(problem, 1.0, first_effort=OPENING_EFFORT / 2), 0.0
    while spent < OPENING_EFFORT and budget.running() and (job := prover.next_job(budget)):
        spent += job()


def _compile(problem: Problem, budget: Budget, meanwhile: Sequence[Lane]) -> None:
    waiting = budget.part()

    def compile_kernels() -> None:
        try:
            ensure_compiled("lifting", lambda: waiting.running() and not problem.ledger.settled)
        finally:
            waiting.stop()

    task = Task(compile_kernels)
    run_lanes(problem, meanwhile, 1, waiting)
    task.result()
