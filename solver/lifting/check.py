"""The check of a result of `solve`: its code, that its claims agree, and its certificate."""

from pathlib import Path

from tradelift.models.errors import InputError, WrongCode
from tradelift.models.results.lifting import SolveResult
from tradelift.models.specs.fields import Exponents
from tradelift.solver.certificates.checker.certificate import check
from tradelift.solver.certificates.checker.limits import TooLarge
from tradelift.solver.certificates.checker.problem import Problem, Rejected
from tradelift.solver.certificates.claims import excluded_by, in_words, problem_of, runs_of
from tradelift.solver.verification.audit import Audit
from tradelift.solver.verification.code import verify_code


def verified_girth(result: SolveResult, exponents: Exponents, lifting: int) -> int | None:
    """Of a code that must fit the result's base, pins and ties, and reach its girth."""
    return verify_code(exponents, lifting, result.base, result.spec.girth, result.base_spec().pins, result.ties())


def check_solved(result: SolveResult, audit: Audit) -> None:
    audit.base(result)
    problem, audit.claimed = problem_of(result), set(excluded_by(result))
    audit.checked.append("the status, the lower bound and the verdicts agree")
    if result.exponents is None or result.lifting is None:
        audit.conclusion = "the result holds no code"
    else:
        audit.girth(result.lifting, verified_girth(result, result.exponents, result.lifting), result.girth)
        audit.requirements_and_size(result, [result.lifting])
    if audit.certificate is not None:
        with audit.in_time("the certificate"):
            _check_certificate(result, problem, audit.certificate, audit)
    elif audit.claimed:
        audit.conclusion += "; without a certificate, what the result excludes is taken on trust"
    if left := audit.claimed - audit.covered:
        audit.not_checked.append(f"that no code has {in_words(runs_of(left, result.spec))}")
    if result.ties():
        audit.not_checked.append("whether a bound or a solver excludes an N, and so what holds for free copies")
    audit.not_checked.append("bounds, most_copies, the cells of inevitable_cycle, and the wording of reason and by")
    if result.base_cut_short:
        audit.gaps.append("its base was cut short, so it may lack copies and pins that the spec asks for")


def _check_certificate(result: SolveResult, problem: Problem, path: str | Path, audit: Audit) -> None:
    try:
        with open(path, "rb") as file:
            proved = check(problem, file, audit.budget.running)
    except TimeoutError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    except TooLarge as error:
        raise InputError(f"{path}: {error}") from None
    except Rejected as error:
        raise WrongCode(f"{path}: {error}") from None
    left = audit.claimed - proved.excluded
    if missing := left - proved.uncovered:
        raise WrongCode(f"the result excludes {in_words(runs_of(missing, result.spec))}, for which {path} has no proof")
    audit.covered, audit.certified = audit.claimed - left, not left
    if audit.covered:
        audit.checked.append(f"by the certificate, no code has {in_words(runs_of(audit.covered, result.spec))}")
    if left:
        audit.gaps.append(f"the certificate does not cover {in_words(runs_of(left, result.spec))}")
    elif result.status == "optimal":
        audit.conclusion = f"N = {result.lifting} is the least allowed N for this base, with its pins and ties"
        if limits := result.spec.lifting.model_dump(exclude_defaults=True, exclude={"fixed"}):
            audit.conclusion += f"; the spec limits N by {', '.join(f'{key} = {limits[key]}' for key in limits)}"
    else:
        audit.conclusion += ", and all that the result excludes is proved"
