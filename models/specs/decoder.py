"""The decoder that a code is simulated with, or optimized for."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tradelift.models.specs.fields import Frozen, Positive

Rule = Literal["sum-product", "min-sum"]
Schedule = Literal["flooding", "layered"]


class DecoderSpec(Frozen):
    """Belief propagation, which stops once all checks hold."""

    iterations: Annotated[Positive, Field(le=100_000)] = 50
    decoder: Rule = "sum-product"
    schedule: Schedule = "flooding"
    scale: Annotated[float, Field(gt=0, le=1)] = Field(default=1.0, description="Multiplies min-sum's messages.")
    offset: Annotated[float, Field(ge=0, le=20)] = Field(
        default=0.0, description="Is then taken off their size, as a natural log-likelihood ratio."
    )

    @model_validator(mode="after")
    def _corrects_min_sum_only(self) -> Self:
        if self.decoder != "min-sum" and (self.scale, self.offset) != (1, 0):
            raise ValueError("scale and offset go with the decoder min-sum")
        return self

    def decoder_keys(self) -> dict[str, object]:
        """The keys of this class alone, for a spec or a result that has more."""
        return self.model_dump(include=set(DecoderSpec.model_fields))

    def decoder_name(self) -> str:
        """Such as "layered min-sum scaled by 0.825, at most 50 iterations"."""
        scaled = f" scaled by {self.scale:g}" if self.scale != 1 else ""
        offset = f" offset by {self.offset:g}" if self.offset else ""
        return f"{self.schedule} {self.decoder}{scaled}{offset}, at most {self.iterations} iterations"
