"""The sets of columns on which a decoder fails, one of each orbit, with what is known of their share."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from scipy.special import log_ndtr

from tradelift.models.arrays import Ints
from tradelift.solver.kernels.floors import Found, Graph, Moves

LARGEST = 48
"""Columns of a set. Noise that turns more bits than this belongs to the waterfall."""
MOST_KEPT = 100_000
"""Sets. Several times as many as a mixture takes, in 25 MB."""


def room_for(count: int) -> Found:
    """For a kernel to write so many sets to."""
    sizes, odd_checks = np.zeros((2, count), np.int64)
    return Found(np.zeros((count, LARGEST), np.int32), sizes, odd_checks, np.zeros(count, np.uint64))


@dataclass(frozen=True)
class Sets:
    """Each array has an entry for each set. The first four are those of `Found`."""

    members: np.ndarray
    sizes: Ints
    odd_checks: Ints
    keys: np.ndarray
    reach: np.ndarray
    """How far the signal of ±1 has moved on its columns when a frame fails on it, on average."""
    mass: np.ndarray
    """The probability that a frame fails on its orbit."""

    @classmethod
    def none(cls) -> Self:
        """No set."""
        return cls(*room_for(0), np.zeros(0), np.zeros(0))

    @classmethod
    def joined(cls, *parts: "Sets") -> Self:
        """Each orbit once, with the sum of its masses, the heaviest first."""
        every = cls(
            *(np.concatenate([getattr(part, key.name) for part in (cls.none(), *parts)]) for key in fields(cls))
        )
        _, first, orbit = np.unique(every.keys, return_index=True, return_inverse=True)
        mass = np.bincount(orbit, every.mass)
        reach = np.divide(np.bincount(orbit, every.mass * every.reach), mass, out=every.reach[first], where=mass > 0)
        return replace(every[first], reach=reach, mass=mass)[np.argsort(-mass, kind="stable")]

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, which: slice | np.ndarray) -> Self:
        return type(self)(*(getattr(self, key.name)[which] for key in fields(self)))

    def times(self, factor: float | np.ndarray) -> Self:
        """With the masses multiplied."""
        return replace(self, mass=self.mass * factor)

    def classes(self) -> tuple[Ints, Ints]:
        """The first set of each class (a, b), and the class of each set."""
        _, firsts, classes = np.unique(self.sizes << 32 | self.odd_checks, return_index=True, return_inverse=True)
        return firsts, classes

    def pooled(self) -> Self:
        """Each with the mean mass and reach of its class."""
        _, classes = self.classes()
        mass, moment = (np.bincount(classes, values)[classes] for values in (self.mass, self.mass * self.reach))
        reach = np.divide(moment, mass, out=self.reach.copy(), where=mass > 0)
        return replace(self, reach=reach, mass=mass / np.bincount(classes)[classes])

    def sent_members(self, graph: Graph) -> np.ndarray:
        """For each entry of `members`, whether it is in its set and is sent."""
        marks: np.ndarray = (np.arange(LARGEST) < self.sizes[:, None]) & graph.sent[self.members]
        return marks

    def log_tail(self, graph: Graph, deviation: float) -> np.ndarray:
        """Of the probability that the noise goes as far as `reach` along each set."""
        tail: np.ndarray = log_ndtr(-self.reach * np.sqrt(self.sent_members(graph).sum(axis=1)) / deviation)
        return tail

    def moves(self, graph: Graph) -> Moves:
        """As the kernels take them."""
        blocks = np.asarray(graph.sent.reshape(-1, graph.block).any(axis=1))
        noisy = (np.arange(LARGEST) < self.sizes[:, None]) & blocks[self.members // graph.block]
        members = np.take_along_axis(self.members, np.argsort(~noisy, axis=1, kind="stable"), axis=1)
        return Moves(members, noisy.sum(axis=1), self.reach.astype(np.float32), graph.block)
