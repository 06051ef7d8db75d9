"""Automorphisms of a protograph: ways to renumber its edges that keep its cells, ties, pins and puncturing.

Renumbering rows, columns or the edges of a cell only reorders H, so it turns a code into a code. The search for
them is bounded and may miss some, which costs speed and nothing else. Each one is checked before it is used.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from tradelift.models.arrays import Ints, Sparse
from tradelift.models.matrices.protograph import Protograph

REFINEMENTS = 2_000_000
"""The search stops once it has recoloured this many vertices."""


@dataclass(frozen=True, eq=False)
class Automorphisms:
    """Generators, each giving the image of every edge."""

    twin_rows: list[list[int]]
    twin_columns: list[list[int]]
    swaps: list[Ints]
    """Of neighbouring twins, and of neighbouring edges within a cell."""
    others: list[Ints]


def find_automorphisms(graph: Protograph) -> Automorphisms:
    """Generators of the automorphisms that a bounded search finds."""
    height, width = graph.base.shape
    labels = _cell_labels(graph)
    twin_rows, twin_columns = _twins(labels), _twins(labels.T)
    if graph.moves is not None:
        twin_rows = twin_columns = []
    rows, columns = np.arange(height), np.arange(width)
    swaps = [on_edges(graph, _swapped(rows, *pair), columns) for twins in twin_rows for pair in pairwise(twins)]
    swaps += [on_edges(graph, rows, _swapped(columns, *pair)) for twins in twin_columns for pair in pairwise(twins)]
    edges = np.arange(len(graph.rows))
    if len(edges) <= 4_000:
        for edge in np.flatnonzero((graph.slots > 0) & (graph.owners == edges)).tolist():
            swaps.append(edges - (graph.owners == edge) + (graph.owners == edge - 1))
    found = _Backtracking(*_coloured_graph(graph, labels, twin_rows, twin_columns)).generators()
    others = [on_edges(graph, image[:height], image[height : height + width] - height) for image in found]
    swaps, others = ([image for image in images if is_automorphism(graph, image)] for images in (swaps, others))
    return Automorphisms(twin_rows, twin_columns, swaps, others)


def on_edges(graph: Protograph, rows: Ints, columns: Ints) -> Ints:
    """The image of each edge when rows and columns are renumbered."""
    return np.asarray(graph.first_edge[rows[graph.rows], columns[graph.columns]] + graph.slots)


def is_automorphism(graph: Protograph, image: Ints) -> bool:
    """Whether this permutes the edges, keeps together those of a row, column or tie, and keeps pins and puncturing."""
    if not np.array_equal(np.sort(image), np.arange(len(graph.rows))):
        return False
    for labels in (graph.rows, graph.columns, graph.owners):
        renamed = np.zeros(labels.max() + 1, np.int64)
        renamed[labels] = labels[image]
        if not np.array_equal(renamed[labels], labels[image]):
            return False
    punctured = np.isin(graph.columns, graph.punctured)
    return np.array_equal(graph.pinned[image], graph.pinned) and np.array_equal(punctured[image], punctured)


def _swapped(numbers: Ints, first: int, second: int) -> Ints:
    swapped = numbers.copy()
    swapped[[first, second]] = second, first
    return swapped


def _cell_labels(graph: Protograph) -> Ints:
    """Cells get the same label when they have the same weight and pins, and are both punctured or both sent."""
    labels = graph.base.copy()
    known: dict[tuple[int, ...], int] = {}
    for edge in np.flatnonzero((graph.pinned >= 0) & (graph.slots == 0)).tolist():
        cell = int(graph.rows[edge]), int(graph.columns[edge])
        labels[cell] = known.setdefault(tuple(graph.pinned[graph.cell(*cell)]), -1 - len(known))
    if graph.punctured:
        labels = 2 * labels + (labels != 0) * np.isin(np.arange(labels.shape[1]), graph.punctured)
    return labels


def _twins(labels: Ints) -> list[list[int]]:
    alike = defaultdict(list)
    for number, line in enumerate(labels):
        if line.any():
            alike[line.tobytes()].append(number)
    return [twins for twins in alike.values() if len(twins) > 1]


def _coloured_graph(
    graph: Protograph, labels: Ints, twin_rows: list[list[int]], twin_columns: list[list[int]]
) -> tuple[Sparse, Ints]:
    """A vertex for each row, column, cell and tie. Twins get different colours, since their swaps are known."""
    height, width = graph.base.shape
    cells = np.flatnonzero(graph.slots == 0)
    ties, tie = np.unique(graph.owners[cells], return_inverse=True)
    places = np.zeros(height + width, np.int64)
    for twins in [*twin_rows, *([height + column for column in twins] for twins in twin_columns)]:
        places[twins] = np.arange(len(twins))
    kinds = np.repeat(np.arange(4), [height, width, len(cells), len(ties)])
    details = np.concatenate([places, labels[graph.rows[cells], graph.columns[cells]], np.zeros(len(ties), np.int64)])
    vertices = height + width + np.arange(len(cells))
    ends = np.concatenate([graph.rows[cells], height + graph.columns[cells], height + width + len(cells) + tie])
    links = sparse.csr_array((np.ones(len(ends), np.int64), (np.tile(vertices, 3), ends)), shape=(len(kinds),) * 2)
    return links + links.T, np.unique(4 * details + kinds, return_inverse=True)[1]


class _Backtracking:
    """Colour refinement with individualisation: two branches that end alike differ by an automorphism."""

    def __init__(self, links: Sparse, colours: Ints) -> None:
        self.links, self.colours = links, colours
        self.salt = np.random.default_rng(0).integers(-(2**63), 2**63, (2, len(colours) + 1))
        self.work = 0

    def generators(self) -> list[Ints]:
        path = [self._refine(self.colours)]
        while len(cell := self._open_cell(path[-1])) and self.work < REFINEMENTS:
            path.append(self._refine(path[-1], cell[0]))
        if len(cell):
            return []
        found: list[Ints] = []
        orbit = np.arange(len(self.colours))
        for level in reversed(range(len(path) - 1)):
            first, *rest = self._open_cell(path[level])
            for vertex in rest:
                if (
                    orbit[vertex] != orbit[first]
                    and (image := self._match(path, level, path[level], vertex)) is not None
                ):
                    found.append(image)
                    while not np.array_equal(orbit, merged := self._merge(orbit, found)):
                        orbit = merged
        return found

    def _match(self, path: list[Ints], level: int, colours: Ints, vertex: int) -> Ints | None:
        if self.work >= REFINEMENTS:
            return None
        colours = self._refine(colours, vertex)
        if not np.array_equal(np.bincount(colours), np.bincount(path[level + 1])):
            return None
        if level + 2 == len(path):
            image = np.argsort(colours)[path[-1]]
            kept = (
                np.array_equal(self.colours[image], self.colours)
                and not (self.links[image][:, image] != self.links).nnz
            )
            return image if kept else None
        images = (self._match(path, level + 1, colours, other) for other in self._open_cell(colours))
        return next((image for image in images if image is not None), None)

    def _refine(self, colours: Ints, singled_out: int | None = None) -> Ints:
        if singled_out is not None:
            colours = colours.copy()
            colours[singled_out] = colours.max() + 1
        while True:
            self.work += len(colours) + 5_000
            signature = self.salt[0][colours] + self.links @ self.salt[1][colours]
            finer = np.unique(signature, return_inverse=True)[1]
            if finer.max() <= colours.max():
                return finer
            colours = finer

    @staticmethod
    def _open_cell(colours: Ints) -> Ints:
        sizes = np.bincount(colours)
        return np.flatnonzero((colours == sizes.argmax()) & (sizes.max() > 1))

    @staticmethod
    def _merge(orbit: Ints, images: list[Ints]) -> Ints:
        return np.asarray(np.minimum(orbit, orbit[np.array(images)].min(axis=0)))
