"""Finds the witnesses of the rules that need no cases."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.matrices.walk_counts import walk_counts
from tradelift.solver.certificates.writer.walks import Walker

Record = dict[str, Any]
Witness = tuple[Record, range]
"""A record of the certificate, and the N that it excludes."""

TRIPLE_LINES = 100
"""Triples are tried among this many of the heaviest rows, and of the heaviest columns."""


def witnesses(walker: Walker, left: set[int], inevitable_cycle: list[tuple[int, int]] | None) -> Iterator[Witness]:
    """Those that may exclude some of the N that are left. The caller takes from that set as it goes."""
    if left and inevitable_cycle:
        yield from _inevitable(walker, inevitable_cycle, max(left))
    if left:
        yield _counting(walker, max(left))
    if left and walker.girth >= 10:
        yield from _three_nodes(walker, max(left))
    if left:
        yield {"rule": "pin"}, range(1, int(walker.graph.pinned.max()) + 1)
        yield from _parity(walker, left)


def _inevitable(walker: Walker, cells: list[tuple[int, int]], largest: int) -> Iterator[Witness]:
    named = {(row, len(walker.graph.base) + column) for row, column in cells}
    edges = [edge for edge, ends in enumerate(walker.ends) if ends in named]
    for longest in range(2, walker.girth, 2):
        for terms, walk in walker.closed(edges, longest):
            if not terms:
                yield {"rule": "inevitable", "walk": walk}, range(1, largest + 1)
                return


def _counting(walker: Walker, largest: int) -> Witness:
    counts, longest = walk_counts(walker.graph.base), 0
    total = next(counts)
    while longest < walker.girth // 2 - 1 and total.max() <= largest:
        total, longest = total + next(counts), longest + 1
    pairs = total.tocoo()
    best = pairs.data.argmax()
    walks = list(islice(walker.between(int(pairs.row[best]), int(pairs.col[best]), longest), largest + 1))
    return {"rule": "counting", "walks": walks}, range(1, len(walks))


def _three_nodes(walker: Walker, largest: int) -> Iterator[Witness]:
    for nodes, lines in _heaviest(walker.graph.base):
        if len(nodes) >= 3:
            cycles = (lines @ lines.T) ** 2 - lines**2 @ lines.T**2
            np.fill_diagonal(cycles, -np.inf)
            totals = cycles[:, :, None] + cycles[:, None, :] + cycles[None, :, :]
            a, b, c = nodes[list(np.unravel_index(totals.argmax(), totals.shape))].tolist()
            walks = list(islice(_four_cycles(walker, [(a, b), (b, c), (c, a)]), largest))
            yield {"rule": "three nodes", "nodes": [a, b, c], "walks": walks}, range(1, len(walks) + 1)


def _four_cycles(walker: Walker, pairs: list[tuple[int, int]]) -> Iterator[tuple[int, ...]]:
    for start, end in pairs:
        paths = list(walker.between(start, end, 2))
        for _, a, b in paths:
            yield from ((start, a, b, d, c) for _, c, d in paths if a != c and b != d)


def _parity(walker: Walker, left: set[int]) -> Iterator[Witness]:
    for nodes, lines in _heaviest(walker.graph.base == 1):
        for first, line in enumerate(lines):
            later = lines[first + 1 :]
            common = np.triu(later * line @ later.T, 1).astype(np.int64)
            for count in [count for count in np.unique(common).tolist() if count % 2 == 0 and count in left]:
                three = [first, *(np.argwhere(common == count)[0] + first + 1)]
                edges = [{other: edge for edge, other in walker.links[node]} for node in nodes[three].tolist()]
                centres = sorted(set.intersection(*map(set, edges)))[:count]
                stars = [[centre, *(edge_to[centre] for edge_to in edges)] for centre in centres]
                yield {"rule": "parity", "stars": stars}, range(count, count + 1)


def _heaviest(matrix: np.ndarray) -> Iterator[tuple[Ints, np.ndarray]]:
    """Of the rows and then of the columns, the nodes and their weights."""
    for first_node, lines in ((0, matrix), (len(matrix), matrix.T)):
        chosen = np.argsort(-lines.sum(axis=1), kind="stable")[:TRIPLE_LINES]
        yield chosen + first_node, lines[chosen].astype(float)
