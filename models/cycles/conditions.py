"""The cycle conditions of a girth: sums of shifts that must not be 0."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Ints, Sparse
from tradelift.models.cycles.ace import LowAceCycles
from tradelift.models.cycles.gauge import Gauge, fix_gauge, free_shifts
from tradelift.models.cycles.subgraphs import cycle_basis
from tradelift.models.cycles.walks import closed_walks, walk_sums
from tradelift.models.errors import InputError
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.matrices.walk_counts import closed_walk_counts


@dataclass(frozen=True)
class InevitableCycle:
    """A closed walk whose sum is 0 whatever the free shifts and N are."""

    cells: list[tuple[int, int]]
    cause: str
    forbidden_by: str | None = None
    """The requirement that it breaks, if it is not shorter than the girth."""

    def __str__(self) -> str:
        path = " → ".join(f"({row},{column})" for row, column in self.cells)
        breach = f", which {self.forbidden_by} forbids" if self.forbidden_by else ""
        return f"{self.cause} has an inevitable {len(self.cells)}-cycle through the cells {path}{breach}"


@dataclass(frozen=True, eq=False)
class Conditions:
    """A code has no forbidden cycle exactly when no entry of `sums @ values + constants` is 0 modulo N."""

    graph: Protograph
    girth: int
    sums: Sparse
    constants: Ints
    gauge: Gauge
    girth_only: bool = True
    """If not, the variables tell apart all codes that are not isomorphic, and not only those with other sums."""
    anchored: bool = False
    """Whether pins put a constant into a cycle that a requirement may see, though perhaps into none of `sums`."""

    @property
    def variables(self) -> int:
        """How many values there are to choose."""
        return int(self.sums.shape[1])

    @cached_property
    def widest(self) -> int:
        """The most variables in one condition."""
        return int(np.diff(self.sums.indptr).max(initial=0))

    def shifts(self, values: Ints) -> Ints:
        """The shift on each edge, not yet reduced modulo N."""
        return np.asarray(self.gauge.to_edges @ values + np.maximum(self.graph.pinned, 0))


def cycle_conditions(
    graph: Protograph, girth: int, *, reduce: bool = True, forbidden: Sequence[LowAceCycles] | None = None
) -> Conditions | InevitableCycle:
    """The conditions, shortest walks first, or a cycle that rules the girth out.

    With `reduce`, shifts that can be 0 without loss are no variables. Under requirements, `forbidden` lists their
    cycles, if any, and a shift is held at 0 only by a move that changes no cycle of any length.
    """
    free, pinned = free_shifts(graph), np.maximum(graph.pinned, 0)
    sums: list[Sparse] = []
    constants: list[Ints] = []

    def add(batches: Iterator[Ints]) -> InevitableCycle | None:
        for walks in batches:
            on_edges = walk_sums(walks, len(pinned))
            sums.append(on_edges @ free.to_edges)
            constants.append(on_edges @ pinned)
            zero = np.flatnonzero((np.diff(sums[-1].indptr) == 0) & (constants[-1] == 0))
            if len(zero):
                return _inevitable(graph, walks[zero[0]])
        return None

    for length, total in _running_counts(graph, girth):
        if total > limits.CONDITIONS:
            if inevitable := inevitable_in_corners(graph, girth):
                return inevitable
            raise InputError(
                f"girth: cycles up to length {length} already give {total:,} conditions, past the limit of "
                f"{limits.CONDITIONS:,} for a search that lists them; use engine and structure auto, or lower the girth"
            )
        if inevitable := add(closed_walks(graph, length)):
            return inevitable
    for cycles in forbidden or ():
        if inevitable := add(cycles.walks(graph, girth)):
            return replace(inevitable, forbidden_by=cycles.key)
    matrix = seen = sparse.vstack(sums, format="csr")
    gauge, anchored = free, False
    if forbidden is not None:
        basis = cycle_basis(graph)
        seen, anchored = basis @ free.to_edges, bool((basis @ pinned).any())
    if reduce:
        gauge, kept = fix_gauge(graph, free, seen)
        matrix = matrix[:, kept]
    return Conditions(
        graph, girth, *_without_repeats(matrix, np.concatenate(constants)), gauge, forbidden is None, anchored
    )


def condition_count(graph: Protograph, girth: int) -> int:
    """About how many conditions there are, without listing them. Counting stops once it is past their limit."""
    return max((total for _, total in _running_counts(graph, girth)), default=0)


def _running_counts(graph: Protograph, girth: int) -> Iterator[tuple[int, int]]:
    for length, total in zip(range(2, girth, 2), accumulate(closed_walk_counts(graph.base)), strict=False):
        yield length, total
        if total > limits.CONDITIONS:
            return


def distinct_rows(matrix: Sparse, constants: Ints) -> Ints:
    """The first row of each kind, told apart by a 64-bit hash.

    A collision would drop a condition, which the verifier notices and which cannot make a proof wrong.
    """
    return np.sort(np.unique(row_hashes(matrix, constants), return_index=True)[1])


def row_hashes(matrix: Sparse, constants: Ints) -> Ints:
    """A 64-bit hash of each sum."""
    salt = np.random.default_rng(0).integers(-(2**63), 2**63, matrix.shape[1] + 1)
    return np.asarray(matrix @ salt[1:] + constants * salt[0])


def _without_repeats(matrix: Sparse, constants: Ints) -> tuple[Sparse, Ints]:
    """Give each sum a positive last coefficient, and keep one of each."""
    matrix.sort_indices()
    lengths = np.diff(matrix.indptr)
    signs = np.ones(len(lengths), np.int64)
    signs[lengths > 0] = np.sign(matrix.data[matrix.indptr[1:][lengths > 0] - 1])
    matrix.data *= np.repeat(signs, lengths)
    kept = distinct_rows(matrix, constants * signs)
    return matrix[kept], (constants * signs)[kept]


def _inevitable(graph: Protograph, walk: Ints) -> InevitableCycle:
    uncancelled, under_ties = (walk_sums(edges[None, :], len(graph.rows)).nnz for edges in (walk, graph.owners[walk]))
    tied = "tied copies (tie = false frees them)"
    if not uncancelled:
        cause = "the base matrix"
    elif not under_ties:
        cause = f"with {tied} the base matrix"
    elif graph.moves is None:
        cause = "with these pins the base matrix"
    else:
        cause = f"with these pins and {tied} the base matrix"
    return InevitableCycle(list(zip(graph.rows[walk].tolist(), graph.columns[walk].tolist(), strict=True)), cause)


def inevitable_in_corners(graph: Protograph, girth: int) -> InevitableCycle | None:
    """With too many walks to list, look for an inevitable cycle in the densest corners alone."""
    for rows, columns in _dense_corners(graph.base):
        corner = Protograph(np.minimum(graph.base[np.ix_(rows, columns)], 3))
        for size in range(6, min(girth, 14), 2):
            for walks in closed_walks(corner, size):
                zero = np.flatnonzero(np.diff(walk_sums(walks, len(corner.rows)).indptr) == 0)
                if len(zero):
                    walk = walks[zero[0]]
                    cells = graph.first_edge[rows[corner.rows[walk]], columns[corner.columns[walk]]]
                    return _inevitable(graph, cells + corner.slots[walk])
    return None


def _dense_corners(base: Ints) -> list[tuple[Ints, Ints]]:
    """The three heaviest cells of one row and of two rows that meet most, and the same for columns."""
    corners = []
    for matrix, turn in ((base, 1), (base.T, -1)):
        overlap = np.triu((matrix > 0).astype(float) @ (matrix > 0).T, 1)
        choices = [[np.argmax(matrix.max(axis=1))], [np.argmax((matrix > 1).sum(axis=1))]]
        for rows in map(np.unique, [*choices, np.unravel_index(np.argmax(overlap), overlap.shape)]):
            corners.append((rows, np.argsort(-matrix[rows].prod(axis=0), kind="stable")[:3])[::turn])
    return [(rows, columns) for rows, columns in corners]
