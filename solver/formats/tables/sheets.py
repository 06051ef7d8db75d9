"""A spreadsheet, as the CSV that it would be saved as. Its rows keep their numbers."""

import io
import re
import warnings
import zipfile
from typing import Any

from openpyxl import load_workbook

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.solver.formats.options import one_named
from tradelift.solver.formats.source import check_archive, damage_reported
from tradelift.solver.formats.text import Remarks, Text


def sheet_text(data: bytes, wanted: str | None) -> Text:
    """The sheet that is wanted, or the only one that holds anything. A formula gives the value saved with it."""
    sheets, cells = {}, 0
    with damage_reported(".xlsx"), warnings.catch_warnings(action="ignore"):
        check_archive(data, limits.SHEET_BYTES)
        for sheet in load_workbook(io.BytesIO(data), read_only=True).worksheets:
            sheet.reset_dimensions()
            rows = []
            for row in sheet.iter_rows():
                limits.require(cells := cells + len(row) + 1, limits.BASE_CELLS, "cells of the workbook")
                rows.append(row)
            if any(cell.value is not None and str(cell.value).strip() for row in rows for cell in row):
                sheets[sheet.title] = rows
        name = one_named("sheet that holds anything", list(sheets), wanted)
        rows, remarks = sheets[name], Remarks([f"sheet {name!r}"])
        if any(cell.data_type == "f" for row in rows for cell in row):
            rows = _calculated(data, name, rows, remarks)
        return Text("\n".join(_line([cell.value for cell in row]) for row in rows), remarks)


def _calculated(data: bytes, name: str, written: list[Any], remarks: Remarks) -> list[Any]:
    """A library that writes a formula stores nothing or 0 as its value, and leaves the rest to the next program."""
    sheet = load_workbook(io.BytesIO(data), read_only=True, data_only=True)[name]
    sheet.reset_dimensions()
    rows = list(sheet.iter_rows())
    pairs = (pair for both in zip(written, rows, strict=True) for pair in zip(*both, strict=True))
    formulas = [saved for cell, saved in pairs if cell.data_type == "f"]
    blank = [cell for cell in formulas if cell.value is None and cell.data_type == "n"]
    zeros = formulas if all(cell.value == 0 for cell in formulas) else []
    is_due = re.search(rb'fullCalcOnLoad="(?:1|true)"', zipfile.ZipFile(io.BytesIO(data)).read("xl/workbook.xml"))
    if blank or (zeros and is_due):
        raise InputError(
            f"cell {(blank or zeros)[0].coordinate}: its formula was never calculated; open the file in a spreadsheet"
            " program, recalculate and save it, or write the values"
        )
    if zeros:
        remarks.warnings.append(f"every formula gives 0, from cell {zeros[0].coordinate}; were they ever calculated?")
    return rows


def _line(row: list[object]) -> str:
    words = ["" if value is None else " ".join(str(value).replace('"', "").split()) for value in row]
    if sum(map(bool, words)) == 1:
        return "".join(words)
    return ",".join(f'"{word}"' if " " in word or "," in word else word for word in words).rstrip(",")
