"""The one place where bytes become text, text becomes lines, and a line becomes words. Every step is linear."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.solver.formats.options import spans

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LOOKALIKES = (
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000\f\v", " ")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u200b\u2060\ufeff\x1a", "")
)
COMMENT = re.compile(
    r"%(?:\{[ \t]*\n(?s:.*?)(?:\n[ \t]*%\}|\Z)|(?!(?<=\]\) %) \d+\s*?(?:\n|\Z)).*)"
    r"|//(?!(?<=\]\) //) \w+\s*?(?:\n|\Z)).*"
    r"|/(?<![A-Za-z]/)\*(?s:.*?)(?:\*/|(\Z))"
    r"|#(?!N/A|[A-Z/0]++[!?]|#++[,;\t]|define +\w+ +\(?-?\d|endif\b).*"
    r"""|"(?<![^\n ]")""(?s:.*?)(?:"{3}|(\Z))"""
)
"""A spreadsheet's error value, such as #DIV/0!, is a bad cell, and NumPy's `]) % 7` is arithmetic.

A group matches if a comment never ends.
"""
NUMBER = re.compile(r"[+-]?\d{1,18}(?:(?:\.\d*)?[eE][+-]?\d{1,2}|\.(?!000$)0*)?", re.ASCII)
EMPTY = ("-", "--", "---", ".", "·", "*", "_", "∞", "-∞", "∅", "inf", "-inf", "infty", "none", "null", "nan")
"""Ways to write an empty cell, besides −1."""
POWER = re.compile(r"(?:[xXzDIP]\^|[IP]_)(\d{1,9})|[xXzDIP]")
"""A term of a polynomial, or a power of the circulant."""
CELL_LIKE = re.compile(
    rf"(?:[-+\d.&<>()\[\]{{}}]|(?<=[\d.])[eE][-+]?\d|{POWER.pattern})++|(?i:{'|'.join(map(re.escape, EMPTY))})"
)
GLANCE = 2_000
"""So many characters tell what kind of line or file it is."""


def plain_signs(text: str) -> str:
    """The minus signs, spaces and quotes of a PDF or a word processor, as a keyboard has them."""
    for odd, plain in LOOKALIKES.items():
        text = text.replace(odd, plain)
    return text


@dataclass
class Remarks:
    """What the user should know of how a file was read."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: dict[int, str] = field(default_factory=dict)
    table: str | None = None
    """The name of the table that was read from a script."""

    def skip(self, number: int, text: str) -> None:
        """Account for a line that is not used, so that a setting written there is not lost in silence."""
        self.skipped.setdefault(number, text.strip()[:GLANCE])
        limits.require(len(self.skipped), limits.SKIPPED_LINES, "lines that hold no data")

    def use(self, pattern: str, note: str) -> None:
        """Note what was taken from the lines that match, which are then not skipped after all."""
        self.skipped = {number: text for number, text in self.skipped.items() if not re.search(pattern, text)}
        self.notes.append(note)

    def all_notes(self) -> list[str]:
        """The notes, with one on the skipped lines."""
        if len(self.skipped) > 2:
            return [*self.notes, f"lines {spans(sorted(self.skipped))} are skipped as titles or code"]
        skipped = (f"line {n}, {text[:40]!r}, is skipped as a title or code" for n, text in self.skipped.items())
        return [*self.notes, *skipped]


@dataclass
class Text:
    """A file's text."""

    content: str
    remarks: Remarks = field(default_factory=Remarks)

    @classmethod
    def decode(cls, data: bytes) -> "Text":
        """By the byte-order mark, or as UTF-16 by its zero bytes, or as UTF-8, or else as Windows-1252."""
        encoding = next((name for mark, name in MARKS if data.startswith(mark)), None)
        if encoding is None and len(data) > 1 and data[:2].count(0) == 1:
            encoding = "utf-16-le" if data[0] else "utf-16-be"
        notes = []
        try:
            content = data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding is not None:
                raise InputError(f"byte {error.start}: the file is not valid {encoding.upper()}") from None
            content, notes = data.decode("cp1252", errors="replace"), ["not UTF-8, so read as Windows-1252"]
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        if "```" in content:
            content = re.sub(r"(?m)^```\w*$", "", content)
        if "\0" in content:
            raise InputError(f"line {content.count(chr(10), 0, content.index(chr(0))) + 1}: this is not a text file")
        if not content or content.isspace():
            raise InputError("the file is empty")
        return cls(content, Remarks(notes))

    @cached_property
    def bare(self) -> str:
        """The text without comments. Lines keep their numbers."""
        content = plain_signs(self.content)

        def blank(comment: re.Match[str]) -> str:
            if comment.lastindex:
                raise Line(content.count("\n", 0, comment.start()) + 1, "").error("this comment never ends")
            return "\n" * comment[0].count("\n") or " "

        marks = sum(map(content.count, ("#", "%", "/", '"""')))
        limits.require(marks, limits.TEXT_MARKS, "comment signs")
        return COMMENT.sub(blank, content) if marks else content

    def lines(self) -> Iterator["Line"]:
        """The lines that hold something."""
        number = 1
        for match in re.finditer(r"(\n*+)(.*)", self.bare):
            number += len(match[1])
            text = match[2].rstrip().lstrip(" ")
            if text.strip(' \t,;"'):
                yield Line(number, text)

    def data_lines(self) -> Iterator["Line"]:
        """The same, after any title or row of column names."""
        lines = self.lines()
        for line in lines:
            if not line.is_title():
                return chain([line], lines)
            self.remarks.skip(*line)
        raise InputError("the file holds no numbers")


class Line(NamedTuple):
    """A line and its number in the file."""

    number: int
    text: str

    def error(self, cause: str) -> InputError:
        """An error that names this line."""
        return InputError(f"line {self.number}: {cause}")

    def is_numeric(self) -> bool:
        """Whether it holds only the characters of numbers and separators."""
        return not self.text.encode(errors="replace").translate(None, b"0123456789+-.e \t,;&")

    def is_title(self) -> bool:
        """It has words and is not mostly cells, so it cannot be a row with one slip in it."""
        if self.is_numeric() or not (parts := re.findall(r"[^\s,;|\"]+", text := self.text[:GLANCE])):
            return False
        # Among words, as in "2 x 3 base", a single letter is no polynomial.
        shortest = 1 + any(len(part) > 2 and part.isalpha() and part.lower() not in EMPTY for part in parts[1:])
        cells = sum(bool(CELL_LIKE.fullmatch(part)) and (len(part) >= shortest or not part.isalpha()) for part in parts)
        words = set(re.findall(r"[^\W\d_]{3,}", text.lower())) - {*EMPTY, "mod"}
        worded = len(words) > 1 or bool(re.match(r"(?i)(?!inf\b)[^\W\d]", parts[0]))
        holds_data = re.search(r"[\[({]\s*-?\d+([\s,]+-?\d+){2}|=\s*\[|^\w+\s*=(\s*-?\d+\b[,;]?){2,}$", text)
        return worded and 2 * cells <= len(parts) and not holds_data

    def fields(self) -> list[str]:
        """The cells, of which a blank one is "". The shifts within a cell are joined by `&`."""
        text = self.text.rstrip(" \t,;")
        if len(text) > 2 * limits.TABLE_SIDE:
            separators = max(map(text.count, ",;&+|"))
            limits.require(separators, limits.MATRIX_SIDE, f"line {self.number}: numbers")
        if '"' in text or "'" in text:
            text = _unquoted(text).rstrip(" \t,;")
        if " &" in text or "& " in text:
            text = "&".join(part.strip(" ") for part in text.split("&"))
        if "+ " in text:
            text = "+".join(part.strip(" ") for part in text.split("+"))
        if "|" in text:
            return self._between_bars(text.strip())
        if ";" in text:
            if "," in text and (", " not in text or re.search(r",\s*;|;\s*,", text)):
                raise self.error("it has both commas and semicolons; use one separator and no decimal commas")
            return [self._one_cell(part) for part in text.split(";")]
        if "," in text:
            return self._between_commas(text)
        words = text.split(maxsplit=limits.MATRIX_SIDE)
        limits.require(len(words), limits.MATRIX_SIDE, f"line {self.number}: numbers, at least")
        return words

    def _between_bars(self, text: str) -> list[str]:
        """Markdown has a bar around each cell. Other bars frame a matrix or part it."""
        parts = text.split("|")
        if len(parts) > 3 and not parts[0] and not parts[-1]:
            return [self._one_cell(part) for part in parts[1:-1]]
        if "," in text:
            raise self.error("it has both commas and bars; use one separator, and join a cell's shifts with &")
        return text.replace("|", " ").split()

    def _one_cell(self, text: str) -> str:
        if len(shifts := text.replace(",", " ").split()) > text.count(",") + 1 and not text.strip()[0].isalpha():
            raise self.error(f"{text.strip()[:30]!r} could be one cell or several; join a cell's shifts with &")
        return "&".join(shifts)

    def _between_commas(self, text: str) -> list[str]:
        """Where spaces or tabs also part some numbers, as in `0, 176  12, 239`, commas join the shifts of a cell."""
        tight = ",".join(map(str.strip, text.split(",")))
        if len(words := tight.split()) == 1 or ",," in tight:
            return tight.split(",")
        cells = [word.replace(",", "&") for word in words]
        sizes = {cell.count("&") for cell in cells if cell != "-1" and cell not in EMPTY and not cell[0].isalpha()}
        aligned = all(len(part.split()) < 2 for part in re.split(r"\t| {2}", tight))
        if (len(sizes) > 1 and not aligned) or all(re.fullmatch(r"-?\d+(&0+)?", cell) for cell in cells):
            raise self.error("it has both commas and spaces between its numbers; join a cell's shifts with &")
        return cells

    def whole(self, word: str) -> int:
        """One field as a whole number, which spreadsheets and MATLAB may have written as 3.0 or 3e+00."""
        if word.isascii() and word.isdigit() and len(word) < 19:
            return int(word)
        if not NUMBER.fullmatch(word) or not float(word).is_integer() or abs(float(word)) > 2**53:
            raise self.error(f"{word[:30]!r} is not a whole number" if word else "a field is empty")
        return int(float(word))

    def numbers(self) -> list[int]:
        """All fields as whole numbers."""
        words = self.text.split(maxsplit=GLANCE)
        if (digits := "".join(words)).isdecimal() and digits.isascii() and len(digits) < GLANCE:
            return list(map(int, words))
        return [self.whole(word) for word in self.fields()]


def _unquoted(text: str) -> str:
    """Quotes hold one cell, unless they hold the whole line."""
    if re.fullmatch(r'\s*"[^"]*"', text):
        return text.replace('"', "")
    text = text.replace(" + ", "+")
    return re.sub(r"""(["'])([^"']*)\1""", lambda quoted: "&".join(re.findall(r"[^\s,;&]+", quoted[2])), text)
