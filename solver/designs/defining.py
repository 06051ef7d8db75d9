"""A smallest defining set: a set of blocks that no other design contains.

A smallest set that meets all known trades bounds it from below. If another design contains that set, the two
designs differ in a new trade, and the search goes round again.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from tradelift.models.cpsat.completion import completion_model
from tradelift.models.cpsat.hitting_set import hitting_set_model
from tradelift.models.designs.trades import find_trades
from tradelift.models.results.designs import DefiningSet
from tradelift.models.specs.balance import Block
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.runtime.cpsat import run_cpsat


@dataclass
class DefiningSearch:
    """`best` is always a proved defining set, and `least` a proved bound."""

    blocks: Sequence[Block]
    least: int
    seed: int
    budget: Budget
    trades: list[Sequence[int]] = field(init=False)
    best: set[int] = field(init=False)

    def __post_init__(self) -> None:
        self.trades = [(trade.forward, trade.backward) for trade in find_trades(self.blocks)]
        self.best = set(range(len(self.blocks)))

    def meet_trades(self, effort: float) -> set[int] | None:
        """A small set that meets every known trade. Raises `least` by what the solver proves."""
        model = hitting_set_model(len(self.blocks), self.trades, self.least)
        outcome = run_cpsat(model, self.budget.running, seed=self.seed, effort=effort)
        if outcome.answer is not None:
            self.least = max(self.least, math.ceil(outcome.bound - 1e-6))
        return outcome.answer

    def improvements(self) -> Iterator[DefiningSet]:
        """The state after each round, until the bounds meet or nothing more can be learnt."""
        yield self._state()
        effort = 1.0
        while self.least < len(self.best) and self.budget.running():
            known, least, size = len(self.trades), self.least, len(self.best)
            chosen = self.meet_trades(effort)
            optimal = chosen is not None and len(chosen) == self.least
            too_large = chosen is not None and completion_model(self.blocks, chosen) is None
            self._grow(chosen or set(), effort)
            yield self._state()
            if (known, least, size) == (len(self.trades), self.least, len(self.best)):
                if optimal and too_large:
                    return
                effort *= 2

    def _grow(self, chosen: set[int], effort: float) -> None:
        """Add blocks until the set is proved defining, learning a trade from each other completion."""
        while len(chosen) < len(self.best) and self.budget.running():
            trade, defining = self._other_completion(chosen, effort)
            if defining:
                self.best = chosen
            elif trade is None:
                free = [block for block in range(len(self.blocks)) if block not in chosen]
                chosen = chosen | set(free[::8])
            else:
                self.trades.append(self._shrink(trade, effort))
                chosen = chosen | {max(self.trades[-1], key=lambda block: sum(block in t for t in self.trades))}

    def _shrink(self, trade: list[int], effort: float) -> list[int]:
        """A trade within this one that has no smaller inside it; small trades bound best."""
        everything = set(range(len(self.blocks)))
        for block in list(trade):
            if block in trade and len(trade) > 2:
                trade = self._other_completion(everything - set(trade) | {block}, effort)[0] or trade
        return trade

    def _other_completion(self, kept: set[int], effort: float) -> tuple[list[int] | None, bool]:
        """A trade that avoids the kept blocks, and whether there is provably none."""
        model = completion_model(self.blocks, kept) if self.budget.running() else None
        if model is None:
            return None, False
        outcome = run_cpsat(model, self.budget.running, seed=self.seed, effort=effort)
        return outcome.answer, outcome.answer is None and outcome.proved

    def _state(self) -> DefiningSet:
        total, numbers = len(self.blocks), sorted(self.best)
        return DefiningSet(
            size=len(numbers),
            lower_bound=self.least,
            block_numbers=numbers,
            blocks=[list(self.blocks[number]) for number in numbers],
            half_needed=True if 2 * self.least >= total else False if 2 * len(numbers) < total else None,
        )
