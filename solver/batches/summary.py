"""One row for each result."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.results.summary import Row
from tradelift.solver.batches.jobs import RESULT_SUFFIX
from tradelift.solver.formats.read import load_search
from tradelift.solver.formats.write import csv_text
from tradelift.solver.tasks.stored import check

SUMMARY = "summary.csv"


def row_of(name: str, result: Result, notes: Sequence[str] = ()) -> Row:
    """The row of a result."""
    keys = {"name": name, "task": result.kind, "status": result.status, "detail": result.reason}
    run = {"seconds": round(result.search_seconds, 2), "note": "; ".join(notes)}
    return Row.model_validate({**keys, **run, **result.summary_keys()})


def stored_rows(folder: Path, except_names: Collection[str] = ()) -> Iterator[tuple[Row, Result | None]]:
    """The folder's results, each verified; a damaged one gives an error row and no result."""
    for path in sorted(folder.glob(f"*{RESULT_SUFFIX}")):
        name = path.name.removesuffix(RESULT_SUFFIX)
        if name.casefold() not in except_names:
            try:
                result = load_search(path)
                check(result)
            except InputError as error:
                yield Row(name=name, status="error", note=f"damaged: {str(error).removeprefix(f'{path}: ')}"), None
            else:
                yield row_of(name, result), result


def summary_csv(rows: Sequence[Row]) -> str:
    """The text of summary.csv."""
    return csv_text([list(Row.model_fields), *(list(row.model_dump().values()) for row in rows)])
