"""`verify`."""

from pathlib import Path
from typing import Literal

from tradelift.models.errors import InputError, WrongCode
from tradelift.models.results.common import Result
from tradelift.models.results.verification import Verification
from tradelift.models.specs.settings import Settings
from tradelift.solver.certificates.claims import runs_of
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.tasks.registry import task_of
from tradelift.solver.verification.audit import Audit


def verify(result: Result, certificate: str | Path | None = None, settings: Settings | None = None) -> Verification:
    """Check the result's code against its spec, and with a certificate the N that it excludes.

    A fault gives the status `rejected`. InputError is for a result of no known kind, and for a certificate that
    cannot be opened or is past the limits.
    """
    task = task_of(result)
    if certificate is not None and not task.has_certificates:
        raise InputError("only a result of solve has a certificate")
    audit = Audit(Budget(settings.time_limit if settings else None), certificate)
    status: Literal["valid", "incomplete", "rejected"]
    try:
        task.check(result, audit)
    except WrongCode as fault:
        status, reason = "rejected", str(fault)
    else:
        status, reason = "incomplete" if audit.gaps else "valid", "; ".join(audit.gaps) or audit.conclusion
    return Verification(
        status=status,
        reason=reason,
        checked=audit.checked,
        not_checked=audit.not_checked,
        minimum_proved=status == "valid" and result.status == "optimal" and audit.certified,
        covered=runs_of(audit.covered, result.spec),
        uncovered=runs_of(audit.claimed - audit.covered, result.spec),
    )
