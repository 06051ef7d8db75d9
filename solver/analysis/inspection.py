"""`inspect`."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.models.results.codes import Distance, Inspection
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.ace import ace_spectrum
from tradelift.solver.analysis.code import Code, mother_of, size_of
from tradelift.solver.analysis.counts import CountedGraph
from tradelift.solver.analysis.cuts import cut_of
from tradelift.solver.analysis.distance import distances
from tradelift.solver.analysis.parity import encoder_kind
from tradelift.solver.analysis.puncturing import code_warnings, unrolled
from tradelift.solver.analysis.trapping import check_range, count_trapping_sets
from tradelift.solver.runtime.budget import Budget, supervise
from tradelift.solver.runtime.compiling import ensure_compiled

SEARCH_SECONDS = 60.0
ACE_BEYOND_GIRTH = 4
ACE_PIECES = 50
"""The spectrum that nobody asked for ends after so many pieces of work, which take under a second together."""
CACHED_ONES = 150_000
"""With more ones, the graph does not fit the processor's cache, and a piece takes about five times as long."""

Findings = Iterator[dict[str, object]]
"""Ever better values for some keys of the result."""


def inspect(
    code: Code,
    settings: Settings | None = None,
    *,
    distance: bool = False,
    trapping_sets: tuple[int, int] | None = None,
    ace_length: int | None = None,
    on_progress: Callable[[Inspection], None] | None = None,
    on_figures: Callable[[dict[str, Any]], None] | None = None,
) -> Inspection:
    """Measure a code. The searches for ACE, trapping sets and distance share the time limit, by default a minute.

    `on_figures` is given some keys of the result each time that they are measured, the cheapest first.
    """
    if trapping_sets is not None:
        check_range(*trapping_sets)
    if ace_length is not None and (ace_length % 2 or not 4 <= ace_length <= limits.ACE_LENGTH):
        raise InputError(f"the ACE length must be even and from 4 to {limits.ACE_LENGTH:,}; got {ace_length}")
    settings, code = settings or Settings(), code.with_blocks()
    keys: dict[str, Any] = {}
    for figures in _figures(code):
        keys |= figures
        if on_figures is not None:
            on_figures(figures)
    found = Inspection(**keys)
    searches: list[Callable[[Budget], Findings]] = [partial(_ace, code, found.girth, ace_length)]
    if trapping_sets is not None:
        searches.append(partial(_trapping_sets, code, trapping_sets))
    if distance:
        searches.append(partial(_distances, code, found.dimension, settings.seed))
    budget = Budget(settings.time_limit or SEARCH_SECONDS)
    return supervise(budget, _results(found, searches, budget), lambda result: result, on_progress)


def _figures(code: Code) -> Iterator[dict[str, Any]]:
    rows, columns = code.h.shape
    yield {
        "name": code.name,
        "rows": rows,
        "columns": columns,
        "lifting": lifting if (lifting := mother_of(code).code.lifting or code.lifting) != 1 else None,
        "column_degrees": dict(sorted(Counter(code.h.count_nonzero(axis=0).tolist()).items())),
        "row_degrees": dict(sorted(Counter(code.h.count_nonzero(axis=1).tolist()).items())),
        "punctured": len(code.punctured),
        "shortened": code.shortened,
        "repeated": len(code.repeated),
        "sent_length": code.sent_length,
        "cut": cut_of(code),
    }
    graph = CountedGraph(code.h, code.lifting or 1)
    shortest, longer = graph.cycle_counts()
    cycles = {"shortest_cycle": graph.shortest_cycle(), "shortest_cycles": shortest, "next_cycles": longer}
    yield {"girth": graph.girth, "ace_complete_to": graph.girth and graph.girth - 2, **cycles}
    size = size_of(code)
    sizes = size.model_dump(include={"rank", "dimension", "rate"})
    yield sizes | {"encoder": encoder_kind(code.h, size.rank), "warnings": code_warnings(code)}


def _results(found: Inspection, searches: list[Callable[[Budget], Findings]], budget: Budget) -> Iterator[Inspection]:
    """Each search first says that it knows nothing, and then gets an equal share of the time that is left."""
    for search in searches:
        found = found.model_copy(update=next(search(budget)))
    yield found
    for place, search in enumerate(searches):
        for findings in search(budget.part(1 / (len(searches) - place))):
            yield (found := found.model_copy(update=findings))


def _ace(code: Code, girth: int | None, longest: int | None, budget: Budget) -> Findings:
    yield {}
    if girth is None or not ensure_compiled("ace", budget.running):
        return
    pieces, spectrum = count(step=1 if code.h.nnz < CACHED_ONES else 5), []
    lengths = range(girth, (longest or girth + ACE_BEYOND_GIRTH) + 1, 2)
    with suppress(TimeoutError):
        for cycles in ace_spectrum(
            code, lengths, lambda: budget.running() and (bool(longest) or next(pieces) < ACE_PIECES)
        ):
            spectrum.append(cycles)
            yield {"ace_spectrum": list(spectrum), "ace_complete_to": cycles.length}
        yield {"ace_complete_to": lengths.stop - 1}


def _trapping_sets(code: Code, most: tuple[int, int], budget: Budget) -> Findings:
    for classes, reached in count_trapping_sets(code, *most, budget.running):
        yield {"trapping_sets": classes, "trapping_range": reached}


def _distances(code: Code, dimension: int, seed: int, budget: Budget) -> Findings:
    sent = code.sent_length
    if dimension:
        rows = code.h.shape[0] + len(code.repeated)
        limits.require(rows * sent, limits.DENSE_BITS, "rows × columns for dense elimination")
    lower = 1 if dimension else sent + 1
    yield {"distance": Distance(exact=not dimension, lower_bound=lower, upper_bound=None, codeword=None)}
    if dimension:
        for closer in distances(unrolled(code), seed, budget):
            word = closer.codeword and [column for column in closer.codeword if column < code.h.shape[1]]
            yield {"distance": closer.model_copy(update={"codeword": word})}
