"""Whether the chain in a result of `couple` is one that its spec describes."""

import numpy as np

from tradelift.models.arrays import row_lists
from tradelift.models.designs.pairs import pair_orbits, row_numbers
from tradelift.models.designs.trades import matrix_of
from tradelift.models.errors import InputError, WrongCode
from tradelift.models.results.coupling import CoupleResult
from tradelift.models.specs.instance import CouplingSpec, chain_length
from tradelift.solver.analysis.chains import Syndromes, terminate
from tradelift.solver.analysis.code import Code
from tradelift.solver.verification.audit import Audit
from tradelift.solver.verification.code import require, verify_girth


def verified_chain(result: CoupleResult) -> Code:
    """The terminated matrix, which must have no double edge and the stated girth."""
    times = result.syndrome_matrices or []
    h = terminate(times, (result.constraint_length or 0) // max(len(times[0]), 1), result.length or 0)
    if h.max() > 1 or verify_girth(h, 4 if result.short_cycles else result.spec.girth) != result.girth:
        raise WrongCode("its chain is not the one that it describes")
    return Code(h)


def check_coupled(result: CoupleResult, audit: Audit) -> None:
    require(result.holds_code or result.status in ("infeasible", "unknown"), f"it is not {result.status}")
    audit.matrix(
        result, _chain_of_the_spec, "the chain is one of the spec, has no double edge, and has the stated girth"
    )
    proved = result.lower_bound == result.memory
    require(proved or result.status != "optimal", "its status does not follow from its memory and its bound")


def _chain_of_the_spec(result: CoupleResult) -> Code:
    code, spec = verified_chain(result), result.spec
    syndromes, width = _from_orders(result) if spec.base.matrix is None else _from_delays(result, spec.base.matrix)
    slabs = len(syndromes[0])
    if (result.syndrome_matrices, result.memory, result.constraint_length) != (syndromes, slabs - 1, slabs * width):
        raise WrongCode("its syndrome matrices and its memory are not those of its orders or delays")
    reaches = (result.girth or spec.girth) >= spec.girth
    if reaches != (result.status in ("optimal", "feasible")):
        raise WrongCode(f"its chain {'has' if reaches else 'lacks'} girth {spec.girth}, so it is not {result.status}")
    if spec.base.matrix is not None:
        # The delays are said to serve chains of every length, and this one holds every cycle below the girth.
        verify_girth(terminate(syndromes, width, spec.girth // 2 * slabs), spec.girth)
    return code


def _from_delays(result: CoupleResult, base: list[list[int]]) -> tuple[Syndromes, int]:
    delays = result.exponents or []
    every = [delay for row in delays for cell in row for delay in cell]
    if [[len(set(cell)) for cell in row] for row in delays] != base or min(every) < 0 or max(every) != result.memory:
        raise WrongCode("its delays do not fit the base matrix of its spec and its memory")
    if max(every) >= len((result.syndrome_matrices or [[]])[0]):
        raise WrongCode("it has fewer syndrome matrices than its memory needs")
    slabs = [[[j for j, cell in enumerate(row) if i in cell] for row in delays] for i in range(max(every) + 1)]
    return [slabs], len(base[0])


def _from_orders(result: CoupleResult) -> tuple[Syndromes, int]:
    matrix, coupling, height = matrix_of(result.spec), result.spec.coupling or CouplingSpec(), result.slab_rows
    try:
        orders = row_numbers([list(order) for order in result.orders or []], matrix.pairs).tolist()
    except InputError as error:
        raise WrongCode(f"its orders are not those of the rows of C ({error})") from None
    asked = row_numbers(coupling.orders, matrix.pairs).tolist() if coupling.orders else orders
    if not result.length == len(orders) == chain_length(coupling) or orders != (asked * len(orders))[: len(orders)]:
        raise WrongCode("its length or its orders are not those of its spec")
    if height < 1 or len(matrix.pairs) % height or coupling.slab_rows not in (None, height):
        raise WrongCode("its slabs do not have the rows that its spec asks for")
    times = [[order[top : top + height] for top in range(0, len(order), height)] for order in orders]
    if coupling.period and any(now != later for now, later in zip(times, times[coupling.period :], strict=False)):
        raise WrongCode(f"its orders do not have the period {coupling.period}")
    if coupling.first_slab_rule and any(time[0] != slab for time, slab in zip(times, times[0], strict=False)):
        raise WrongCode("its orders do not keep to the rule for the first slab")
    if coupling.base_block_slabs:
        orbits = pair_orbits(result.spec, matrix.pairs)
        if any(set(slab) != set(np.flatnonzero(orbits == orbits[slab[0]])) for time in times for slab in time):
            raise WrongCode("its slabs do not follow the base blocks")
    rows = row_lists(matrix.c)
    return [[[rows[row] for row in slab] for slab in time] for time in times], matrix.c.shape[1]
