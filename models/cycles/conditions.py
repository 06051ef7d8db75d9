"""The cycle conditions of a girth: sums of shifts that must not be 0. Every engine works from these."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Ints, Sparse
from tradelift.models.cycles.gauge import Gauge, fix_gauge, free_shifts
from tradelift.models.cycles.walks import closed_walks, walk_sums
from tradelift.models.errors import InputError
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.matrices.walk_counts import closed_walk_counts


@dataclass(frozen=True)
class InevitableCycle:
    """A closed walk whose sum is 0 whatever the free shifts and N are."""

    cells: list[tuple[int, int]]
    cause: str

    def __str__(self) -> str:
        path = " → ".join(f"({row},{column})" for row, column in self.cells)
        return f"{self.cause} has an inevitable {len(self.cells)}-cycle through the cells {path}"


@dataclass(frozen=True, eq=False)
class Conditions:
    """The girth is reached exactly when no entry of `sums @ values + constants` is 0 modulo N."""

    graph: Protograph
    girth: int
    sums: Sparse
    constants: Ints
    gauge: Gauge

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


def cycle_conditions(graph: Protograph, girth: int, *, reduce: bool = True) -> Conditions | InevitableCycle:
    """The conditions, shortest walks first, or a cycle that rules the girth out.

    With `reduce`, shifts that can be 0 without loss are no variables.
    """
    free, pinned = free_shifts(graph), np.maximum(graph.pinned, 0)
    sums, constants, total = [], [], 0
    for length, count in zip(range(2, girth, 2), closed_walk_counts(graph.base), strict=False):
        total += count
        if total > limits.CONDITIONS:
            return _explain_or_refuse(graph, girth, length, total)
        for walks in closed_walks(graph, length):
            on_edges = walk_sums(walks, len(pinned))
            sums.append(on_edges @ free.to_edges)
            constants.append(on_edges @ pinned)
            zero = np.flatnonzero((np.diff(sums[-1].indptr) == 0) & (constants[-1] == 0))
            if len(zero):
                return _inevitable(graph, walks[zero[0]])
    matrix = sparse.vstack(sums, format="csr")
    gauge = free
    if reduce:
        gauge, kept = fix_gauge(graph, free, matrix)
        matrix = matrix[:, kept]
    return Conditions(graph, girth, *_without_repeats(matrix, np.concatenate(constants)), gauge)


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
    uncancelled = walk_sums(walk[None, :], len(graph.rows)).indices
    if not len(uncancelled):
        cause = "the base matrix"
    elif (graph.pinned[uncancelled] >= 0).any():
        cause = "with these pins the base matrix"
    else:
        cause = "with tied copies (tie = false frees them) the base matrix"
    return InevitableCycle(list(zip(graph.rows[walk].tolist(), graph.columns[walk].tolist(), strict=True)), cause)


def _explain_or_refuse(graph: Protograph, girth: int, length: int, total: int) -> InevitableCycle:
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
    raise InputError(
        f"girth: cycles up to length {length} already give {total:,} conditions, "
        f"past the limit of {limits.CONDITIONS:,}; lower the girth or use a smaller base"
    )


def _dense_corners(base: Ints) -> list[tuple[Ints, Ints]]:
    """The three heaviest cells of one row and of two rows that meet most, and the same for columns."""
    corners = []
    for matrix, turn in ((base, 1), (base.T, -1)):
        overlap = np.triu((matrix > 0).astype(float) @ (matrix > 0).T, 1)
        choices = [[np.argmax(matrix.max(axis=1))], [np.argmax((matrix > 1).sum(axis=1))]]
        for rows in map(np.unique, [*choices, np.unravel_index(np.argmax(overlap), overlap.shape)]):
            corners.append((rows, np.argsort(-matrix[rows].prod(axis=0), kind="stable")[:3])[::turn])
    return [(rows, columns) for rows, columns in corners]
