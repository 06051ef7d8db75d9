"""The result of `inspect`."""

from typing import Literal

from pydantic import Field

from tradelift.models.results.common import Cycle
from tradelift.models.specs.cut import Cut
from tradelift.models.specs.fields import Frozen

EncoderKind = Literal["triangular", "dual-diagonal", "general"]


class Distance(Frozen):
    """What is known of the minimum distance of the code that is sent."""

    exact: bool = Field(description="Whether the bounds meet.")
    lower_bound: int
    upper_bound: int | None = Field(
        description="The sent ones of the codeword, or the base's ceiling if that is lower; null if neither is known."
    )
    codeword: list[int] | None = Field(description="The columns of its ones, punctured ones too.")


class TrappingClass(Frozen):
    """The connected leafless elementary trapping sets of `a` variable nodes and `b` odd checks."""

    a: int
    b: int
    count: int
    absorbing: int = Field(description="Those in which each node has fewer odd checks than even ones.")
    fully_absorbing: int = Field(description="Those in which every node of the code has fewer odd checks than others.")
    example: list[int] = Field(description="The columns of one set, of the most absorbing kind that there is.")
    complete: bool = Field(description="If not, the counts are lower bounds.")


class TrappingRange(Frozen):
    """The trapping sets that were asked for, and how far the search came."""

    a_max: int
    b_max: int
    complete: bool
    complete_to: int = Field(description="All counts with a up to this are exact, and a class not listed is empty.")


class AceClass(Frozen):
    """The cycles of one length that have the least ACE, the sum of degree − 2 over a cycle's variable nodes."""

    length: int
    ace: int
    count: int
    example: Cycle


class Inspection(Frozen):
    """The measurements of a code."""

    name: str
    rows: int
    columns: int
    lifting: int | None = Field(description="Of H, or of the mother code that it is cut from.")
    column_degrees: dict[int, int] = Field(description="How many columns have each weight.")
    row_degrees: dict[int, int]
    rank: int
    dimension: int = Field(description="Of the code that is sent.")
    punctured: int
    shortened: int = Field(default=0, description="Bits known to be 0, which the other figures leave out.")
    repeated: int = Field(default=0, description="Bits that are sent beyond the first time.")
    sent_length: int | None = Field(default=None, description="Without the punctured bits, and with the repeated ones.")
    cut: Cut | None = Field(default=None, description="Null if every bit is sent once.")
    rate: float = Field(description="The dimension over the number of bits sent.")
    encoder: EncoderKind | None = Field(default=None, description="The first two kinds take linear time.")
    girth: int | None
    shortest_cycle: Cycle | None
    shortest_cycles: int
    next_cycles: int = Field(description="The cycles of length girth + 2.")
    distance: Distance | None = None
    ace_spectrum: list[AceClass] = Field(default=[])
    ace_complete_to: int | None = Field(
        default=None, description="The spectrum has each length up to this that has a cycle; null if none has."
    )
    trapping_sets: list[TrappingClass] | None = None
    trapping_range: TrappingRange | None = None
    warnings: list[str] = Field(default=[])
