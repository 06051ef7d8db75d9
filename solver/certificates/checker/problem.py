"""The question that a certificate answers, and walks in its base graph.

Everything rests on one fact. A walk that never turns straight back on an edge lifts to such a walk in the Tanner
graph, and moves by its sum: the shifts that it takes from a row to a column, less those that it takes back. So no
closed walk shorter than the girth has a sum of 0 modulo N.
"""

from collections import Counter
from typing import Any, NamedTuple

ONE = -1
"""Stands for the constant 1 among the variables of a sum."""


class Rejected(Exception):
    """A step of the proof does not hold."""


def require(holds: object, otherwise: str) -> None:
    """Reject the certificate unless this holds."""
    if not holds:
        raise Rejected(otherwise)


def numbers(values: Any, least: int, most: int, what: str) -> list[int]:
    """A list from the certificate, which must hold whole numbers within these limits."""
    require(type(values) is list and set(map(type, values)) <= {int}, f"{what}: expected whole numbers")
    require(not values or least <= min(values) <= max(values) <= most, f"{what}: expected {least} to {most}")
    return list(values)


class Walk(NamedTuple):
    """Edge k joins node k to node k + 1."""

    nodes: list[int]
    edges: list[int]


class Problem:
    """Nodes are the rows and then the columns. Edges are numbered row by row, and within a row cell by cell."""

    def __init__(
        self, girth: int, base: list[list[int]], ties: list[list[int]] | None, pins: list[tuple[int, int, list[int]]]
    ) -> None:
        self.statement = {"girth": girth, "base": base, "ties": ties, "pins": [list(pin) for pin in pins]}
        self.girth, self.rows, self.columns = girth, len(base), len(base[0])
        self.ends: list[tuple[int, int]] = []
        cells: dict[tuple[int, int], range] = {}
        for i, row in enumerate(base):
            for j, weight in enumerate(row):
                if weight:
                    cells[i, j] = range(len(self.ends), len(self.ends) + weight)
                    self.ends += [(i, self.rows + j)] * weight

        self.variable = list(range(len(self.ends)))
        """The edge whose shift each edge takes. The edges of a cell are alike, so ties and pins take them in order."""
        if ties is not None:
            width = self.columns // len(ties)
            first = {(i, j): edges for (i, j), edges in cells.items() if j < width}
            for copy, move in enumerate(ties):
                require(sorted(move) == list(range(self.rows)), f"copy {copy} is no permutation of the rows")
                for (i, j), edges in first.items():
                    tied = cells.get((move[i], copy * width + j), range(0))
                    require(len(tied) == len(edges), f"copy {copy} has other weights than the first")
                    self.variable[tied.start : tied.stop] = edges

        self.pinned: dict[int, int] = {}
        for i, j, shifts in pins:
            free = [self.variable[edge] for edge in cells.get((i, j), ())]
            require(0 < len(set(shifts)) == len(shifts) <= len(free), f"the pins of cell ({i}, {j}) do not fit it")
            require(free[0] not in self.pinned, f"cell ({i}, {j}) is pinned twice")
            self.pinned |= zip(free, sorted(shifts), strict=False)

    def walk(self, written: Any, longest: int) -> Walk:
        """The walk that is written as its first node and then its edges."""
        node, *edges = written
        nodes = numbers([node], 0, self.rows + self.columns - 1, "the start of a walk")
        require(len(edges) <= longest, f"a walk has {len(edges)} edges, and at most {longest} prove anything")
        for step, edge in enumerate(numbers(edges, 0, len(self.ends) - 1, "the edges of a walk")):
            require(nodes[-1] in self.ends[edge], f"in the walk {written}, edge {edge} does not meet node {nodes[-1]}")
            require(step == 0 or edge != edges[step - 1], f"the walk {written} turns straight back")
            nodes.append(sum(self.ends[edge]) - nodes[-1])
        return Walk(nodes, edges)

    def closed_sum(self, written: Any) -> dict[int, int]:
        """The sum of a closed walk shorter than the girth, as the coefficients that are not 0."""
        nodes, edges = self.walk(written, self.girth - 2)
        require(edges and nodes[0] == nodes[-1], f"the walk {written} is not closed")
        terms: Counter[int] = Counter()
        for node, edge in zip(nodes, edges, strict=False):
            sign, variable = 1 if node < self.rows else -1, self.variable[edge]
            if variable in self.pinned:
                terms[ONE] += sign * self.pinned[variable]
            else:
                terms[variable] += sign
        return {variable: coefficient for variable, coefficient in terms.items() if coefficient}
