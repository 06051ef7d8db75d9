"""What `simulate` measures: its spec, which is also the [simulate] table of an instance."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from tradelift.models import limits
from tradelift.models.specs.cut import Cut
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.models.specs.fields import Frozen, Natural, Positive, TaskTable, unset
from tradelift.models.specs.instance import Instance

Method = Literal["counting", "importance"]
ErrorsIn = Annotated[Literal["word", "message"], Field(exclude_if=lambda errors_in: errors_in == "word")]
"""The default is not stored, so that results from before this key answer the same question."""
MOST_FRAMES = 10**15
RUN_KEYS = {"method", "errors_in", "frame_errors", "max_frames"}
"""With the decoder and the points, a result keeps these of its spec."""


class SimulationSpec(DecoderSpec, TaskTable):
    """The decoder, where to simulate it, and when a point is done."""

    task = "simulate"

    ebn0: list[Annotated[float, Field(ge=-50, le=100)]] = Field(default=[], description="In dB, for BPSK on AWGN.")
    esn0: list[Annotated[float, Field(ge=-50, le=100)]] = Field(default=[], description="Or Es/N0 in dB.")
    crossover: list[Annotated[float, Field(gt=0, lt=0.5)]] = Field(
        default=[], description="Or the probabilities that the binary symmetric channel flips a bit."
    )
    frame_errors: Annotated[Positive, Field(le=10**12)] = 100
    max_frames: Annotated[Positive, Field(le=MOST_FRAMES)] = Field(
        default=10_000_000, description="Under the method importance the default is no limit but the time."
    )
    method: Method = Field(default="counting", description="Or importance sampling, which estimates error floors.")
    errors_in: ErrorsIn = Field(default="word", description="What frame_errors counts, and what an estimate follows.")

    @model_validator(mode="before")
    @classmethod
    def _estimates_by_the_clock(cls, keys: Any) -> Any:
        estimates = isinstance(keys, dict) and keys.get("method") == "importance"
        return {"max_frames": MOST_FRAMES} | keys if estimates else keys

    @model_validator(mode="after")
    def _has_one_channel(self) -> Self:
        if sum(map(bool, (self.ebn0, self.esn0, self.crossover))) != 1:
            raise ValueError("give points under either ebn0 or crossover, or under esn0")
        return self

    @property
    def by_message(self) -> bool:
        """Whether a frame fails only if its message is wrong."""
        return self.errors_in == "message"

    @property
    def levels(self) -> list[float]:
        """The points, the noisiest first."""
        return sorted({*self.ebn0, *self.esn0, *self.crossover}, reverse=bool(self.crossover))


class Checks(Frozen):
    """A code that is no table of shifts."""

    length: Annotated[Positive, Field(le=limits.MATRIX_SIDE)]
    rows: Annotated[list[list[Natural]], Field(min_length=1)] = Field(description="The columns of each row of H.")
    punctured: list[Natural] = Field(default=[], description="The columns that are not sent.")
    cut: Cut | None = Field(default=None, exclude_if=unset, description="What else is not sent once.")

    @model_validator(mode="after")
    def _lists_columns(self) -> Self:
        for name, columns in [*((f"row {k}", row) for k, row in enumerate(self.rows)), ("punctured", self.punctured)]:
            if max(columns, default=0) >= self.length or len(set(columns)) < len(columns):
                raise ValueError(
                    f"{name} must list columns from 0 to {self.length - 1}, each once; got {columns!r:.60}"
                )
        if len(self.punctured) == self.length:
            raise ValueError("every column is punctured, so nothing would be sent")
        return self


class SimulateInstance(Instance):
    """Error rates of the code under [code] or [checks], or else of the design's H."""

    simulate: SimulationSpec
    checks: Checks | None = None
    piece: SkipJsonSchema[Natural | None] = Field(default=None, exclude_if=lambda piece: piece is None)
    """What `batch` gives one worker of a cluster."""

    def _check_subject(self) -> None:
        if [self.code, self.checks].count(None) != 1 and (self.code or self.design is None):
            raise ValueError("simulate needs one finished code: a [code] table, a [checks] table, or a [design]")

    def question(self) -> dict[str, object]:
        """The code is part of it."""
        return super().question() | {"code": self.code and self.code.model_dump(exclude={"command"})}
