"""The result of `optimize`."""

from typing import Literal

from pydantic import Field

from tradelift.models.results.common import CodeSize, LiftedResult
from tradelift.models.specs.fields import Exponents, Frozen
from tradelift.models.specs.goal import Objective


class Cycles(Frozen):
    """Measured on the finished matrix at one N."""

    lifting: int
    girth: int | None
    shortest_cycles: int
    next_cycles: int = Field(description="The cycles of length girth + 2.")

    def of_length(self, length: int) -> int | None:
        """None if they were not counted."""
        if self.girth is None or length < self.girth:
            return 0
        return {self.girth: self.shortest_cycles, self.girth + 2: self.next_cycles}.get(length)


def cycle_rank(measured: list[Cycles]) -> tuple[float, int, int]:
    """Less is better: the least girth over the N, negated, and all their cycles of that length and of the next."""
    girth = min((some.girth for some in measured if some.girth), default=None)
    if girth is None:
        return -float("inf"), 0, 0
    shortest, longer = (sum(some.of_length(length) or 0 for some in measured) for length in (girth, girth + 2))
    return -girth, shortest, longer


class Before(Frozen):
    """The code that was given, by the same measures."""

    value: float
    girth: int | None
    cycles: list[Cycles]
    code: CodeSize | None = None
    allowed: bool = Field(description="Whether it meets the spec. If so, the result is no worse by the objective.")


class OptimizeResult(LiftedResult):
    """The best table found."""

    kind: Literal["optimize"] = "optimize"
    objective: Objective
    lifting: int = Field(description="N, or the largest of several.")
    exponents: Exponents | None = None
    girth: int | None = Field(default=None, description="Measured at `lifting`; null if there is no cycle.")
    value: float | None = Field(
        default=None, description="The predictor, or the number of shortest cycles over all N. Less is better."
    )
    lower_bound: int | None = Field(
        default=None, description="For cycles: no code that reaches this girth has fewer cycles of this length."
    )
    cycles: list[Cycles] = Field(default=[], description="For each N.")
    before: Before | None = None
    finalists: int = Field(default=0, description="How many codes simulations chose among; 0 if none were run.")
    warnings: list[str] = Field(default=[])

    @property
    def has_progress(self) -> bool:
        return self.value is not None

    def merit(self) -> tuple[float, ...]:
        return self.settled, *(-part for part in self.rank())

    def summary_keys(self) -> dict[str, object]:
        return {"lifting": self.lifting if self.holds_code else None}

    def rank(self) -> tuple[float, ...]:
        """Less is better. A race outweighs the predictor."""
        if self.exponents is None or self.value is None:
            return (float("inf"),)
        return cycle_rank(self.cycles) if self.objective == "cycles" else (not self.finalists, self.value)

    def comparison(self) -> list[list[object]]:
        """A table with a heading, and a column for the code that was given and one for the code that was found."""
        if not self.cycles:
            return []
        codes: list[Before | OptimizeResult] = [self] if self.before is None else [self.before, self]
        rows: list[list[object]] = [["", *("before", "after")[-len(codes) :]]]
        if self.objective == "error-rate":
            rows.append(["predictor", *(code.value and f"{code.value:.3f}" for code in codes)])
        rows.append(["dimension", *(code.code and code.code.dimension for code in codes)])
        for measured in zip(*(code.cycles for code in codes), strict=True):
            at = f" at N = {measured[0].lifting}" if len(self.cycles) > 1 else ""
            rows.append([f"girth{at}", *(some.girth for some in measured)])
            for length in sorted({some.girth + more for some in measured if some.girth for more in (0, 2)}):
                rows.append([f"{length}-cycles{at}", *(some.of_length(length) for some in measured)])
        return rows
