"""Tables in the notations that people have them in: each is read right or refused, never misread."""

import gzip
import io
import json
import random
import struct
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import savemat

from tests import oracles
from tests.support import lines
from tradelift.models import InputError, limits
from tradelift.solver import load_code, load_instance

TABLE = [[3, -1, 0, 8], [10, 6, -1, 1], [-1, 2, 7, 4]]
SINGLE = [[[shift] if shift >= 0 else [] for shift in row] for row in TABLE]
MULTIPLE = [[[0, 4], [1], [2, 9]], [[], [3, 5], [0, 1]]]
ROWS = "3 -1 0 8\n10 6 -1 1\n-1 2 7 4\n"
CSV = ROWS.replace(" ", ",")
MATLAB = "[3 -1 0 8; 10 6 -1 1; -1 2 7 4]"
BRACES = str(TABLE).replace("[", "{").replace("]", "}")
LATEX = ROWS.replace(" ", " & ").replace("\n", " \\\\\n")
MATRIX = f"\\begin{{bmatrix}}\n{LATEX}\\end{{bmatrix}}"
H = oracles.expand(SINGLE, 11)
FANO = [[1, 2, 3], [1, 4, 5], [1, 6, 7], [2, 4, 6], [2, 5, 7], [3, 4, 7], [3, 5, 6]]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(content, name="t.txt"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def labelled(labels, separator):
    return lines([[label, *row] for label, row in zip(labels, TABLE, strict=True)], separator)


def triples(origin=0):
    return [(i + origin, j + origin, s) for i, row in enumerate(TABLE) for j, s in enumerate(row) if s >= 0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "[3 -1 ... first half\n 0 8\n10 6 ...\n -1 1\n-1 2 7 4]",
        "3 -1 \\\n0 8\n10 6 -1 1\n-1 2 7 4",
        MATLAB[1:-1],
        "[3 -1, 0 8; 10 6, -1 1; -1 2, 7 4]",
        f"function P = table()\n%{{\nP = [1 2; 3 4];\n%}}\nP = ...\n {MATLAB};\nsnr = [1 2 3];\ndisp('%d (')\nend",
        "P =\n\n    3   -1    0    8\n   10    6   -1    1\n   -1    2    7    4\n",
        repr(np.array(TABLE, np.int16)),
        str(np.array(TABLE)),
        str(TABLE).replace("-1", "None"),
        json.dumps(np.array(TABLE, str).tolist()).replace("], ", "],\n"),
        str(tuple(map(tuple, TABLE))),
        f'"""A code.\n\n1 2 3\n"""\nB = np.array(\n    {TABLE},\n    dtype=np.int8,\n)\nprint(B[0][1], B.shape)',
        "B = np.array([3, -1, 0, 8, 10, 6,\n -1, 1, -1, 2, 7, 4]).reshape(3, 4)",
        f"B = {TABLE}\nB = np.array(B)",
        f"B = matrix(ZZ, {TABLE})",
        "[ 3 -1  0  8]\n[10  6 -1  1]\n[-1  2  7  4]",
        "{3, -1, 0, 8},\n{10, 6, -1, 1},\n{-1, 2, 7, 4}",
        "B:\n  - [3, -1, 0, 8]\n  - [10, 6, -1, 1]\n  - [-1, 2, 7, 4]",
        BRACES,
        f"#ifndef T\n#define NO -1\nint f() {{\n int b[][4] =\n{BRACES.replace('-1', 'NO')};\n return 0;\n}}\n#endif",
        "enum { R = 3, C = 4 };\nshort b[R * C] = {3, -1, 0, 8, 10, /* 1, 2, */\n6, -1, 1, -1, 2, 7, 4};",
        f"static final int[][] B = new int[][]{BRACES};",
        f"std::array<std::array<int, 4>, 3> b = {{{BRACES}}};",
        f"const B: [[i8; 4]; 3] = {TABLE};",
        f"let b = {str(TABLE).replace('[', 'vec![')};",
        *(ROWS.replace("-1", sign) for sign in ("-", "—", "∞", "inf", "NaN", ".", "*")),
        ",0,1,2,3\n" + labelled(range(3), ","),
        "    0  1  2  3\n" + labelled(range(3), "  "),
        "\t1\t2\t3\t4\n" + labelled(range(1, 4), "\t"),
        "row/col;1;2;3;4\n" + labelled(range(1, 4), ";"),
        '"","V1","V2","V3","V4"\n' + labelled(['"1"', '"2"', '"3"'], ","),
        '"V1" "V2" "V3" "V4"\n' + labelled(['"1"', '"2"', '"3"'], " "),
        "row,a,b,c,d\n" + labelled(range(3), ","),
        "c0,c1,c2,c3\n" + CSV,
        labelled("ABC", ","),
        labelled(["Row 1:", "Row 2:", "Row 3:"], " "),
        labelled(["Check 1", "Check 2", "Check 3"], ","),
        labelled(["0:", "1:", "2:"], " "),
        ",,,\n" + labelled([""] * 3, ","),
        "| | v1 | v2 | v3 | v4 |\n|---|---|---|---|---|\n"
        + lines([["", f"c{i}", *r, ""] for i, r in enumerate(TABLE)], "|"),
        lines([[*row[:2], "|", *row[2:]] for row in TABLE]),
        ROWS + "\nTable 2: the shifts of our code\n",
        "3 4\n" + ROWS,
        "row,column,shift\n" + lines(triples(), ","),
        "shift col row\n" + lines(row[::-1] for row in triples(1)),
        LATEX,
        "\\begin{tabular}{c|cccc}\\toprule & 1 & 2 & 3 & 4 \\\\ \\hline\n"
        + labelled("123", "&").replace("\n", "\\\\\n")
        + "\\end{tabular}",
        "P^3 0 I P^8\nP^10 P^6 0 P\n0 P^2 P^7 P^4",
        "I(3) O I(0) I(8)\nI(10) I(6) O I(1)\nO I(2) I(7) I(4)",
        "x³ 0 1 x⁸\nx¹⁰ x⁶ 0 x\n0 x² x⁷ x⁴",
    ],
)
def test_notations_of_one_table(text):
    assert load_code(saved(text), lifting=11).exponents == SINGLE
    assert load_instance("t.txt").base.matrix == [[len(cell) for cell in row] for row in SINGLE]


@pytest.mark.parametrize(
    "text",
    [
        "0, 4\t1\t2, 9\n-\t3, 5\t0, 1",
        "0, 4   1   2, 9\n-1   3, 5   0, 1",
        '"0,4",1,"2,9"\n-1,"3,5","0,1"',
        '"[0, 4]",[1],"[2, 9]"\n[],"[3, 5]","[0, 1]"',
        "0, 4;1;2, 9\n-1;3, 5;0, 1",
        "| 0, 4 | 1 | 2, 9 |\n| - | 3, 5 | 0, 1 |",
        "(0,4) (1) (2,9)\n() (3,5) (0,1)",
        "{0,4}, 1, {2,9},\n∅, {3,5}, {0,1}",
        "0+4 1 2+9\n- 3+5 0+1",
        str(MULTIPLE),
        "[[(0, 4), 1, (2, 9)],\n [None, (3, 5), (0, 1)]]",
        "B = {[0 4], 1, [2 9]; [], [3 5], [0 1]};",
        "1 + x^4, x, x^2 + x^9\n0, x^3 + x^5, 1 + x",
        "[[1+x**4, x, x**2+x**9], [0, x**3+x**5, 1+x]]",
        r"\begin{pmatrix} \mathbf{I} \oplus \mathbf{P}^{4} & P & P^2+P^9 \\ 0 & P^3 + P^5 & I+P \end{pmatrix}",
    ],
)
def test_cells_with_several_shifts(text):
    assert load_code(saved(text), lifting=11).exponents == MULTIPLE
    assert load_instance("t.txt").base.matrix == [[2, 1, 2], [0, 2, 2]]


@pytest.mark.parametrize(
    ("name", "text", "lifting"),
    [
        ("t.m", f"blockSize = 11; P = {MATLAB}; H = ldpcQuasiCyclicMatrix(blockSize, P);", 11),
        ("t.m", f"N = 44;\nP = {MATLAB};\nH = ldpcQuasiCyclicMatrix(11, P);", 11),
        ("t.h", f"#define LDPC_Z (11)\nint b[3][4] = {BRACES};", 11),
        ("t.json", json.dumps({"shifts": TABLE, "Z": 11}), 11),
        ("t.json", json.dumps({"lifting_size": 11, "B": TABLE}, indent=1), 11),
        ("t.txt", "Lifting size: 11\n" + ROWS, 11),
        ("t.tex", MATRIX + " with $N = 11$", 11),
        ("t.tex", MATRIX + r"\caption{Length $N=44$, $Z_c = 11$}", 11),
        ("t.tex", MATRIX + r"\caption{A code of length $N = 44$}", None),
        ("t.tex", MATRIX + r"\caption{Rate 1/4, $N = 44$}", None),
        ("t.m", f"M = 3; N = 4;\nP = {MATLAB};", None),
        ("t.m", f"Z = 11 * 2;\nP = {MATLAB};", None),
        ("t.m", f"Z = 11;\nP = {MATLAB};\nZ = [12 24];", None),
        ("t.py", f"Z = 11\nZ += 2\nP = {TABLE}", None),
    ],
)
def test_n_is_taken_from_the_file_only_beyond_doubt(name, text, lifting):
    if lifting:
        code = load_code(saved(text, name))
        assert (code.lifting, code.exponents) == (lifting, SINGLE)
    else:
        with pytest.raises(InputError, match="pass --lifting"):
            load_code(saved(text, name))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ROWS + "\n" + ROWS, "line 5: a second table"),
        (ROWS + "# the other\n" + ROWS, "line 5: a second table"),
        (ROWS + "\n1 1 0 1", "line 5: a second table"),
        (ROWS + "Rate two thirds\n" + ROWS, "line 4: .* stands between rows"),
        (f"A = {MATLAB};\nB = {MATLAB};", "line 2: a second table"),
        (f"B = {MATLAB}';", "line 1: the table is changed"),
        (f"B = {MATLAB} - 1;", "line 1: the table is changed"),
        (f"B = np.array({TABLE}).T", "line 1: the table is changed"),
        (f"B = fliplr({MATLAB});", "line 1: the table is part of an expression"),
        (f"B = -{MATLAB};", "line 1: the table is part of an expression"),
        (f"B = {MATLAB};\nB(2, 3) = 5;", "line 2: .* changes the table"),
        (f"B = {MATLAB}; B = B + 1;", "line 1: .* changes the table"),
        (f"B = {TABLE}\nB.append([1, 2, 3, 4])", "line 2: .* changes the table"),
        (f"B = {MATLAB};\nC = B - 1;\nH = ldpcQuasiCyclicMatrix(11, C);", "line 3: .* changes the table"),
        (f"int b[4][4] = {BRACES};", "line 1: it is declared with 4"),
        ("int b[] = {3, -1, 0,\n8, 10, 6};", "line 1: the shape of this flat list"),
        ("int b[][2] = {\n#if A\n{1, 7},\n#else\n{2, 8},\n#endif\n{3, 9}};", "line"),
        ("B <- matrix(c(3, -1, 0, 8,\n10, 6, -1, 1,\n-1, 2, 7, 4), nrow = 3)", "line 1: .* no row of the table"),
        ("[3 -1\n0 8;\n10 6\n-1 1]", "line 1: each row seems to go on"),
        ("[[3 -1 ... 8]\n [9 6 ... 1]]", "line 1: '...' is not a whole number"),
        ("[0:3; 5:8]", "line 1: '0:3' is not a whole number"),
        ("[3 -1 5+1; 7 8 9]", "line 1: a sum"),
        ("[[3, -1],\n[5, 6]", r"line 1: this '\[' is never closed"),
        ("/* old\n" + ROWS, "line 1: this comment never ends"),
        (ROWS.replace("-", "- "), "line"),
        ("- 3 0 8\n- 9 6 1", "line 1: each row begins with '-'"),
        ("0,1,2,3\n" + CSV, "line 1: this row counts up"),
        (labelled(range(3), ","), "line 1: the first column counts up"),
        ("c1,c2,c3,weight\n" + CSV, "line 2: the column 'weight' is unlike"),
        (labelled(["r1", "r2", "sum"], ","), "line 3: the label 'sum' is unlike"),
        ("0 4,1 5,2 9\n1 2,3 5,0 1", "line 1: it has both commas and spaces"),
        ("0 4\t1 5\n1 2\t3 5", "line 1: two numbers between tabs"),
        (ROWS + "NA NA NA 3", "line 4: .* no row of the table"),
        (",a,b,c\n3,0,5,-1\n5,7,-1,9", "line 2: by the line above"),
        ("1 2 3 4\n" + ROWS, "line 1: this row counts up"),
        (ROWS.replace("\n", " (4)\n"), "line 1: a number in brackets"),
        (f"B = np.array({TABLE}) % 7", "line 1: the table is changed"),
        (MATRIX + "^T", "line 5: the matrix has an exponent"),
        (f"rec( blocks := {FANO}, v := 7 )", "line 1: .* undirected design"),
        ("c1,c2,c3,c4,c5\n" + CSV, "line 2: the line above names more columns"),
        (ROWS.replace("7", "NaN"), "line 3: where -1 is the empty cell"),
        ("x^2 5\n1 x", "line 1: among polynomials, '5'"),
        (lines(triples()), "line 1: .* --format triples"),
        ("3 4 11\n" + lines(triples()), "line 1: .* --format triples"),
        (str(FANO), "line 1: .* undirected design, and trades need ordered blocks; --format incidence"),
        ("54 9318 14392 27561\n55 7263 4635 2530\n0 14567 24964\n1 3908 100", "line 3: .* DVB-S2"),
        ("3 2 64\n2 2\n1 2 1\n2 2\n1 5\n1 9 2 33\n2 7\n", "line 1: .* non-binary alist"),
    ],
)
def test_what_cannot_be_accounted_for_is_refused_with_its_line(text, cause):
    with pytest.raises(InputError, match=cause):
        load_code(saved(text), lifting=11)


def spelt(cells, choose):
    """The table in a notation that is drawn at random."""
    empty, style = choose(["-1", "-", "∞", "None"]), choose(["&", "()", "[]", "{}", "x", ", ", '"'])

    def word(cell):
        if style == "x":
            return "+".join({0: "1", 1: "x"}.get(shift, f"x^{shift}") for shift in cell) or "0"
        if len(cell) < 2 or style in ("&", ", "):
            return style.join(map(str, cell)) or empty
        return style[0] + choose([",", ", "]).join(map(str, cell)) + style[-1]

    rows = [list(map(word, row)) for row in cells]
    separator = choose(["\t", "   "] if style == ", " else [" ", "\t", ",", ", ", ";"])
    frame = choose(["plain", "labels"] if style == ", " else ["plain", "labels", "matlab", "nested", "latex"])
    if frame == "labels":
        names = choose(["{}", "n{}"])
        rows = [[names.format(i), *row] for i, row in enumerate(rows)]
        rows.insert(0, [choose(["", "row"]), *map(choose(["{}", "c{}"]).format, range(len(cells[0])))])
    if frame == "latex":
        body = "\\\\\n".join(" & ".join(row) for row in rows).replace('"', "")
        return f"\\begin{{pmatrix}}{body}\\end{{pmatrix}}"
    if frame == "matlab":
        return "B = [" + choose([";", ";\n", "\n"]).join(choose([" ", ", ", " ...\n"]).join(row) for row in rows) + "];"
    if frame == "nested":
        a, b = choose(["[]", "{}", "()"])
        return choose(["", "B = "]) + a + choose([", ", ",\n"]).join(a + ", ".join(row) + b for row in rows) + b
    return choose(["", "My table\n"]) + lines(rows, separator).replace("\n", choose(["\n", "\n\n", " # 1 2\n"]))


def test_any_table_in_any_notation_reads_back_the_same_or_is_refused():
    generator, read = random.Random(0), 0
    for _ in range(TRIALS := 600):
        lifting, heaviest = generator.randint(5, 40), generator.choice([1, 1, 3])
        rows, columns = generator.randint(2, 4), generator.randint(2, 6)
        weights = [[generator.randint(generator.random() < 0.5, heaviest) for _ in range(columns)] for _ in range(rows)]
        cells = [[sorted(generator.sample(range(lifting), weight)) for weight in row] for row in weights]
        if max(max(cell, default=0) for row in cells for cell in row) < 2:
            continue
        try:
            with warnings.catch_warnings(action="ignore"):
                found = load_code(saved(text := spelt(cells, generator.choice)), lifting=lifting).exponents
        except InputError:
            continue
        assert found == cells, text
        read += 1
    assert read > 0.85 * TRIALS


def workbook(*sheets):
    book, buffer = Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def test_tables_in_binary_files():
    np.save("t.npy", np.array(TABLE, float))
    np.savez("t.npz", shifts=TABLE, Z=11)
    savemat("t.mat", {"P": np.array(TABLE, np.int8), "blockSize": 11.0, "rate": 0.25})
    saved(
        workbook(
            [["Z = 11"], [], [None, None, "v 1", "v 2", "v 3", "v 4"], *([None, i, *r] for i, r in enumerate(TABLE))]
        ),
        "t.xlsx",
    )
    saved(gzip.compress(b"4 3 11\n" + ROWS.encode()), "t.qc.gz")
    for name in ("t.npz", "t.mat", "t.xlsx", "t.qc.gz"):
        assert load_code(name).exponents == SINGLE
    assert load_code("t.npy", lifting=11).exponents == SINGLE
    savemat("c.mat", {"B": np.array(MULTIPLE, object)})
    saved(workbook([["0, 4", 1, "2, 9"], ["-", "3, 5", "0, 1"]]), "c.xlsx")
    assert load_code("c.mat", lifting=11).exponents == load_code("c.xlsx", lifting=11).exponents == MULTIPLE
    np.save("w.npy", np.ones((3, 6), int))
    savemat("w.mat", {"W": np.ones((3, 6))})
    assert load_instance("w.npy").base.matrix == load_instance("w.mat").base.matrix == [[1] * 6] * 3
    with pytest.raises(InputError, match="one sheet"):
        load_code(saved(workbook(TABLE, TABLE), "t.xlsx"), lifting=11)


def test_lists_of_ones():
    by_row, by_column = ([(np.flatnonzero(line) + 1).tolist() for line in side] for side in (H, H.T))
    padded = [ones + [0] * (3 - len(ones)) for ones in by_column]
    words = [0x5080, 33, 44, *(word for i, ones in enumerate(by_row) for word in (-i - 1, *ones)), 0]
    files = {
        "a.dat": lines([[44], [33], [3], *by_row]),
        "b.dat": lines([[44, 33, 4, 0], *([*ones, 0] for ones in by_row)]),
        "c.alist": lines([[44, 33], [3, 3], *padded]),
        "d.txt": lines([[44, 33], [3, 3], *by_column, *by_row]),
        "e.pchk": struct.pack(f"<{len(words)}i", *words),
    }
    for name, content in files.items():
        assert np.array_equal(load_code(saved(content, name)).h.toarray(), H), name
    with pytest.raises(InputError, match="no whole"):
        load_code(saved(files["e.pchk"][:-4], "e.pchk"))
    with pytest.raises(InputError, match="ends before the list of row 33"):
        load_code(saved(lines([[44], [33], [3], *by_row[:-1]])))


def test_lists_of_cells():
    assert load_code(saved(lines(triples())), lifting=11, format="triples").exponents == SINGLE
    keys = {"n_rows": 2, "n_columns": 2, "qc_expansion_factor": 5, "colptr": [0, 2, 3], "rowval": [0, 1, 1]}
    stored = json.dumps({"format": "COMPRESSED_SPARSE_COLUMN", "nzval": [5, 2, 0]} | keys)
    with pytest.warns(match="each stored 0 is read as an empty block"):
        assert load_code(saved(stored, "t.qccsc.json")).exponents == [[[0], []], [[2], []]]
    base = load_instance(saved("2 3\ntransmitted_bits 2 3\nsparse\n1 1 2\n1 3 1\n2 2 3")).base
    assert (base.matrix, base.punctured) == ([[2, 0, 1], [0, 3, 0]], [0])


def test_an_undirected_design_gives_its_incidence_code(cli):
    found = cli("inspect", saved(str(FANO)), "--format", "incidence", "--distance", "--json").json
    assert (found["rank"], found["girth"], found["distance"]["upper_bound"]) == (4, 6, 4)
    assert "trades need ordered blocks" in cli("design", "t.txt").err


def test_conventions_are_declared_or_pointed_to():
    with pytest.warns(match="2 shifts, up to 95, are reduced modulo N = 24.*--scale-from"):
        assert load_code(saved("95 -1 7\n0 50 3"), lifting=24).exponents == [[[23], [], [7]], [[0], [2], [3]]]
    assert load_code("t.txt", lifting=24, scale_from=96).exponents == [[[23], [], [1]], [[0], [12], [0]]]
    with pytest.raises(InputError, match="too large for a table of N = 48"):
        load_code("t.txt", lifting=24, scale_from=48)
    with pytest.raises(InputError, match="line 2: this 0 is a shift"):
        load_code("t.txt", lifting=96, shifts_from=1)
    saved(lines(np.add(TABLE, 1)))
    assert load_code("t.txt", lifting=11, shifts_from=1).exponents == SINGLE
    assert load_instance("t.txt", shifts_from=1).base.matrix[0] == [1, 0, 1, 1]
    with pytest.warns(match="pass --shifts-from 1"):
        load_code("t.txt", lifting=13)
    with pytest.raises(InputError, match="--shifts-from 1"):
        load_instance("t.txt")
    saved(lines(np.transpose(TABLE)))
    assert load_code("t.txt", lifting=11, transpose=True).exponents == SINGLE
    with pytest.warns(match="more rows than columns"):
        load_instance("t.txt")
    with pytest.warns(match="5G has no N = 17"):
        load_code(saved(lines(np.eye(42, 52, dtype=int) - 1)), lifting=17)
    with pytest.raises(InputError, match="go with a table of shifts"):
        load_code("regular-4-6", scale_from=96)


def test_a_command_says_what_it_read_and_what_it_skipped(cli):
    said = cli("inspect", saved(f"Z = 11;\nB = {MATLAB};\npunctured = [1 2];", "t.m")).err.splitlines()
    assert "as a shift table: H of 33 rows and 44 columns, 3×4 blocks of N = 11; the table is B" in said[0]
    assert "; line 3, 'punctured = […', is skipped" in said[0]
    assert said[1].startswith("warning: t.m: line 3 is not used; --punctured")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("t.txt", "7 " * 200_000, "line 1: rows or columns"),
        ("t.txt", "[" * 1_000, "line 1"),
        ("t.toml", "[base]\nmatrix = [" + "1," * 4_200_000 + "]", "values"),
        ("t.toml", "/* " * 20_000, "line 1: this comment never ends"),
        ("t.toml", "a." * 40_000 + "b = 1", "line 1: a key has more than"),
        ("t.toml", "x = {" + '"a,".' * 40_000 + "b = 1}", "line 1: a key has more than"),
        ("t.toml.gz", gzip.compress(b" " * (limits.INSTANCE_BYTES + 1), 1), "unpacks to more than"),
        ("t.gz", gzip.compress(ROWS.encode())[:-9], "no readable gzip"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_large_input_is_refused_before_it_is_parsed(name, content, cause):
    with pytest.raises(InputError, match=cause):
        load_instance(saved(content, name))


def test_a_workbook_is_not_unpacked_past_its_limit():
    with zipfile.ZipFile("t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * (limits.SHEET_BYTES + 1))
    with pytest.raises(InputError, match="bytes when unpacked"):
        load_code("t.xlsx")


def test_long_rows_in_toml_and_a_dense_h_larger_than_any_base(monkeypatch):
    matrix = np.random.default_rng(0).integers(0, 3, (2, 80)).tolist()
    for text in (f"matrix = {matrix}", f"matrix = [\n{matrix[0]}, # first\n{matrix[1]}\n]"):
        assert load_instance(saved(f"[base]\n{text}", "t.toml")).base.matrix == matrix
    monkeypatch.setattr(limits, "BASE_CELLS", 1_000)
    assert np.array_equal(load_code(saved(lines(H))).h.toarray(), H)
    assert load_instance("t.txt").base.matrix == [[len(cell) for cell in row] for row in SINGLE]
