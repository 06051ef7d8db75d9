"""Lowers N with the engines that work on the list of conditions, plainly or under substitutions.

It visits the subproblem whose effort so far is least, weighted by its constrainedness, by how far below the best N
it lies, and by how many conditions its best try left failing. A family of substitutions that has just found a code
tries a long step down, and shortens the step with each failure.

A subproblem is one N under one substitution or none. Its constrainedness is above 1 where no solution is expected.
"""

import heapq
import math
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import count

from tradelift.models.cycles.substitution import Family
from tradelift.solver.lifting.problem import ListedProblem
from tradelift.solver.lifting.strategy import Finder, Job
from tradelift.solver.lifting.subproblem import FIRST_EFFORT, Subproblem, plain_constrainedness
from tradelift.solver.runtime.budget import Budget

# The subproblem of the least price is visited next. The price is the effort spent on it, times the factors below.
CONSTRAINEDNESS_POWER = 10
"""The price has the constrainedness to this power, so one that is a tenth more constrained gets 40% of the effort."""
LEAST_CONSTRAINEDNESS = 0.01
"""Is added first. Far below 1, all subproblems are equally easy."""
HALVING_DISTANCE = 0.03
"""The price doubles at an N this share below the best, since the next code is likeliest just below it."""
SCREENED_DISTANCE_POWER = 3
"""That factor is raised to this power for the plain problem under requirements, where each smaller N is far harder."""

# A subproblem that has not been visited is priced by its family's record.
REMEMBERED = 30
"""The record holds so many of the family's latest subproblems, and expects the least constrainedness among them."""
OPTIMISM, DOUBT = 0.75, 0.02
"""Or, if that is less, the plain problem's times OPTIMISM + DOUBT · (subproblems seen), so each family gets tried."""
WASTE_WEIGHT = 0.2
"""It counts as having had this share of the effort that the family has spent on first visits since its last code."""
VOID_ALLOWANCE, VOID_POWER = 10, 4
"""A substitution is void if it makes a condition fail outright. With VOID_ALLOWANCE of these for each usable one,
the price is 2 to the VOID_POWER times as high."""
TOLERANCE = 1.1
"""A first visit searches only if the constrainedness is at most this many times the record's; otherwise it looks."""

# After a code, a family tries an N a long step lower before it goes by prices.
FIRST_STEP = 0.1
"""The plain problem's first step, as a share of N."""
LEAST_STEP, LONGEST_STEP = 0.06, 0.2
"""The step after a code is twice what that code gained, but between these shares of N. Longer ones mostly fail."""
STEP_AFTER_SEARCH, STEP_AFTER_LOOK = 0.6, 0.97
"""A failure multiplies the step by the first if the subproblem was searched, and by the second if only looked at."""

FAILURES_TO_CLIMB, CLIMB = 100, 1.5
"""While there is no code, the highest N tried is multiplied by CLIMB after each so many failed visits."""
MOST_WINS = 3
"""Two engines split a visit's effort as 1 + their recent wins, which count up to this, so that neither is dropped."""
SCREENED_SHARE = 0.7
"""Under requirements, the substitutions' claim on the time against the plain problem's 1. They find the early codes,
but often have none near the least N."""


@dataclass(eq=False)
class _FamilyRecord:
    """The subproblems of one family, and how they have fared."""

    family: Family | None
    subproblems: dict[tuple[int, int], Subproblem] = field(default_factory=dict)
    critical_liftings: deque[float] = field(default_factory=lambda: deque(maxlen=REMEMBERED))
    """Of the latest subproblems, the N at which the constrainedness would be 1. It changes little within a family."""
    wins: Counter[str] = field(default_factory=Counter)
    wasted: float = 0.0
    """Effort on first visits since the last code."""
    void: int = 0
    """Substitutions that made a condition fail outright, since the last code."""
    step: float = 0.0
    unvisited: Iterator[Subproblem] = field(default_factory=lambda: iter(()))


class ListFinder(Finder):
    """Searches below the best N, or below `start` while there is no code. The family None is the plain problem."""

    def __init__(
        self,
        problem: ListedProblem,
        families: Callable[[], Sequence[Family | None]],
        engines: Sequence[str],
        start: int,
        least_share: float,
        delay: float = 0.0,
    ) -> None:
        super().__init__(problem.ledger, least_share, delay)
        self._problem, self._families, self._engines, self._start = problem, families, engines, start
        self._lock = threading.Lock()
        self._queue: list[tuple[float, int, _FamilyRecord, Subproblem]] = []
        self._order = count()
        self._busy: set[Subproblem] = set()
        self._seen: dict[int, Subproblem] = {}
        self._plain_critical = plain_constrainedness(problem, start) * start
        self._top, self._failures = 0, 0

    @cached_property
    def _records(self) -> list[_FamilyRecord]:
        step = FIRST_STEP * self._start
        return [_FamilyRecord(family, step=step if family is None else 0.0) for family in self._families()]

    def share(self) -> float:
        if self._problem.screened:
            return 1.0 if any(record.family is None for record in self._records) else SCREENED_SHARE
        return super().share()

    def next_job(self, budget: Budget) -> Job | None:
        with self._lock:
            self._follow_the_best()
            for record in self._records:
                if record.step >= 2:
                    subproblem = next(self._unvisited(record, int(self._top - record.step)), None)
                    if subproblem is not None:
                        return self._job(record, subproblem, budget, stepping=True)
                    record.step /= 2
            while self._queue:
                _, _, record, subproblem = heapq.heappop(self._queue)
                if not subproblem.spent:
                    self._queue_next(record)
                if self._is_free(subproblem) and self._ledger.is_open(subproblem.lifting):
                    return self._job(record, subproblem, budget, stepping=False)
            if self._ledger.best is None and next(self._ledger.rising(self._top + 1), None):
                # All subproblems are closed and there is no code, so look higher at once.
                self._failures += FAILURES_TO_CLIMB
                return lambda: FIRST_EFFORT
            return None

    def _is_free(self, subproblem: Subproblem) -> bool:
        return not subproblem.closed and subproblem not in self._busy

    def _follow_the_best(self) -> None:
        """Weigh all subproblems anew when the highest N worth trying has changed."""
        ledger = self._ledger
        if ledger.best is not None:
            top = ledger.best.lifting - 1
        else:
            climbed = self._start * CLIMB ** min(self._failures // FAILURES_TO_CLIMB, 40)
            top = next(ledger.falling(int(climbed)), self._start)
        if top != self._top:
            self._top, self._queue = top, []
            for record in self._records:
                record.subproblems = {key: some for key, some in record.subproblems.items() if ledger.is_open(key[0])}
                record.unvisited = self._unvisited(record, top)
                self._queue_next(record)
                for subproblem in filter(self._is_free, record.subproblems.values()):
                    self._push(record, subproblem)
            self._seen = {key: some for key, some in self._seen.items() if ledger.is_open(some.lifting)}

    def _unvisited(self, record: _FamilyRecord, start: int) -> Iterator[Subproblem]:
        for lifting in self._ledger.falling(start):
            for multiplier in [1] if record.family is None else record.family.multipliers(lifting):
                if (lifting, multiplier) not in record.subproblems:
                    yield Subproblem(record.family, lifting, multiplier)

    def _queue_next(self, record: _FamilyRecord) -> None:
        if (subproblem := next(record.unvisited, None)) is not None:
            self._push(record, subproblem)

    def _push(self, record: _FamilyRecord, subproblem: Subproblem) -> None:
        if subproblem.constrainedness is not None:
            spent, constrainedness = FIRST_EFFORT + subproblem.spent, subproblem.constrainedness
        else:
            seen = len(record.critical_liftings)
            spent = FIRST_EFFORT + WASTE_WEIGHT * record.wasted
            spent *= (1 + record.void / (VOID_ALLOWANCE * (1 + seen))) ** VOID_POWER
            critical = min([*record.critical_liftings, self._plain_critical * (OPTIMISM + DOUBT * seen)])
            constrainedness = critical / subproblem.lifting
        distance = 1 + (self._top - subproblem.lifting) / (1 + HALVING_DISTANCE * self._top)
        if self._problem.screened and record.family is None:
            distance **= SCREENED_DISTANCE_POWER
        weight = (constrainedness + LEAST_CONSTRAINEDNESS) ** CONSTRAINEDNESS_POWER * (subproblem.miss or 1) * distance
        heapq.heappush(self._queue, (spent * weight, next(self._order), record, subproblem))

    def _job(self, record: _FamilyRecord, subproblem: Subproblem, budget: Budget, stepping: bool) -> Job:
        subproblem = record.subproblems.setdefault((subproblem.lifting, subproblem.multiplier), subproblem)
        if not self._is_free(subproblem):
            return lambda: 0.0
        self._busy.add(subproblem)
        weights = {engine: 1 + record.wins[engine] for engine in self._engines}
        fractions = {engine: weight / sum(weights.values()) for engine, weight in weights.items()}
        return partial(self._visit, record, subproblem, fractions, budget, stepping)

    def _visit(
        self, record: _FamilyRecord, subproblem: Subproblem, fractions: dict[str, float], budget: Budget, stepping: bool
    ) -> float:
        top, new, lifting = self._top, not subproblem.spent, subproblem.lifting
        tolerated = TOLERANCE * min(record.critical_liftings, default=math.inf) / lifting if record.family else math.inf
        effort = subproblem.visit(
            self._problem, fractions, self._seen, tolerated, self._problem.wanted(lifting, budget)
        )
        with self._lock:
            self._busy.remove(subproblem)
            self._note(effort, lifting if subproblem.winner else None)
            if new and subproblem.constrainedness is not None:
                record.critical_liftings.append(subproblem.constrainedness * lifting)
            if subproblem.winner is not None:
                self._reward(record, subproblem, top)
                return effort
            self._failures += 1
            if stepping:
                record.step *= STEP_AFTER_SEARCH if subproblem.visits else STEP_AFTER_LOOK
            if subproblem.constrainedness is None:
                record.void += 1
            elif new:
                record.wasted += effort
            if not subproblem.closed:
                self._push(record, subproblem)
        return effort

    def _reward(self, record: _FamilyRecord, subproblem: Subproblem, top: int) -> None:
        for engine in self._engines:
            record.wins[engine] = min(
                max(record.wins[engine] + (1 if engine == subproblem.winner else -1), 0), MOST_WINS
            )
        record.wasted, record.void = 0.0, 0
        lifting = subproblem.lifting
        record.step = (
            min(LONGEST_STEP * lifting, max(2 * (top + 1 - lifting), LEAST_STEP * lifting)) / subproblem.visits
        )
