"""Searches one N by cases, and writes down how each is settled. Import it once its kernel is compiled."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.solver.certificates.checker import limits
from tradelift.solver.certificates.writer.lines import Lines
from tradelift.solver.certificates.writer.symmetry import find_maps
from tradelift.solver.certificates.writer.system import System, as_terms
from tradelift.solver.certificates.writer.walks import ONE, Walker
from tradelift.solver.kernels.cases import UNKNOWN, Forms, Maps, Ring, label_cases

LARGEST_LIFTING = 2048
"""The kernel has a table of all products modulo N."""
BATCH_ENTRIES = 1_000_000
"""The arrays for one line of cases then stay in the processor's cache."""
FIRST_BATCH, BATCH_GROWTH = 16, 16
"""A line takes this many cases and one more for each so many that are settled, so easy solutions are met early."""


class Prover:
    """A system with its symmetries, laid out for the kernel."""

    def __init__(self, walker: Walker, edges: list[int]) -> None:
        self.system = system = System.of(walker, edges)
        self.matrices = find_maps(walker, system)
        size = system.sums.shape[1]
        self.moved = (self.matrices != np.eye(size)).any(axis=2)
        rows = {row.tobytes(): row for matrix in self.matrices for row in matrix[:ONE]}
        number = {key: place for place, key in enumerate(rows)}
        table = np.array([[number[row.tobytes()] for row in matrix[:ONE]] for matrix in self.matrices], np.int32)
        first_moved = np.where(self.moved.any(axis=1), self.moved.argmax(axis=1), size - 1)
        self.walks = _forms(system.sums)
        self.rows = _forms(np.array(list(rows.values()), np.int64).reshape(-1, size))
        self.maps = Maps(table, first_moved, int(not system.sums[:, ONE].any()))
        self.split_work = np.maximum(len(system.sums), np.count_nonzero(system.sums, axis=0) * size)
        """What a checker spends on a line for each variable that it splits on."""

    def write_system(self, lines: Lines) -> None:
        """It must stand before the trees."""
        system = self.system
        record: dict[str, Any] = {"rule": "system", "variables": system.variables, "walks": system.walks}
        record["drops"] = [(dropped, as_terms(others)) for dropped, others in system.drops.items()]
        record["maps"] = [
            [(variable, as_terms(matrix[variable])) for variable in np.flatnonzero(moved).tolist()]
            for matrix, moved in zip(self.matrices, self.moved, strict=True)
        ]
        terms = len(system.variables) + 1 + sum(len(others) + 1 for _, others in record["drops"])
        lines.add(record, len(system.sums) * terms + len(self.matrices) * system.sums.size + 2 * self.matrices.size)


class Tree:
    """The stack of open cases, as a checker will hold it."""

    def __init__(self, prover: Prover, lifting: int, lines: Lines) -> None:
        limits.within(lifting, LARGEST_LIFTING, "N of a tree")
        self.prover, self.lifting, self.lines, sums = prover, lifting, lines, prover.system.sums
        self.ring = _ring(lifting, int(np.abs(prover.walks.coefficients).max(initial=1)))
        hopeless = (sums[~sums[:, :ONE].any(axis=1), ONE] % self.lifting == 0).any()
        self.open = np.full((0 if hopeless else 1, sums.shape[1] - 1), UNKNOWN, np.int32)
        self.solution: Ints | None = None
        self.settled = 0
        lines.add({"rule": "tree", "lifting": self.lifting}, sums.size)

    def search(self, wanted: Callable[[], bool]) -> None:
        """Until no case is open, or one is a solution. Raises TimeoutError once `wanted` is false."""
        while self.solution is None and len(self.open):
            if not wanted():
                raise TimeoutError
            self.step()

    def step(self) -> None:
        """Settle the cases at the top of the stack."""
        prover, (walks, size) = self.prover, self.prover.system.sums.shape
        room = min(BATCH_ENTRIES, limits.ARRAY // 2 - len(self.open) * size)
        count = min(FIRST_BATCH + self.settled // BATCH_GROWTH, room // max(walks, size * self.lifting))
        count = max(1, min(count, len(self.open)))
        below, cases = self.open[:-count], self.open[-count:]
        (labels, units), allowed = np.zeros((2, count), np.int64), np.zeros((count, self.lifting), bool)
        label_cases(prover.walks, prover.rows, prover.maps, self.ring, cases, labels, units, allowed)
        if labels.max() == size - 1:
            self.solution = np.append(cases[labels.argmax()].astype(np.int64), 1)
            return
        parents, values = np.nonzero(allowed)
        limits.within(stack := (len(below) + len(parents)) * size, limits.ARRAY, "entries of the open cases")
        subcases = cases[parents]
        subcases[np.arange(len(parents)), labels[parents]] = values
        self.open, self.settled = np.concatenate([below, subcases]), self.settled + count
        record = {"rule": "cases", "labels": labels.tolist(), "units": units[labels < 0].tolist()}
        splits = int(prover.split_work[np.unique(labels[labels >= 0])].sum())
        self.lines.add(record, count * (walks + size + self.lifting) + stack + splits)


def _forms(matrix: Ints) -> Forms:
    rows, variables = np.nonzero(matrix[:, :ONE])
    starts = np.searchsorted(rows, np.arange(len(matrix) + 1))
    return Forms(starts, variables.copy(), matrix[rows, variables], matrix[:, ONE].copy())


def _ring(lifting: int, largest_coefficient: int) -> Ring:
    residues, coefficients = np.arange(lifting), np.arange(largest_coefficient + 1)
    products = (np.outer(np.arange(lifting + 1), residues) % lifting).astype(np.int32)
    periods = lifting // np.gcd(coefficients, lifting)
    quotients = np.full((len(coefficients), lifting), -1, np.int32)
    for coefficient, period in enumerate(periods):
        quotients[coefficient, coefficient * residues[:period] % lifting] = residues[:period]
    units = 1 + np.flatnonzero(np.gcd(residues + 1, lifting) == 1)
    least = products[units].min(axis=0).astype(np.int64)
    reduced, by = np.nonzero(least[:, None] == products[units].T)
    return Ring(products, quotients, periods, least, np.searchsorted(reduced, np.arange(lifting + 1)), units[by])
