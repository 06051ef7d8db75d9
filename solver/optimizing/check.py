"""The check of a table of `optimize`, and of its result."""

from tradelift.models.results.optimizing import OptimizeResult
from tradelift.models.specs.fields import Exponents, Moves
from tradelift.models.specs.instance import Instance, Pin
from tradelift.solver.verification.audit import Audit
from tradelift.solver.verification.code import refusing_malformed, require, verify_code


def verify_shifts(
    exponents: Exponents, spec: Instance, base: list[list[int]], ties: Moves | None
) -> dict[int, int | None]:
    """The girth at each N of a table that fits its base, pins, kept columns and ties there, and reaches the girth."""
    pins, kept, girths = list(spec.base.pins), spec.goal().kept(len(base[0])), {}
    for i, row in enumerate(spec.code.exponents if spec.code else []):
        pins += [Pin(row=i, column=j, shifts=row[j]) for j in kept if row[j]]
    least_girth = 4 if spec.tolerates_four_cycles() else spec.girth
    for lifting in spec.optimized_liftings():
        reduced = [[sorted(shift % lifting for shift in cell) for cell in row] for row in exponents]
        held = [pin.model_copy(update={"shifts": [shift % lifting for shift in pin.shifts]}) for pin in pins]
        girths[lifting] = verify_code(reduced, lifting, base, least_girth, held, ties)
    return girths


def verified_girths(result: OptimizeResult) -> dict[int, int | None]:
    """The same for the table of a result."""
    _check_lifting(result)
    return verify_shifts(result.exponents or [], result.spec, result.base, result.ties())


def check_optimized(result: OptimizeResult, audit: Audit) -> None:
    audit.base(result)
    require(result.holds_code == (result.status in ("optimal", "feasible")), f"it is not {result.status}")
    proved = result.lower_bound is not None and result.lower_bound == result.value
    require(proved or result.status != "optimal", "its status does not follow from its cycles and its bound")
    _check_lifting(result)
    if result.holds_code:
        with refusing_malformed():
            girths = verified_girths(result)
        stated = {some.lifting: some.girth for some in result.cycles} | {result.lifting: result.girth}
        for lifting, girth in girths.items():
            audit.girth(lifting, girth, stated.get(lifting, girth))
        audit.requirements_and_size(result, list(girths))
    else:
        audit.conclusion = "the result holds no code"
    if result.status == "infeasible":
        audit.not_checked.append("that no code exists")
    audit.not_checked.append("the counts of cycles, the value, and whether a better code exists")


def _check_lifting(result: OptimizeResult) -> None:
    require(result.lifting == result.spec.optimized_liftings()[-1], f"its spec does not ask for N = {result.lifting}")
