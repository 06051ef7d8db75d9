"""What the commands that judge a code or a base do alike."""

import re
from typing import Protocol, TypeVar

from tradelift.models.errors import InputError
from tradelift.solver.analysis.trapping import check_range
from tradelift.solver.cli.terminal import warn


class _Warning(Protocol):
    @property
    def warnings(self) -> list[str]: ...


Judgement = TypeVar("Judgement", bound=_Warning)


def trapping_class(option: str, text: str) -> tuple[int, int]:
    """A and B of an option's value."""
    if not (numbers := re.fullmatch(r"\(?\s*(-?\d{1,18})\s*,\s*(-?\d{1,18})\s*\)?", text.strip())):
        raise InputError(f"{option}: expected A,B, two whole numbers such as 8,3; got {text!r}")
    check_range(a := int(numbers[1]), b := int(numbers[2]))
    return a, b


def warned(found: Judgement) -> Judgement:
    """The same result, once its warnings have been printed."""
    for text in found.warnings:
        warn(f"warning: {text}")
    return found
