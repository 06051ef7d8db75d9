"""What all results share."""

import platform
from abc import abstractmethod
from functools import cache
from importlib.metadata import version
from typing import Any, Literal, Self

from pydantic import Field

from tradelift.models.notebook import html_shifts
from tradelift.models.specs.fields import Exponents, Frozen, Moves
from tradelift.models.specs.instance import BaseSpec, Instance
from tradelift.models.specs.settings import Settings

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@cache
def _versions() -> dict[str, str]:
    packages = ("tradelift", "ortools", "numba", "numpy")
    return {"python": platform.python_version()} | {package: version(package) for package in packages}


class Answer(Frozen):
    """What a command stores and reads back."""

    @property
    @abstractmethod
    def has_progress(self) -> bool:
        """Whether it is worth saving before the search has ended."""

    @abstractmethod
    def outdoes(self, other: "Answer") -> bool:
        """Whether both answer the same thing, and this one better."""


class Result(Answer):
    """The answer of a task, with its instance and the account of the run."""

    format: Literal[1] = 1
    status: Status
    reason: str = Field(description="What was proved, or what is still open.")
    spec: Instance
    settings: Settings
    versions: dict[str, str] = Field(default_factory=lambda: dict(_versions()))
    search_seconds: float = 0.0
    source: str | None = Field(default=None, description="The instance file, where `batch` wrote the result.")
    kind: str

    @property
    @abstractmethod
    def holds_code(self) -> bool:
        """Whether `Code.from_result` has a matrix to build."""

    @abstractmethod
    def merit(self) -> tuple[float, ...]:
        """Of two results for one instance, the greater is kept."""

    @property
    def settled(self) -> bool:
        """Whether more search could not change the answer."""
        return self.status in ("optimal", "infeasible")

    @property
    def has_progress(self) -> bool:
        return self.holds_code

    def outdoes(self, other: Answer) -> bool:
        if not isinstance(other, Result) or (other.kind, other.spec.question()) != (self.kind, self.spec.question()):
            return False
        return self.merit() > other.merit()

    def summary_keys(self) -> dict[str, object]:
        """The columns of its row in summary.csv, other than those that all results fill alike."""
        return {}

    def input_keys(self) -> dict[str, Any]:
        """The instance that it stands for where a command takes it as input."""
        return self.spec.model_dump(exclude_defaults=True)

    def output_keys(self, suffix: str) -> dict[str, Any] | None:
        """The instance that a file with this suffix gets in place of the result or of its code, if any."""
        return None

    def after(self, seconds: float) -> Self:
        """The same result with the time that the search took."""
        return self.model_copy(update={"search_seconds": round(seconds, 4)})


class CodeSize(Frozen):
    """The size of a finished H, with the dimension and rate over GF(2) of the code that is sent."""

    rows: int
    length: int
    rank: int
    dimension: int
    rate: float


class LiftedResult(Result):
    """A result whose code is an exponent matrix on the base of its instance."""

    base: list[list[int]]
    moves: Moves | None = Field(description="For each copy of H, where its rows stand in P.")
    lifting: int | None
    exponents: Exponents | None
    girth: int | None = Field(description="Measured on the finished matrix; null if it has no cycle.")
    code: CodeSize | None = None

    @property
    def holds_code(self) -> bool:
        return self.exponents is not None and self.lifting is not None

    @property
    def has_whole_base(self) -> bool:
        """False if the clock stopped the building of the base."""
        return True

    def _repr_html_(self) -> str:
        found = f"N = {self.lifting}, girth {self.girth or 'infinite'}; " if self.holds_code else ""
        return html_shifts(f"{found}{self.status}: {self.reason}", self.exponents)

    def base_spec(self) -> BaseSpec:
        """What the spec asks of this base. One that the clock cut short lacks its last copies, and what is in them."""
        return self.spec.base if self.has_whole_base else self.spec.base.within(len(self.base[0]))

    def ties(self) -> Moves | None:
        """The moves of the copies, if there are several and they share their shifts."""
        return self.moves if self.spec.base.tie and len(self.moves or []) > 1 else None


class Cycle(Frozen):
    """Column k joins row k to the next row, and the last column closes the cycle. Both count from 0."""

    rows: list[int]
    columns: list[int]


def gap_keys(reached: int | None, lower_bound: int | None, published: int | None) -> dict[str, object]:
    """The columns of summary.csv for a task that minimises something."""
    gap = None if reached is None or lower_bound is None else reached - lower_bound
    return {"lower_bound": lower_bound, "published": published, "gap": gap}
