"""The N that the words around a table state. Papers and programs also write N for the length of the code."""

import re

from tradelift.solver.formats.tables.scripts import settings_in
from tradelift.solver.formats.text import Remarks

NAMES = re.compile(
    r"(?i)(?:\w*_)?(?:z|z_?c|lift(?:ing)?(?:_?(?:size|factor|degree))?|(?:block|circulant|submatrix)_?size"
    r"|expansion(?:_?factor)?)"
)
CALLED = r"(?i)(?:(?:lifting|expansion) (?:size|factor|degree)|circulants? (?:of )?size)(?: of| is)?[\s$(\\:=]*"
"""Words that say that the number or letter after them is the lifting degree."""


def stated_lifting(
    words: str, shape: tuple[int, int], largest: int, remarks: Remarks, latex: bool = False
) -> int | None:
    """The N that is stated beyond doubt for a table of this shape and largest entry."""
    if size := _stated(words, shape, largest, remarks, latex):
        note_lifting(size, remarks)
    return size


def note_lifting(size: int, remarks: Remarks) -> None:
    """Account for the lines that state this N."""
    remarks.use(rf"(?:[=:]|<-|[a-zA-Z_] |\()\s*{size}\b", f"the file states N = {size}")


def _stated(words: str, shape: tuple[int, int], largest: int, remarks: Remarks, latex: bool) -> int | None:
    words = re.sub(r"\b([Zz])_\{?c\}?", r"\1c", words)
    settings = settings_in(words)
    called = re.findall(CALLED + r"(\w+)\b(?![\^*/]|[,.]\d)", words) + re.findall(r"CyclicMatrix\(\s*(\w+)", words)
    named = [values for name, values in settings.items() if NAMES.fullmatch(name) or name in called]
    sizes = set[int | None]().union(*named, (int(word[:18]) for word in called if word.isdecimal()))
    lengths = settings.get("N", set()) if "N" not in called else set()
    if not sizes and len(lengths) == 1 and (size := min(lengths, key=bool)):
        # The shifts of a code spread over its N, so they are not all below a quarter of it.
        divides = shape[1] > 2 and not size % shape[1] and largest * min(shape[1], 4) < size
        counts = not latex and not largest < size <= 4 * largest + 1
        doubtful = divides or counts or re.search(r"(?i)(?:length|bits)\W{0,9}N\W{0,3}=", words)
        if not doubtful or re.search(r"\\right\], \\qquad N = \d+\n\\\]", words):
            return size
    size = min(sizes, key=bool) if len(sizes) == 1 else None
    if size and size > 0 and (not latex or lengths <= {size, size * shape[1]}):
        return size
    if sizes or lengths:
        remarks.notes.append("the file's N or Z is not plainly the size of its circulants, so it is not used")
    return None
