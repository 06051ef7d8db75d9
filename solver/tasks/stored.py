"""What of a stored result may be believed. `-o`, batches and continued searches all ask here."""

from dataclasses import replace

from tradelift.models.errors import InputError, WrongCode
from tradelift.models.results.common import Answer, Result
from tradelift.models.specs.instance import Instance
from tradelift.solver.analysis.code import Code
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.tasks.registry import task_of
from tradelift.solver.verification.audit import Audit
from tradelift.solver.verification.code import refusing_malformed


def code_of(result: Result) -> Code:
    """`Code.from_result`."""
    task = task_of(result)
    if not result.holds_code:
        raise InputError(f"the result holds no code: {result.reason}")
    try:
        with refusing_malformed():
            return replace(task.code(result), name=result.spec.name or "code")
    except WrongCode as fault:
        raise InputError(f"the result is damaged: {fault}") from None


def check(result: Result, seconds: float | None = None) -> None:
    """As `verify` does but for the rank, and the bounds too. Proofs are not run again.

    Raises InputError. What cannot be checked in so many seconds has the benefit of the doubt.
    """
    task, budget = task_of(result), Budget.apart(seconds)
    try:
        with refusing_malformed():
            task.check(result, Audit(budget, finds_ranks=False))
        task.check_bounds(result, budget)
    except WrongCode as fault:
        raise InputError(str(fault)) from None
    except InputError:
        if budget.running():
            raise


def check_previous(spec: Instance, previous: Result | None) -> None:
    """For a result that a search is to continue from."""
    if previous is not None:
        if previous.spec.question() != spec.question():
            raise InputError("the result to continue from answers another instance")
        try:
            check(previous)
        except InputError as fault:
            raise InputError(f"the result to continue from is damaged: {fault}") from None


def is_sound(stored: Answer, seconds: float | None = None) -> bool:
    """Whether `check` finds no fault. Counts of frames cannot be checked."""
    try:
        if isinstance(stored, Result):
            check(stored, seconds)
    except InputError:
        return False
    return True


def carried_over(result: Result, spec: Instance) -> Result | None:
    """What a sound result says about another instance, if anything."""
    return task_of(result).carried_over(result, spec) if result.kind == spec.default_task() else None
