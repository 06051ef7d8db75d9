"""What results of `solve` say together, and under other limits on N."""

import math

from tradelift.models.errors import InputError
from tradelift.models.results.lifting import SolveResult
from tradelift.models.specs.instance import Instance
from tradelift.solver.lifting.account import Account
from tradelift.solver.lifting.saved_proofs import furthest
from tradelift.solver.runtime.budget import Budget


def check_bounds(result: SolveResult, budget: Budget) -> None:
    """The status and the lower bound must follow from the code, the solvers' verdicts and the bounds on the base."""
    account = Account.continuing(result.spec, result.settings, result, wanted=budget.running)
    if _rules_out_every_n(result):
        account.conditions_or_proof(budget)
    again = account.result(0.0)
    for key in ("status", "lifting", "lower_bound"):
        if getattr(again, key) != getattr(result, key):
            raise InputError(f"its {key} does not follow from its code and verdicts")


def merged(stored: SolveResult, new: SolveResult) -> SolveResult:
    """The best code and all progress of two results on one base."""
    seconds = max(stored.search_seconds, new.search_seconds)
    if new.settled or _covers(new, stored):
        return _with_proofs_of(new, stored).after(seconds)
    if stored.settled:
        return stored
    both = Account.continuing(stored.spec, stored.settings, stored, new).result(seconds)
    size = next((some.code for some in (new, stored) if some.lifting == both.lifting and some.code), None)
    keys = ("status", "reason", "lifting", "lower_bound", "exponents", "girth", "verdicts", "base_cut_short", "proofs")
    return stored.model_copy(update={key: getattr(both, key) for key in keys} | {"code": size}).after(seconds)


def carried_over(result: SolveResult, spec: Instance) -> SolveResult | None:
    """What the result says about an instance that differs from its own in the limits on N at most."""
    if not spec.same_but_for_lifting(result.spec) or _rules_out_every_n(result) or result.base_cut_short:
        return None
    return restated(result, spec)


def restated(result: SolveResult, spec: Instance) -> SolveResult:
    """The result judged anew under the spec's limits on N, since "infeasible" at one N is no answer for all."""
    account = Account.continuing(spec, result.settings, result)
    account.conditions = result.conditions
    return account.result(result.search_seconds)


def _rules_out_every_n(result: SolveResult) -> bool:
    """Whether it rests on a structure that no N removes, and not on a verdict for each N."""
    return result.inevitable_cycle is not None or (result.status == "infeasible" and not result.verdicts)


def _with_proofs_of(result: SolveResult, other: SolveResult) -> SolveResult:
    """The furthest of the proofs under way in both, at the N that the result has not decided."""
    decided = [range(verdict.first, verdict.last + 1) for verdict in result.verdicts if verdict.verdict != "open"]
    proofs = [
        proof
        for proof in furthest([*other.proofs, *result.proofs])
        if proof.lifting < (result.lifting or math.inf) and not any(proof.lifting in span for span in decided)
    ]
    return result.model_copy(update={"proofs": proofs})


def _covers(new: SolveResult, stored: SolveResult) -> bool:
    """Whether the new result has as good a code, and leaves no N open that the stored one has decided."""
    if stored.lifting is not None and (new.lifting is None or new.lifting > stored.lifting):
        return False
    top = new.verdicts[-1].last if new.verdicts else 0
    return not any(
        (new.lifting is None and old.last > top)
        or any(now.verdict == "open" and now.first <= old.last and old.first <= now.last for now in new.verdicts)
        for old in stored.verdicts
        if old.verdict == "solver"
    )
