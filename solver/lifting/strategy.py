"""A strategy is one way to lower N or to raise the lower bound. The scheduler runs a portfolio of them.

Effort is counted work, scaled to be of the order of seconds. Strategies get effort in the proportion of their shares.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

from tradelift.solver.lifting.ledger import Ledger
from tradelift.solver.runtime.budget import Budget

Job = Callable[[], float]
"""A short piece of search, which any thread may run. It returns its effort, which is of the order of seconds."""

LEADING_SHARE, LEAST_LEADING_SHARE = 1.5, 1.0
"""Of the finder that found the best code, which is the likeliest to improve on it; at first and in the long run."""
TRAILING_SHARE, TRAILING_POWER = 0.8, 6
"""Of a finder whose own best is just behind; a tenth behind, it gets about half of that."""
PATIENCE = 4.0
"""The effort without a code after which a finder has half its share."""


class Strategy(ABC):
    """`next_job` is called by one thread at a time; the jobs run side by side."""

    def __init__(self, delay: float = 0.0) -> None:
        self.delay = self.virtual_time = delay
        """Effort spent, divided by the share at the time. The strategy with the least goes next."""
        self.weight = 1.0
        """Scales the share. It stands for what is known of the problem beforehand."""

    @abstractmethod
    def share(self) -> float:
        """This strategy's claim on the time, relative to the others."""

    @abstractmethod
    def next_job(self, budget: Budget) -> Job | None:
        """The most promising job, or None if there is none just now."""


class Finder(Strategy):
    """A strategy that looks for codes and never excludes an N. Its share follows its success."""

    def __init__(self, ledger: Ledger, least_share: float, delay: float = 0.0) -> None:
        super().__init__(delay)
        self._ledger, self._least_share = ledger, least_share
        self._own_best: int | None = None
        self._in_vain = 0.0

    def share(self) -> float:
        best, patience = self._ledger.best, 1 / (1 + self._in_vain / PATIENCE)
        if best is not None and best.lifting == self._own_best:
            return max(LEAST_LEADING_SHARE, LEADING_SHARE * patience)
        behind = best.lifting / self._own_best if best and self._own_best else 1.0
        return max(self._least_share, TRAILING_SHARE * behind**TRAILING_POWER * patience)

    def _note(self, effort: float, found: int | None) -> None:
        """Count a job, with the N of its code if it found one."""
        self._in_vain = self._in_vain + effort if found is None else 0.0
        if found is not None:
            self._own_best = min(self._own_best or found, found)
