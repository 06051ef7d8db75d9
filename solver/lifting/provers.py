"""Lanes that raise the lower bound. They search the whole problem, so what they exhaust is excluded."""

import threading
from collections import Counter
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING

from tradelift.models.cycles.system import system_at
from tradelift.solver.lifting.lane import Job, Lane, Problem
from tradelift.solver.runtime.budget import Budget

if TYPE_CHECKING:
    from tradelift.solver.engines.exhaustive import Shard
    from tradelift.solver.engines.leaders import Leaders

CONSTANT = "a sum that is always 0 at this N"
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
        system, effort = system_at(problem.conditions, lifting), 1e-3
        if system is None:
            problem.ledger.exclude(lifting, CONSTANT)
        else:
            arguments = system, problem.symmetry.rules, problem.conditions
            encoding = choose_encoding(*arguments)
            allowance, wanted = self._first_effort * 4**tries, problem.wanted(lifting, budget)
            attempt = search_with_cpsat(formulate(encoding, *arguments), problem.seed + tries, allowance, wanted)
            if attempt.values is not None:
                problem.record(lifting, attempt.values, f"cpsat ({encoding})")
            elif attempt.exhausted:
                problem.ledger.exclude(lifting, f"cpsat ({encoding})")
            effort = attempt.effort
        self._tries[lifting] += 1
        self._busy.remove(lifting)
        return effort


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
