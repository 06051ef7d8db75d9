"""Specs of a directed design: one that is given, and one to be found."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from tradelift.models import limits
from tradelift.models.specs.balance import Block, check_balance, check_super_simple, develop, show
from tradelift.models.specs.fields import Frozen, Girth, Point, Positive, TaskTable

Blocks = Annotated[
    list[Annotated[list[Point], Field(min_length=3, max_length=limits.BLOCK_SIZE)]],
    Field(min_length=1, max_length=limits.BLOCKS),
]


class DesignSpec(Frozen):
    """A super-simple directed design or directed group divisible design. An invalid one cannot be constructed."""

    blocks: Blocks | None = Field(default=None, description="All blocks, each in its own order.")
    base_blocks: Blocks | None = Field(default=None, description='Blocks to develop; "inf" is a fixed point.')
    modulus: Annotated[Positive, Field(le=limits.POINTS)] | None = None
    step: Positive = Field(default=1, description="Base blocks are developed by adding 0, step, 2·step, …")
    groups: list[list[Point]] | None = Field(default=None, description="Inferred, and checked when given.")
    index: Positive | None = Field(default=None, description="λ. Inferred, and checked when given.")

    @cached_property
    def all_blocks(self) -> list[Block]:
        """The listed blocks, or the developed ones, base block by base block."""
        if self.base_blocks is None or self.modulus is None:
            return [tuple(block) for block in self.blocks or []]
        return develop(self._from_zero(self.base_blocks), self.modulus, self.step)

    @cached_property
    def groups_and_index(self) -> tuple[list[list[Point]], int]:
        """The groups and λ, as given or inferred."""
        return check_balance(self.all_blocks, self.groups and self._from_zero(self.groups), self.index)

    def _from_zero(self, lists: list[list[Point]]) -> list[list[Point]]:
        """Base blocks that use the modulus itself count their points from 1."""
        origin = any(self.modulus in block for block in self.base_blocks or [])
        return [[point if point == "inf" else point - origin for point in points] for points in lists]

    @model_validator(mode="after")
    def _is_a_design(self) -> Self:
        if (self.blocks is None) == (self.base_blocks is None):
            raise ValueError("give either blocks, or base_blocks with a modulus")
        if self.base_blocks is None and (self.modulus is not None or self.step != 1):
            raise ValueError("modulus and step go with base_blocks, not with blocks")
        seen: dict[Block, int] = {}
        for number, block in enumerate(self.blocks or self.base_blocks or []):
            if len(set(block)) != len(block):
                raise ValueError(f"block {number} {show(block)} repeats a point")
            if seen.setdefault(tuple(block), number) != number:
                raise ValueError(
                    f"not super-simple: {show(block)} is listed twice, as blocks {seen[tuple(block)]} and {number}"
                )
        if self.base_blocks is not None:
            self._check_development(self.base_blocks)
        check_super_simple(self.all_blocks)
        _ = self.groups_and_index
        return self

    def _check_development(self, base_blocks: list[list[Point]]) -> None:
        if self.modulus is None:
            raise ValueError("base_blocks need a modulus")
        if self.modulus % self.step:
            raise ValueError(f"the step {self.step} must divide the modulus {self.modulus}")
        limits.require(len(base_blocks) * self.modulus // self.step, limits.BLOCKS, "developed blocks")
        for given, block in zip(base_blocks, self._from_zero(base_blocks), strict=True):
            if any(point != "inf" and not 0 <= point < self.modulus for point in block):
                raise ValueError(
                    f"base block {show(given)}: all points must lie in 0…{self.modulus - 1}, or all in 1…{self.modulus}"
                )


class DesignRequest(TaskTable):
    """The parameters of a design to find."""

    task = "find-design"

    block_size: Annotated[Positive, Field(ge=3, le=limits.BLOCK_SIZE)]
    group_size: Positive
    groups: Positive
    index: Positive = 1
    girth: Girth | None = Field(default=None, description="Least girth of H.")
    all_in_trades: bool = Field(default=False, description="Every block is in a trade.")
    regular: bool = Field(default=False, description="Every block trades on each of its pairs of neighbours.")

    @model_validator(mode="after")
    def _is_small_enough(self) -> Self:
        limits.require(self.group_size * self.groups, limits.POINTS, "points")
        return self
