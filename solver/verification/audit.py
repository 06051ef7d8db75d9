"""The record of what was checked of a result, and the steps that the checks of several tasks share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from tradelift.models.errors import WrongCode
from tradelift.models.results.common import LiftedResult, Result
from tradelift.models.specs.requirements import describe
from tradelift.solver.analysis.code import Code, lifted_code
from tradelift.solver.analysis.rank import code_size
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.verification.base import check_base
from tradelift.solver.verification.code import refusing_malformed, require
from tradelift.solver.verification.requirements import verify_requirements

Found = TypeVar("Found", bound=Result)


@dataclass
class Audit:
    """Each step raises WrongCode, or notes what it has checked."""

    budget: Budget
    certificate: str | Path | None = None
    finds_ranks: bool = True
    conclusion: str = "the code is as stated"
    checked: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    """Why something that was given is not checked."""
    claimed: set[int] = field(default_factory=set)
    """The N that the result excludes."""
    covered: set[int] = field(default_factory=set)
    certified: bool = False
    """A certificate covers all that is claimed."""

    def matrix(self, result: Found, code_of: Callable[[Found], Code], claim: str) -> None:
        """All of the check for a result whose matrix is not lifted. `claim` is what a sound one has."""
        if result.holds_code:
            with refusing_malformed():
                code = code_of(result)
            self.conclusion = "the matrix is sound"
            self.checked += [
                f"the result gives a matrix of {code.h.shape[0]} rows and {code.h.shape[1]} columns",
                claim,
            ]
        else:
            self.conclusion = "the result holds no code"
            if result.status == "infeasible":
                self.not_checked.append("that no answer exists")
        self.not_checked.append("the result's other figures, and whether a better answer exists")

    def base(self, result: LiftedResult) -> None:
        """The base is one that the spec describes."""
        choices, punctured = check_base(result), result.base_spec().punctured
        require(set(punctured) < set(range(len(result.base[0]))), f"its base cannot have {punctured} punctured")
        self.checked.append(f"the base is {'built from the design of' if result.spec.design else 'that of'} the spec")
        if choices:
            self.not_checked.append(f"other bases that the spec allows: the result chose the {', the '.join(choices)}")

    def girth(self, lifting: int, measured: int | None, stated: int | None) -> None:
        """For a code that is known to fit its base and to reach the girth of its spec."""
        if measured != stated:
            raise WrongCode(f"its girth is {measured}, not the stated {stated}, at N = {lifting}")
        cycles = f"girth {measured}" if measured else "no cycle"
        self.checked.append(f"the code at N = {lifting} keeps to the base, pins and ties, and has {cycles}")

    def requirements_and_size(self, result: LiftedResult, liftings: Sequence[int]) -> None:
        """The requirements hold at each of these N, and the size at the result's own."""
        if asked := describe(result.spec.requirements()):
            with self.in_time(f"the code has {asked}"):
                for lifting in liftings:
                    verify_requirements(result.exponents or [], lifting, result.spec, self.budget.running)
                self.checked.append(f"it has {asked}")
        if result.code is not None and self.finds_ranks:
            with self.in_time("the rank"):
                code = lifted_code(result)
                if (size := code_size(code.h, code.punctured, self.budget.running)) != result.code:
                    raise WrongCode(f"its size is {size}, not the stated {result.code}")
                self.checked.append(f"it has length {size.length} and dimension {size.dimension}")

    @contextmanager
    def in_time(self, what: str) -> Iterator[None]:
        """A check that the time limit may end."""
        try:
            yield
        except TimeoutError:
            self.not_checked.append(what)
            self.gaps.append(f"time ran out before this was checked: {what}")
