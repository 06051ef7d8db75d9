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


def reseeded(settings: Settings, offset: int) -> Settings:
    """With other random choices for each offset."""
    return settings.model_copy(update={"seed": (settings.seed + offset) % 2**31})


def continued(settings: Settings, earlier_seconds: float) -> Settings:
    """For a continued run, which must not repeat the random choices of the one before."""
    return reseeded(settings, round(1000 * earlier_seconds))
