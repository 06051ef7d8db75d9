"""Parts of a base. A code on the whole gives one on each part, so an N that a part excludes is excluded.

A part asks for the girth alone, and has no pin or tie that the whole has not. Its problem is thus a relaxation.
"""

from dataclasses import dataclass
from itertools import groupby, takewhile

import numpy as np

from tradelift.models.arrays import Ints, components
from tradelift.models.cycles.conditions import Conditions, condition_count
from tradelift.models.matrices.protograph import Protograph

TALLEST = 8
"""No sub-base with more rows was seen to be searched to its end."""
WIDTHS = (*range(2, 13), 16, 24, 32)
"""Each column counts while a search can still end; past that a few widths will do."""
MOST_CONDITIONS = 20_000
"""Of a sub-base. The largest that searches exhaust have a few thousand."""
MOST_COMPONENTS = 8
"""Only the largest independent parts are tried, since they are the likeliest to fail."""


@dataclass(frozen=True, eq=False)
class Part:
    """A smaller problem, and its name in a verdict."""

    graph: Protograph
    name: str


def sub_bases(base: Ints, girth: int) -> list[list[Part]]:
    """For each few of the densest rows, ever more of their heaviest columns. A tall base is read by columns."""
    turn = 1 if base.shape[0] <= base.shape[1] else -1
    wide, rows, chains = base if turn == 1 else base.T, [], []
    score = wide.sum(axis=1) / (wide.sum() + 1)
    for height in range(1, min(len(wide), TALLEST) + 1):
        rows.append(int(np.argmax(score)))
        score += wide @ wide[rows[-1]]
        score[rows[-1]] = -np.inf
        weights = wide[rows].sum(axis=0)
        columns = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > 1)]
        widths = sorted({min(width, len(columns)) for width in WIDTHS if width >= height} - {0})
        parts = (_sub_base(base, *(np.sort(rows), np.sort(columns[:width]))[::turn]) for width in widths)
        small = takewhile(lambda part: condition_count(part.graph, girth) <= MOST_CONDITIONS, parts)
        chains.append([part for part in small if part.graph.base.shape != base.shape])
    return [chain for chain in chains if chain]


def bare_base(base: Ints) -> Part:
    """All of the base, without the pins, ties and requirements of its problem."""
    return _sub_base(base, *map(np.arange, base.shape))


def independent_parts(conditions: Conditions) -> list[Part]:
    """The sets of cells that no condition joins, each with the pinned cells; nothing if there is only one."""
    graph = conditions.graph
    sums = conditions.sums[np.diff(conditions.sums.indptr) > 0]
    firsts = sums.indices[sums.indptr[:-1]]
    _, component = components(np.repeat(firsts, np.diff(sums.indptr)), sums.indices, conditions.variables)
    sizes = np.bincount(component[firsts])
    if np.count_nonzero(sizes) < 2:
        return []
    parts = []
    for number in np.argsort(-sizes, kind="stable")[: min(np.count_nonzero(sizes), MOST_COMPONENTS)]:
        on_edges = sums[component[firsts] == number] @ conditions.gauge.from_edges
        edges = np.isin(graph.owners, on_edges.nonzero()[1]) | (graph.pinned >= 0)
        base, cells = np.zeros_like(graph.base), (graph.rows[edges], graph.columns[edges])
        base[cells] = graph.base[cells]
        name = f"the independent part in {_lines(*map(np.unique, cells))}"
        parts.append(Part(Protograph(base, graph.moves, graph.pins), name))
    return list({part.name: part for part in parts if (part.graph.base != graph.base).any()}.values())


def _sub_base(base: Ints, rows: Ints, columns: Ints) -> Part:
    return Part(
        Protograph(base[np.ix_(rows, columns)]), f"the {len(rows)}×{len(columns)} part in {_lines(rows, columns)}"
    )


def _lines(rows: Ints, columns: Ints) -> str:
    return f"rows {_spans(rows)} and columns {_spans(columns)}"


def _spans(numbers: Ints) -> str:
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers.tolist()), lambda at: at[1] - at[0]))
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
