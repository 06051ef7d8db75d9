"""Results of `simulate`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tradelift.models.notebook import html_table
from tradelift.models.results.common import Answer, Result
from tradelift.models.results.records import SHOWN, Record, records_of, shown_rows
from tradelift.models.specs.cut import Cut
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.models.specs.fields import Frozen, Natural
from tradelift.models.specs.simulation import ErrorsIn, Method, SimulateInstance


class FloorClass(Frozen):
    """The sets of `a` variable nodes and `b` odd checks on which frames fail."""

    kind: Literal["codeword", "trapping set"]
    a: int
    b: int
    share: float = Field(description="Of the estimate.")
    example: list[int] = Field(description="The columns of the set that carries most of that share.")


class FloorCheck(Frozen):
    """Failures that were counted, at a point's own noise or at more, on frames that found no set."""

    ebn0: float | None
    esn0: float | None
    crossover: float | None
    frames: int
    frame_errors: int
    fer: float
    fer_interval: tuple[float, float]
    message_fer: float
    message_fer_interval: tuple[float, float]
    explained: int = Field(description="The failures whose noise lies along the sets that were found.")
    estimated_fer: float = Field(description="What importance sampling gives at the same noise.")


class Estimate(Frozen):
    """What stands behind a point that importance sampling gave."""

    trusted: bool = Field(description="If not, the point is a lower estimate, and may be far too low.")
    message_trusted: bool = Field(description="The same for the rates of the message.")
    reason: str
    explained: float | None = Field(description="The share of the check's failures; null if it counted none.")
    effective_samples: float = Field(description="The number of counted failures that would be as precise.")
    unclipped_fer: float = Field(description="With every failure at its full weight: unbiased, but less steady.")
    sets: int = Field(description="Onto which the noise was moved, each with all its cyclic shifts.")
    classes: list[FloorClass] = Field(description="Those with a share of a hundredth or more, the largest first.")
    check: FloorCheck | None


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
    bit_error_squares: Natural | None = Field(default=None, description="Summed over the frames, for resuming.")
    message_bit_error_squares: Natural | None = None
    limit: float | None = Field(
        default=None, description="The FER of the best code of this size on AWGN, by the normal approximation."
    )
    gap: float | None = Field(
        default=None, description="The dB by which that code would reach this point's FER sooner."
    )
    estimated: bool = Field(
        default=False, description="By importance sampling. Frames and errors are then those under the moved noise."
    )
    estimate: Estimate | None = None

    @model_validator(mode="after")
    def _says_how_it_was_found(self) -> Self:
        if self.estimated != (self.estimate is not None):
            raise ValueError("a point has an estimate if it is estimated, and only then")
        return self

    def failures(self, message: bool) -> int:
        """The frames with a wrong message, or else with any wrong bit."""
        return (self.message_frame_errors or 0) if message else self.frame_errors

    def is_trusted(self, message: bool) -> bool:
        """Whether the rates of the message, or else of the word, are more than lower estimates."""
        return self.estimate is None or (self.estimate.message_trusted if message else self.estimate.trusted)

    @property
    def noise(self) -> float:
        """A number that falls as the channel gets better."""
        return self.crossover or self.sigma or 0.0


class Curve(Frozen):
    """The error rates of one code."""

    name: str
    length: int = Field(description="With the punctured bits.")
    dimension: int
    punctured: int
    shortened: int = Field(default=0, description="Bits known to be 0, which the other figures leave out.")
    repeated: Natural = Field(default=0, description="Bits that are sent beyond the first time.")
    cut: Cut | None = Field(default=None, description="Null if every bit is sent once.")
    rate: float
    points: list[ErrorRates]
    warnings: list[str] = Field(default=[])
    digest: str | None = Field(default=None, description="Of H and how its columns are sent, for resuming.")

    @property
    def sent_length(self) -> int:
        """Without the punctured bits, and with the repeated ones."""
        return self.length - self.punctured + self.repeated

    def records(self) -> list[Record]:
        """A flat dictionary for each point, with the columns of the CSV file but for the decoder's."""
        return records_of(self)

    def _repr_html_(self) -> str:
        caption = f"{self.name}: length {self.sent_length}, dimension {self.dimension}"
        return html_table(caption, shown_rows(self), (*SHOWN, ""))


class Simulation(DecoderSpec, Answer):
    """The error rates of several codes under the same decoder."""

    channel: Literal["awgn", "bsc"] = "awgn"
    by_esn0: bool = Field(default=False, description="Whether the codes were compared at equal Es/N0, not Eb/N0.")
    seed: int
    seconds: float
    method: Method = "counting"
    errors_in: ErrorsIn = "word"
    levels: list[float] = Field(default=[], description="The points that the last run was asked for.")
    frame_errors: int | None = Field(default=None, description="With max_frames, what ended a point in that run.")
    max_frames: int | None = None
    codes: list[Curve]

    @property
    def compares_messages(self) -> bool:
        """Whether the codes are judged by their messages, as a punctured one must be."""
        return self.errors_in == "message" or any(curve.punctured for curve in self.codes)

    @property
    def level_key(self) -> str:
        """The key of a spec that `levels` were given under."""
        return "crossover" if self.channel == "bsc" else "esn0" if self.by_esn0 else "ebn0"

    @property
    def warnings(self) -> list[str]:
        """Those of all curves."""
        return [f"{curve.name}: {text}" for curve in self.codes for text in curve.warnings]

    @property
    def has_progress(self) -> bool:
        return any(curve.points for curve in self.codes)

    def records(self) -> list[Record]:
        """A flat dictionary for each point of each curve, with the columns of the CSV file."""
        return [record for curve in self.codes for record in records_of(curve, self)]

    def _repr_html_(self) -> str:
        rows = [row for curve in self.codes for row in shown_rows(curve)]
        return html_table(self.decoder_name().capitalize(), rows, (*SHOWN, ""))

    def outdoes(self, other: Answer) -> bool:
        """Whether it has all the frames that the other has, and more."""
        if not isinstance(other, Simulation) or other.decoder_keys() != self.decoder_keys():
            return False
        own, others = self._frames(), other._frames()
        return own != others and all(own.get(point, 0) >= frames for point, frames in others.items())

    def _frames(self) -> dict[tuple[object, ...], int]:
        return {
            (curve.name, curve.length, curve.rate, curve.dimension, at.ebn0, at.crossover, at.estimated): at.frames
            for curve in self.codes
            for at in curve.points
        }


class Stretch(Frozen):
    """Frames of one point that were counted ahead of those before them."""

    first_frame: Natural
    counts: ErrorRates

    @property
    def end(self) -> int:
        """The frame after its last."""
        return self.first_frame + self.counts.frames


class SimulateResult(Result):
    """A simulation as the result of an instance. Its status is `feasible` once every point has ended."""

    kind: Literal["simulate"] = "simulate"
    spec: SimulateInstance
    simulation: Simulation
    ahead: list[Stretch] = Field(default=[], description="They join their point once the gap before them is counted.")

    @property
    def holds_code(self) -> bool:
        return True

    @property
    def settled(self) -> bool:
        return self.status == "feasible"

    @property
    def has_progress(self) -> bool:
        return self.simulation.has_progress

    def _repr_html_(self) -> str:
        return self.simulation._repr_html_()

    def merit(self) -> tuple[float, ...]:
        return self.settled, sum(point.frames for curve in self.simulation.codes for point in curve.points)
