"""Cyclic groups that can be imposed on a design to be found, and the orbits of pairs and triples under them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import comb

import numpy as np

from tradelift.models.specs.design import DesignRequest, DesignSpec

Points = tuple[int, ...]
Triple = tuple[int, int]


def block_count(request: DesignRequest) -> int:
    """The blocks of a design with these parameters."""
    points = request.group_size * request.groups
    return request.index * points * (points - request.group_size) // comb(request.block_size, 2)


def why_impossible(request: DesignRequest) -> str | None:
    """The divisibility or counting condition that the parameters fail, if any."""
    k, size, index = request.block_size, request.group_size, request.index
    points = size * request.groups
    if request.groups < k:
        return f"a block takes its {k} points from different groups, and there are only {request.groups}"
    if (met := 2 * index * (points - size)) % (k - 1):
        return f"a point is in {met} ordered pairs, {k - 1} to a block, but {k - 1} does not divide {met}"
    if (pairs := index * points * (points - size)) % comb(k, 2):
        return f"there are {pairs} ordered pairs to cover, {comb(k, 2)} to a block, which does not divide {pairs}"
    if (needed := 2 * index * (k - 2)) > points - 2 * size:
        return (
            f"the {2 * index} blocks through a pair need {needed} further points to be super-simple, "
            f"and the other groups have only {points - 2 * size}"
        )
    return None


@dataclass(frozen=True)
class Development:
    """Adding multiples of `step` modulo `modulus`. The point `modulus`, if there is one, stays fixed."""

    request: DesignRequest
    modulus: int
    step: int

    @property
    def points(self) -> int:
        """How many points there are. Groups are their residues modulo the number of groups."""
        return self.request.group_size * self.request.groups

    def __str__(self) -> str:
        return f"+{self.step} mod {self.modulus}" + " with a fixed point" * (self.modulus < self.points)

    @cached_property
    def pair_orbit(self) -> list[list[int]]:
        """The number of each ordered pair's orbit, or −1 within a group."""
        x, y = np.indices((self.points, self.points))
        back = np.where(x == self.modulus, y, x) // self.step * self.step
        first, second = (np.where(p == self.modulus, p, (p - back) % self.modulus) for p in (x, y))
        keys = np.where((x - y) % self.request.groups == 0, -1, first * self.points + second)
        return [(row - 1).tolist() for row in np.unique(keys, return_inverse=True)[1].reshape(keys.shape)]

    @cached_property
    def reverse(self) -> list[int]:
        """For each orbit of pairs (x, y), that of (y, x)."""
        orbits = np.array(self.pair_orbit)
        reverse = np.zeros(orbits.max() + 1, np.int64)
        reverse[orbits[orbits >= 0]] = orbits.T[orbits >= 0]
        return list(reverse.tolist())

    def triples(self, block: Points) -> frozenset[Triple] | None:
        """The orbits of the block's triples, or None if the block and its shifts are not super-simple."""
        orbit, found = self.pair_orbit, set()
        for a, b, c in combinations(block, 3):
            views = [
                (min(orbit[p][q], orbit[p][r]), max(orbit[p][q], orbit[p][r]))
                for p, q, r in ((a, b, c), (b, a, c), (c, a, b))
                if p != self.modulus
            ]
            if len(set(views)) < len(views) or min(views)[0] < 0 or min(views) in found:
                return None
            found.add(min(views))
        return frozenset(found)

    def point_sets(self, generator: np.random.Generator, most: int) -> list[Points]:
        """One set of points for each orbit of possible blocks; a random part of them if there are too many."""
        k, orbit_length = self.request.block_size, self.modulus // self.step
        if comb(self.points, k) <= most * orbit_length:
            sets = ((x, *rest) for x in range(self.step) for rest in combinations(range(x + 1, self.points), k - 1))
        else:
            sets = (tuple(row) for row in generator.integers(self.points, size=(2 * most, k)).tolist())
        found = [block for triples, block in {self.triples(block): block for block in sets}.items() if triples]
        return [found[place] for place in generator.permutation(len(found))[:most]]

    def trading_blocks(self, generator: np.random.Generator, most: int) -> list[Points]:
        """Ordered blocks for a regular design of index 1, after choosing at random which pairs are neighbours.

        A pair is neighbours in its one block exactly when its reverse is, so the choice is made for both at once.
        """
        k, orbit = self.request.block_size, self.pair_orbit
        close: set[int] = set()
        for pair in generator.permutation(len(self.reverse)).tolist():
            if len(close | {pair, self.reverse[pair]}) <= 2 * len(self.reverse) // k:
                close |= {pair, self.reverse[pair]}
        near = [{y for y, pair in enumerate(row) if pair in close} for row in orbit]
        far = [{y for y, pair in enumerate(row) if pair >= 0 and pair not in close} for row in orbit]
        blocks: list[Points] = [(x,) for x in [*range(self.step), *range(self.modulus, self.points)]]
        for _ in range(k - 1):
            blocks = [
                (*block, y)
                for block in blocks
                for y in sorted(near[block[-1]].intersection(*(far[x] for x in block[:-1])))
                if block != (self.modulus,) or y < self.step
            ]
            blocks = [blocks[place] for place in generator.permutation(len(blocks))[:most]]
        return [block for block in blocks if self.triples(block)]

    def spec(self, base_blocks: list[Points]) -> DesignSpec:
        """The developed design, checked like any other."""
        return DesignSpec(
            base_blocks=[["inf" if point == self.modulus else point for point in block] for block in base_blocks],
            modulus=self.modulus,
            step=self.step,
            index=self.request.index,
        )


def developments(request: DesignRequest) -> Iterator[Development]:
    """Those whose order divides the number of blocks, largest first. An ordered block has no short orbit."""
    points = request.group_size * request.groups
    for order in range(points, 0, -1):
        for modulus in (points, points - 1) if request.group_size == 1 and order > 1 else (points,):
            if modulus % order == 0 and block_count(request) % order == 0:
                yield Development(request, modulus, modulus // order)
