"""One row for each result."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.results.coupling import CoupleResult
from tradelift.models.results.designs import DesignResult
from tradelift.models.results.lifting import SolveResult
from tradelift.models.results.optimizing import OptimizeResult
from tradelift.models.results.summary import Row
from tradelift.solver.batches.jobs import RESULT_SUFFIX
from tradelift.solver.batches.trust import check
from tradelift.solver.formats.read import load_search
from tradelift.solver.formats.write import csv_text

SUMMARY = "summary.csv"


def row_of(name: str, result: Result, notes: Sequence[str] = ()) -> Row:
    """The row of a result."""
    keys: dict[str, object] = {"detail": result.reason}
    cited, reached, lower = result.spec.published, None, None
    if isinstance(result, SolveResult):
        reached, lower = result.lifting, result.lower_bound
        keys |= {"lifting": reached, "published": cited and cited.lifting}
        if not result.base_cut_short:
            keys |= result.bounds.by_name()
    elif isinstance(result, OptimizeResult):
        keys["lifting"] = result.lifting if result.exponents else None
    elif isinstance(result, CoupleResult):
        reached, lower = result.memory, result.lower_bound
        keys["published"] = cited and cited.memory
    elif isinstance(result, DesignResult):
        keys["detail"] = f"{result.blocks} blocks, {result.trades} trades, girth {result.girth or 'infinite'}"
    keys |= {"lower_bound": lower, "gap": None if reached is None or lower is None else reached - lower}
    keys |= {"name": name, "task": getattr(result, "kind", None), "status": result.status}
    return Row.model_validate(keys | {"seconds": round(result.search_seconds, 2), "note": "; ".join(notes)})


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
