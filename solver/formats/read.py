"""Opens any file that the commands take."""

import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tradelift.models.arrays import row_lists
from tradelift.models.errors import InputError
from tradelift.models.results.common import Answer, Result
from tradelift.models.results.rates import Simulation
from tradelift.models.specs.instance import Instance
from tradelift.solver.analysis.base_graphs import GRAPHS_5G, SETS_5G
from tradelift.solver.analysis.code import Code, has_mother, mother_of
from tradelift.solver.analysis.cuts import cut_of
from tradelift.solver.formats.blocks import directed_design, incidence_matrix, is_block_list
from tradelift.solver.formats.documents import parse_document
from tradelift.solver.formats.loaded import ONLY_RATES, Content, Loaded
from tradelift.solver.formats.matrices.alist import read_alist, read_peg
from tradelift.solver.formats.options import Columns, Purpose, Reading
from tradelift.solver.formats.shipped import locate
from tradelift.solver.formats.sniff import BINARY, OCTAVE, TABLES, format_by_content, format_by_name, is_latex
from tradelift.solver.formats.source import plain_name, read_bytes
from tradelift.solver.formats.specs import result_from, validated
from tradelift.solver.formats.tables.latex import latex_table
from tradelift.solver.formats.tables.lists import read_qccsc
from tradelift.solver.formats.tables.markers import with_marker_word
from tradelift.solver.formats.tables.meaning import meaning_of, read_table
from tradelift.solver.formats.tables.sets import has_plain_lines, read_sets, rows_below_header
from tradelift.solver.formats.tables.shifts import Shifts
from tradelift.solver.formats.tables.statements import is_listing, read_listing
from tradelift.solver.formats.text import GLANCE, Remarks, Text

if TYPE_CHECKING:
    from tradelift.solver.formats.matrices.binary import Stored

NAMES = {
    "toml": "an instance",
    "json": "an instance",
    "alist": "an alist",
    "peg": "a PEG program's lists",
    "qc": "a .qc file",
    "qccsc": "a .qccsc.json file",
    "mtx": "a Matrix Market file",
    "npz": "a NumPy archive",
    "npy": "a NumPy array",
    "mat": "a MATLAB file",
    "pchk": "a .pchk file",
    "tex": "a LaTeX exponent matrix",
    "blocks": "a block list",
    "incidence": "the incidence code of a block list",
    "base": "a base matrix",
    "sionna": "a 5G table with eight sets of shifts",
    "octave": "Octave's text",
    "rows": "lists of the columns of each check",
    "pairs": "a list of the ones of H",
    "shifts": "a shift table",
    "triples": "a list of rows, columns and shifts",
    "dense": "a matrix of zeros and ones",
}
SAYS_LEFT = r"(?i)\bleft[- ](?:cyclic|circular|shift|rotat)|(?:shift|rotat|identity|cyclic).{0,60}[^\\\w]left\b"
OWN_KEYS = frozenset(("format", "status", "codes", "grid", "design", "base", "find", "girth", "simulate"))
"""A JSON object with none of these is not ours, and may hold a table."""
_following = ContextVar("following a code_file", default=False)


@contextmanager
def naming(path: str | Path) -> Iterator[None]:
    """Put the file's name before any error in its content."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(f"{path}: ") else f"{path}: {error}") from None


def open_file(name: str | Path, purpose: Purpose, reading: Reading | None = None) -> Loaded:
    """Read a file or a shipped instance."""
    data, reading = read_bytes(path := locate(name)), reading or Reading()
    path = plain_name(path)
    own = format_by_name(path, data)
    format = reading.format or own
    is_text = format == "mat" and b"\0" not in data[:GLANCE]
    holder = own if own in BINARY and format in TABLES else None if is_text else format
    if holder in BINARY and holder != "xlsx":
        return _of_array(path, _stored(data, holder, reading.table), holder, purpose, reading, Remarks())
    if holder == "xlsx":
        from tradelift.solver.formats.tables.sheets import sheet_text

        text, reading = sheet_text(data, reading.table), replace(reading, table=None)
    else:
        text = Text.decode(data)
    del data
    if re.search(OCTAVE, text.content[:GLANCE]):
        from tradelift.solver.formats.matrices.octave import read_octave

        return _of_array(path, read_octave(text, reading.table), "octave", purpose, reading, text.remarks)
    return _of_text(path, text, None if format in BINARY else format, purpose, reading)


def _of_text(path: Path, text: Text, format: str | None, purpose: Purpose, reading: Reading) -> Loaded:
    if format in (None, "shifts") and purpose != "design" and is_listing(text):
        if reading.declares_shifts or reading.table is not None:
            raise InputError("it says how to read it, so --shifts-from, --scale-from, --empty and --table do not apply")
        return Loaded(path, NAMES["shifts"], read_listing(text), reading, text.remarks)
    if purpose == "code":
        reading = _with_5g_name(path, reading, text.remarks)
    if format == "hex" and re.fullmatch(r"(?i)[\da-f]+", str(reading.empty)):
        reading = replace(reading, empty=f"0x{reading.empty}")
    if reading.empty is not None and reading.empty_number is None:
        text = with_marker_word(text, str(reading.empty).strip())
    if path.suffix.lower() in (".hex", ".mem") and format is None:
        text.remarks.warnings.append("the numbers are read as decimal; if they are hexadecimal, pass --format hex")
    format, content = _read_text(text, format or format_by_content(text, purpose, reading), purpose, reading)
    if isinstance(content, dict) and "code_file" in content:
        content = _with_code_of_file(content, path.parent, text.remarks)
    if reading.table not in (None, text.remarks.table):
        raise _nothing_to_pick(format)
    said_left = isinstance(content, Shifts) and re.search(SAYS_LEFT, text.content[:GLANCE])
    if said_left and purpose == "code" and not reading.shifts_left:
        text.remarks.warnings.append("the file speaks of shifts to the left; if it means its own, pass --shifts-left")
    return Loaded(path, "a result" if isinstance(content, Answer) else NAMES[format], content, reading, text.remarks)


def _with_code_of_file(keys: dict[str, Any], folder: Path, remarks: Remarks) -> dict[str, Any]:
    """The instance holds the code itself from here on, so that it needs no file on the workers of a cluster."""
    name = keys.pop("code_file")
    if not isinstance(name, str) or "\0" in name or "simulate" not in keys or keys.keys() & {"code", "checks"}:
        raise InputError("code_file: expected the name of a file, beside a [simulate] table and in place of [code]")
    if _following.get():
        raise InputError("code_file: it names a further file, and must hold the code itself")
    token = _following.set(True)
    try:
        with naming(f"code_file: {name}"):
            loaded = open_file(folder / name if os.path.exists(folder / name) or os.path.exists(name) else name, "code")
            code = loaded.code()
    finally:
        _following.reset(token)
    remarks.warnings += [f"{name}: {warning}" for warning in loaded.remarks.warnings]
    remarks.notes += [f"{name} is {loaded.kind}", *loaded.remarks.all_notes()]
    h = mother_of(code).code.h
    only_punctured = not (has_mother(code) or len(code.repeated))
    checks = {"length": h.shape[1], "rows": row_lists(h)}
    checks |= {"punctured": code.punctured.tolist()} if only_punctured else {"cut": cut_of(code)}
    return {"name": code.name} | keys | {"checks": checks}


def _nothing_to_pick(format: str) -> InputError:
    return InputError(f"--table picks one of several named tables, and this is {NAMES[format]}")


def _with_5g_name(path: Path, reading: Reading, remarks: Remarks) -> Reading:
    """A name such as NR_2_6_52.txt gives the base graph, the set of shifts and N."""
    if not (named := re.fullmatch(r"NR_(\d)_([0-7])_([1-9]\d{0,5})\.txt", path.name)):
        return reading
    own, odd = int(named[3]), SETS_5G[int(named[2])]

    def serves(size: int) -> bool:
        return not (own % size or size % odd)

    if reading.lifting is not None:
        if not serves(size := reading.lifting):
            remarks.warnings.append(f"by its name the table is for N = {own}, and 5G has other shifts at N = {size}")
        return reading
    graph = next((graph for graph in GRAPHS_5G.values() if graph.number == int(named[1])), None)
    if graph and (matched := reading.matched_size) and serves(size := graph.lifting_for(matched[0])):
        return replace(reading, lifting=size)
    remarks.notes.append(f"N = {own} is taken from the file's name")
    return replace(reading, lifting=own)


def _stored(data: bytes, holder: str, wanted: str | None) -> "Stored":
    from tradelift.solver.formats.matrices import binary

    if holder in ("npz", "mat"):
        return (binary.read_npz if holder == "npz" else binary.read_mat)(data, wanted)
    if wanted is not None:
        raise _nothing_to_pick(holder)
    return (binary.read_npy if holder == "npy" else binary.read_pchk)(data)


def _of_array(
    path: Path, stored: "Stored", holder: str, purpose: Purpose, reading: Reading, remarks: Remarks
) -> Loaded:
    format = reading.format if reading.format in TABLES else None
    if stored.name not in ("", "H"):
        remarks.notes.append(f"the matrix is {stored.name}")
    if format == "dense" or (format is None and not reading.declares_shifts and stored.is_h(holder == "npy", purpose)):
        return Loaded(path, NAMES[holder], stored.code(), reading, remarks)
    format, content = meaning_of(*stored.table(), format, purpose, reading, remarks)
    if format == "dense":
        content = stored.code()
    elif format in ("shifts", "base") and not isinstance(content, Code):
        content = replace(content, punctured=stored.punctured())
    return Loaded(path, NAMES[format], content, reading, remarks)


def _read_text(text: Text, format: str | None, purpose: Purpose, reading: Reading) -> tuple[str, Content]:
    match format:
        case "toml":
            return format, _result_or_keys(parse_document(text, as_json=False))
        case "json":
            return _read_json(text, purpose, reading)
        case "blocks":
            return format, {"design": directed_design(text)}
        case "incidence":
            return format, Code(incidence_matrix(text))
        case "sionna" if has_plain_lines(text):
            return format, read_sets(rows_below_header(text), reading.lifting, reading, text.remarks)
        case "alist" | "peg":
            return format, Code((read_alist if format == "alist" else read_peg)(text))
        case "mtx":
            from tradelift.solver.formats.matrices.market import read_market

            return format, Code(read_market(text))
    if format == "tex" or (format in TABLES and is_latex(text)):
        return meaning_of(*latex_table(text), format, purpose, reading, text.remarks)
    return read_table(text, format, purpose, reading)


def _read_json(text: Text, purpose: Purpose, reading: Reading) -> tuple[str, Content]:
    if re.match(r"\s*+\[", text.content):
        blocks = purpose == "design" or is_block_list(text, reading.lifting is not None)
        return _read_text(text, "blocks" if blocks else None, purpose, reading)
    keys = parse_document(text, as_json=True)
    if "colptr" in keys:
        return "qccsc", read_qccsc(keys, text.remarks)
    if OWN_KEYS.isdisjoint(keys) and any(isinstance(value, list) for value in keys.values()):
        if purpose == "design" or {"blocks", "base_blocks"} & keys.keys():
            return "json", keys
        return read_table(text, None, purpose, reading)
    return "json", _result_or_keys(keys)


def _result_or_keys(keys: dict[str, Any]) -> Content:
    return keys if {"format", "status", "codes"}.isdisjoint(keys) else _stored_answer(keys)


def _stored_answer(keys: dict[str, Any]) -> Result | Simulation:
    return validated(Simulation, keys) if "codes" in keys else result_from(keys)


@contextmanager
def _opened(name: str | Path, purpose: Purpose, reading: Reading) -> Iterator[Loaded]:
    with naming(name):
        yield (loaded := open_file(name, purpose, reading))
    for warning in loaded.remarks.warnings:
        warnings.warn(f"{name}: {warning}", stacklevel=4)


def load_instance(
    name: str | Path,
    *,
    lifting: int | None = None,
    format: str | None = None,
    transpose: bool = False,
    shifts_from: int = 0,
    scale_from: int | None = None,
    punctured: Columns | None = None,
    table: str | None = None,
    empty: str | int | None = None,
) -> Instance:
    """The instance in a file, or a shipped one by name. A base matrix, a block list or a code also gives one."""
    reading = Reading(format, lifting, transpose, shifts_from, scale_from, punctured, table=table, empty=empty)
    with _opened(name, "base", reading) as loaded:
        return loaded.instance()


def load_code(
    name: str | Path,
    *,
    lifting: int | None = None,
    format: str | None = None,
    transpose: bool = False,
    shifts_from: int = 0,
    scale_from: int | None = None,
    punctured: Columns | None = None,
    shortened: Columns | None = None,
    table: str | None = None,
    empty: str | int | None = None,
    shifts_left: bool = False,
    rate_match: str | Sequence[int] | None = None,
) -> Code:
    """The code in a file of any format that holds one. `rate_match` cuts it to (message bits, sent bits)."""
    reading = Reading(
        format, lifting, transpose, shifts_from, scale_from, punctured, shortened, table, empty, shifts_left, rate_match
    )
    with _opened(name, "code", reading) as loaded:
        return loaded.code()


def load_result(path: str | Path) -> Result | Simulation:
    """A stored result, or stored error rates."""
    with naming(path):
        return _stored_answer(parse_document(Text.decode(read_bytes(Path(path))), as_json=True))


def load_search(path: str | Path) -> Result:
    """The stored result of a search."""
    if isinstance(result := load_result(path), Simulation):
        raise InputError(f"{path}: {ONLY_RATES}")
    return result
