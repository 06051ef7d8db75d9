"""The HTML by which codes and curves show themselves in a notebook."""

from collections.abc import Sequence
from html import escape

from tradelift.models.specs.fields import Exponents

SHOWN_CELLS = 4000
"""Enough for 5G's base graph 1. A larger table would only slow the page."""


def html_table(caption: str, rows: Sequence[Sequence[object]], heading: Sequence[str] = ()) -> str:
    """Columns that hold nothing are left out."""
    columns = [k for k in range(len(rows[0]) if rows else 0) if any(row[k] is not None for row in rows)]
    lines = ["".join(f"<th>{escape(heading[k])}</th>" for k in columns)] if heading else []
    lines += ["".join(f"<td>{_cell(row[k])}</td>" for k in columns) for row in rows]
    return f"<p>{escape(caption)}</p><table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def html_shifts(caption: str, exponents: Exponents | None) -> str:
    """An exponent matrix, with a dot for an empty cell."""
    is_shown = exponents and len(exponents) * len(exponents[0]) <= SHOWN_CELLS
    rows = [[",".join(map(str, cell)) or "·" for cell in row] for row in exponents or []] if is_shown else []
    return html_table(caption, rows)


def _cell(value: object) -> str:
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else escape(str(value))
