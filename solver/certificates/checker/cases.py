"""Case trees.

A system is a list of sums, and a solution at N keeps them all off 0. Every code gives a solution. If there is one,
there is a lexicographically least one, and a tree shows that it lies in no case.
"""

from collections.abc import Callable
from math import gcd
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradelift.solver.certificates.checker import limits
from tradelift.solver.certificates.checker.problem import ONE, Problem, numbers, require

Array = NDArray[Any]
Spend = Callable[[int], None]
"""Is told the size of an array before it is made, and refuses what is past the limits."""
UNKNOWN = -1


def combination(terms: Any, variables: int) -> Array:
    """Pairs of a variable and its coefficient, as a row whose last entry is the constant."""
    row = np.zeros(variables + 1, np.int64)
    named = numbers([variable for variable, _ in terms], ONE, variables - 1, "variables")
    row[named] = numbers([factor for _, factor in terms], -limits.COEFFICIENT, limits.COEFFICIENT, "coefficients")
    return row


class System:
    """`sums` has a row for each walk, a column for each variable that is not dropped, and one for the constant."""

    def __init__(self, problem: Problem, record: dict[str, Any], spend: Spend) -> None:
        variables = numbers(record["variables"], 0, len(problem.ends) - 1, "variables")
        column = {variable: place for place, variable in enumerate(variables)} | {ONE: ONE}
        spend((len(record["walks"]) + 1) * (len(variables) + 1))
        sums = np.zeros((len(record["walks"]), len(variables) + 1), np.int64)
        for number, walk in enumerate(record["walks"]):
            for variable, coefficient in problem.closed_sum(walk).items():
                require(variable in column, f"the walk {walk} has a variable that is not listed")
                sums[number, column[variable]] = coefficient

        # Where a column is a combination of others, their variables can take over its share of every sum.
        kept = np.ones(len(variables) + 1, bool)
        for dropped, terms in record["drops"]:
            numbers([dropped], ONE, len(variables) - 1, "a dropped variable")
            others = combination(terms, len(variables))
            used = np.flatnonzero(others)
            spend(len(sums) * (len(used) + 1) + len(others))
            require(others[dropped] == others[ONE] == 0, "a variable is dropped into itself or into the constant")
            require((sums[:, used] @ others[used] == sums[:, dropped]).all(), f"dropping {dropped} changes a sum")
            sums[:, dropped], kept[dropped] = 0, dropped == ONE
        self.sums = np.ascontiguousarray(sums[:, kept])
        self.variables = self.sums.shape[1] - 1

        # A map that turns each sum into a listed one, or into its negative, turns a solution into a solution.
        listed = {row.tobytes() for row in (*self.sums, *-self.sums)}
        spend((len(record["maps"]) + 1) * (self.variables + 1) ** 2)
        self.maps = np.tile(np.eye(self.variables + 1, dtype=np.int64), (len(record["maps"]), 1, 1))
        self.moves = np.zeros((len(self.maps), self.variables + 1), bool)
        for number, changes in enumerate(record["maps"]):
            moved = numbers([variable for variable, _ in changes], 0, self.variables - 1, "the variables of a map")
            spend(len(moved) * (self.variables + 1))
            for variable, terms in changes:
                self.maps[number, variable] = combination(terms, self.variables)
            self.moves[number, moved] = True
            spend(self.sums.size)
            touched = self.sums[self.sums[:, self.moves[number]].any(axis=1)]
            images = touched * ~self.moves[number]
            for variable in np.flatnonzero(self.moves[number]).tolist():
                users = np.flatnonzero(touched[:, variable])
                spend(len(touched) + len(users) * (self.variables + 1))
                images[users] += np.outer(touched[users, variable], self.maps[number, variable])
            require(all(row.tobytes() in listed for row in images), f"map {number} is no symmetry of the sums")


class Tree:
    """`open` is the stack of cases still to be settled. A case has each variable's value or UNKNOWN, and then 1."""

    def __init__(self, system: System, lifting: int, spend: Spend) -> None:
        self.system, self.lifting, self.spend = system, lifting, spend
        spend(system.sums.size)
        constants = system.sums[~system.sums[:, :ONE].any(axis=1), ONE]
        root = np.array([[UNKNOWN] * system.variables + [1]], np.int32)
        self.open = root[:0] if (constants % lifting == 0).any() else root

    def settle(self, record: dict[str, Any]) -> None:
        """Take a case from the top for each label. Cut it, or put its subcases on the stack."""
        system = self.system
        labels = np.array(numbers(record["labels"], -len(system.maps), system.variables - 1, "labels"), np.int64)
        units = np.array(numbers(record["units"], 1, self.lifting, "units"), np.int64)
        require(0 < len(labels) <= len(self.open), f"{len(labels)} labels for {len(self.open)} open cases")
        require(len(units) == (labels < 0).sum(), "expected a unit for each cut")
        self.spend(len(labels) * (len(system.sums) + system.variables + self.lifting))
        below, cases = self.open[: -len(labels)], self.open[-len(labels) :]

        self._cut(cases[labels < 0], -1 - labels[labels < 0], units)
        allowed = np.zeros((len(cases), self.lifting), bool)
        for variable in np.unique(labels[labels >= 0]):
            allowed[labels == variable] = self._allowed(cases[labels == variable], variable)
        parents, values = np.nonzero(allowed)
        self.spend((len(below) + len(parents)) * cases.shape[1])
        subcases = cases[parents]
        subcases[np.arange(len(parents)), labels[parents]] = values
        self.open = np.concatenate([below, subcases])

    def _allowed(self, cases: Array, variable: int) -> Array:
        """For each case, the values that make no sum 0 in which this is the only unknown variable."""
        unknown, lifting = cases == UNKNOWN, self.lifting
        require(unknown[:, variable].all(), f"a case is split on variable {variable}, which has a value")
        sums = self.system.sums[self.system.sums[:, variable] != 0]
        self.spend(max(len(self.system.sums), sums.size))
        sums = sums[np.count_nonzero(sums[:, unknown.all(axis=0)], axis=1) == 1]
        # Products are taken in floats, for speed. They are whole numbers far below 2**53, and so exact.
        ready = unknown.astype(float) @ (sums != 0).T.astype(float) == 1
        rests = (np.where(unknown, 0.0, cases) @ sums.T.astype(float)).astype(np.int64) % lifting
        rests[~ready] = lifting
        allowed = np.ones((len(cases), lifting), bool)
        for coefficient in np.unique(sums[:, variable]):
            is_rest = np.zeros((len(cases), lifting + 1), bool)
            is_rest[np.arange(len(cases))[:, None], rests[:, sums[:, variable] == coefficient]] = True
            allowed &= ~is_rest[:, -coefficient * np.arange(lifting) % lifting]
        return allowed

    def _cut(self, cases: Array, maps: Array, units: Array) -> None:
        """A unit times a map must make every solution in the case smaller, so that none of them is the least."""
        system = self.system
        require(all(gcd(unit, self.lifting) == 1 for unit in set(units.tolist())), "a unit shares a factor with N")
        require((units == 1).all() or not system.sums[:, ONE].any(), "a unit is used, though sums have constants")
        tied = np.ones(len(cases), bool)
        for variable in range(system.variables):
            if not tied.any():
                break
            these = np.flatnonzero(tied & (system.moves[maps, variable] | (units != 1)))
            rows, values = system.maps[maps[these], variable], cases[these]
            known = (values[:, variable] != UNKNOWN).all() and not rows[values == UNKNOWN].any()
            require(known, "a cut compares values that its case does not have")
            images = (rows * values).sum(axis=1) % self.lifting * units[these] % self.lifting
            require((images <= values[:, variable]).all(), "a cut makes its case larger")
            tied[these] = images == values[:, variable]
        require(not tied.any(), "a cut leaves its case as it is")
