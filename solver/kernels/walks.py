"""Lists the closed walks of a protograph whose cost is within a bound, by depth-first search."""

from typing import Annotated, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Doubles, Float, Longs, Shorts, kernel


class Costs(NamedTuple):
    """A protograph in which passing through a column costs its `entire` less the `spared` of the two edges used."""

    rows: Longs
    columns: Longs
    row_starts: Longs
    """Edges are numbered row by row."""
    column_starts: Longs
    column_edges: Longs
    entire: Doubles
    spared: Doubles
    back: Annotated[Array, "f8[:, ::1]"]
    """No way from one row to another costs less."""
    cheapest: Float
    """No column costs less to pass."""


class Listing(NamedTuple):
    """Room for walks: walk k is `edges[starts[k] : starts[k + 1]]`, and leaves a row by its first edge."""

    starts: Longs
    edges: Shorts
    costs: Doubles
    repeats: Longs
    """How often the walk holds its first edge, which is its lowest. It is listed once from each of these."""


@kernel("i8(Costs, f8, i8, Listing)", Costs, Listing)
def list_walks(graph: Costs, most: float, longest: int, found: Listing) -> int:
    """The number of closed walks within this cost and this many edges that never turn straight back; −1 if no room."""
    path, place = np.zeros(longest + 1, np.int64), np.zeros(longest + 1, np.int64)
    spent = np.zeros(longest + 1)
    count = 0
    for root in range(len(graph.rows)):
        home, depth = graph.rows[root], 1
        path[0], place[1] = root, graph.column_starts[graph.columns[root]]
        while depth:
            came, at_column = path[depth - 1], depth & 1
            end = graph.column_starts[graph.columns[came] + 1] if at_column else graph.row_starts[graph.rows[came] + 1]
            if place[depth] >= end:
                depth -= 1
                continue
            edge = graph.column_edges[place[depth]] if at_column else place[depth]
            place[depth] += 1
            if edge < root or edge == came:
                continue
            path[depth], cost = edge, spent[depth - 1]
            if at_column:
                cost += graph.entire[graph.columns[edge]] - graph.spared[came] - graph.spared[edge]
                if cost + graph.back[graph.rows[edge], home] > most:
                    continue
                if graph.rows[edge] == home and edge != root:
                    first, repeats = found.starts[count], 0
                    if count == len(found.costs) or first + depth >= len(found.edges):
                        return -1
                    for step in range(depth + 1):
                        found.edges[first + step] = path[step]
                        repeats += path[step] == root
                    found.costs[count], found.repeats[count], found.starts[count + 1] = cost, repeats, first + depth + 1
                    count += 1
            if depth + 1 < longest and cost + at_column * graph.cheapest <= most:
                spent[depth] = cost
                depth += 1
                place[depth] = (
                    max(graph.row_starts[graph.rows[edge]], root)
                    if at_column
                    else graph.column_starts[graph.columns[edge]]
                )
    return count
