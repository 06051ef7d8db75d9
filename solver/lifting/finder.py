"""The lane that lowers N. It finds codes and never excludes an N.

It visits the arm whose effort so far is least, weighted by the arm's tension, by how far below the best N it lies,
and by how many conditions its best try left failing. A family that has just found a code leaps further down, and
shortens its leap with each failure.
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
from tradelift.solver.lifting.arms import Arm
from tradelift.solver.lifting.lane import Job, Lane, Problem
from tradelift.solver.runtime.budget import Budget

TENSION_POWER = 10
"""An arm with a tenth more tension gets about 40% of the effort."""
FAILURES_TO_CLIMB = 100
"""While there is no code, the highest N tried rises by half after this many failed visits."""


@dataclass(eq=False)
class _Track:
    """The arms of one family, and how they have fared."""

    family: Family | None
    arms: dict[tuple[int, int], Arm] = field(default_factory=dict)
    strains: deque[float] = field(default_factory=lambda: deque(maxlen=30))
    """Tension times N, which changes little within a family, of the latest arms."""
    wins: Counter[str] = field(default_factory=Counter)
    wasted: float = 0.0
    """Effort on first visits since the last code."""
    void: int = 0
    """Arms whose substitution made a condition fail outright, since the last code."""
    leap: float = 0.0
    unvisited: Iterator[Arm] = field(default_factory=lambda: iter(()))


class Finder(Lane):
    """Searches below the best N, or below `start` while there is no code."""

    def __init__(
        self,
        problem: Problem,
        families: Callable[[], Sequence[Family | None]],
        engines: Sequence[str],
        start: int,
        delay: float = 0.0,
    ) -> None:
        super().__init__(problem, delay)
        self._families, self._engines, self._start = families, engines, start
        self._lock = threading.Lock()
        self._queue: list[tuple[float, int, _Track, Arm]] = []
        self._order = count()
        self._busy: set[Arm] = set()
        self._seen: dict[int, Arm] = {}
        self._strain = problem.conditions.sums.shape[0] / (1 + problem.conditions.variables * math.log(start + 1))
        self._top, self._failures, self._best = 0, 0, 0

    @cached_property
    def _tracks(self) -> list[_Track]:
        return [_Track(family, leap=0.1 * self._start * (family is None)) for family in self._families()]

    def share(self) -> float:
        """Larger for the lane that found the best code, and smaller the further its own best is behind."""
        best = self.problem.ledger.best
        if best is None or not self._best:
            return 0.5
        return 1.5 if self._best == best.lifting else max(0.1, 0.8 * (best.lifting / self._best) ** 6)

    def next_job(self, budget: Budget) -> Job | None:
        with self._lock:
            self._follow_the_best()
            for track in self._tracks:
                if track.leap >= 2:
                    arm = next(self._unvisited(track, int(self._top - track.leap)), None)
                    if arm is not None:
                        return self._job(track, arm, budget, leaping=True)
                    track.leap /= 2
            while self._queue:
                _, _, track, arm = heapq.heappop(self._queue)
                if not arm.spent:
                    self._queue_next(track)
                if arm not in self._busy and not arm.dead and self.problem.ledger.is_open(arm.lifting):
                    return self._job(track, arm, budget, leaping=False)
            if self.problem.ledger.best is None and next(self.problem.ledger.rising(self._top + 1), None):
                # All arms are dead and there is no code, so look higher at once.
                self._failures += FAILURES_TO_CLIMB
                return lambda: 1e-4
            return None

    def _follow_the_best(self) -> None:
        """Weigh all arms anew when the highest N worth trying has changed."""
        ledger = self.problem.ledger
        if ledger.best is not None:
            top = ledger.best.lifting - 1
        else:
            top = next(
                ledger.falling(int(self._start * 1.5 ** min(self._failures // FAILURES_TO_CLIMB, 40))), self._start
            )
        if top != self._top:
            self._top, self._queue = top, []
            for track in self._tracks:
                track.arms = {key: arm for key, arm in track.arms.items() if ledger.is_open(arm.lifting)}
                track.unvisited = self._unvisited(track, top)
                self._queue_next(track)
                for arm in track.arms.values():
                    if not arm.dead and arm not in self._busy:
                        self._push(track, arm)
            self._seen = {key: arm for key, arm in self._seen.items() if ledger.is_open(arm.lifting)}

    def _unvisited(self, track: _Track, start: int) -> Iterator[Arm]:
        for lifting in self.problem.ledger.falling(start):
            for multiplier in [1] if track.family is None else track.family.multipliers(lifting):
                if (lifting, multiplier) not in track.arms:
                    yield Arm(track.family, lifting, multiplier)

    def _queue_next(self, track: _Track) -> None:
        if (arm := next(track.unvisited, None)) is not None:
            self._push(track, arm)

    def _push(self, track: _Track, arm: Arm) -> None:
        if arm.tension is not None:
            spent, strain = 4e-3 + arm.spent, arm.tension * arm.lifting
        else:
            # A family gets the benefit of the doubt until it has shown many arms, or only void ones.
            spent = (4e-3 + track.wasted / 5) * (1 + track.void / (10 + 10 * len(track.strains))) ** 4
            strain = min([*track.strains, self._strain * (0.75 + 0.02 * len(track.strains))])
        distance = 1 + (self._top - arm.lifting) / (1 + 0.03 * self._top)
        weight = (strain / arm.lifting + 0.01) ** TENSION_POWER * (arm.miss or 1) * distance
        heapq.heappush(self._queue, (spent * weight, next(self._order), track, arm))

    def _job(self, track: _Track, arm: Arm, budget: Budget, leaping: bool) -> Job:
        arm = track.arms.setdefault((arm.lifting, arm.multiplier), arm)
        if arm in self._busy or arm.dead:
            return lambda: 0.0
        self._busy.add(arm)
        weights = {engine: 1 + track.wins[engine] for engine in self._engines}
        fractions = {engine: weight / sum(weights.values()) for engine, weight in weights.items()}
        return partial(self._visit, track, arm, fractions, budget, leaping)

    def _visit(self, track: _Track, arm: Arm, fractions: dict[str, float], budget: Budget, leaping: bool) -> float:
        top, new = self._top, not arm.spent
        tolerated = 1.1 * min(track.strains, default=math.inf) / arm.lifting if arm.family else math.inf
        effort = arm.visit(self.problem, fractions, self._seen, tolerated, self.problem.wanted(arm.lifting, budget))
        with self._lock:
            self._busy.remove(arm)
            if new and arm.tension is not None:
                track.strains.append(arm.tension * arm.lifting)
            if arm.winner is not None:
                self._reward(track, arm, top)
                return effort
            self._failures += 1
            if leaping:
                track.leap *= 0.6 if arm.visits else 0.97
            if arm.tension is None:
                track.void += 1
            elif new:
                track.wasted += effort
            if not arm.dead:
                self._push(track, arm)
        return effort

    def _reward(self, track: _Track, arm: Arm, top: int) -> None:
        self._best = min(self._best or arm.lifting, arm.lifting)
        for engine in self._engines:
            track.wins[engine] = (
                min(track.wins[engine] + 1, 3) if engine == arm.winner else max(track.wins[engine] - 1, 0)
            )
        track.wasted, track.void = 0.0, 0
        gain = 2 * (top + 1 - arm.lifting)
        track.leap = min(0.2 * arm.lifting, max(gain, 0.06 * arm.lifting)) / arm.visits
