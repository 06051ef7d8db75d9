"""`export_model`."""

from pathlib import Path

from tradelift.models.errors import InputError
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings
from tradelift.solver.certificates.checker.limits import TooLarge
from tradelift.solver.certificates.writer.walks import Walker
from tradelift.solver.exporting.dimacs import write_dimacs
from tradelift.solver.exporting.question import Question
from tradelift.solver.formats.write import check_output
from tradelift.solver.lifting.base import build_base
from tradelift.solver.runtime.atomic import write_atomically
from tradelift.solver.runtime.budget import Budget

MODELS = (".cnf", ".pb", ".pbtxt")


def export_model(spec: Instance, path: str | Path, settings: Settings | None = None) -> None:
    """Write the problem at `spec.lifting.fixed` as DIMACS (`.cnf`) or as a CP-SAT model (`.pb`, `.pbtxt`)."""
    check_output(path := Path(path), MODELS)
    if spec.lifting.fixed is None:
        raise InputError("a model is for one N: pass --lifting, or set lifting.fixed")
    spec.refuse_requirements("an exported model")
    budget, suffix = Budget(settings.time_limit if settings else None), path.suffix.lower()
    if (base := build_base(spec, budget)).cut_short:
        raise InputError("time ran out while the base was built; allow more")
    try:
        question = Question.of(Walker(base.graph, spec.girth, budget.running), spec.lifting.fixed)
        if suffix == ".cnf":
            write_atomically(path, write_dimacs(question))
        else:
            from tradelift.solver.exporting.cpsat import write_cpsat

            write_atomically(path, write_cpsat(question, as_text=suffix == ".pbtxt"))
    except TimeoutError:
        raise InputError("time ran out while the closed walks were listed; allow more") from None
    except TooLarge as error:
        raise InputError(str(error)) from None
