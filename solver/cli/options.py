"""Arguments and options that several commands take."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tradelift.models.errors import InputError

File = Annotated[str, Argument(metavar="FILE", help="A file, or the name of a shipped instance.")]
# Typer would list this argument with its Python type.
Files = Annotated[list[str], Argument(metavar="FILE…", hidden=True)]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Output = Annotated[
    list[Path] | None,
    Option("--output", "-o", metavar="FILE", help="Write here, in the format of the suffix; repeatable."),
]
Limit = Annotated[bool, Option("--limit", help="In a picture of error rates, draw those of the best possible code.")]
Girth = Annotated[int | None, Option(help="The least girth.")]
AvoidTrappingSets = Annotated[
    list[str] | None,
    Option(metavar="A,B", help="Allow no trapping set of at most A nodes and B odd checks; repeatable."),
]
MinDistance = Annotated[int | None, Option(metavar="D", help="The least minimum distance.")]
MinAce = Annotated[
    list[str] | None, Option(metavar="LENGTH,ACE", help="The least ACE of the cycles up to this length; repeatable.")
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Wall-clock limit for the whole search.")]
Workers = Annotated[int | None, Option(help="Threads; by default all cores.")]
Seed = Annotated[int | None, Option(help="With one worker, the same seed gives the same result.")]
MinuteLimit = Annotated[float | None, Option(metavar="SECONDS", help="By default 60.")]
VaryingSeed = Annotated[int | None, Option(help="Another seed gives other codes.")]
"""These two are for searches that run by the clock."""
Engine = Annotated[str | None, Option(metavar="<auto|cpsat|local|exhaustive>", help="By default auto.")]
Pins = Annotated[list[str] | None, Option(metavar="ROW,COLUMN=SHIFT", help="Fix a cell's shifts; repeatable.")]
Tie = Annotated[bool | None, Option("--tie/--no-tie", help="Whether copies share their shifts.")]
CellWeight = Annotated[int | None, Option(help="Replace each 1 of P by this weight.")]
ColumnWeight = Annotated[int | None, Option(help="Split this weight over the ones of each column of P.")]
Copies = Annotated[str | None, Option(metavar="<int|max>", help="Copies of H in P.")]
Placement = Annotated[str | None, Option(metavar="<shift|permutation>", help="How the rows of a copy are moved.")]


def base_keys(
    cell_weight: int | None, column_weight: int | None, copies: str | None, placement: str | None
) -> dict[str, object]:
    """The options that override the [base] table."""
    count = int(copies) if copies and copies.isdecimal() and len(copies) < 10 else copies
    return {"cell_weight": cell_weight, "column_weight": column_weight, "copies": count, "placement": placement}


def pin_keys(pins: list[str] | None, tie: bool | None) -> dict[str, object]:
    """The options that override which shifts are free."""
    parsed = (numbers(text, r"\d+,\d+=\d+([,&]\d+)*", "--pin", "0,12=1 or 0,12=1,5") for text in pins or ())
    return {"tie": tie, "pins": [{"row": i, "column": j, "shifts": shifts} for i, j, *shifts in parsed] or None}


def requirement_keys(
    avoid_trapping_sets: list[str] | None, min_distance: int | None, min_ace: list[str] | None
) -> dict[str, object]:
    """The options that override the requirements."""
    pair = r"-?\d+,-?\d+"
    ranges = [numbers(text, pair, "--avoid-trapping-sets", "8,3") for text in avoid_trapping_sets or ()]
    aces = [numbers(text, pair, "--min-ace", "8,4") for text in min_ace or ()]
    return {"avoid_trapping_sets": ranges or None, "min_distance": min_distance, "min_ace": aces or None}


def numbers(text: str, pattern: str, option: str, example: str) -> list[int]:
    """The whole numbers of an option's value, which must match the pattern."""
    if len(text) > 4000 or not re.fullmatch(pattern, text.replace(" ", "")) or re.search(r"[\d-] +\d", text):
        raise InputError(f"{option}: expected something like {example}; got {text!r}")
    return [int(number) for number in re.findall(r"-?\d+", text)]
