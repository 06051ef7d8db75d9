"""Linear maps of a system's variables that permute its sums.

They come from exchanging equal rows, equal columns and the edges of a cell, and then dropping the same variables
again. Each is tried on the sums, so ties and pins need no care here.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.solver.certificates.checker import limits
from tradelift.solver.certificates.writer.system import System
from tradelift.solver.certificates.writer.walks import ONE, Walker

MOST_MAPS = 3000
"""Every case tries every map. More than this cut too few further cases to pay for that."""
GROUP_ENTRIES = 1_000_000
"""Of the maps of a group together, and of the sums that a checker then looks up."""


def find_maps(walker: Walker, system: System) -> Ints:
    """Matrices: the whole group of the exchanges that act on the first variables, and the other exchanges singly."""
    size = system.sums.shape[1]
    identity = np.eye(size, dtype=np.int64)
    listed = {row.tobytes() for row in (*system.sums, *-system.sums)}
    generators = {}
    for exchange in _exchanges(walker, system.edges):
        if not walker.wanted():
            raise TimeoutError
        matrix = _on_variables(walker, system, exchange)
        moved = (matrix != identity).any(axis=1)
        images = system.sums[system.sums[:, moved].any(axis=1)] @ matrix
        if moved.any() and all(row.tobytes() in listed for row in images):
            generators[matrix.tobytes()] = matrix

    def needs(matrix: Ints) -> int:
        """The last variable of the first comparison."""
        first = int((matrix != identity).any(axis=1).argmax())
        return int(np.flatnonzero(matrix[first, :ONE]).max(initial=first))

    ordered = sorted(generators.values(), key=needs)
    most = min(MOST_MAPS, GROUP_ENTRIES // max(size**2, len(system.sums)))
    group = {identity.tobytes(): identity}
    for count in range(1, len(ordered) + 1):
        if (larger := _closure(group, ordered[:count], most)) is None:
            break
        group = larger
    maps = group | {matrix.tobytes(): matrix for matrix in ordered}
    return np.array(list(maps.values())[: max(1, limits.ARRAY // size**2 - 1)])


def _closure(group: dict[bytes, Ints], generators: list[Ints], most: int) -> dict[bytes, Ints] | None:
    group, news = group.copy(), list(group.values())
    for matrix in news:
        for generator in generators:
            if (key := (product := matrix @ generator).tobytes()) not in group:
                group[key] = product
                news.append(product)
        if len(group) > most:
            return None
    return group


def _exchanges(walker: Walker, edges: list[int]) -> Iterator[list[tuple[int, int]]]:
    """Each as the pairs of edges that change places."""
    cells, lines, twins = defaultdict(list), defaultdict(list), defaultdict(list)
    for edge in edges:
        row, column = walker.ends[edge]
        if walker.terms[edge][0] != ONE:
            cells[row, column].append(edge)
        lines[row].append((column, edge))
        lines[column].append((row, edge))
    for cell in cells.values():
        yield from ([pair] for pair in pairwise(cell))
    for line in map(sorted, lines.values()):
        twins[tuple((other, walker.terms[edge][0] == ONE) for other, edge in line)].append([edge for _, edge in line])
    for alike in twins.values():
        yield from (list(zip(one, other, strict=True)) for one, other in pairwise(alike))


def _on_variables(walker: Walker, system: System, exchange: list[tuple[int, int]]) -> Ints:
    place = {variable: number for number, variable in enumerate(system.variables)}
    columns = [*system.kept, ONE]
    shifts = np.zeros((len(place) + 1, len(columns)), np.int64)
    shifts[columns, np.arange(len(columns))] = 1
    moved = shifts.copy()
    for one, other in ((walker.terms[a][0], walker.terms[b][0]) for a, b in exchange):
        if one != ONE:
            moved[[place[one], place[other]]] = shifts[[place[other], place[one]]]
    for dropped, others in system.drops.items():
        if dropped != ONE and moved[dropped].any():
            moved += np.outer(others, moved[dropped])
    return moved[columns]
