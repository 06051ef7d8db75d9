"""The result of `couple`."""

from typing import Any, Literal

from pydantic import Field

from tradelift.models.results.common import CodeSize, Cycle, Result, gap_keys
from tradelift.models.specs.fields import Exponents, Frozen
from tradelift.models.specs.instance import Pair


class Comparison(Frozen):
    """The comparison that "Trade-Based LDPC Codes" makes."""

    necessary_memory: int | None = Field(description="The least m_h with (m_h + 1)·m ≥ n; null without a design.")
    column_weight: int
    row_weight: int
    time_invariant_memory: int = Field(description="The girth-6 bound for a time-invariant code of these weights.")
    time_invariant_constraint_length: int


class CoupleResult(Result):
    """A terminated spatially coupled chain."""

    kind: Literal["couple"] = "couple"
    slab_rows: int
    length: int | None
    memory: int | None
    constraint_length: int | None
    comparison: Comparison
    girth: int | None = Field(default=None, description="Measured on the terminated matrix; null if it has no cycle.")
    period: int | None = Field(
        default=None, description="The least that the chain has; null if none is below its length."
    )
    orders: list[list[Pair]] | None = Field(
        default=None, description="The rows of C at each time, for a chain from a design."
    )
    exponents: Exponents | None = Field(default=None, description="The delays in each cell, for a time-invariant code.")
    lower_bound: int | None = Field(
        default=None, description="The least memory not excluded, for a time-invariant code."
    )
    syndrome_matrices: list[list[list[list[int]]]] | None = Field(
        default=None,
        description="[t][i] is H_i(t + 1), as the columns of each row's ones. Time-invariant codes give one time.",
    )
    code: CodeSize | None = None
    short_cycles: list[Cycle] = Field(
        default=[], description="Cycles below the girth asked for, where orders were given."
    )

    @property
    def settled(self) -> bool:
        """Whether more search could not change the answer."""
        return super().settled or self.orders is not None

    @property
    def holds_code(self) -> bool:
        return bool(self.syndrome_matrices and self.length and self.constraint_length)

    def merit(self) -> tuple[float, ...]:
        return self.settled, self.memory is not None, -(self.memory or 0), self.lower_bound or 0

    def summary_keys(self) -> dict[str, object]:
        cited = self.spec.published
        return gap_keys(self.memory, self.lower_bound, cited.memory if cited else None)

    def output_keys(self, suffix: str) -> dict[str, Any] | None:
        """A chain from a design is written as its orders."""
        if suffix != ".toml" or self.orders is None:
            return None
        keys = self.input_keys()
        return keys | {"coupling": keys.get("coupling", {}) | {"slab_rows": self.slab_rows, "orders": self.orders}}
