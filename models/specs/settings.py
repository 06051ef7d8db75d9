"""How a search runs, as opposed to what it looks for."""

import os
from typing import Annotated, Literal

from pydantic import Field

from tradelift.models import limits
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


class SimulationSpec(Frozen):
    """Where to simulate, and when a point is done."""

    ebn0: Annotated[list[Annotated[float, Field(ge=-50, le=100)]], Field(min_length=1)] = Field(description="In dB.")
    iterations: Annotated[Positive, Field(le=100_000)] = 50
    frame_errors: Annotated[Positive, Field(le=10**12)] = 100
    max_frames: Annotated[Positive, Field(le=10**15)] = 10_000_000
