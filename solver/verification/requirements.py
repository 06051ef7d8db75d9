"""Checks requirements on the finished matrix, with the measurements of `inspect` and nothing of the searches."""

from collections import deque
from collections.abc import Callable

from tradelift.models.errors import WrongCode
from tradelift.models.specs.fields import Exponents
from tradelift.models.specs.instance import Instance
from tradelift.solver.analysis.ace import find_cycle_below
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.distance import find_lighter_word
from tradelift.solver.analysis.trapping import find_trapping_set

_proved: deque[str] = deque(maxlen=64)
"""The latest codes with their requirements. A batch meets one code again with each message of a worker."""


def verify_requirements(
    exponents: Exponents, lifting: int, spec: Instance, wanted: Callable[[], bool] = lambda: True
) -> None:
    """Return only once all are proved. Raises TimeoutError if `wanted` turns false first."""
    claim = repr((exponents, lifting, spec.base.punctured, spec.requirements()))
    if not spec.requirements() or claim in list(_proved):
        return
    code = Code.from_exponents(exponents, lifting, punctured=spec.base.within(len(exponents[0])).punctured)
    for length, ace in spec.min_ace:
        if cycles := find_cycle_below(code, length, ace, wanted):
            raise WrongCode(f"it has a {cycles.length}-cycle of ACE {cycles.ace}, below {ace}")
    for nodes, odd in spec.avoid_trapping_sets:
        if columns := find_trapping_set(code, nodes, odd, wanted):
            raise WrongCode(f"its columns {columns} are a trapping set within ({nodes},{odd})")
    if spec.min_distance and (word := find_lighter_word(code, spec.min_distance, wanted)):
        raise WrongCode(f"its columns {word} are a codeword that sends fewer than {spec.min_distance} ones")
    _proved.append(claim)
