"""The result of `construct`."""

import math
from typing import Any, Literal

from pydantic import Field

from tradelift.models.results.codes import EncoderKind
from tradelift.models.results.common import LiftedResult
from tradelift.models.results.lifting import Threshold
from tradelift.models.results.rates import ErrorRates
from tradelift.models.specs.construction import ConstructInstance
from tradelift.models.specs.cut import Cut
from tradelift.models.specs.fields import Exponents, Frozen, Moves, Natural
from tradelift.models.specs.instance import BaseSpec

SURETY = {"extrapolated": 1, "not reached": 2, "importance": 3, "counted": 3}
"""An account that has looked at the floor outweighs a better one that has not."""


class Reached(Frozen):
    """Where the rate of wrong messages meets the target, by noise that the search did not use."""

    ebn0: float = Field(description="In dB.")
    ebn0_interval: tuple[float, float | None] = Field(description="From the points' intervals; null if it has no end.")
    method: Literal["counted", "extrapolated", "importance", "not reached"] = Field(
        description="All but the first are estimates. Under the last, the floor is still above the target at `ebn0`."
    )
    reason: str
    gap: float | None = Field(description="In dB, to the best possible code of this size.")


class ConstructResult(LiftedResult):
    """A code of the size that was asked for, or the base of a shape."""

    kind: Literal["construct"] = "construct"
    spec: ConstructInstance
    base: list[list[int]] = Field(default=[], description="Empty if there is none.")
    punctured: list[Natural] = Field(default=[], description="The block columns that are not sent.")
    lifting: int | None = None
    exponents: Exponents | None = None
    cut: Cut | None = Field(default=None, description="The bits that are left out to meet the size exactly.")
    moves: Moves | None = Field(default=None, description="For each copy of a design's H, where its rows stand in P.")
    design_rows: list[Natural] | None = Field(default=None, description="The row of the base for each row of P.")
    girth: int | None = Field(default=None, description="Before the cut, which cannot lower it; null without a cycle.")
    ones: int | None = Field(default=None, description="Of H as it is decoded.")
    encoder: EncoderKind | None = None
    threshold: Threshold | None = Field(default=None, description="Of the base, as `bounds` gives it.")
    reached: Reached | None = None
    points: list[ErrorRates] = Field(default=[], description="Those behind `reached`.")
    tried: int = Field(default=0, description="How many bases were annealed.")
    finalists: int = Field(default=0, description="How many codes the last simulations chose among.")
    conflict: list[str] = Field(default=[], description="If there is no base, the limits that cannot hold together.")

    @property
    def has_progress(self) -> bool:
        return bool(self.base)

    def merit(self) -> tuple[float, ...]:
        goal, threshold = self.spec.construction, self.threshold or Threshold(ebn0=None, erasure=None)
        if goal.objective == "erasure":
            return self.settled, bool(self.base), threshold.erasure or 0
        ebn0 = threshold.ebn0 if goal.shape else self.reached.ebn0 if self.reached else None
        surety = SURETY[self.reached.method] if self.reached else 0
        return self.settled, bool(self.base), surety, -math.inf if ebn0 is None else -ebn0, self.tried

    def summary_keys(self) -> dict[str, object]:
        return {"lifting": self.lifting}

    def base_spec(self) -> BaseSpec:
        return BaseSpec(matrix=self.base or None, punctured=self.punctured)

    def ties(self) -> None:
        return None

    def input_keys(self) -> dict[str, Any]:
        """Its base, for the commands that take one."""
        if not self.base:
            return super().input_keys()
        return {"name": self.spec.name, "base": {"matrix": self.base, "punctured": self.punctured}}

    def output_keys(self, suffix: str) -> dict[str, Any] | None:
        """TOML gets the base and the code, and not the request."""
        code = self.model_dump(include={"lifting", "exponents", "punctured", "cut"}) if self.holds_code else None
        return self.input_keys() | {"code": code} if suffix == ".toml" and self.base else None

    def account(self) -> list[tuple[str, str]]:
        """What a reader wants to know of it, as far as that is known."""
        if not self.base:
            return []
        punctured = ", ".join(map(str, self.punctured)) if len(self.punctured) < 9 else f"0 to {self.punctured[-1]}"
        base = f"{len(self.base)}×{len(self.base[0])} with {sum(map(sum, self.base))} edges"
        lines = {
            "base": base + (f"; punctured block columns: {punctured}" if punctured else ""),
            "design": self.moves and f"{len(self.moves)} of its H, in the first columns",
            "threshold": self._thresholds(),
        }
        return [(name, text) for name, text in (lines | self._of_the_code()).items() if text]

    def _thresholds(self) -> str | None:
        goal = self.spec.construction
        if self.threshold is None or (ebn0 := self.threshold.ebn0) is None:
            return "none" if self.threshold else None
        erasure = f"; erasures {self.threshold.erasure}" if goal.shape else ""
        iterations = f", by iteration {goal.threshold_iterations}" if goal.threshold_iterations else ""
        return f"Eb/N0 = {ebn0:.3f} dB under sum-product{erasure}{iterations}"

    def _of_the_code(self) -> dict[str, str | None]:
        if not self.holds_code:
            return {}
        goal, reached = self.spec.construction, self.reached
        cut = [
            f"{last - first + 1} {'bits' if last > first else 'bit'} {fate}"
            for fate, spans in self.cut or ()
            for first, last in spans
        ]
        lines: dict[str, str | None] = {
            "code": f"{goal.message_bits} message bits in {goal.sent_length}; "
            + ", ".join([f"N = {self.lifting}", *cut]),
            "H": f"{self.ones} ones, girth {self.girth or 'infinite'}, with a {self.encoder} encoder",
            "decoder": goal.decoder_name(),
        }
        if reached is None:
            return lines | {f"FER {goal.target_fer:g}": "not measured in the time"}
        low, high = reached.ebn0_interval
        interval = f"{low:.2f} or more" if high is None else f"{low:.2f} to {high:.2f}"
        return lines | {
            f"FER {goal.target_fer:g}": reached.reason
            if reached.method == "not reached"
            else f"at Eb/N0 = {reached.ebn0:.2f} dB ({interval}), {reached.reason}",
            "gap": None if reached.gap is None else f"{reached.gap:.2f} dB to the best possible code of this size",
        }
