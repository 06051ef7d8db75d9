"""Lanes that raise the lower bound. They search the whole problem, so what they exhaust is excluded."""

import threading
from collections import Counter
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING

from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.symmetry import Rules
from tradelift.models.cycles.system import System, system_at
from tradelift.solver.lifting.lane import Job, Lane, Problem
from tradelift.solver.runtime.budget import Budget

if TYPE_CHECKING:
    from tradelift.solver.engines.exhaustive import Shard
    from tradelift.solver.engines.leaders import Leaders

CONSTANT = "a sum that is always 0 at this N"
CORNERS = (80, 160, 320)
"""How many variables the corners have that are tried before a large, sparse problem."""
CPSAT_CONDITIONS = 300_000
"""Past this many, building one CP-SAT model takes longer than a time limit can wait."""


class CpsatProver(Lane):
    """Solves the least open N with CP-SAT, and starts again with four times the effort when that runs out."""

    def __init__(self, problem: Problem, weight: float, delay: float = 0.0, first_effort: float = 1.0) -> None:
        super().__init__(problem, delay)
        self._weight, self._first_effort = weight, first_effort
        self._tries: Counter[int] = Counter()
        self._busy: set[int] = set()

    def share(self) -> float:
        return self._weight

    def next_job(self, budget: Budget) -> Job | None:
        lifting = next((n for n in self.problem.ledger.rising() if n not in self._busy), None)
        if lifting is None or self.problem.conditions.sums.shape[0] > CPSAT_CONDITIONS:
            return None
        self._busy.add(lifting)
        return partial(self._solve, lifting, budget)

    def _solve(self, lifting: int, budget: Budget) -> float:
        from tradelift.solver.engines.cpsat import choose_encoding, formulate, search_with_cpsat

        problem, tries = self.problem, self._tries[lifting]
        effort, wanted = 1e-3, problem.wanted(lifting, budget)
        for part in self._parts(lifting):
            encoding = choose_encoding(*part)
            attempt = search_with_cpsat(
                formulate(encoding, *part), problem.seed + tries, self._first_effort * 4**tries, wanted
            )
            effort += attempt.effort
            if attempt.exhausted:
                problem.ledger.exclude(lifting, f"cpsat ({encoding})")
            elif attempt.values is not None and len(attempt.values) == problem.conditions.variables:
                problem.record(lifting, attempt.values, f"cpsat ({encoding})")
            if attempt.values is None or not wanted():
                break
        self._tries[lifting] += 1
        self._busy.remove(lifting)
        return effort

    def _parts(self, lifting: int) -> Iterator[tuple[System, Rules, Conditions | None]]:
        """The whole problem, after corners of it if it is large and sparse: one is often enough to exclude an N."""
        conditions, rules = self.problem.conditions, self.problem.symmetry.rules
        if (system := system_at(conditions, lifting)) is None:
            self.problem.ledger.exclude(lifting, CONSTANT)
            return
        for corner in CORNERS if conditions.girth > 6 and conditions.widest <= 3 else ():
            if 2 * corner < conditions.variables:
                yield system.head(corner), rules.head(corner), None
        yield system, rules, conditions


class TreeProver(Lane):
    """Exhausts the least open N, in as many shards as there are workers."""

    def __init__(self, problem: Problem, shards: int, delay: float = 0.0) -> None:
        super().__init__(problem, delay)
        self._count = shards
        self._lock = threading.Lock()
        self._shards: dict[int, list[Shard]] = {}
        self._idle: dict[int, list[int]] = {}
        self._exhausted: dict[int, set[int]] = {}
        self._spent: Counter[int] = Counter()

    def share(self) -> float:
        """Large while N fall quickly or few are left; small once the gap is out of reach."""
        ledger = self.problem.ledger
        gap = list(islice(ledger.rising(), 40))
        stuck = self._spent[gap[0]] if gap else 0
        return 0.06 + 1.5 / (1 + stuck * (len(gap) - 1) ** 2 / 300)

    def next_job(self, budget: Budget) -> Job | None:
        for lifting in islice(self.problem.ledger.rising(), self._count):
            idle = self._idle.setdefault(lifting, list(range(self._count)))
            if idle:
                return partial(self._search, lifting, idle.pop(0), budget)
        return None

    @cached_property
    def _leaders(self) -> "Leaders":
        from tradelift.solver.engines.leaders import make_leaders

        return make_leaders(self.problem.symmetry.images, self.problem.conditions.variables)

    def _search(self, lifting: int, number: int, budget: Budget) -> float:
        from tradelift.solver.engines.exhaustive import Shard, setup_effort
        from tradelift.solver.engines.plan import fits, make_plan

        problem, effort = self.problem, 1e-4
        with self._lock:
            if lifting not in self._shards:
                self._shards = {n: shards for n, shards in self._shards.items() if problem.ledger.is_open(n)}
                system = system_at(problem.conditions, lifting)
                if system is None:
                    problem.ledger.exclude(lifting, CONSTANT)
                if system is None or not fits(system):
                    return effort
                plan = make_plan(system, problem.symmetry.rules)
                self._shards[lifting] = [Shard(plan, self._leaders, k, self._count) for k in range(self._count)]
                self._exhausted[lifting] = set()
                effort += setup_effort(system)
            shard, exhausted = self._shards[lifting][number], self._exhausted[lifting]
        attempt = shard.run(0.1, problem.wanted(lifting, budget))
        self._spent[lifting] += 1
        if attempt.values is not None:
            problem.record(lifting, attempt.values, "exhaustive")
        elif attempt.exhausted:
            exhausted.add(number)
            if len(exhausted) == self._count:
                problem.ledger.exclude(lifting, "exhaustive")
        else:
            self._idle[lifting].append(number)
        return effort + attempt.effort
