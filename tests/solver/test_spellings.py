"""Markers, lists, named tables and other programs' habits: each is read right, or refused with its cause."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import savemat

from tests import oracles
from tests.support import CODE_FILES, lines
from tradelift.solver import load_code

TABLE = [[3, -1, 0, 8, 5], [10, 6, -1, 1, 0], [-1, 2, 7, 4, 9]]
CELLS = [[[] if shift < 0 else [shift] for shift in row] for row in TABLE]
PLACES = [(i, j, shift) for i, row in enumerate(TABLE) for j, shift in enumerate(row) if shift >= 0]
H = oracles.expand(CELLS, 11)
LISTS = [np.flatnonzero(row).tolist() for row in oracles.expand([[*CELLS[0][:4], []], *CELLS[1:]], 11)]
INPUTS = CODE_FILES.parent / "inputs"


def braces(rows):
    return json.dumps(rows).replace("[", "{").replace("]", "}").replace('"', "")


def marked(marker, show=str):
    return [[marker if shift < 0 else show(shift) for shift in row] for row in TABLE]


def with_sets(row=lambda i, j: i, origin=0):
    """N = 11 is in set 5."""
    return [
        [row(i + origin, j), j + origin, *(s + 11 * k if k == 5 else k + j for k in range(8))] for i, j, s in PLACES
    ]


def blank_row(i, j):
    return i if j == (i == 2) else ""


@pytest.fixture
def convert(cli):
    """Converts a file to an alist. The outcome has the matrix as `h`."""

    def call(content, *options, name="t.txt"):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        outcome = cli("convert", name, "out.alist", *options)
        outcome.h = None if outcome.code else load_code("out.alist").h.toarray()
        return outcome

    return call


def octave(name, kind, header, body):
    return f"# name: {name}\n# type: {kind}\n" + "".join(f"# {line}\n" for line in header) + f"{body}\n\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *((lines(marked(marker)), []) for marker in (15, 127, 255, 65535, 2**32 - 1)),
        (braces(marked("0xFFFF", hex)), []),
        ("assign b = " + braces(marked("8'hFF", "8'd{}".format)).replace("{", "'{") + ";", []),
        (f"#define GAP 0xffffU\nconst uint16_t b[3][5] = {braces(marked('GAP'))};", []),
        (f"int b[3][5] = {braces(marked('UINT8_MAX'))};", ["--empty", "UINT8_MAX"]),
        (lines(marked("x")), ["--empty", "x"]),
        (lines(marked(99)), ["--empty", "99"]),
        (lines(marked(4095)), ["--empty", "0xFFF"]),
        (lines(marked("FF", "{:02x}".format)), ["--format", "hex"]),
        (lines(marked('""'), ","), []),
        (lines([[*row, '""'] for row in marked('""', '"{}"'.format)], ","), []),
        ("a,b,c,d,e\n-,-,-,-,-\n" + lines(TABLE, ","), []),
        ("a,b,c,d,e\n-,-,-,-,-\n" + lines(marked("-"), ","), []),
        ("row,a,b,c,d,e\nunit,-,-,-,-,-\n" + lines([[f"r{i}", *row] for i, row in enumerate(TABLE)], ","), []),
        *(
            (f"|a|b|c|d|e|\n|{rule}|{rule}|{rule}|{rule}|{rule}|\n" + lines([["", *row, ""] for row in TABLE], "|"), [])
            for rule in ("-", "--", ":-:")
        ),
        (lines(with_sets()), []),
        (lines(with_sets(origin=1), ","), []),
        *((lines(with_sets(blank_row), separator), []) for separator in " ,\t"),
        ("Row index  Column index  Set index\n0 1 2 3 4 5 6 7\n" + lines(with_sets(blank_row)), []),
        (lines([a + b for a, b in zip(with_sets()[:6], with_sets()[6:], strict=True)], ","), []),
        (f"int v[][10] = {braces(with_sets())};", []),
        (f"A = [1 2; 3 4];\nB = [{lines(TABLE)}];\nH = ldpcQuasiCyclicMatrix(11, A);", ["--table", "B"]),
        (json.dumps({"low": [[1, 2], [3, 4]], "high": TABLE}), ["--table", "high"]),
        (str(PLACES)[1:-1], ["--format", "triples"]),
        (lines(marked("80", "{:02x}".format)), ["--format", "hex", "--empty", "80"]),
        (lines(marked('x"FF"', 'x"{:02X}"'.format), ","), []),
        ("# name: mine\n# type: QC-LDPC\n" + lines(TABLE), []),
        (f"% row index, column index, sets\nV = [{lines(with_sets())}];", []),
        ("row,col,2,3,5,7,9,11,13,15\n" + lines(with_sets(), ","), []),
        (f"{str(PLACES[:5])[1:-1]},\n{str(PLACES[5:])[1:-1]}.", ["--format", "triples"]),
        ("".join(f"- shift: {s}\n  row: {i}\n  column: {j}\n" for i, j, s in PLACES), []),
        (json.dumps({"cells": [{"row": i, "col": j, "shift": s} for i, j, s in PLACES]}), []),
        (lines(marked(-1, lambda shift: -shift % 11)), ["--shifts-left"]),
        (f"[base]\nmatrix = {[list(map(len, r)) for r in CELLS]}\n[code]\nlifting = 11\nexponents = {TABLE}", []),
    ],
)
def test_spellings_of_one_table(convert, text, options):
    outcome = convert(text, "--lifting", 11, *options)
    assert np.array_equal(outcome.h, H), outcome.err


def test_a_named_marker_may_be_the_first_cell(convert):
    outcome = convert(f"enum {{ NIL = 63 }};\nint b[3][5] = {braces(marked('NIL')[::-1])};", "--lifting", 11)
    assert np.array_equal(outcome.h, oracles.expand(CELLS[::-1], 11)), outcome.err


@pytest.mark.parametrize(
    "text",
    [
        "a | b | c\n--- | --- | ---\n0, 4 | 1 | 2, 9\n- | 3, 5 | 0, 1",
        "| | a | b | c |\n|-|:-:|--:|-|\n| r0 | 0, 4 | 1 | 2, 9 |\n| r1 |  | 3,5 | 0,1 |",
        "| a | b | c |\n|---|---|---|\n| `0, 4` | `1` | `2, 9` |\n| – | `3, 5` | `0, 1` |",
        "| a | b | c |\n|---|---|---|\n| (0, 4) | (1) | (2, 9) |\n| () | (3, 5) | (0, 1) |",
        "| | 0 | 1 | 2 |\n|---|---|---|---|\n| **0** | 0, 4 | 1 | 2, 9 |\n| **1** | -1 | 3, 5 | 0, 1 |",
        '"0,4","1","2,9"\n"","3,5","0,1"',
    ],
)
def test_cells_of_several_shifts(convert, text):
    outcome = convert(text, "--lifting", 11)
    assert np.array_equal(outcome.h, oracles.expand([[[0, 4], [1], [2, 9]], [[], [3, 5], [0, 1]]], 11)), outcome.err


def test_a_large_shift_is_no_marker(convert):
    table = [[255, 3, 200], [7, 130, 0]]
    cells = [[[shift] for shift in row] for row in table]
    for lifting in (256, 52):
        assert np.array_equal(convert(lines(table), "--lifting", lifting).h, oracles.expand(cells, lifting))
    outcome = convert(lines(marked(255)), "--lifting", 256)
    assert outcome.h.sum() == 15 * 256
    assert convert(lines(marked(255)), "--lifting", 11, "--empty", -1).h.sum() == 15 * 11
    assert "pass --empty 99" in convert(lines(marked(99)), "--lifting", 11).err


def padded(origin, padding):
    return [[column + origin for column in row] + [padding] * (4 - len(row)) for row in LISTS]


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (lines(padded(1, 0)), "rows"),
        (lines(padded(0, -1), ","), "rows"),
        (f"const short checks[33][4] = {braces(padded(1, 0))};", "rows"),
        (lines(LISTS), "rows"),
        (lines([np.add(row, 1) for row in LISTS]), "rows"),
        (lines([(i, j) for i, row in enumerate(LISTS) for j in row]), "pairs"),
        (lines([(i + 1, j + 1, 1) for i, row in enumerate(LISTS) for j in row]), "pairs"),
    ],
)
def test_lists_of_ones_are_named_and_then_read(convert, text, format):
    for options in ([], ["--lifting", 11]):
        refusal = convert(text, *options)
        assert (refusal.code, f"--format {format}" in refusal.err) == (2, True), refusal.err
        assert not any(word in refusal.err for word in ("--lifting", "design"))
    assert [np.flatnonzero(row).tolist() for row in convert(text, "--format", format).h] == LISTS


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("33 55\n" + lines(padded(1, 0)), "rows"),
        ("55 33\n" + lines([len(row), *row] for row in LISTS), "rows"),
        ("33 55\n" + lines((i, j) for i, row in enumerate(LISTS) for j in row), "pairs"),
        ("".join(f"  ({i}, {j})\t1\n" for i, row in enumerate(LISTS) for j in row), "pairs"),
    ],
)
def test_sizes_and_weights_are_no_ones(convert, text, format):
    assert [np.flatnonzero(row).tolist() for row in convert(text, "--format", format).h] == LISTS


def test_a_table_of_ten_columns_is_not_taken_for_sets(convert):
    table = [[i // 2, i % 2, *range(i, i + 8)] for i in range(4)]
    assert convert(lines(table), "--lifting", 11).h.shape == (44, 110)


def test_the_n_of_another_table_is_not_taken(convert):
    text = f"Z1 = 11;\nZ = 16;\nB1 = [{lines(TABLE)}];\nB = [1 2 3; 0 5 9];"
    assert "pass --lifting" in convert(text, "--table", "B1").err


def test_padding_is_no_point_of_a_block(convert):
    outcome = convert(lines(padded(1, 0)), "--format", "incidence", "--transpose")
    assert ([np.flatnonzero(row).tolist() for row in outcome.h], "padding" in outcome.err) == (LISTS, True)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (f"int a[3][5] = {braces(TABLE)};\nint b[3][5] = {braces(TABLE)};", [], "--table: a, b"),
        (f"int a[3][5] = {braces(TABLE)};", ["--table", "b"], "the names are a"),
        (lines(TABLE), ["--table", "b"], "no table has a name"),
        (lines(marked("F", "{:X}".format)), [], "--format hex"),
        (f"int a[3][5] = {braces(marked('NIL'))};", [], "--empty NIL"),
        (lines(TABLE), ["--empty", "nil"], "no word of the file"),
        ("11\n" + lines(marked(0, lambda shift: 1 << shift)), [], "line 1: a lone number, 11"),
        ("A = x^3 + y + y^2\nB = y^3 + x + x^2", [], "two variables"),
        ("1+x^2 1\nz^3 1+z", [], "two variables"),
        ("%%MatrixMarket matrix coordinate complex general\n1 2 1\n1 1 0 1", [], "complex entries"),
        *(
            ("".join(f"- row: {i}\n  col: {j}\n  shift: {s}\n" for i, j, s in [*PLACES, (0, 1, odd)]), [], "is unlike")
            for odd in ("0x0B", "0&4", "[5]")
        ),
        ('3,"",-1\n1,2,3', [], "may be a value that was lost"),
        (lines(row[:6] for row in with_sets()), [], "a row, a column and 4 shifts"),
        ("(0, 0, 1), (0, 1, 2), (1, 0, 3, 4), (1, 1, 5)", ["--format", "triples"], "stands between the cells"),
        (octave("H", "sparse matrix", ["nnz: 2", "rows: 2", "columns: 3"], "1 1 1"), [], "6 numbers, and 3 follow"),
        (octave("H", "sparse matrix", ["nnz: 1", "rows: 2", "columns: 3"], "3 1 1"), [], "outside"),
    ],
)
def test_a_refusal_names_the_cause(convert, text, options, cause):
    outcome = convert(text, "--lifting", 11, *options)
    assert (outcome.code, cause in outcome.err) == (2, True), outcome.err


ONES = lines((i + 1, j + 1, 1) for j, i in np.argwhere(H.T))
Z = octave("Z", "scalar", [], 11) + octave("title", "string", ["elements: 1", "length: 2"], "hi")


@pytest.mark.parametrize(
    "text",
    [
        octave("H", "matrix", ["rows: 33", "columns: 55"], lines(H)),
        octave("H", "bool matrix", ["ndims: 2"], " 33 55\n" + lines(H.T.reshape(-1, 1))),
        Z + octave("M", "sparse bool matrix", [f"nnz: {H.sum()}", "rows: 33", "columns: 55"], ONES),
        Z + octave("B", "int16 matrix", ["ndims: 2"], " 3 5\n" + lines(np.transpose(TABLE).reshape(-1, 1))),
        octave("B", "cell", ["rows: 3", "columns: 5"], "")
        + "".join(
            octave("<cell-element>", "matrix", ["rows: 1", f"columns: {len(row[j])}"], lines([row[j]]))
            for j in range(5)
            for row in CELLS
        )
        + Z,
        octave("H", "matrix", ["rows: 33", "columns: 55"], lines(H))
        + octave("old", "scalar struct", ["ndims: 2"], " 1 1\n# length: 1")
        + octave("H", "matrix", ["rows: 2", "columns: 2"], "1 0\n0 1"),
        lines(H.astype(float)),
    ],
)
def test_a_mat_file_may_be_text(convert, text):
    outcome = convert("# Created by Octave\n" + text, name="t.mat")
    assert np.array_equal(outcome.h, H), outcome.err


def workbook(rows, **others):
    book, file = Workbook(), io.BytesIO()
    for sheet, content in [(book.active, rows), *((book.create_sheet(name), more) for name, more in others.items())]:
        for row in content:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_table_picks_a_variable_or_a_sheet(convert):
    savemat(mat := io.BytesIO(), {"one": np.eye(2), "two": TABLE, "title": "a code"})
    np.savez(npz := io.BytesIO(), one=np.eye(2), two=TABLE)
    for name, content in ("t.mat", mat.getvalue()), ("t.npz", npz.getvalue()), ("t.xlsx", workbook([[1]], two=TABLE)):
        assert "two. Pick one with --table" in convert(content, name=name).err
        assert np.array_equal(convert(content, "--table", "two", "--lifting", 11, name=name).h, H)


@pytest.mark.parametrize(("value", "is_read"), [("<v />", False), ("<v>0</v>", False), ("<v>9</v>", True)])
def test_a_formula_counts_only_once_it_was_calculated(convert, value, is_read):
    source, file = zipfile.ZipFile(io.BytesIO(workbook([*TABLE[:2], [*TABLE[2][:4], "=D3+5"]]))), io.BytesIO()
    with zipfile.ZipFile(file, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).decode().replace("<v></v>", "<v />").replace("<v />", value))
    outcome = convert(file.getvalue(), "--lifting", 11, name="t.xlsx")
    assert np.array_equal(outcome.h, H) if is_read else "cell E3: its formula was never calculated" in outcome.err


def test_the_line_that_gives_n_is_not_called_skipped(convert):
    outcome = convert(f"Z = 11;\nB = [{lines(TABLE)}];\n% each block is the identity, shifted to the left")
    assert ("skipped" in outcome.err, "states N = 11" in outcome.err) == (False, True)
    assert "pass --shifts-left" in outcome.err


def test_shifts_are_written_to_the_left(cli, convert):
    convert(lines(TABLE), "--lifting", 11)
    left = lines(marked(-1, lambda shift: -shift % 11))
    for source in (["out.alist"], ["t.txt", "--lifting", 11]):
        cli("convert", *source, "left.qc", "--shifts-left")
        assert Path("left.qc").read_text().endswith(left)
    assert cli("convert", "out.alist", "left.npz", "--shifts-left").code == 2
    cli("optimize", "left.qc", "--shifts-left", "--keep-columns", "0:5", "-o", "same.qc", "-o", "same.alist")
    assert Path("same.qc").read_text().endswith(left)
    assert np.array_equal(load_code("same.alist").h.toarray(), H)


def test_of_several_sets_the_one_taken_is_named(cli):
    Path("sets.txt").write_text(lines(with_sets()))
    options = "--objective", "cycles", "--time-limit", 0.1
    assert "shift set 5, that of N = 22, is taken" in cli("optimize", "sets.txt", "--liftings", "13,22", *options).err
    assert "is taken" not in cli("optimize", "sets.txt", "--liftings", "11,22", *options).err


def test_aff3ct_gets_its_flags(cli, convert):
    dimension = 84 - oracles.rank(load_code("regular-4-6").h.toarray())
    assert f"give AFF3CT -K {dimension}, or" in cli("convert", "regular-4-6", "a.alist").err
    solved = cli("solve", "full-3x4-g8", "-o", "a.qc", "--json")
    assert f"give AFF3CT -K {solved.json['code']['dimension']}, or" in solved.err
    assert "AFF3CT" not in convert(lines(TABLE), "--lifting", 11).err + cli("convert", "regular-4-6", "a.npz").err
    punctured = ["t.txt", "--lifting", 11, "--punctured", "1"]
    assert "give AFF3CT -N 44, or" in cli("convert", *punctured, "a.qc").err
    assert "-N 44 --pct-pattern 1,0,1,1,1, or" in cli("convert", *punctured, "a.alist").err


@pytest.mark.skipif(not INPUTS.exists(), reason="the sample files are not here")
def test_sample_files_are_read_right_or_refused(cli):
    for case in json.loads((INPUTS / "index.json").read_text()):
        outcome = cli("convert", INPUTS / case["file"], "out.alist", *case["options"])
        if outcome.code == 2 and case["may_refuse"]:
            continue
        cells = [[np.extract(np.ravel(cell) >= 0, cell).tolist() for cell in row] for row in case["exponents"]]
        assert outcome.code == 0, outcome.err
        assert np.array_equal(load_code("out.alist").h.toarray(), oracles.expand(cells, case["lifting"])), case["file"]
