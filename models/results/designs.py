"""Results of `design`, `pack` and `find-design`."""

from typing import Literal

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


class PackResult(Result):
    """The matrix P with the most copies found."""

    kind: Literal["pack"] = "pack"
    copies: int
    upper_bound: int = Field(description="No more copies fit under this placement.")
    counting_bound: int | None = Field(description="From the pairs of rows; null if H uses none.")
    shifts: list[int] | None = Field(description="Of each copy, for placement by shifts.")
    moves: Moves
    matrix: list[list[int]] | None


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
