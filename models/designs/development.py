"""Groups that can be imposed on a design to be found, and the orbits of pairs and triples under them."""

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
    multipliers: tuple[int, ...] = (1,)
    """A group of units that multiply the points too. With more than 1, the step is 1 and no point is fixed."""

    @property
    def points(self) -> int:
        """How many points there are. Groups are their residues modulo the number of groups."""
        return self.request.group_size * self.request.groups

    @property
    def order(self) -> int:
        """How many blocks one base block gives."""
        return self.modulus // self.step * len(self.multipliers)

    def __str__(self) -> str:
        times = f" and ×{self.multipliers[1]}" if len(self.multipliers) > 1 else ""
        fixed = " with a fixed point" if self.modulus < self.points else ""
        return f"+{self.step}{times} mod {self.modulus}{fixed}"

    @cached_property
    def pair_orbit(self) -> list[list[int]]:
        """The number of each ordered pair's orbit, or −1 within a group."""
        return self._orbits(self.multipliers)

    @cached_property
    def _shift_orbit(self) -> list[list[int]]:
        return self._orbits((1,))

    def _orbits(self, multipliers: tuple[int, ...]) -> list[list[int]]:
        x, y = np.indices((self.points, self.points))
        back = np.where(x == self.modulus, y, x) // self.step * self.step
        first, second = (np.where(p == self.modulus, p, (p - back) % self.modulus) for p in (x, y))
        least = (np.outer(multipliers, np.arange(self.points)) % self.points).min(axis=0)
        keys = np.where((x - y) % self.request.groups == 0, -1, first * self.points + least[second])
        return [(row - 1).tolist() for row in np.unique(keys, return_inverse=True)[1].reshape(keys.shape)]

    def multiples(self, block: Points) -> list[Points]:
        """The block times each multiplier."""
        return [block, *(tuple(unit * point % self.modulus for point in block) for unit in self.multipliers[1:])]

    @cached_property
    def reverse(self) -> list[int]:
        """For each orbit of pairs (x, y), that of (y, x)."""
        orbits = np.array(self.pair_orbit)
        reverse = np.zeros(orbits.max() + 1, np.int64)
        reverse[orbits[orbits >= 0]] = orbits.T[orbits >= 0]
        return list(reverse.tolist())

    def triples(self, block: Points) -> frozenset[Triple] | None:
        """The orbits of the block's triples, or None if the block and its images are not super-simple."""
        orbit, found = self._shift_orbit, set()
        for images in zip(*(combinations(image, 3) for image in self.multiples(block)), strict=True):
            views = [
                (min(orbit[p][q], orbit[p][r]), max(orbit[p][q], orbit[p][r]))
                for a, b, c in images
                for p, q, r in ((a, b, c), (b, a, c), (c, a, b))
                if p != self.modulus
            ]
            if len(set(views)) < len(views) or min(views)[0] < 0 or min(views) in found:
                return None
            found.add(min(views))
        return frozenset(found)

    def point_sets(self, generator: np.random.Generator, most: int) -> list[Points]:
        """One set of points for each orbit of possible blocks; a random part of them if there are too many."""
        k = self.request.block_size
        if comb(self.points, k) <= most * self.modulus // self.step:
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
                if (block != (self.modulus,) or y < self.step)
                and len({orbit[x][z] for x, z in combinations((*block, y), 2)}) == comb(len(block) + 1, 2)
            ]
            blocks = [blocks[place] for place in generator.permutation(len(blocks))[:most]]
        return [block for block in blocks if self.triples(block)]

    def spec(self, base_blocks: list[Points]) -> DesignSpec:
        """The developed design, checked like any other."""
        blocks = [image for block in base_blocks for image in self.multiples(block)]
        return DesignSpec(
            base_blocks=[["inf" if point == self.modulus else point for point in block] for block in blocks],
            modulus=self.modulus,
            step=self.step,
            index=self.request.index,
        )


def developments(request: DesignRequest) -> Iterator[Development]:
    """Those whose order divides the number of blocks, largest first. An ordered block has no short orbit."""
    points = request.group_size * request.groups
    for multipliers in _multiplier_groups(request):
        yield Development(request, points, 1, multipliers)
    for order in range(points, 0, -1):
        for modulus in (points, points - 1) if request.group_size == 1 and order > 1 else (points,):
            if modulus % order == 0 and block_count(request) % order == 0:
                yield Development(request, modulus, modulus // order)


def _multiplier_groups(request: DesignRequest) -> list[tuple[int, ...]]:
    """Cyclic groups of units that fix no difference between groups, each as the powers of its least generator.

    Only odd orders are taken: −1 pairs a base block with its negative, and their many trades close short cycles.
    """
    points = request.group_size * request.groups
    base_blocks, rest = divmod(block_count(request), points)
    if rest:
        return []
    odd_part = base_blocks // (base_blocks & -base_blocks)
    differences = np.flatnonzero(np.arange(points) % request.groups)
    found: dict[frozenset[int], tuple[int, ...]] = {}
    for unit in (unit for unit in range(2, points) if pow(unit, odd_part, points) == 1):
        powers = tuple(dict.fromkeys(pow(unit, exponent, points) for exponent in range(odd_part)))
        if (np.outer(np.array(powers[1:]) - 1, differences) % points).all():
            found.setdefault(frozenset(powers), powers)
    return sorted(found.values(), key=len, reverse=True)
