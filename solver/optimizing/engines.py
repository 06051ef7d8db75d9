"""Codes from the engines of `solve`, which do far better than annealing where a girth or a requirement is hard."""

from tradelift.models.errors import InputError
from tradelift.models.results.lifting import SolveResult
from tradelift.models.specs.instance import LiftingSpec
from tradelift.models.specs.settings import Settings
from tradelift.solver.lifting.solve import solve_within
from tradelift.solver.optimizing.table import Table
from tradelift.solver.runtime.budget import Budget


def solved(table: Table, girth: int, settings: Settings, budget: Budget) -> SolveResult | None:
    """The answer for this girth at the table's least N; None if `solve` cannot be asked that."""
    lifting = table.moduli[0]
    if girth < 6 or table.graph.pinned.max() >= lifting:
        return None
    base = table.spec.base.model_copy(update={"pins": list(table.graph.pins)})
    keys = {"girth": girth, "base": base, "lifting": LiftingSpec(fixed=lifting), "optimize": None, "task": None}
    try:
        result = solve_within(
            table.spec.model_copy(update=keys), Settings(workers=settings.workers, seed=settings.seed), budget
        )
    except InputError:
        # The girth is past what those engines take.
        return None
    return result if result.base == table.graph.base.tolist() and not result.base_cut_short else None
