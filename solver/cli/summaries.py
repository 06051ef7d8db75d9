"""The parts that the summaries of several commands share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tradelift.solver.cli.terminal import table

if TYPE_CHECKING:
    from tradelift.models.results.common import CodeSize, Cycle, Result
    from tradelift.models.specs.fields import Exponents

WIDEST, TALLEST = 160, 48
"""In characters and lines: a large terminal. A matrix beyond them is not printed."""


def headline(result: Result) -> str:
    """The status and its reason."""
    return f"{result.status}: {result.reason}"


def opening(result: Result) -> str:
    return f"{headline(result)} ({result.search_seconds:.2f} s)"


def size(code: CodeSize | None, girth: int | None) -> str:
    size = "" if code is None else f"length {code.length}, dimension {code.dimension}, rate {code.rate:.4f}, "
    return size + (f"girth {girth}" if girth else "no cycle")


def matrix(title: str, cells: Sequence[Sequence[object]]) -> str:
    if len(cells) <= TALLEST and len(cells[0]) <= WIDEST // 2:
        text = table([[cell or "." for cell in row] for row in cells], left=())
        if max(map(len, text.splitlines())) <= WIDEST:
            return f"{title}:\n{text}"
    return f"{title}: {len(cells)}×{len(cells[0])}, too large to show; see --json or -o."


def exponents(title: str, cells: Exponents) -> str:
    return matrix(title, [[",".join(map(str, cell)) for cell in row] for row in cells])


def of_cycle(cycle: Cycle) -> str:
    """Its rows and columns."""
    return f"rows {', '.join(map(str, cycle.rows))} × columns {', '.join(map(str, cycle.columns))}"


def paragraphs(*parts: object) -> str:
    return "\n\n".join(str(part) for part in parts if part)
