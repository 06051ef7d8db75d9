"""Results of `bounds` and `solve`."""

from typing import Literal

from pydantic import Field

from tradelift.models.results.common import CodeSize, Result
from tradelift.models.specs.fields import Exponents, Frozen, Moves


class Bounds(Frozen):
    """Lower bounds on N. None marks one that does not apply."""

    girth6_general: int
    girth6_trade: int | None
    girth8_general: int | None
    girth8_trade: int | None
    counting: int
    terms: dict[str, int | None]

    def at_girth(self, girth: int) -> "Bounds":
        """Without the bounds that need a greater girth."""
        return self if girth >= 8 else self.model_copy(update={"girth8_general": None, "girth8_trade": None})

    def by_name(self) -> dict[str, int | None]:
        """The five bounds, without their terms."""
        return self.model_dump(exclude={"terms"})


class Verdict(Frozen):
    """What is known of each allowed N from `first` to `last`."""

    first: int
    last: int
    verdict: Literal["bound", "solver", "open", "found"] = Field(
        description="Excluded by a bound, excluded by a solver, not decided, or the N of the code."
    )
    by: str | None = Field(description="The bound or the engine.")


class SolveResult(Result):
    """The best code found, and what is known of every smaller N."""

    kind: Literal["solve"] = "solve"
    base: list[list[int]]
    moves: Moves | None = Field(description="For each copy of H, where its rows stand in P.")
    most_copies: int | None = Field(description='With copies = "max", how many copies might fit.')
    base_cut_short: bool = Field(description="Time ran out while the base was being built, so nothing is proved.")
    lifting: int | None
    lower_bound: int | None = Field(description="The least allowed N not excluded; null if all are.")
    exponents: Exponents | None
    girth: int | None = Field(description="Measured on the finished matrix; null if it has no cycle.")
    code: CodeSize | None = None
    bounds: Bounds
    verdicts: list[Verdict]
    conditions: int | None = Field(description="How many cycle conditions the engines worked on.")
    inevitable_cycle: list[tuple[int, int]] | None = Field(default=None, description="Its cells, as (row, column).")

    @property
    def settled(self) -> bool:
        """Whether more search could not change the answer."""
        found_as_asked = self.spec.lifting.fixed is not None and self.lifting is not None
        return (super().settled or found_as_asked) and not self.base_cut_short
