"""Whether the file that `-o` is about to replace holds a better answer to the same question."""

import math
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from tradelift.models.errors import InputError
from tradelift.models.results.codes import Simulation
from tradelift.models.results.common import Result
from tradelift.models.results.lifting import SolveResult
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.previous import check_previous
from tradelift.solver.analysis.verify import WrongCode, verify_code
from tradelift.solver.formats.read import open_file

LARGEST_BYTES = 5_000_000
"""A larger file could take over a second to read, and would hold up the saving."""
REQUIREMENTS_SECONDS = 1.0
"""For finding fault with the code in the file. After that it has the benefit of the doubt."""


class Earlier:
    """The file is read once, when it is first needed. One that cannot be read or compared beats nothing."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._sound: bool | None = None

    def beats(self, found: object) -> bool:
        """Whether replacing it by this result of the running search would lose something."""
        if self._path.suffix.lower() != ".json" and not isinstance(found, SolveResult):
            return False
        held = self._content
        if isinstance(held, Simulation):
            return isinstance(found, Simulation) and _has_more_frames(held, found)
        if not isinstance(found, Result) or held is None:
            return False
        better = _has_smaller_n(held, found) if isinstance(held, Code) else _answers_better(held, found)
        if better and self._sound is None:
            self._sound = _is_sound(held, found)
        return better and bool(self._sound)

    @cached_property
    def _content(self) -> Result | Simulation | Code | None:
        with suppress(InputError, OSError):
            if self._path.stat().st_size <= LARGEST_BYTES:
                loaded = open_file(self._path, "code")
                return (
                    loaded.content if isinstance(loaded.content, Result | Simulation) else loaded.code().with_blocks()
                )
        return None


def _has_more_frames(held: Simulation, found: Simulation) -> bool:
    """Whether it has all that this run has so far, and more."""
    old, new = (
        {
            (c.name, c.length, c.punctured, c.dimension, p.ebn0, p.crossover): p.frames
            for c in some.codes
            for p in c.points
        }
        for some in (held, found)
    )
    covers = all(old.get(point, 0) >= frames for point, frames in new.items())
    return held.decoder_keys() == found.decoder_keys() and covers and old != new


def _has_smaller_n(held: Code, found: Result) -> bool:
    if not isinstance(found, SolveResult) or held.lifting is None or found.spec.lifting.fixed is not None:
        return False
    return held.lifting in found.spec.lifting.allowed() and held.lifting < (found.lifting or math.inf)


def _answers_better(held: Result, found: Result) -> bool:
    if type(held) is not type(found) or held.spec.question() != found.spec.question():
        return False
    if isinstance(held, SolveResult) and isinstance(found, SolveResult):
        return _merit(held) > _merit(found)
    from tradelift.solver.batches.trust import combined

    return combined(held, found) is held


def _merit(result: SolveResult) -> tuple[float, ...]:
    whole = not result.base_cut_short, len(result.moves or [])
    return *whole, -(result.lifting or math.inf), result.lower_bound or math.inf


def _is_sound(held: Result | Code, found: Result) -> bool:
    from tradelift.solver.analysis.requirements import verify_requirements

    try:
        if isinstance(held, Result):
            check_previous(found.spec, held)
        elif isinstance(found, SolveResult) and held.exponents and held.lifting:
            spec, deadline = found.spec, time.monotonic() + REQUIREMENTS_SECONDS
            tied = found.moves if spec.base.tie else None
            verify_code(held.exponents, held.lifting, found.base, spec.girth, found.base_spec().pins, tied)
            with suppress(TimeoutError):
                verify_requirements(held.exponents, held.lifting, spec, lambda: time.monotonic() < deadline)
    except (InputError, WrongCode):
        return False
    return True
