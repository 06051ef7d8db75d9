"""Results of `inspect` and `simulate`."""

from pydantic import Field

from tradelift.models.results.common import Cycle
from tradelift.models.specs.fields import Frozen


class Distance(Frozen):
    """What is known of the minimum distance."""

    exact: bool = Field(description="Whether the bounds meet.")
    lower_bound: int
    upper_bound: int | None = Field(description="The weight of the codeword; null if none was found or exists.")
    codeword: list[int] | None = Field(description="The columns of its ones.")


class Inspection(Frozen):
    """The measurements of a code."""

    name: str
    rows: int
    columns: int
    lifting: int | None
    column_degrees: dict[int, int] = Field(description="How many columns have each weight.")
    row_degrees: dict[int, int]
    rank: int
    dimension: int
    punctured: int
    rate: float = Field(description="The dimension over the number of bits sent.")
    girth: int | None
    shortest_cycle: Cycle | None
    shortest_cycles: int
    next_cycles: int = Field(description="The cycles of length girth + 2.")
    distance: Distance | None = None


class ErrorRates(Frozen):
    """One point of a curve. Intervals have 95% confidence."""

    ebn0: float
    sigma: float
    frames: int
    frame_errors: int
    bit_errors: int
    fer: float
    fer_interval: tuple[float, float]
    ber: float = Field(description="Over all bits of the codeword.")
    ber_interval: tuple[float, float]
    mean_iterations: float
    complete: bool = Field(description="Whether it reached the frame errors asked for.")


class Curve(Frozen):
    """The error rates of one code."""

    name: str
    length: int
    dimension: int
    punctured: int
    rate: float
    points: list[ErrorRates]


class Simulation(Frozen):
    """The error rates of several codes under the same decoder."""

    iterations: int
    seed: int
    seconds: float
    codes: list[Curve]
