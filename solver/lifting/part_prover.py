"""Excludes an N by exhausting a part of the base, whose tree may be far smaller than that of the whole."""

from functools import partial

from tradelift.models.cycles.conditions import Conditions, cycle_conditions
from tradelift.models.cycles.full_bases import FullBase, full_base
from tradelift.models.cycles.parts import Part, bare_base, independent_parts, sub_bases
from tradelift.models.cycles.symmetry import Symmetry
from tradelift.solver.lifting.layouts import PART_EFFORT, Layouts
from tradelift.solver.lifting.problem import Problem
from tradelift.solver.lifting.proofs import Proofs
from tradelift.solver.lifting.provers import Prover
from tradelift.solver.lifting.strategy import Job
from tradelift.solver.runtime.budget import Budget

FAVOUR = 4
"""The chain that excluded the last N gets this many times the effort of each other one."""
LEAST_GAP = 10
"""A part may have a code at the last open N, so its share falls there too, as if this many were left."""


class PartProver(Prover):
    """At the least open N, searches in each chain of growing parts the smallest that is not known to have a code."""

    least_gap = LEAST_GAP

    def __init__(self, problem: Problem, conditions: Conditions | None, shards: int, delay: float = 0.0) -> None:
        super().__init__(problem.ledger, delay)
        self._problem, self._conditions, self._shards = problem, conditions, shards
        self._chains: list[list[Proofs]] | None = None
        self._favourite: int | None = None
        self._full_bases: list[FullBase] = []

    def next_job(self, budget: Budget) -> Job | None:
        if self._chains is None:
            self._chains = []
            return self._find_parts
        lifting = next(self._ledger.rising(), None)
        if lifting is None:
            return None
        smallest = [
            next((some for some in chain if not some.is_futile(lifting) and not self._is_outdone(some, lifting)), None)
            for chain in self._chains
        ]
        claims = [
            (proofs.effort(lifting) / (FAVOUR if chain == self._favourite else 1), chain, proofs)
            for chain, proofs in enumerate(smallest)
            if proofs is not None
        ]
        for _, chain, proofs in sorted(claims):
            if (number := proofs.claim(lifting)) is not None:
                return partial(self._search, chain, proofs, lifting, number, budget)
        return None

    def _effort_at(self, lifting: int) -> float:
        return sum(proofs.effort(lifting) for chain in self._chains or () for proofs in chain)

    def _find_parts(self) -> float:
        ledger = self._ledger
        chains = [[part] for part in independent_parts(self._conditions)] if self._conditions else []
        chains += sub_bases(ledger.graph.base, ledger.spec.girth)
        proofs, whole = [[self._proofs_on(part) for part in chain] for chain in chains], bare_base(ledger.graph.base)
        if full := full_base(whole.graph, ledger.spec.girth):
            self._full_bases.append(full)
            # With the list and without pins, ties or requirements, `TreeProver` makes this very search.
            if self._conditions is None or self._problem.full_base is None:
                proofs.append([Proofs(ledger, whole.name, Layouts(full), self._shards)])
        self._chains = proofs
        return PART_EFFORT

    def _proofs_on(self, part: Part) -> Proofs:
        if full := full_base(part.graph, self._ledger.spec.girth):
            self._full_bases.append(full)
        return Proofs(self._ledger, part.name, Layouts(full, partial(self._symmetry, part)), self._shards)

    def _is_outdone(self, proofs: Proofs, lifting: int) -> bool:
        """The clique search is the quicker for each column more, so it takes only the widest part of some rows."""
        full = proofs.layouts.full
        return full is not None and any(full.is_narrower_than(some) and some.fits(lifting) for some in self._full_bases)

    def _symmetry(self, part: Part) -> Symmetry | None:
        conditions = cycle_conditions(part.graph, self._ledger.spec.girth)
        return Symmetry(conditions) if isinstance(conditions, Conditions) else None

    def _search(self, chain: int, proofs: Proofs, lifting: int, number: int, budget: Budget) -> float:
        attempt = proofs.search(lifting, number, self._problem.wanted(lifting, budget))
        if attempt.exhausted:
            self._favourite = chain
            self._exclude(lifting, f"exhaustive on {proofs.part}")
        return attempt.effort
