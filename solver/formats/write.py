"""Writes results, codes, instances and pictures. The suffix picks the format."""

import csv
import io
import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.results.rates import SimulateResult, Simulation
from tradelift.models.results.records import COLUMNS
from tradelift.models.specs.instance import Instance
from tradelift.solver.analysis.code import Code
from tradelift.solver.encoding.vectors import Vectors
from tradelift.solver.formats.codes import as_instance, code_content, table_keys
from tradelift.solver.formats.specs import instance_from, instance_to_toml, to_json
from tradelift.solver.formats.style import Style
from tradelift.solver.formats.tables.listings import LISTINGS
from tradelift.solver.formats.words import vectors_content
from tradelift.solver.runtime.atomic import check_writable, write_atomically

PICTURES = (".png", ".svg", ".pdf")
CODES = (".json", ".toml", ".alist", ".qc", ".mtx", ".npz", ".mat", ".tex", *LISTINGS, *PICTURES)
TABLES = (".qc", ".tex", *LISTINGS)
"""The formats whose shifts may go to the left."""
CURVES = (".json", ".csv", *PICTURES)


def check_output(path: Path, suffixes: Sequence[str]) -> None:
    """Refuse a suffix that means nothing here, or a place that cannot be written."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the suffix picks the format, and must be one of {' '.join(suffixes)}")
    check_writable(path)


def text_suffixes(path: Path) -> Sequence[str]:
    """For words and test vectors, which are text under any suffix that names no other format.

    A link without a suffix may be a stream, such as /dev/stdout, and writing would replace it.
    """
    suffix = path.suffix.lower()
    is_other = suffix in (*CODES, ".npy", ".xlsx", ".gz") or (not suffix and os.path.islink(path))
    return (".txt", ".mem", ".hex", ".npz") if is_other else (suffix,)


def save(
    item: Result | Code | Instance | Simulation | Sequence[Simulation | SimulateResult] | Vectors,
    path: str | Path,
    *,
    trapping_set: Sequence[int] | None = None,
    shifts_left: bool = False,
    limit: bool = False,
    style: Style | None = None,
) -> list[str]:
    """Write the item, and return warnings about what the format cannot hold or other tools misread.

    With `trapping_set`, write a picture of these columns of the item's code. With `shifts_left`, the shifts of a
    table go to the left. With `limit`, a picture of error rates also has the best possible ones.
    """
    path, warnings = Path(path), list[str]()
    suffix = path.suffix.lower()
    if isinstance(item, SimulateResult) and suffix == ".csv":
        item = item.simulation
    check_output(path, PICTURES if trapping_set is not None else _suffixes(item, path))
    if shifts_left and suffix not in TABLES:
        raise InputError(f"--shifts-left: no table of shifts is read, and only {' '.join(TABLES)} are written so")
    if isinstance(item, Vectors):
        write_atomically(path, vectors_content(item, suffix))
        return [] if item.spec.bits else ["without --bits the values are floats, which no other decoder need match"]
    if isinstance(item, Sequence) or suffix in PICTURES:
        from tradelift.solver.formats.draw import picture, simulations_in

        write_atomically(path, picture(item, suffix, style or Style(), limit, trapping_set))
        is_hard = any(simulation.channel == "bsc" for simulation in simulations_in(item))
        return ["the limit is known for AWGN alone, and is not drawn"] if limit and is_hard else []
    write_atomically(path, _content(item, path, warnings, shifts_left))
    return warnings


def _suffixes(item: object, path: Path) -> Sequence[str]:
    if isinstance(item, Vectors):
        return text_suffixes(path)
    if isinstance(item, Sequence):
        return PICTURES
    return CURVES if isinstance(item, Simulation) else (".toml", ".json") if isinstance(item, Instance) else CODES


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    buffer = io.StringIO()
    for row in rows:
        cells = ["'" + cell if isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") else cell for cell in row]
        csv.writer(buffer).writerow(cells)
    return buffer.getvalue()


def _content(item: Result | Code | Instance | Simulation, path: Path, warnings: list[str], left: bool) -> str | bytes:
    suffix = path.suffix.lower()
    if isinstance(item, Code):
        if suffix not in (".toml", ".json"):
            return code_content(item, path, warnings, left)
        item = as_instance(item, warnings)
    if isinstance(item, Result) and (own := item.output_keys(suffix)) is not None:
        if item.holds_code:
            Code.from_result(item)
        item = instance_from(own)
    if isinstance(item, Instance):
        keys = item.model_dump(mode="json", exclude_defaults=True)
        return instance_to_toml(item) if suffix == ".toml" else json.dumps(keys) + "\n"
    if suffix == ".json":
        return to_json(item)
    if isinstance(item, Simulation):
        return csv_text([COLUMNS, *(list(record.values()) for record in item.records())])
    code = Code.from_result(item)
    if suffix == ".toml":
        keys = item.spec.model_dump(exclude_defaults=True)
        return instance_to_toml(instance_from(keys if "checks" in keys else keys | {"code": table_keys(code)}))
    return code_content(code, path, warnings, left)
