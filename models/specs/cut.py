"""How a code is sent: which of its bits are known, which are sent, and how often."""

from typing import Annotated

from pydantic import AfterValidator, Field

from tradelift.models import limits
from tradelift.models.specs.fields import Frozen, Natural


def _rising(span: list[int]) -> list[int]:
    if span[0] > span[1]:
        raise ValueError(f"a span is its first column and its last; got {span}")
    return span


Column = Annotated[Natural, Field(lt=limits.MATRIX_SIDE)]
Span = Annotated[list[Column], Field(min_length=2, max_length=2), AfterValidator(_rising)]


class Cut(Frozen):
    """Spans [first, last] of the mother code's columns, counted from 0. Every other column is sent once."""

    shortened: list[Span] = Field(default=[], description="Known to be 0, and not sent.")
    punctured: list[Span] = Field(default=[], description="Not sent, and left to the decoder.")
    omitted: list[Span] = Field(default=[], description="Parity bits that are left out, each with its check.")
    repeated: list[Span] = Field(default=[], description="Sent once more for each time that they are listed.")
