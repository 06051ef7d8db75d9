"""What a task must say of itself, and what it may."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Generic, TypeVar

from tradelift.models.results.common import LiftedResult, Result
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.requirements import describe
from tradelift.models.specs.settings import Settings, continued
from tradelift.solver.analysis.code import Code
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.verification.audit import Audit

Found = TypeVar("Found", bound=Result)
Piece = int | tuple[int, ...]
"""Names a part of an instance's work."""


@dataclass(frozen=True)
class Details:
    """What the report shows of a result, beside its row."""

    asked: Sequence[str] = ()
    """What the code had to meet, without which its N and its status cannot be judged."""
    lines: Sequence[str] = ()
    table: Sequence[Sequence[object]] = ()
    """With its heading."""
    remark: str = ""
    cells: str = "Exponent matrix"
    """What the result's `exponents` are."""
    matrix: str = "H"


def lifted_details(result: LiftedResult, girth: str) -> Details:
    """For a table of shifts. `girth` is what the spec asks of it, in words."""
    asked = [girth, describe(result.spec.requirements())]
    if fixed := result.spec.lifting.fixed:
        asked.append(f"N = {fixed}")
    return Details(asked, cells=f"Exponent matrix, N = {result.lifting}")


class Task(ABC, Generic[Found]):
    """A search from an `Instance` to a `Result`.

    Its module imports the search only inside the methods that need it, so that a check loads no code of the search.
    """

    spec: type[Instance] = Instance
    """A task that has keys of its own adds a table of its name to `Instance`, in a subclass."""
    result: type[Found]
    function: str
    """The search, as `module:name`. It takes a spec, settings and `on_progress`."""
    takes_previous = True
    """Whether it also takes `previous`, a result to go on from."""
    has_certificates = False
    compares_codes = False
    """Whether `is_outdone_by` can be true."""

    def search(
        self, spec: Instance, settings: Settings, previous: Found | None, on_progress: Callable[[Found], None]
    ) -> Found:
        """Call the task's function."""
        function: Callable[..., Found] = resolve_name(self.function)
        if self.takes_previous:
            return function(spec, settings, previous=previous, on_progress=on_progress)
        return function(spec, settings, on_progress=on_progress)

    @abstractmethod
    def code(self, result: Found) -> Code:
        """Of a result that holds one. Raises WrongCode unless it is a code that the spec allows."""

    @abstractmethod
    def check(self, result: Found, audit: Audit) -> None:
        """Hold the result's claims against its code. Raises WrongCode, or notes what was checked and what was not."""

    def check_bounds(self, result: Found, budget: Budget) -> None:
        """Derive again what the result takes from mathematics that `check` may not use. Raises InputError."""
        return

    def continued(
        self, spec: Instance, settings: Settings, previous: Found | None, on_progress: Callable[[Found], None]
    ) -> Found:
        """The search as one more run on an instance: with other random choices, and with the earlier time added."""
        earlier = previous.search_seconds if previous else 0.0

        def in_all(found: Found) -> Found:
            return found.after(earlier + found.search_seconds)

        settings = continued(settings, earlier)
        return in_all(self.search(spec, settings, previous, lambda found: on_progress(in_all(found))))

    def completed(self, result: Found, seconds: float) -> Found:
        """With the keys that the search leaves to its end, as far as this time goes. Itself if it lacks none."""
        return result

    def merged(self, stored: Found, new: Found) -> Found:
        """The best that two results for one instance know."""
        return stored if stored.merit() > new.merit() else new

    def carried_over(self, result: Found, spec: Instance) -> Found | None:
        """What the result says about another instance of this task, if anything."""
        return None

    def is_outdone_by(self, result: Found, code: Code, budget: Budget) -> bool:
        """Whether this code from elsewhere meets the result's spec, and is better than the result's own."""
        return False

    def is_divided(self, spec: Instance, settings: Settings, result: Found | None) -> bool:
        """Whether from here on a cluster should run only its `open_pieces`. Without a result, it runs piece 0."""
        return False

    def open_pieces(self, result: Found, workers: int) -> Sequence[Piece]:
        """Those that make up the rest of a divided instance's work, in the order in which to take them."""
        return ()

    def side_pieces(self, result: Found) -> Sequence[Piece] | None:
        """Those for idle workers beside the whole search; None if they cannot help, even with other seeds."""
        return None

    def run_piece(
        self,
        spec: Instance,
        piece: Piece,
        settings: Settings,
        previous: Found | None,
        on_progress: Callable[[Found], None],
    ) -> Found:
        """As `continued`, for one of its pieces."""
        return self.continued(spec, settings, previous, on_progress)

    def as_whole(self, result: Found, spec: Instance) -> Found:
        """The result of a piece, as a result of the instance that it is a piece of."""
        return result

    def details(self, result: Found) -> Details:
        """For the report."""
        return Details()
