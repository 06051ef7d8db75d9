"""How a search runs, as opposed to what it looks for."""

import os
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tradelift.models import limits
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.models.specs.fields import Frozen, Natural, Positive

Engine = Literal["auto", "cpsat", "local", "exhaustive"]
Structure = Literal["auto", "none", "any", "ring", "mirror"]


def cores() -> int:
    """The cores that this process may use."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(count, limits.WORKERS)


class Settings(Frozen):
    """Settings of one search."""

    time_limit: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = Field(
        default=None, description="Wall-clock seconds for the whole search."
    )
    workers: Annotated[Positive, Field(le=limits.WORKERS)] = Field(default_factory=cores)
    seed: Annotated[Natural, Field(lt=2**31)] = 0
    engine: Engine = "auto"
    structure: Structure = Field(default="auto", description="Substitutions that `solve` may search under.")


def continued(settings: Settings, earlier_seconds: float) -> Settings:
    """For a continued run, which must not repeat the random choices of the one before."""
    return settings.model_copy(update={"seed": (settings.seed + round(1000 * earlier_seconds)) % 2**31})


class SimulationSpec(DecoderSpec):
    """The decoder, where to simulate it, and when a point is done."""

    ebn0: list[Annotated[float, Field(ge=-50, le=100)]] = Field(default=[], description="In dB, for BPSK on AWGN.")
    esn0: list[Annotated[float, Field(ge=-50, le=100)]] = Field(default=[], description="Or Es/N0 in dB.")
    crossover: list[Annotated[float, Field(gt=0, lt=0.5)]] = Field(
        default=[], description="Or the probabilities that the binary symmetric channel flips a bit."
    )
    frame_errors: Annotated[Positive, Field(le=10**12)] = 100
    max_frames: Annotated[Positive, Field(le=10**15)] = 10_000_000

    @model_validator(mode="after")
    def _has_one_channel(self) -> Self:
        if sum(map(bool, (self.ebn0, self.esn0, self.crossover))) != 1:
            raise ValueError("give points under either ebn0 or crossover, or under esn0")
        return self
