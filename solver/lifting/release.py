"""The strategy that releases the best code to be shown, once verification has proved its requirements.

That can take far longer than finding a better code, so it is not done for each. The searches never wait for it and
it counts as no effort: the clock decides when codes are shown, but not which are found.
"""

import math

from tradelift.solver.lifting.ledger import Ledger
from tradelift.solver.lifting.strategy import Job, Strategy
from tradelift.solver.runtime.budget import Budget

PAUSE = 3.0
"""After a verification the searches go on for this many times as long, which leaves them most of the time."""
QUICK = 0.1
"""Seconds. No pause follows a verification this short."""
LAST_CALL = 2.0
"""Once only this many times the last verification is left of the time limit, each code is verified at once."""


class Release(Strategy):
    """Its virtual time stays the least, so it is asked before each job."""

    def __init__(self, ledger: Ledger, budget: Budget, time_limit: float | None) -> None:
        super().__init__(delay=-1.0)
        self._ledger, self._budget, self._limit, self._due = ledger, budget, time_limit or math.inf, 0.0

    def share(self) -> float:
        return 1.0

    def next_job(self, budget: Budget) -> Job | None:
        ledger = self._ledger
        if ledger.best is ledger.verified or self._budget.elapsed < self._due:
            return None
        self._due = math.inf
        return self._verify

    def _verify(self) -> float:
        start = self._budget.elapsed
        self._ledger.verify_best(self._budget.running)
        took = self._budget.elapsed - start
        self._due = 0.0 if took < QUICK else min(start + (1 + PAUSE) * took, self._limit - LAST_CALL * took)
        return 0.0
