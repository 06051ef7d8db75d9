"""An arm is one N under one substitution, or under none. A visit lets the engines try it for a while."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from tradelift.models.cycles.substitution import Family, Substitution, substitute
from tradelift.models.cycles.symmetry import Rules
from tradelift.models.cycles.system import System, system_at
from tradelift.solver.engines.attempt import Attempt, Wanted
from tradelift.solver.lifting.lane import Problem

if TYPE_CHECKING:
    from tradelift.solver.engines.exhaustive import Dive

LONGEST_VISIT = 1.0
"""In effort; a large system gets longer ones."""


@dataclass(eq=False)
class Arm:
    """`family` is None for the whole problem."""

    family: Family | None
    lifting: int
    multiplier: int
    spent: float = 0.0
    visits: int = 0
    tension: float | None = None
    miss: int | None = None
    dead: bool = False
    """Nothing more is to be found here. That is no proof: the arm is only a part of the problem."""
    winner: str | None = None
    _dive: "Dive | None" = field(default=None, repr=False)

    def visit(
        self, problem: Problem, engines: dict[str, float], seen: dict[int, "Arm"], tolerated: float, wanted: Wanted
    ) -> float:
        """Search for a while and return the effort. A first visit only looks if the tension is not tolerated."""
        system, narrowed = self._system(problem)
        terms = problem.conditions.sums.nnz
        effort = 4e-4 + 3e-8 * (terms if system else min(terms, 20_000))
        self.dead = system is None or seen.setdefault(system.fingerprint(), self) is not self
        if system is not None and not self.dead:
            looked, self.tension = self.tension is not None, system.tension()
            if looked or self.tension <= tolerated:
                effort += self._search(problem, system, narrowed, engines, wanted)
        if self.dead or effort < 0.05:
            self._dive = None
        self.spent += effort
        return effort

    def _search(
        self, problem: Problem, system: System, narrowed: Substitution | None, engines: dict[str, float], wanted: Wanted
    ) -> float:
        """Run each engine for its fraction of a time that doubles with each visit."""
        first, effort = 4e-3 + 3e-7 * system.sums.nnz, 0.0
        for engine, fraction in engines.items():
            longest = np.inf if engine == "cpsat" else max(LONGEST_VISIT, 32 * first)
            attempt = self._run(
                engine, problem, system, min(first * 2.0 ** min(self.visits, 40), longest) * fraction, wanted
            )
            effort += attempt.effort
            self.miss = min(filter(None, (self.miss, attempt.miss)), default=None)
            self.dead = attempt.exhausted or attempt.values is not None
            if attempt.values is not None:
                self.winner = engine
                values = attempt.values if narrowed is None else narrowed.basis @ attempt.values
                problem.record(self.lifting, values, self._name(engine))
            if self.dead:
                break
        self.visits += 1
        return effort

    def _system(self, problem: Problem) -> tuple[System | None, Substitution | None]:
        if self.family is None:
            return system_at(problem.conditions, self.lifting), None
        narrowed = substitute(problem.conditions, self.family, self.lifting, self.multiplier)
        return narrowed.system if narrowed else None, narrowed

    def _name(self, engine: str) -> str:
        return engine if self.family is None else f"{engine} under multiplier {self.multiplier} on {self.family.label}"

    def _run(self, engine: str, problem: Problem, system: System, effort: float, wanted: Wanted) -> Attempt:
        generator = np.random.default_rng([problem.seed, self.lifting, self.multiplier, self.visits])
        if engine == "local":
            from tradelift.solver.engines.local import search_locally

            return search_locally(system, generator, effort, wanted)
        if engine == "exhaustive":
            from tradelift.solver.engines.exhaustive import Dive
            from tradelift.solver.engines.plan import fits

            if not fits(system):
                return Attempt(None, False, effort)
            self._dive = self._dive or Dive(system)
            return self._dive.run(effort, wanted)

        from tradelift.solver.engines.cpsat import choose_encoding, formulate, search_with_cpsat

        if self.family is None:
            arguments = system, problem.symmetry.rules, problem.conditions
            formulation = formulate(choose_encoding(*arguments), *arguments)
        else:
            narrow = system, Rules.none(len(system.sizes)), None
            formulation = formulate(choose_encoding(*narrow), *narrow)
        return search_with_cpsat(formulation, int(generator.integers(2**31)), 20 * effort, wanted)
