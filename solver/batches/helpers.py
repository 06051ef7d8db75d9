"""Divides one hard instance among idle workers: its open N one by one, and the whole search under other seeds."""

from collections.abc import Collection
from itertools import chain, zip_longest

from tradelift.models.results.lifting import SolveResult
from tradelift.models.specs.settings import Settings
from tradelift.solver.batches.worker import Request


def open_liftings(result: SolveResult) -> list[int]:
    """The N that the result leaves undecided."""
    allowed = result.spec.lifting.allowed()
    spans = (range(verdict.first, verdict.last + 1) for verdict in result.verdicts if verdict.verdict == "open")
    return [lifting for lifting in chain.from_iterable(spans) if lifting in allowed]


def helper_request(result: SolveResult, settings: Settings, taken: Collection[int | None], number: int) -> Request:
    """The work of the instance's next helper. `taken` are the N that its helpers have already.

    N are dealt from both ends of the open interval, and the least last, since the main search is proving that one.
    """
    spec, settings = result.spec, settings.model_copy(update={"seed": (settings.seed + number + 1) % 2**31})
    liftings = open_liftings(result) if spec.lifting.fixed is None and number % 3 != 1 else []
    ends = chain(chain.from_iterable(zip_longest(liftings[:0:-1], liftings[1:])), liftings[:1])
    if (lifting := next((n for n in ends if n not in taken), None)) is not None:
        spec = spec.model_copy(update={"lifting": spec.lifting.model_copy(update={"fixed": lifting})})
    return Request(spec, settings, result)
