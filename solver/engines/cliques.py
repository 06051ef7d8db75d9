"""The clique search: the exhaustive engine for a full base that is asked for its girth alone."""

import hashlib
import math
from functools import lru_cache

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.cycles.full_bases import FullBase
from tradelift.models.cycles.seeds import Seeds
from tradelift.solver.engines.attempt import SLICE, WORK_PER_SECOND, Attempt, Wanted
from tradelift.solver.kernels import cliques
from tradelift.solver.kernels.jit import Array

MOST_COLOURED = 4096
"""A longer list is not coloured: its table would leave the cache, and a few colours would cover little of it."""
KEPT_SEEDS = 16
"""Shards that run side by side reach a seed at about the same time, and only the first has to work it out."""
SETUP_WORK, SEED_WORK, COLUMN_WORK = 500, 200_000, 5
"""Measured costs: of ranking the seeds, for each column; of one seed; and of that, for each column."""


class CliquePlan:
    """What all shards of one N share."""

    def __init__(self, base: FullBase, modulus: int) -> None:
        self.base, self.modulus, self.sums = base, modulus, base.sums
        self.seeds = Seeds(self.sums, modulus)
        self.seed = lru_cache(maxsize=KEPT_SEEDS)(self.seeds.seed)
        starts = np.arange(len(self.sums.forms), dtype=np.uint32) * np.uint32(cliques.stride(modulus))
        self.slots, self.clashes = self.seeds.values + starts, self.sums.clashes.astype(np.int32)
        self.effort = SETUP_WORK * len(self.seeds.shifts) / WORK_PER_SECOND

    def shard(self, number: int, shards: int) -> "CliqueShard":
        """The branches of each seed are dealt to the shards in turn."""
        return CliqueShard(self, number, shards)

    def shifts(self, values: Ints) -> Ints:
        """Of the base's edges, from the numbers of a code's columns."""
        return self.base.on_edges(self.seeds.shifts[values])

    def fingerprint(self) -> str:
        """A hash of the tables, which with the source decide the nodes that the shards see."""
        tables = self.sums.forms.tolist(), self.sums.conditions, self.seeds.representatives.tolist()
        return hashlib.sha256(repr((self.base, self.modulus, MOST_COLOURED, tables)).encode()).hexdigest()


class CliqueShard:
    """One part of the search. The base has no code once all its shards are exhausted."""

    def __init__(self, plan: CliquePlan, number: int, shards: int) -> None:
        self._plan, self._number, self._shards = plan, number, shards
        self._state = _room(plan)
        self._rank = 0
        self._question: cliques.Question | None = None
        """None until the seed of this rank is planted."""
        self._members = np.zeros(0, np.int64)

    def run(self, effort: float, wanted: Wanted) -> Attempt:
        """Go on from where the last call stopped. The values of a code are the numbers of its columns."""
        cursor, ranks = self._state.cursor, len(self._plan.seeds.representatives)
        start, outcome = cursor[cliques.WORK], cliques.PAUSED
        end = start + max(int(effort * WORK_PER_SECOND), 1)
        while outcome != cliques.FOUND and self._rank < ranks and cursor[cliques.WORK] < end and wanted():
            question = self._question or self._plant()
            outcome = cliques.descend(question, self._state, min(SLICE, max(end - cursor[cliques.WORK], 1)))
            if outcome == cliques.EXHAUSTED:
                self._rank, self._question = self._rank + 1, None
        columns = self._members[self._state.chosen] if outcome == cliques.FOUND else None
        return Attempt(columns, self._rank == ranks, float(cursor[cliques.WORK] - start) / WORK_PER_SECOND)

    def position(self) -> list[int]:
        """The seed's rank, and a place in each list from there on. All that comes before this is searched."""
        if self._question is None:
            return [self._rank, 0]
        return [self._rank, *self._state.path[self._question.seeded : self._state.cursor[cliques.DEPTH] + 1].tolist()]

    def move_to(self, position: list[int]) -> bool:
        """Take a new shard to a position, which may lie in another shard's branch. False if there is no such."""
        if len(position) < 2 or not 0 <= position[0] < len(self._plan.seeds.representatives):
            return False
        (self._rank, *path), state = position, self._state
        question = self._plant()
        for depth, place in enumerate(path, question.seeded):
            if not 0 <= place <= state.sizes[depth]:
                return False
            state.path[depth] = place
            if depth + 1 == question.seeded + len(path):
                break
            if cliques.descend(question, state, 1) == cliques.FOUND:
                return False
            if (state.cursor[cliques.DEPTH], state.path[depth]) != (depth + 1, place):
                return depth == question.seeded
        return True

    def _plant(self) -> cliques.Question:
        plan, state = self._plan, self._state
        seeds, seed = plan.seeds, plan.seed(self._rank)
        size, seeded, members = len(seed.fitting), len(seed.columns), np.append(seed.fitting, seed.columns)
        own = np.zeros(64 * math.ceil(size / 64), bool)
        own[seed.firsts[(self._number - self._rank) % self._shards :: self._shards]] = True
        self._members = members
        self._question = cliques.Question(
            modulus=plan.modulus,
            columns=plan.base.columns,
            seeded=seeded,
            most_coloured=MOST_COLOURED,
            clashes=plan.clashes,
            slots=plan.slots.take(members, axis=0),
            shifts=seeds.shifts.take(members, axis=0)[:, 1 : None if seeds.in_pairs else 1].astype(np.uint16),
            allowed=seed.allowed,
            branches=np.packbits(own, bitorder="little").view("<u8"),
        )
        state.chosen[:seeded] = size + np.arange(seeded)
        state.sizes[seeded], state.path[seeded], state.lists[seeded, :size] = size, 0, np.arange(size)
        state.stacked[:], state.cursor[[cliques.DEPTH, cliques.STACKED]] = False, (seeded, 0)
        state.cursor[cliques.WORK] += SEED_WORK + COLUMN_WORK * len(plan.seeds.shifts)
        cliques.descend(self._question, state, 0)
        return self._question


def _room(plan: CliquePlan) -> cliques.State:
    """Enough for a list of all columns at each depth. Only what a search touches takes memory."""
    depths, half, size = plan.base.columns, plan.sums.half, len(plan.seeds.shifts)
    slots = 2 * half * cliques.stride(plan.modulus)
    length, coloured, spare = math.ceil(size / 64), min(size, MOST_COLOURED), cliques.SPARE

    def bits(*shape: int) -> Array:
        return np.zeros((*shape[:-1], shape[-1] + spare), np.uint64)

    return cliques.State(
        cursor=np.zeros(cliques.STACKED + 1, np.int64),
        path=np.zeros(depths, np.int64),
        chosen=np.zeros(depths, np.int64),
        sizes=np.zeros(depths, np.int64),
        lists=np.zeros((depths, size), np.uint32),
        branches=bits(depths, length),
        spared=bits(depths, length),
        by_value=bits(depths, slots // 2 * length),
        by_member=bits(depths, coloured * math.ceil(coloured / 64)),
        rotations=np.zeros((half, slots), np.uint32),
        heights=np.zeros((depths, half), np.int32),
        stacked=np.zeros((half, slots), bool),
        having=bits(slots * length),
        fitting=bits(length),
        rest=bits(length),
        room=bits(length),
    )
