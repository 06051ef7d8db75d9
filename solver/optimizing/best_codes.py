"""The best codes so far. None gets in without meeting the spec, and none is shown without being verified."""

import math
import threading
from collections.abc import Callable, Iterator
from enum import IntEnum

from tradelift.models.arrays import Ints
from tradelift.solver.optimizing.candidate import Candidate
from tradelift.solver.optimizing.ranks import GivenRanks, Loss
from tradelift.solver.optimizing.table import Table
from tradelift.solver.runtime.budget import Budget

LENGTH = 256
"""The most finalists of a race. Short codes, which the predictor ranks worst, can afford that many."""

Rank = tuple[float, ...]
Entry = tuple[Rank, Candidate]


class Standing(IntEnum):
    """How a code compares with the given one. This decides before its rank does."""

    BETTER = 0
    """And with the same dimension and as invertible a parity part. With no given code, all are."""
    BETTER_AT_A_PRICE = 1
    """What it loses is slight, or the given code lacks the girth that is aimed at."""
    NO_BETTER = 2
    SPOILT = 3


class BestCodes:
    """Threads may share it."""

    def __init__(self, table: Table, rank: Callable[[Candidate], Rank], budget: Budget) -> None:
        self.table, self.rank, self._budget = table, rank, budget
        self.entries: list[Entry] = []
        """Best first."""
        self.shown: Entry | None = None
        """Verified: the first entry of the best standing, or the leader of the race."""
        self.standing = Standing.SPOILT
        """Of the one that is shown."""
        self.bar: Rank = (math.inf,)
        """The rank of the given code, if it meets the spec."""
        self._given: Candidate | None = None
        self._ranks: GivenRanks | None = None
        self._losses: dict[Candidate, list[Loss]] = {}
        self._lock = threading.Lock()

    def start_from(self, given: Candidate, ranks: GivenRanks | None, meets_spec: bool) -> Rank:
        """Measure all other codes against this one, enter it if it meets the spec, and return its rank."""
        self._given, self._ranks, self._losses[given] = given, ranks, []
        rank = self.rank(given)
        if meets_spec:
            self.bar = rank
            self.offer(given)
        return rank

    def offer(self, candidate: Candidate, parent: Candidate | None = None) -> None:
        """Enter a code that the search holds to meet the spec, in place of its parent."""
        entry = (rank := self.rank(candidate)), candidate
        # Ranks over GF(2) take time, so they are found only for a code that could be shown.
        could_lead = self._leads(Standing.BETTER if rank < self.bar else Standing.NO_BETTER, rank)
        if could_lead and self._leads(standing := self._standing(entry), rank):
            candidate.verify(self._budget.running)
            with self._lock:
                if self._leads(standing, rank):
                    self.shown, self.standing = entry, standing
        with self._lock:
            if not any(other == rank or (held is parent and other < rank) for other, held in self.entries):
                others = [held for held in self.entries if held[1] is not parent or held is self.shown]
                self.entries = sorted([*others, entry], key=lambda held: held[0])[:LENGTH]

    def consider(self, shifts: Ints) -> None:
        """Enter a code from elsewhere, if it meets the spec."""
        if (candidate := Candidate(self.table, shifts)).meets_spec(self._budget.running):
            self.offer(candidate)

    def rivals(self) -> Iterator[Entry]:
        """The entries that could be shown in place of the one that is, best first."""
        return (entry for entry in self.entries if entry[0] <= self.bar and self._standing(entry) <= self.standing)

    def show(self, entry: Entry) -> None:
        """Make one of the rivals the answer."""
        if entry is not self.shown:
            entry[1].verify(self._budget.running)
            self.shown = entry

    def warnings(self) -> list[str]:
        """What the code that is shown loses of the given one, or else what the better ones would."""
        if self.shown is not None and (lost := self._losses.get(self.shown[1])):
            return [f"{_listed(lost)}; no better code was found that keeps the ranks of the given one"]
        passed_over = (self._losses.get(candidate) for rank, candidate in self.entries if rank < self.bar)
        if self.standing == Standing.NO_BETTER and (lost := next(filter(None, passed_over), None)):
            return [f"better codes were passed over, since in them {_listed(lost)}; --no-keep-ranks allows that"]
        return []

    def _leads(self, standing: Standing, rank: Rank) -> bool:
        return self.shown is None or (standing, rank) < (self.standing, self.shown[0])

    def _standing(self, entry: Entry) -> Standing:
        rank, candidate = entry
        if self._ranks is not None and candidate not in self._losses:
            self._losses[candidate] = self._ranks.losses(candidate.shifts, self._budget.running)
        if not (lost := self._losses.get(candidate)):
            return Standing.BETTER if rank < self.bar else Standing.NO_BETTER
        mended = self._given is not None and self._given.girth < self.table.spec.girth <= candidate.girth
        worth_it = rank < self.bar and (mended or all(loss.slight for loss in lost))
        return Standing.BETTER_AT_A_PRICE if worth_it else Standing.SPOILT


def _listed(losses: list[Loss]) -> str:
    return " and ".join(loss.words for loss in losses)
