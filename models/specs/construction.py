"""What `construct` is asked for: the [construct] table of an instance."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from tradelift.models import limits
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.models.specs.fields import Natural, Positive, TaskTable
from tradelift.models.specs.instance import BaseSpec, Instance, LiftingSpec
from tradelift.models.specs.ones import ones_budget

RATES = (0.2, 0.95)
TARGET_FER, LOW_TARGET = 1e-5, 1e-6
"""The default, and the rate below which a search cannot count errors."""
CELL_WEIGHT = 3
"""The default limit. A heavier cell closes many 6-cycles whatever its shifts are."""
LIMITS = ("max_column_weight", "max_row_weight", "max_cell_weight", "max_punctured", "max_edges", "max_ones")


def _fraction(value: object) -> object:
    if isinstance(value, str) and (parts := re.fullmatch(r"\s*(\d{1,9})\s*/\s*([1-9]\d{0,8})\s*", value, re.ASCII)):
        return int(parts[1]) / int(parts[2])
    return value


def _sides(value: object) -> object:
    if not isinstance(value, str):
        return value
    if not (sides := re.fullmatch(r"\s*(\d{1,9})\s*[x×X]\s*(\d{1,9})\s*", value, re.ASCII)):
        raise ValueError(f"expected rows and columns, such as 4x8; got {value!r:.40}")
    return int(sides[1]), int(sides[2])


Side = Annotated[Positive, Field(le=limits.SHAPE_SIDE)]
Shape = Annotated[tuple[Side, Side], BeforeValidator(_sides, json_schema_input_type=str | tuple[int, int])]
Rate = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_fraction, json_schema_input_type=float | str)]
Most = Annotated[Positive, Field(le=limits.MATRIX_ONES)]


class ConstructSpec(DecoderSpec, TaskTable):
    """A size and the decoder that will be used, or else the shape of a base; and the limits of the hardware."""

    task = "construct"

    message_bits: Annotated[Positive, Field(ge=32, le=limits.MESSAGE_BITS)] | None = None
    length: Positive | None = Field(default=None, description="The bits that are sent.")
    rate: Rate | None = Field(default=None, description='Or the rate, as 0.5 or "1/2"; the length is the nearest.')
    target_fer: Annotated[float, Field(ge=1e-15, le=0.1)] = Field(
        default=TARGET_FER, description="The rate of wrong messages at which the code should need the least Eb/N0."
    )
    shape: Shape | None = Field(default=None, description='Search a base alone, with these rows and columns: "4x8".')
    objective: Literal["threshold", "erasure"] | None = Field(
        default=None, description="For a shape: the threshold on AWGN, which is the default, or that for erasures."
    )
    threshold_iterations: Annotated[Positive, Field(le=5_000)] | None = Field(
        default=None, description="For a shape: the flooding iterations that the threshold allows; by default 5000."
    )
    max_column_weight: Most | None = None
    max_row_weight: Most | None = None
    max_cell_weight: Annotated[Positive, Field(le=limits.CELL_WEIGHT)] | None = Field(
        default=None, description="By default 3."
    )
    max_punctured: Annotated[Natural, Field(le=limits.BASE_SIDE)] | None = Field(
        default=None, description="Block columns. A shape has just so many, unless its rate is given."
    )
    max_edges: Most | None = Field(default=None, description="Of the base: the number of circulants.")
    max_ones: Most | None = Field(default=None, description="Of H; by default at most 1.2 times those of 5G's code.")

    @model_validator(mode="before")
    @classmethod
    def _a_shape_has_no_decoder(cls, keys: Any) -> Any:
        """So its `iterations` are those of the threshold, which have another default."""
        if isinstance(keys, dict) and keys.get("shape") and "iterations" in keys and "threshold_iterations" not in keys:
            return {("threshold_iterations" if key == "iterations" else key): value for key, value in keys.items()}
        return keys

    @model_validator(mode="after")
    def _asks_for_one_thing(self) -> Self:
        if self.shape is None:
            self._check_size()
        else:
            self._check_shape(*self.shape)
        return self

    def _refuse(self, keys: tuple[str, ...], why: str) -> None:
        for key in keys:
            if getattr(self, key) != type(self).model_fields[key].default:
                raise ValueError(f"{key} {why}")

    def _check_size(self) -> None:
        if self.message_bits is None or [self.length, self.rate].count(None) != 1:
            raise ValueError("give message_bits with either length or rate, or else a shape")
        self._refuse(("objective", "threshold_iterations"), "goes with a shape")
        if not RATES[0] <= (rate := self.rate or self.message_bits / self.sent_length) <= RATES[1]:
            raise ValueError(f"the rate must be from {RATES[0]} to {RATES[1]}; got {rate:.6g}")

    def _check_shape(self, rows: int, columns: int) -> None:
        for_codes = ("message_bits", "length", "target_fer", "max_ones", *DecoderSpec.model_fields)
        self._refuse(for_codes, "goes with a code, and a shape asks for a base alone")
        if rows >= columns:
            raise ValueError(f"a shape needs more columns than rows; got {rows}x{columns}")
        punctured = self.punctured_columns
        if self.rate and (punctured < 0 or abs((columns - rows) / max(columns - punctured, 1) - self.rate) > 5e-4):
            raise ValueError(
                f"with P punctured columns this shape has the rate {columns - rows}/({columns} − P); got {self.rate:g}"
            )
        if punctured >= rows:
            raise ValueError(f"a shape of {rows} rows can have at most {rows - 1} punctured columns; got {punctured}")
        if self.max_punctured is not None and punctured > self.max_punctured:
            raise ValueError(
                f"this rate takes {punctured} punctured columns, and max_punctured is {self.max_punctured}"
            )

    @property
    def sent_length(self) -> int:
        """As given, or as the rate says; 0 for a shape."""
        return self.length or (int((self.message_bits or 0) / (self.rate or 1) + 0.5))

    @property
    def most_ones(self) -> int:
        """Of H, as given or by default."""
        return self.max_ones or ones_budget(self.message_bits or 1, self.sent_length)

    @property
    def has_low_target(self) -> bool:
        """Whether the rules against floors apply, and floors are estimated."""
        return self.target_fer < LOW_TARGET

    @property
    def punctured_columns(self) -> int:
        """Of a shape. Thresholds can be compared only at one rate, so the search does not choose this number."""
        rows, columns = self.shape or (0, 0)
        return columns - round((columns - rows) / self.rate) if self.rate else self.max_punctured or 0


class ConstructInstance(Instance):
    """A code for a requirement, on the structure of the [design] if there is one; or a base of a shape."""

    model_config = ConfigDict(serialize_by_alias=True)

    construction: ConstructSpec = Field(alias="construct")
    """pydantic has a method of the table's name."""

    def _check_subject(self) -> None:
        for key in ("optimize", "coupling", "find"):
            if getattr(self, key) is not None:
                raise ValueError(f"[{key}] and [construct] are two tasks; keep one")
        if self.girth != 6:
            raise ValueError("girth: construct lets the error rate decide it; optimize can lift its base to a girth")
        # A stored spec has all keys, and one that was written by hand has only those that its author means.
        meant = self.base.model_fields_set if self.base.model_fields_set != set(BaseSpec.model_fields) else set()
        for key, field in BaseSpec.model_fields.items():
            if (key in meant or getattr(self.base, key) != field.default) and not (key == "moves" and self.design):
                raise ValueError(f"base.{key}: construct chooses the base, and takes only the moves of a design")
        if self.construction.shape and (self.design or self.lifting != LiftingSpec()):
            raise ValueError("a shape asks for a base alone, so neither a design nor a lifting degree goes with it")
        self.refuse_requirements("construct")
