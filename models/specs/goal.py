"""What `optimize` aims at: the [optimize] table of an instance."""

import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from tradelift.models.errors import InputError
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.models.specs.fields import Lifting, Natural, TaskTable

Objective = Literal["error-rate", "cycles"]
MOST_LIFTINGS = 64
"""5G has 51 in all."""


def _ranges(value: object) -> object:
    """Text such as "12:24" or "0:2,10" becomes pairs, and so does a single column."""
    ranges: list[object] = []
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, list | tuple):
            ranges.append(item)
            continue
        for part in str(item).split(","):
            if not (ends := re.fullmatch(r"\s*(\d{1,9})\s*(?::\s*(\d{1,9})\s*)?", part)):
                raise ValueError(f"expected block columns such as 12:24, from 0 and without the end; got {item!r:.40}")
            ranges.append((int(ends[1]), int(ends[2] or int(ends[1]) + 1)))
    return ranges


class OptimizeSpec(DecoderSpec, TaskTable):
    """The objective, and the decoder that the finalists are raced under."""

    task = "optimize"

    objective: Objective = "error-rate"
    keep_columns: Annotated[
        list[tuple[Natural, Natural]],
        BeforeValidator(_ranges, json_schema_input_type=str | list[str | int | tuple[int, int]]),
    ] = Field(default=[], description='Block columns whose shifts stay those of [code], as "12:24" or [[12, 24]].')
    liftings: Annotated[list[Lifting], Field(max_length=MOST_LIFTINGS)] = Field(
        default=[], description="One table serves all these N, reduced modulo each."
    )
    four_cycles: bool | None = Field(
        default=None, description="Whether 4-cycles may remain at girth 6; by default only if no girth is given."
    )
    keep_ranks: bool = Field(
        default=True,
        description="Keep the dimension of [code], and its parity part invertible, where possible.",
    )

    def kept(self, columns: int) -> list[int]:
        """The kept columns of a base that has so many."""
        for first, end in self.keep_columns:
            if not first < end <= columns:
                raise InputError(f"keep_columns: {first}:{end} is no range within the block columns 0:{columns}")
        return sorted({column for first, end in self.keep_columns for column in range(first, end)})
