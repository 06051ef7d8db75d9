"""Results of `bounds` and `solve`."""

import math
from typing import Annotated, Literal

from pydantic import Field

from tradelift.models import limits
from tradelift.models.results.common import LiftedResult, gap_keys
from tradelift.models.specs.fields import Frozen


class Threshold(Frozen):
    """The worst channel on which belief propagation decodes long liftings of a base. None if there is no such."""

    ebn0: float | None = Field(description="In dB at the design rate, for BPSK on AWGN.")
    erasure: float | None = Field(description="The probability that a sent bit is erased.")


class Bounds(Frozen):
    """Lower bounds on N, where None marks one that does not apply. Only `bounds` fills in the keys after `terms`."""

    girth6_general: int
    girth6_trade: int | None
    girth8_general: int | None
    girth8_trade: int | None
    counting: int
    terms: dict[str, int | None]
    threshold: Threshold | None = None
    distance_ceiling: int | None = Field(default=None, description="No lifting has a greater minimum distance.")
    warnings: list[str] = Field(default=[])

    def at_girth(self, girth: int) -> "Bounds":
        """Without the bounds that need a greater girth."""
        return self if girth >= 8 else self.model_copy(update={"girth8_general": None, "girth8_trade": None})

    def by_name(self) -> dict[str, int | None]:
        """The five bounds on N."""
        return self.model_dump(exclude={"terms", "threshold", "distance_ceiling", "warnings"})


class Verdict(Frozen):
    """What is known of each allowed N from `first` to `last`."""

    first: int
    last: int
    verdict: Literal["bound", "solver", "open", "found"] = Field(
        description="Excluded by a bound, excluded by a solver, not decided, or the N of the code."
    )
    by: str | None = Field(description="The bound or the engine.")


class SavedProof(Frozen):
    """How far the exhaustive search at one N has come."""

    lifting: int
    part: str | None = Field(description="The part of the base that is searched; null for the whole.")
    effort: float = Field(ge=0, allow_inf_nan=False)
    positions: list[list[int]] = Field(
        max_length=limits.SHARDS,
        description="Of each shard, and empty for one that is exhausted. No shards: the part cannot exclude this N.",
    )
    seal: str = Field(description="A hash of the layout, the positions and the efforts.")
    layout: str = Field(default="", description="A hash of the problem and of the order in which it is searched.")
    efforts: list[Annotated[float, Field(ge=0, allow_inf_nan=False)]] = Field(
        default=[], max_length=limits.SHARDS, description="Of each shard."
    )


class SolveResult(LiftedResult):
    """The best code found, and what is known of every smaller N."""

    kind: Literal["solve"] = "solve"
    most_copies: int | None = Field(description='With copies = "max", how many copies might fit.')
    base_cut_short: bool = Field(description="Time ran out while the base was being built, so nothing is proved.")
    lower_bound: int | None = Field(description="The least allowed N not excluded; null if all are.")
    bounds: Bounds
    verdicts: list[Verdict]
    conditions: int | None = Field(description="How many cycle conditions were listed; null if none were.")
    inevitable_cycle: list[tuple[int, int]] | None = Field(default=None, description="Its cells, as (row, column).")
    proofs: list[SavedProof] = Field(default=[], description="The proofs under way, for a continued run.")

    @property
    def settled(self) -> bool:
        """Whether more search could not change the answer."""
        found_as_asked = self.spec.lifting.fixed is not None and self.lifting is not None
        return (super().settled or found_as_asked) and not self.base_cut_short

    @property
    def has_whole_base(self) -> bool:
        return not self.base_cut_short

    @property
    def has_progress(self) -> bool:
        return bool(self.exponents or self.proofs or any(verdict.verdict == "solver" for verdict in self.verdicts))

    def merit(self) -> tuple[float, ...]:
        return self.has_whole_base, len(self.moves or []), -(self.lifting or math.inf), self.lower_bound or math.inf

    def summary_keys(self) -> dict[str, object]:
        cited = self.spec.published
        keys = gap_keys(self.lifting, self.lower_bound, cited.lifting if cited else None) | {"lifting": self.lifting}
        return keys if self.base_cut_short else keys | self.bounds.by_name()
