"""Strategies that raise the lower bound. They search the whole problem, so what they exhaust is excluded."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.symmetry import Rules
from tradelift.models.cycles.system import System, system_at
from tradelift.solver.engines.attempt import Attempt, Wanted
from tradelift.solver.lifting.layouts import Layouts
from tradelift.solver.lifting.ledger import Ledger
from tradelift.solver.lifting.pieces import NARROW_GAP, ProofPiece
from tradelift.solver.lifting.problem import ListedProblem
from tradelift.solver.lifting.proofs import LEAST_EFFORT, Proofs
from tradelift.solver.lifting.strategy import Job, Strategy
from tradelift.solver.runtime.budget import Budget

if TYPE_CHECKING:
    from tradelift.models.cpsat.nogoods import LearningModel

CONSTANT = "a sum that is always 0 at this N"
CORNERS = (80, 160, 320)
"""On a large sparse problem CP-SAT first solves only this many variables. If they have no values, N is excluded."""
CPSAT_CONDITIONS = 300_000
"""No CP-SAT model is built for more cycle conditions, since building it would outlast a short time limit."""
RETRY_GROWTH = 4
"""CP-SAT cannot go on where it stopped, so each try at an N gets this many times the effort of the last. The tries
in vain then add a third."""

# `Prover.share` is a tree search's claim on the time. `strategy.py` explains effort and shares.
FULL_SHARE = 1.5
"""Its claim while the least open N is not overdue. The finder that leads has the same."""
LEAST_SHARE = 0.06
"""Is added to that, so that a proof that seems out of reach keeps a few percent of the time."""
COST_GROWTH = 8.0
"""An N is overdue once it has taken this many times the effort of the N before it, since costs do grow that fast."""
LEAST_COST, MOST_COST = 0.15, 2.5
"""The effort of the N before is held between these, so that no N is overdue at once and none takes long to be."""
PATIENCE = 30.0
"""The claim has halved when the overdue effort, times the square of the number of open N above, reaches this. With
many N still open, excluding one more settles nothing."""
CLIQUES_SHARE = 6.0
"""The claim of the clique search in a narrow gap, and of a piece of a proof: about three quarters of the time."""
QUICK_PROOF = 0.5
"""Where the N below is not excluded, it has that claim only for this much effort, which ends the small proofs."""
WIDEST_GAP = 40
"""Open N are counted only up to this many, where the claim is already at its least."""


class CpsatProver(Strategy):
    """Solves the least open N with CP-SAT, and starts again with more effort when that runs out."""

    def __init__(self, problem: ListedProblem, share: float, delay: float = 0.0, first_effort: float = 1.0) -> None:
        super().__init__(delay)
        self._problem, self._share, self._first_effort = problem, share, first_effort
        self._tries: Counter[int] = Counter()
        self._busy: set[int] = set()
        self._learnt: dict[int, LearningModel] = {}

    def share(self) -> float:
        return self._share

    def next_job(self, budget: Budget) -> Job | None:
        lifting = next((n for n in self._problem.ledger.rising() if n not in self._busy), None)
        if lifting is None or self._problem.conditions.sums.shape[0] > CPSAT_CONDITIONS:
            return None
        self._busy.add(lifting)
        return partial(self._solve, lifting, budget)

    def _solve(self, lifting: int, budget: Budget) -> float:
        problem, tries = self._problem, self._tries[lifting]
        effort, wanted = LEAST_EFFORT, problem.wanted(lifting, budget)
        for part in self._parts(lifting):
            encoding, attempt = self._attempt(
                *part, problem.seed + tries, self._first_effort * RETRY_GROWTH**tries, wanted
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

    def _attempt(
        self, system: System, rules: Rules, conditions: Conditions | None, seed: int, effort: float, wanted: Wanted
    ) -> tuple[str, Attempt]:
        """The encoding and what it gave. A corner, which has no `conditions`, is solved without the screen."""
        from tradelift.models.cpsat.nogoods import LearningModel
        from tradelift.solver.engines.cpsat import choose_encoding, formulate, learn_with_cpsat, search_with_cpsat

        if conditions is None or (screen := self._problem.screen(system.modulus)) is None:
            encoding = choose_encoding(system, rules, conditions)
            return encoding, search_with_cpsat(formulate(encoding, system, rules, conditions), seed, effort, wanted)
        model = self._learnt.pop(system.modulus, None) or LearningModel(system, rules)
        attempt = learn_with_cpsat(model, screen, seed, effort, wanted)
        if attempt.values is None and not attempt.exhausted:
            self._learnt[system.modulus] = model
        return "nogoods", attempt

    def _parts(self, lifting: int) -> Iterator[tuple[System, Rules, Conditions | None]]:
        """The whole problem, after corners of it if it is large and sparse: one is often enough to exclude an N."""
        conditions, rules = self._problem.conditions, self._problem.symmetry.rules
        if (system := system_at(conditions, lifting)) is None:
            self._problem.ledger.exclude(lifting, CONSTANT)
            return
        for corner in CORNERS if conditions.girth > 6 and conditions.widest <= 3 else ():
            if 2 * corner < conditions.variables:
                yield system.head(corner), rules.head(corner), None
        yield system, rules, conditions


class Prover(Strategy):
    """A tree search, whose share is large while N fall or few are left, and small once the gap is out of reach."""

    least_gap = 0
    """The gap counts as at least this wide."""

    def __init__(self, ledger: Ledger, delay: float) -> None:
        super().__init__(delay)
        self._ledger, self._last_cost = ledger, LEAST_COST

    def share(self) -> float:
        gap = list(islice(self._ledger.rising(), WIDEST_GAP))
        overdue = max(self._effort_at(gap[0]) - COST_GROWTH * self._last_cost, 0) if gap else 0
        return LEAST_SHARE + FULL_SHARE / (1 + overdue * max(len(gap) - 1, self.least_gap) ** 2 / PATIENCE)

    @abstractmethod
    def _effort_at(self, lifting: int) -> float:
        """Spent on this N so far."""

    def _exclude(self, lifting: int, by: str) -> None:
        self._last_cost = min(max(self._effort_at(lifting), LEAST_COST), MOST_COST)
        self._ledger.exclude(lifting, by)


class TreeProver(Prover):
    """Exhausts the least open N of the whole problem, in as many shards as there are workers."""

    def __init__(self, problem: ListedProblem, workers: int, delay: float = 0.0, only: int | None = None) -> None:
        super().__init__(problem.ledger, delay)
        self._problem, self._workers = problem, workers
        layouts = Layouts(problem.full_base, lambda: problem.symmetry, problem.screen)
        self._proofs = Proofs(problem.ledger, None, layouts, workers, only)

    def share(self) -> float:
        gap = list(islice(self._ledger.rising(), NARROW_GAP + 1))
        if 0 < len(gap) <= NARROW_GAP and self._proofs.layouts.by_cliques(gap[-1]):
            # An N that the spec picks may lie far above those that a search can exhaust.
            within_reach = self._ledger.is_excluded(gap[0] - 1) or self._effort_at(gap[0]) < QUICK_PROOF
            if within_reach:
                return CLIQUES_SHARE
        return super().share()

    def next_job(self, budget: Budget) -> Job | None:
        for lifting in islice(self._ledger.rising(), self._workers):
            if (number := self._proofs.claim(lifting)) is not None:
                return partial(self._search, lifting, number, budget)
        return None

    def _effort_at(self, lifting: int) -> float:
        return self._proofs.effort(lifting)

    def _search(self, lifting: int, number: int, budget: Budget) -> float:
        attempt = self._proofs.search(lifting, number, self._problem.wanted(lifting, budget))
        if attempt.values is not None:
            self._ledger.record(lifting, self._ledger.graph.exponents(attempt.values % lifting), "exhaustive")
        elif attempt.exhausted:
            self._exclude(lifting, self._name(lifting))
        return attempt.effort

    def _name(self, lifting: int) -> str:
        return "exhaustive"


class PieceProver(TreeProver):
    """Exhausts one shard at one N, and then ends the run. Other machines have the other shards.

    Where no exhaustive search fits, the run goes on as an undivided one would, and looks for codes.
    """

    def __init__(self, problem: ListedProblem, piece: ProofPiece) -> None:
        super().__init__(problem, piece.shards, only=piece.shard)
        self._piece = piece

    def share(self) -> float:
        return CLIQUES_SHARE

    def next_job(self, budget: Budget) -> Job | None:
        lifting = self._piece.lifting
        if not self._ledger.is_open(lifting) or self._proofs.is_done(lifting, self._piece.shard):
            budget.stop()
            return None
        number = self._proofs.claim(lifting)
        return None if number is None else partial(self._search, lifting, number, budget)

    def _name(self, lifting: int) -> str:
        saved = self._ledger.proofs.get((lifting, None))
        if saved is None or not saved.effort:
            return "exhaustive"
        share = max(saved.efforts) / saved.effort
        return f"exhaustive in {len(saved.positions)} pieces, the largest with {share:.1%} of the work"
