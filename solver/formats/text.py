"""The one place where bytes become text, and text becomes lines of whole numbers."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from tradelift.models.errors import InputError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000\f\v", " ")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u200b\u2060\ufeff\x1a", "")
)
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])|%|//")
"""A spreadsheet's error value, such as #DIV/0!, is a bad cell and no comment."""
NUMBER = re.compile(r"[+-]?\d{1,18}(?:(?:\.\d*)?[eE][+-]?\d{1,2}|\.(?!000$)0*)?", re.ASCII)


def title_note(number: int, title: str) -> str:
    """Says that a line was skipped, so that a setting written there is not lost in silence."""
    return f"line {number}, {title.strip()[:40]!r}, is skipped as a title"


@dataclass
class Text:
    """A file's text, and the notes on how it was read that the user should see."""

    content: str
    notes: list[str] = field(default_factory=list)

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
        content = re.sub(r"\r+\n|\r", "\n", content).rstrip("\x1a")
        content = re.sub(r"(?m)^```\w*$", "", content)
        if "\0" in content:
            raise InputError(f"line {content.count(chr(10), 0, content.index(chr(0))) + 1}: this is not a text file")
        if not content.strip():
            raise InputError("the file is empty")
        return cls(content, notes)

    def lines(self) -> Iterator["Line"]:
        """The lines that hold something, without comments."""
        for number, match in enumerate(re.finditer(r".*\n?", self.content), start=1):
            text = match[0] if match[0].isascii() else match[0].translate(LOOKALIKES)
            text = COMMENT.split(text, maxsplit=1)[0].rstrip().lstrip(" ")
            if text.strip(' \t,;"'):
                yield Line(number, text)

    def data_lines(self) -> Iterator["Line"]:
        """The same, after any title or row of column names."""
        lines = self.lines()
        for line in lines:
            if not line.is_title():
                return chain([line], lines)
            if (note := title_note(line.number, line.text)) not in self.notes:
                self.notes.append(note)
        raise InputError("the file holds no numbers")


class Line(NamedTuple):
    """A line and its number in the file."""

    number: int
    text: str

    def error(self, cause: str) -> InputError:
        """An error that names this line."""
        return InputError(f"line {self.number}: {cause}")

    def is_title(self) -> bool:
        """It has words and is not mostly numbers, so it cannot be a row with one slip in it."""
        parts = re.findall(r"[^\s,;\"]+", self.text)
        numbers = sum(bool(re.fullmatch(r"[-+\d.&()\[\]{}]+", part)) for part in parts)
        words = set(re.findall(r"[^\W\d_]{3,}", self.text.lower())) - {"inf", "infty", "nan", "null", "mod"}
        worded = len(words) > 1 or bool(re.match(r"(?i)(?!inf\b)[^\W\d]", parts[0]))
        holds_data = re.search(r"[\[({]\s*-?\d+([\s,]+-?\d+){2}|=\s*\[|^\w+\s*=(\s*-?\d+\b[,;]?){2,}$", self.text)
        return worded and 2 * numbers <= len(parts) and not holds_data

    def fields(self) -> list[str]:
        """Split at spaces, tabs, commas or semicolons."""
        text = self.text.replace('"', "").rstrip(" \t,;")
        if "," not in text and ";" not in text:
            return text.split()
        if "," in text and ";" in text:
            raise self.error("it has both commas and semicolons; use one separator and no decimal commas")
        parts = [part.split() for part in re.split("[,;]", text)]
        if max(map(len, parts)) > 1 and re.search(r"\d,\d", text):
            raise self.error("it has both commas and spaces between its numbers; join a cell's shifts with &")
        if not all(parts):
            raise self.error(f"field {parts.index([]) + 1} is empty")
        return list(chain.from_iterable(parts))

    def whole(self, word: str) -> int:
        """One field as a whole number, which spreadsheets and MATLAB may have written as 3.0 or 3e+00."""
        if word.isascii() and word.isdigit() and len(word) < 19:
            return int(word)
        if not NUMBER.fullmatch(word) or not float(word).is_integer() or abs(float(word)) > 2**53:
            raise self.error(f"{word[:30]!r} is not a whole number")
        return int(float(word))

    def numbers(self) -> list[int]:
        """All fields as whole numbers."""
        return [self.whole(word) for word in self.fields()]
