"""Results of `inspect` and `simulate`."""

from typing import Literal

from pydantic import Field

from tradelift.models.results.common import Answer, Cycle
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.models.specs.fields import Frozen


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
    lifting: int | None
    column_degrees: dict[int, int] = Field(description="How many columns have each weight.")
    row_degrees: dict[int, int]
    rank: int
    dimension: int = Field(description="Of the code that is sent.")
    punctured: int
    shortened: int = Field(default=0, description="Bits known to be 0, which the other figures leave out.")
    rate: float = Field(description="The dimension over the number of bits sent.")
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


class ErrorRates(Frozen):
    """One point of a curve. Intervals have 95% confidence."""

    ebn0: float | None = Field(description="In dB; null on the binary symmetric channel, as sigma is.")
    esn0: float | None = Field(default=None, description="In dB, for each bit that is sent.")
    sigma: float | None
    crossover: float | None = Field(default=None, description="The probability that this channel flips a bit.")
    frames: int
    frame_errors: int
    bit_errors: int
    fer: float = Field(description="Of the frames in which any bit of the codeword is wrong.")
    fer_interval: tuple[float, float]
    ber: float = Field(description="Over all bits of the codeword.")
    ber_interval: tuple[float, float]
    mean_iterations: float
    complete: bool = Field(description="Whether it reached the frame errors asked for.")
    timed_out: bool = Field(default=False, description="Whether the clock or Ctrl-C ended it before either limit.")
    message_frame_errors: int | None = None
    message_fer: float | None = Field(default=None, description="Of those with a wrong message; null if not measured.")
    message_fer_interval: tuple[float, float] | None = None
    message_bit_errors: int | None = None
    message_ber: float | None = Field(default=None, description="Over the message bits; null if not measured.")
    message_ber_interval: tuple[float, float] | None = None


class Curve(Frozen):
    """The error rates of one code."""

    name: str
    length: int = Field(description="With the punctured bits.")
    dimension: int
    punctured: int
    shortened: int = Field(default=0, description="Bits known to be 0, which the other figures leave out.")
    rate: float
    points: list[ErrorRates]
    warnings: list[str] = Field(default=[])

    @property
    def sent_length(self) -> int:
        """Without the punctured bits."""
        return self.length - self.punctured


class Simulation(DecoderSpec, Answer):
    """The error rates of several codes under the same decoder."""

    channel: Literal["awgn", "bsc"] = "awgn"
    by_esn0: bool = Field(default=False, description="Whether the codes were compared at equal Es/N0, not Eb/N0.")
    seed: int
    seconds: float
    codes: list[Curve]

    @property
    def warnings(self) -> list[str]:
        """Those of all curves."""
        return [f"{curve.name}: {text}" for curve in self.codes for text in curve.warnings]

    @property
    def has_progress(self) -> bool:
        return any(curve.points for curve in self.codes)

    def outdoes(self, other: Answer) -> bool:
        """Whether it has all the frames that the other has, and more."""
        if not isinstance(other, Simulation) or other.decoder_keys() != self.decoder_keys():
            return False
        own, others = self._frames(), other._frames()
        return own != others and all(own.get(point, 0) >= frames for point, frames in others.items())

    def _frames(self) -> dict[tuple[object, ...], int]:
        return {
            (curve.name, curve.length, curve.punctured, curve.dimension, point.ebn0, point.crossover): point.frames
            for curve in self.codes
            for point in curve.points
        }
