"""The sums of a part of the base, with as few variables as they need."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.solver.certificates.checker import limits
from tradelift.solver.certificates.writer.walks import ONE, Sum, Walk, Walker

FIRST_PART, LARGEST_PART = 12, 512
"""In edges. A dense corner often excludes N, and its proof is far shorter than one on the whole base."""
MOST_SUMS = 100_000
"""Their walks fit in one line of a certificate."""
INDEPENDENT = 1e-6
"""The squared distance from the span of other columns at which a column is taken to lie outside it."""


def parts(walker: Walker) -> list[list[int]]:
    """Ever larger lists of edges, each the start of the next: whole lines of the longer side, densest first."""
    base = walker.graph.base
    first_node, first_other, lines = (len(base), 0, base.T) if base.shape[1] >= len(base) else (0, len(base), base)
    lines, weights = lines.astype(float), lines.sum(axis=0)
    # A line is the better, the more edges of the part it meets. Ties go to the earliest, and first to the heaviest.
    load, taken = weights / (1000.0 * weights.max()), np.asarray(lines.sum(axis=1) == 0)
    edges: list[int] = []
    found, size = [], FIRST_PART
    while not taken.all() and len(edges) < LARGEST_PART:
        line = int(np.where(taken, -1, lines @ load).argmax())
        links = sorted(walker.links[first_node + line], key=lambda link: -load[link[1] - first_other])
        edges += [edge for edge, _ in links]
        load += lines[line] * (1 - len(edges) / (100 * LARGEST_PART))
        taken[line] = True
        if size <= len(edges) <= min(len(walker.ends), LARGEST_PART) // 2:
            found.append(edges.copy())
            size = 2 * len(edges)
    return [*found, edges]


def as_matrix(sums: Sequence[Sum], variables: list[int]) -> Ints:
    """A row for each sum, with the constant last."""
    column = {variable: place for place, variable in enumerate(variables)} | {ONE: ONE}
    matrix = np.zeros((len(sums), len(variables) + 1), np.int64)
    for row, terms in enumerate(sums):
        for variable, coefficient in terms:
            matrix[row, column[variable]] = coefficient
    return matrix


def find_drops(sums: Ints) -> dict[int, Ints]:
    """The columns that are whole combinations of later ones, which hold at 0 the earliest variables that can be.

    The constant counts as the first column. The elimination is in floats, and each combination is then tried exactly.
    """
    count = sums.shape[1]
    gram, steps = sums.T.astype(float) @ sums.astype(float), np.eye(count)
    drops = {}
    for column in [*reversed(range(count - 1)), ONE]:
        others = -np.rint(steps[column]).astype(np.int64)
        others[column] = 0
        used = np.flatnonzero(others)
        if (sums[:, used] @ others[used] == sums[:, column]).all():
            drops[column] = others
        elif gram[column, column] > INDEPENDENT:
            factors = gram[:, column] / gram[column, column]
            gram, steps = gram - np.outer(factors, gram[column]), steps - np.outer(factors, steps[column])
    return drops


def as_terms(row: Ints) -> list[tuple[int, int]]:
    """The entries that are not 0, with the last as the constant."""
    return [(ONE if place == len(row) - 1 else place, int(row[place])) for place in np.flatnonzero(row).tolist()]


@dataclass(frozen=True, eq=False)
class System:
    """One walk for each sum."""

    edges: list[int]
    variables: list[int]
    walks: list[Walk]
    drops: dict[int, Ints]
    kept: list[int]
    """The places in `variables` that are not dropped."""
    sums: Ints
    """A column for each of those, and one for the constant."""

    @classmethod
    def of(cls, walker: Walker, edges: list[int]) -> Self:
        """Raises TooLarge if a checker would refuse it."""
        limits.within(len(edges), 2 * LARGEST_PART, "edges of a tree")
        variables = list(dict.fromkeys(walker.terms[edge][0] for edge in edges if walker.terms[edge][0] != ONE))
        walks: dict[Sum, Walk] = {}
        for terms, walk in walker.closed(edges, walker.girth - 2):
            walks.setdefault(terms, walk)
            limits.within(len(walks), min(MOST_SUMS, limits.ARRAY // (len(variables) + 1) - 1), "sums of a tree")
        drops = find_drops(sums := as_matrix(list(walks), variables))
        sums[:, list(drops)] = 0
        kept = [place for place in range(len(variables)) if place not in drops]
        return cls(edges, variables, list(walks.values()), drops, kept, np.ascontiguousarray(sums[:, [*kept, ONE]]))
