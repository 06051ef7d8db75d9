"""A candidate code as the graph that requirements look at."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.matrices.protograph import Protograph
from tradelift.solver.runtime.compiling import ensure_compiled

if TYPE_CHECKING:
    from tradelift.solver.kernels.growth import Graph, Growth

SLICE = 10_000_000
"""The work between two looks at `wanted`."""


class Lifted:
    """The lifted graph of a base at one N, for one thread. Setting `shifts` changes the code.

    Block columns stand at the places that `order` gives them, so that a search can keep to the first few.
    """

    def __init__(self, graph: Protograph, lifting: int, order: Ints | None = None) -> None:
        self.graph, self.lifting = graph, lifting
        self.order = np.arange(graph.base.shape[1]) if order is None else order
        self.places = np.argsort(self.order)[graph.columns]
        """The place of each edge's column."""
        self.shifts = np.zeros(len(graph.rows), np.int64)
        """On each edge, from 0 to N − 1."""
        self.work = 0
        """Counted as the engines' kernels count theirs."""
        self._tables: tuple[Graph, Growth, Ints, Ints] | None = None

    def grow(self, kernel: str, tasks: Ints, argument: object, wanted: Callable[[], bool]) -> Ints | None:
        """The variable nodes, root first, of the first set that a kernel of `growth` finds in these tasks.

        Raises TimeoutError if `wanted` turns false before the search ends.
        """
        if self._tables is None:
            self._tables = self._allocate(wanted)
        graph, search, edges, connected = self._tables
        growth = self._growth
        growth.connect(graph, edges, self.shifts, connected, self.lifting)
        search.cursor.fill(0)
        while (
            outcome := getattr(growth, kernel)(graph, search, tasks, self.lifting, argument, SLICE)
        ) == growth.PAUSED:
            if not wanted():
                raise TimeoutError
        self.work += int(search.cursor[growth.WORK])
        if outcome == growth.EXHAUSTED:
            return None
        steps = search.steps[: search.cursor[growth.DEPTH]]
        places, offsets = np.divmod(steps[steps[:, growth.KIND] == growth.TAKEN, growth.ITEM], self.lifting)
        return np.asarray(self.order[places] * self.lifting + offsets)

    def _allocate(self, wanted: Callable[[], bool]) -> "tuple[Graph, Growth, Ints, Ints]":
        if not ensure_compiled("growth", wanted):
            raise TimeoutError
        from tradelift.solver.kernels import growth

        self._growth = growth
        graph, lifting = self.graph, self.lifting
        base = graph.base[:, self.order]
        before_in_row, before_in_column = np.cumsum(base, axis=1) - base, np.cumsum(base, axis=0) - base
        cells = graph.rows, self.places
        edges = [
            *(lifting * some for some in cells),
            *(some[cells] + graph.slots for some in (before_in_row, before_in_column)),
        ]
        node_starts, check_starts = (
            np.append(0, np.cumsum(np.repeat(base.sum(axis=axis), lifting))).astype(np.uint32) for axis in (0, 1)
        )
        checks, nodes = np.zeros((2, len(graph.rows) * lifting), np.uint32)
        row_degrees = np.ascontiguousarray(np.vstack([before_in_row.T, base.sum(axis=1)]))
        height, width = (side * lifting for side in base.shape)
        ends, reached, owners = np.zeros((3, height), np.uint32)
        search = growth.Growth(
            scores=np.zeros(width, np.int32),
            states=np.zeros(height, np.int32),
            ends=ends,
            reached=reached,
            owners=owners,
            closers=np.zeros(width + 1, np.uint32),
            steps=np.zeros((width + height + 1, 5), np.int64),
            cursor=np.zeros(growth.LEAST_DEGREE + 1, np.int64),
        )
        tables = growth.Graph(node_starts, checks, check_starts, nodes, row_degrees)
        return tables, search, np.column_stack(edges), np.full(len(graph.rows), -1)
