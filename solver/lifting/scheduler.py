"""Shares the workers among a portfolio of strategies, by stride scheduling.

Time is shared by counted effort and never by the clock, so one worker with one seed always takes the same path.
"""

import math
import threading
import time
from collections.abc import Sequence

from tradelift.solver.lifting.ledger import Ledger
from tradelift.solver.lifting.strategy import Job, Strategy
from tradelift.solver.runtime.budget import Background, Budget

IDLE_SECONDS = 0.005
"""How long a worker without a job waits for another's job to make one."""


def run_portfolio(
    ledger: Ledger, strategies: Sequence[Strategy], workers: int, budget: Budget, effort: float = math.inf
) -> None:
    """Run jobs until the ledger is settled, the budget or the effort is spent, or no strategy has a job."""
    lock, shared = threading.Lock(), budget.part()
    running, spent = 0, 0.0

    def next_job() -> tuple[Strategy, Job] | None:
        for strategy in sorted(strategies, key=lambda strategy: strategy.virtual_time):
            if job := strategy.next_job(shared):
                return strategy, job
        return None

    def work() -> None:
        nonlocal running, spent
        while shared.running() and not ledger.settled and spent < effort:
            with lock:
                if (offer := next_job()) is None and not running:
                    return
                running += offer is not None
            if offer is None:
                time.sleep(IDLE_SECONDS)
                continue
            strategy, job = offer
            cost = job()
            with lock:
                strategy.virtual_time += cost / (strategy.weight * strategy.share())
                running, spent = running - 1, spent + cost

    def work_or_stop_all() -> None:
        try:
            work()
        finally:
            shared.stop()

    for task in [Background(work_or_stop_all) for _ in range(workers)]:
        task.result()
