"""`report`: one self-contained HTML page about a folder of results."""

import base64
import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import jinja2
from matplotlib import image
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.results.summary import Row
from tradelift.solver.analysis.code import Code
from tradelift.solver.batches.summary import SUMMARY, stored_rows
from tradelift.solver.formats import pictures
from tradelift.solver.formats.write import check_output
from tradelift.solver.runtime.atomic import write_atomically
from tradelift.solver.tasks.contract import Details
from tradelift.solver.tasks.registry import task_of

CHARTED = 80
TABULATED_CELLS = 4_000


@dataclass(frozen=True)
class _Section:
    row: Row
    result: Result | None
    pattern: str | None

    @cached_property
    def details(self) -> Details:
        return Details() if self.result is None else task_of(self.result).details(self.result)


def report(folder: str | Path, path: str | Path) -> list[Row]:
    """Write the page, and return its rows. Every code on it has been verified again."""
    folder, path = Path(folder), Path(path)
    check_output(path, (".html", ".htm"))
    sections = _sections(folder)
    if not sections:
        raise InputError(
            f"{folder}: " + ("no *.result.json file is in this folder" if folder.is_dir() else "no such folder")
        )
    rows = [section.row for section in sections]
    solved = [row for row in rows if row.lifting is not None and row.lower_bound is not None]
    template = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(
        Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    )
    page = template.render(
        title=folder.resolve().name,
        sections=sections,
        filled={key for row in rows for key, value in row if value is not None},
        chart=_embedded(pictures.render(_chart(solved[:CHARTED]), ".svg"), "svg+xml") if solved else None,
        uncharted=len(solved[CHARTED:]),
        most_cells=TABULATED_CELLS,
    )
    write_atomically(path, page)
    return rows


def _sections(folder: Path) -> list[_Section]:
    """One for each result, and one for each instance that failed before it had any."""
    failures, sections = {row.name: row for row in _failures(folder)}, []
    for row, result in stored_rows(folder):
        if (failure := failures.pop(row.name, None)) and result:
            row = row.model_copy(update={"status": failure.status, "note": failure.note})
        sections.append(_Section(row, result, _pattern(result) if result else None))
    return sections + [_Section(row, None, None) for row in failures.values()]


def _failures(folder: Path) -> list[Row]:
    """The instances that were broken or crashed in the last run; only the summary knows of that."""
    try:
        records = list(
            csv.DictReader(io.StringIO((folder / SUMMARY).read_text(encoding="utf-8-sig", errors="replace")))
        )
    except (OSError, csv.Error):
        return []
    return [
        Row.model_validate({key: _unquoted(record.get(key) or "") for key in ("name", "status", "note")})
        for record in records
        if record.get("status") in ("error", "crashed")
    ]


def _unquoted(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return re.sub(r"^'(?=\s*[-=+@])", "", cell)


def _embedded(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _pattern(result: Result) -> str | None:
    """None if it holds no code, or one too large to build."""
    try:
        code = Code.from_result(result)
    except InputError:
        return None
    buffer = io.BytesIO()
    image.imsave(
        buffer, pictures.raster(code.h, 900), cmap="Blues", vmin=0, vmax=1, format="png", metadata={"Software": ""}
    )
    return _embedded(buffer.getvalue(), "png")


def _chart(rows: Sequence[Row]) -> Figure:
    figure = Figure(figsize=(9, 1.2 + 0.24 * len(rows)))
    axes, places = figure.subplots(), range(len(rows))
    paper = [max(row.girth6_general or 0, row.girth8_general or 0) or None for row in rows]
    found, lower = [row.lifting or 0 for row in rows], [row.lower_bound or 0 for row in rows]
    axes.hlines(places, lower, found, color=pictures.FAINT, linewidth=5, label="open interval")
    for label, values, marker, colour, size in (
        ("paper's bound", paper, "4", "#e08e0b", 10),
        ("counting bound", [row.counting for row in rows], "|", "#2a9d8f", 11),
        ("published", [row.published for row in rows], "D", pictures.ACCENT, 8),
        ("N found", found, "o", pictures.INK, 5),
    ):
        known = [place for place in places if values[place]]
        face = "none" if marker == "D" else colour
        axes.plot([values[place] or 0 for place in known], known, marker, color=colour, mfc=face, ms=size, label=label)
    axes.set_yticks(places, [pictures.plain(row.name) for row in rows], fontsize=8)
    axes.set(xscale="log", xlabel="lifting degree N", ylim=(len(rows) - 0.3, -0.7))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.grid(color=pictures.FAINT, linewidth=0.3)
    axes.legend(ncols=5, fontsize=8, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    return figure
