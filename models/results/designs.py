"""Results of `design`, `pack` and `find-design`."""

from typing import Any, Literal

from pydantic import Field

from tradelift.models.results.common import CodeSize, Result
from tradelift.models.specs.design import DesignSpec
from tradelift.models.specs.fields import Frozen, Moves, Point


class DefiningSet(Frozen):
    """The smallest defining set found. Blocks are numbered from 0, in the design's order."""

    size: int
    lower_bound: int = Field(description="No defining set is smaller.")
    block_numbers: list[int]
    blocks: list[list[Point]]
    half_needed: bool | None = Field(description="Whether every defining set has half of the blocks; null if open.")


class DesignResult(Result):
    """A design's trades and its code."""

    kind: Literal["design"] = "design"
    points: int
    groups: list[list[Point]]
    index: int
    blocks: int
    trades: int
    c_shape: tuple[int, int]
    girth: int | None = Field(description="Of H; null if it has no cycle.")
    rank: int
    code: CodeSize | None
    cyclical_trades: dict[int, int] = Field(description="Their number for each volume that was counted.")
    shortest_cyclical_trade: list[list[Point]] | None
    girth_disagrees: bool = Field(description="The girth is not twice the volume of the shortest cyclical trade.")
    disjoint_trades: list[tuple[int, int]] = Field(description="A largest set of them, as pairs of block numbers.")
    defining_lower_bound: int = Field(description="A defining set holds a block of every trade, so at least this many.")
    defining_set: DefiningSet | None = None

    @property
    def holds_code(self) -> bool:
        return self.trades > 0

    def merit(self) -> tuple[float, ...]:
        return self.settled, len(self.cyclical_trades)

    def summary_keys(self) -> dict[str, object]:
        return {"detail": f"{self.blocks} blocks, {self.trades} trades, girth {self.girth or 'infinite'}"}


class PackResult(Result):
    """The matrix P with the most copies found."""

    kind: Literal["pack"] = "pack"
    copies: int
    upper_bound: int = Field(description="No more copies fit under this placement.")
    counting_bound: int | None = Field(description="From the pairs of rows; null if H uses none.")
    shifts: list[int] | None = Field(description="Of each copy, for placement by shifts.")
    moves: Moves
    matrix: list[list[int]] | None

    @property
    def holds_code(self) -> bool:
        return True

    @property
    def has_progress(self) -> bool:
        return self.copies > 1

    def merit(self) -> tuple[float, ...]:
        return self.copies, -self.upper_bound, self.matrix is not None

    def input_keys(self) -> dict[str, Any]:
        """With this P as its base. Copies that put one row of H in the same place cannot be tied."""
        keys = super().input_keys()
        base = {key: value for key, value in keys.get("base", {}).items() if key not in ("copies", "placement")}
        if any(len(set(places)) < len(places) for places in zip(*self.moves, strict=False)):
            base["tie"] = False
        return keys | {"base": base | {"moves": self.moves}}


class FindDesignResult(Result):
    """A design with the parameters asked for."""

    kind: Literal["find-design"] = "find-design"
    design: DesignSpec | None = None
    blocks: list[list[Point]] | None = None
    girth: int | None = Field(default=None, description="Of H; null if it has no cycle.")
    groups_tried: list[str] = Field(default=[], description="The groups that were imposed.")

    @property
    def settled(self) -> bool:
        """Whether more search could not change the answer."""
        return self.status != "unknown"

    @property
    def holds_code(self) -> bool:
        return self.design is not None

    def merit(self) -> tuple[float, ...]:
        return (self.settled,)

    def input_keys(self) -> dict[str, Any]:
        return super().input_keys() if self.design is None else {"design": self.design}

    def output_keys(self, suffix: str) -> dict[str, Any] | None:
        """The design is written as an instance that `solve` can take at once."""
        if self.design is None or suffix not in (".toml", ".json"):
            return None
        return {"design": self.design, "base": {"cell_weight": 2}}
