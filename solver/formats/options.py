"""How to read a file, where the file cannot say. It imports little, since `--help` needs it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from tradelift.models import limits
from tradelift.models.errors import InputError

Format = Literal[
    "shifts", "base", "dense", "triples", "rows", "pairs", "hex", "blocks", "incidence", "qc", "tex", "sionna",
    "alist", "peg", "mtx", "pchk", "npz", "npy", "mat", "xlsx", "toml", "json",
]  # fmt: skip
Purpose = Literal["design", "base", "code"]
"""What the command needs, which decides what a plain table of numbers is."""
Columns = str | Iterable[int]
"""Numbers from 0, or text such as "0,1,8-11", "bits:0-99" or "none"."""


@dataclass(frozen=True)
class Reading:
    """The options of every command that reads a file."""

    format: str | None = None
    lifting: int | None = None
    transpose: bool = False
    shifts_from: int = 0
    scale_from: int | None = None
    punctured: Columns | None = None
    shortened: Columns | None = None
    table: str | None = None
    empty: str | int | None = None
    shifts_left: bool = False
    rate_match: str | Sequence[int] | None = None

    def __post_init__(self) -> None:
        if self.matched_size and self.shortened is not None:
            raise InputError("--rate-match chooses the shortened bits itself, so it excludes --shortened")
        if self.format not in (None, *get_args(Format)):
            raise InputError(f"format: expected one of {', '.join(get_args(Format))}; got {self.format!r}")
        if self.shifts_from not in (0, 1):
            raise InputError(f"--shifts-from: expected 0 or 1; got {self.shifts_from}")
        for option, size in (("--lifting", self.lifting), ("--scale-from", self.scale_from)):
            if size is not None and not 1 <= size <= limits.MATRIX_SIDE:
                raise InputError(f"{option}: N must be from 1 to {limits.MATRIX_SIDE:,}; got {size}")
        if self.empty is not None and not str(self.empty).strip():
            raise InputError('--empty: expected a number or a word; a blank cell is read only if it is written ""')

    @property
    def empty_number(self) -> int | None:
        """The marker of an empty cell, if it is a number."""
        number = re.fullmatch(r"(?i)(-1|\d{1,18})|0x([\da-f]{1,15})", str(self.empty).strip())
        return number and (int(number[1]) if number[1] else int(number[2], 16))

    @property
    def matched_size(self) -> tuple[int, int] | None:
        """The message bits and the sent bits that `--rate-match` asks for."""
        if (given := self.rate_match) is None:
            return None
        text = ",".join(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else str(given)
        if not (size := re.fullmatch(r" *(\d{1,9}) *, *(\d{1,9}) *", text, re.ASCII)):
            raise InputError(f"--rate-match: expected message bits and sent bits, such as 1040,1560; got {given!r:.60}")
        return int(size[1]), int(size[2])

    @property
    def declares_shifts(self) -> bool:
        """Whether an option was given that only a table of shifts can take."""
        return bool(self.shifts_from or self.scale_from or self.empty is not None)


class Chosen(NamedTuple):
    """Columns, each of `width` bits."""

    columns: list[int]
    width: int

    def bits(self) -> list[int]:
        """The columns of H."""
        return [column * self.width + k for column in self.columns for k in range(self.width)]


def choose(option: str, given: Columns, blocks: int, lifting: int) -> Chosen:
    """The block columns that an option names, or after `bits:` the columns of H."""
    text = given.replace(" ", "") if isinstance(given, str) else ",".join(map(str, given)) or "none"
    width = 1 if text.startswith("bits:") else lifting
    count, chosen = blocks * lifting // width, set[int]()
    for part in text.removeprefix("bits:").split(",") if text != "none" else ():
        ends = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part)
        if not ends or int(ends[1]) > (last := int(ends[2] or ends[1])) or re.search(r"\d \d", str(given)):
            raise InputError(f"{option}: expected columns such as 0,1 or 8-11 or bits:0-99; got {given!r:.60}")
        if last >= count:
            unit = "block columns" if width > 1 else "columns"
            hint = "; for single bits write bits: before them" if width > 1 else ""
            raise InputError(f"{option}: the {unit} count from 0 to {count - 1}; got {last}{hint}")
        chosen.update(range(int(ends[1]), last + 1))
    if len(chosen) == count:
        raise InputError(f"{option}: this names all {count} columns, so nothing would be sent")
    return Chosen(sorted(chosen), width)


def one_named(kind: str, names: list[str], wanted: str | None) -> str:
    """The name that `--table` gives, or else the only one."""
    listed = ", ".join(name[:40] for name in (names if len(names) <= 40 else [*names[:40], "…"]))
    if wanted is not None and wanted not in names:
        raise InputError(
            f"--table: nothing is named {wanted!r}; " + (f"the names are {listed}" if names else "no table has a name")
        )
    if wanted is None and len(names) != 1:
        raise InputError(f"expected one {kind}; found " + (f"{listed}. Pick one with --table" if names else "none"))
    return wanted or names[0]


def spans(numbers: list[int], most: int = 8) -> str:
    """Rising numbers as the options take them, such as 0-35,40."""
    firsts = [n for k, n in enumerate(numbers) if not k or numbers[k - 1] != n - 1]
    lasts = [n for k, n in enumerate(numbers, start=1) if k == len(numbers) or numbers[k] != n + 1]
    return _spans_text(zip(firsts, lasts, strict=True), most)


def cut_text(fates: Iterable[tuple[str, list[list[int]]]]) -> str:
    """A `Cut`, such as "shortened 64-109; punctured 0-21"."""
    return "; ".join(f"{fate} {_spans_text(ends)}" for fate, ends in fates if ends)


def _spans_text(ends: Iterable[Sequence[int]], most: int = 8) -> str:
    parts = [f"{first}-{last}" if last > first else str(first) for first, last in ends]
    return ",".join(parts if len(parts) <= most else [*parts[:most], "…"])
