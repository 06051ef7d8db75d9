"""`solve`."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from tradelift.models.results.lifting import SolveResult
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings, continued
from tradelift.solver.analysis.code import RANK_SECONDS, RANK_SECONDS_AFTER_CTRL_C, with_size
from tradelift.solver.lifting.account import Account
from tradelift.solver.lifting.base import build_base
from tradelift.solver.lifting.pieces import ProofPiece
from tradelift.solver.lifting.portfolio import Portfolio
from tradelift.solver.runtime.budget import Background, Budget, supervise

POLL_SECONDS, CHECKPOINT_SECONDS = 0.05, 5.0
"""How often the ledger is looked at for news, and how often proofs under way are reported without any."""


def solve(
    spec: Instance,
    settings: Settings | None = None,
    *,
    previous: SolveResult | None = None,
    on_progress: Callable[[SolveResult], None] | None = None,
) -> SolveResult:
    """The least lifting degree of the instance, or a code at `spec.lifting.fixed`.

    The search continues from `previous`, and `on_progress` sees each improvement, from another thread. It also
    sees the proofs under way every few seconds.
    """
    return solve_piece(spec, settings or Settings(), previous, on_progress, None)


def solve_piece(
    spec: Instance,
    settings: Settings,
    previous: SolveResult | None,
    on_progress: Callable[[SolveResult], None] | None,
    piece: ProofPiece | None,
) -> SolveResult:
    """The same, until this piece of a proof is done."""
    budget = Budget(settings.time_limit)
    earlier = previous.search_seconds if previous else 0.0
    results = (result.after(earlier + budget.elapsed) for result in _results(spec, settings, previous, budget, piece))

    def finish(result: SolveResult) -> SolveResult:
        return with_size(
            result.after(earlier + budget.elapsed),
            max((settings.time_limit or math.inf) - budget.elapsed, RANK_SECONDS),
        )

    def finish_quickly(result: SolveResult) -> SolveResult:
        return with_size(result.after(earlier + budget.elapsed), RANK_SECONDS_AFTER_CTRL_C)

    return supervise(budget, results, finish, on_progress, finish_quickly)


def solve_within(spec: Instance, settings: Settings, budget: Budget) -> SolveResult:
    """As a step of another search, which needs no rank of the code."""
    own = Budget(parent=budget)
    return supervise(own, _results(spec, settings, None, own), lambda result: result)


def _results(
    spec: Instance, settings: Settings, previous: SolveResult | None, budget: Budget, piece: ProofPiece | None = None
) -> Iterator[SolveResult]:
    if previous is None or (previous.base_cut_short and spec.same_but_for_lifting(previous.spec)):
        account = Account(spec, settings, build_base(spec, budget))
    else:
        account = Account.continuing(spec, settings, previous, wanted=budget.running)
    seed = continued(settings, previous.search_seconds if previous else 0.0).seed
    ledger, search = account.ledger, Portfolio(account, seed, budget, piece)
    yield account.result(budget.elapsed)
    conditions = account.conditions_or_proof(budget) if search.lists_first else None
    if conditions is not None or (not search.lists_first and account.is_possible()):
        ledger.check_size()
        if not ledger.settled:
            task, shown, due = Background(partial(search.run, conditions)), -1, 0.0
            while not task.done.is_set():
                if shown != ledger.changes or (ledger.proofs and (budget.elapsed >= due or budget.over)):
                    shown, due = ledger.changes, budget.elapsed + CHECKPOINT_SECONDS
                    yield account.result(budget.elapsed)
                task.done.wait(POLL_SECONDS)
            task.result()
    yield account.result(budget.elapsed)
