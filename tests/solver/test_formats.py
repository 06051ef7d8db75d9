import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import io, sparse

from tests import oracles
from tests.support import CODE_FILES, public_codes, with_keys
from tradelift.models import InputError
from tradelift.solver import Code, convert, load_code, load_instance, save, shipped_instances
from tradelift.solver.formats.write import csv_text

SUFFIXES = [".alist", ".qc", ".mtx", ".npz", ".mat", ".tex", ".json", ".toml"]
SMALL = Code.from_exponents([[[0], [], [1], [2]], [[2], [1], [], [0]]], 3)
QC = "4 2 3\n0 -1 1 2\n2 1 -1 0\n"
ALIST = "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n"
MARKET = "%%MatrixMarket matrix coordinate integer general\n2 3 4\n1 1 1\n1 2 1\n2 2 1\n2 3 1\n"
TOML = "girth = 8\n[base]\nmatrix = [\n[1, 2, 0],\n[1, 1, 1],\n]\n"
JSON = '{\n"girth": 8,\n"base": {"matrix": [[1, 2, 0], [1, 1, 1]]}\n}\n'
HABITS = {
    "plain": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: (text + "# Größe\n").replace("-", "–").encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "semicolons": lambda text: re.sub(r"(?<=\d),? (?=[-\d])", ";", text).encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "comments": lambda text: text.replace("\n", " # remark, 1\n").encode(),
    "title": lambda text: ("My code, second try\n" + text).encode(),
    "signs of a PDF": lambda text: text.replace("-", "−").replace(" ", "\u00a0").encode(),
    "capitals": lambda text: text.upper().encode(),
    "Markdown fence": lambda text: f"```text\n{text}```\n".encode(),
    "whole numbers with a point": lambda text: re.sub(r"(\d+)", r"\1.0", text).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.fixture
def file(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", SUFFIXES)
@given(seed=st.integers(0, 10**6))
def test_every_format_round_trips(tmp_path_factory, suffix, seed):
    generator, path = np.random.default_rng(seed), tmp_path_factory.getbasetemp() / f"code{suffix}"
    lifting, weights = int(generator.integers(3, 9)), generator.integers(0, 4, generator.integers(1, 5, 2))
    weights[0, 0] = 1
    exponents = [[generator.choice(lifting, weight, replace=False).tolist() for weight in row] for row in weights]
    code = Code.from_exponents(exponents, lifting, punctured=[0] if weights.shape[1] > 2 else [])
    warnings, again = save(code, path), load_code(path)
    assert np.array_equal(again.h.toarray(), oracles.expand(exponents, lifting))
    assert np.array_equal(again.punctured, code.punctured) != any("punctured" in warning for warning in warnings)


def test_other_tools_read_what_is_written(tmp_path):
    for suffix in (".alist", ".qc", ".mtx", ".npz", ".mat"):
        save(SMALL, tmp_path / f"h{suffix}")
    for h in (sparse.load_npz(tmp_path / "h.npz"), io.loadmat(tmp_path / "h.mat")["H"], io.mmread(tmp_path / "h.mtx")):
        assert np.array_equal(h.toarray(), SMALL.h.toarray())
    assert (tmp_path / "h.qc").read_text().split() == QC.split()
    lines = (tmp_path / "h.alist").read_text().splitlines()
    assert (lines[:2], lines[4], lines[7]) == (["12 6", "2 3"], "1 5", "6 0")
    assert "AFF3CT" in save(load_code("base-2x3"), tmp_path / "h.qc")[0]


@pytest.mark.parametrize("habit", HABITS)
def test_files_as_people_save_them(file, habit):
    def saved(name, text):
        return file(name, HABITS[habit](text))

    assert load_code(saved("a.qc", QC)).exponents == SMALL.exponents
    assert load_code(saved("a.txt", QC.partition("\n")[2]), lifting=3).exponents == SMALL.exponents
    for name, text in (("a.alist", ALIST), ("b.txt", ALIST), ("a.mtx", MARKET), ("a.csv", "1 1 0\n0 1 1\n")):
        assert load_code(saved(name, text)).h.toarray().tolist() == [[1, 1, 0], [0, 1, 1]]
    for name, text in (("a.toml", TOML), ("a.json", JSON)):
        spec = load_instance(saved(name, text))
        assert (spec.girth, spec.base.matrix) == (8, [[1, 2, 0], [1, 1, 1]])
    assert load_instance(saved("b.csv", "1 2 0\n1 1 1\n")).base.matrix == [[1, 2, 0], [1, 1, 1]]
    blocks = load_instance("dgdd-2-4-first").design.blocks
    listed = "".join(" ".join(map(str, block)) + "\n" for block in blocks)
    assert load_instance(saved("c.txt", listed)).design.blocks == blocks


@pytest.mark.parametrize(
    "text",
    [
        "3 2\n1 2 0\n1 1 1",
        "2 3\n1 2 0\n1 1 1",
        "2 3\ntransmitted_bits 1 2\ndense\n1 2 0\n1 1 1",
        "2 3\nsparse\n0 0 1\n0 1 2\n1 0 1\n1 1 1\n1 2 1",
        "W = [1 2 0; 1 1 1];",
        "5G base matrix\n1 2 0\n1 1 1",
        "2 x 3 base matrix\n1\t\t2\t\t0\n1\t\t1\t\t1",
        "[[1, 2, 0],\n [1, 1, 1]]",
        'a,b,c\n"1","2","0",\n,,\n1.0,1e0,1\n',
        "0 0&1 -1\n4 2 9",
    ],
)
def test_base_matrices(file, text):
    assert load_instance(file("w.txt", text)).base.matrix == [[1, 2, 0], [1, 1, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "(0,1,4,6), (1,0,11,9) (+1 mod 14)",
        "B_1=(0, 1, 4, 6) & B_{2}=(1, 0,\n11, 9) \\\\\n(+1\\ {\\rm mod}\\ 14)",
        "Base blocks mod 14\n[[0,1,4,6],[1,0,11,9]]",
    ],
)
def test_pasted_base_blocks(file, text):
    assert load_instance(file("d.blocks", text)).design == load_instance("dgdd-2-7").design


def test_alist_unpadded_without_row_lists_or_with_a_trailer(file):
    for text in (ALIST.replace(" 0", ""), ALIST[: ALIST.rindex("1 2")], ALIST + "generator\n9 9 9\n"):
        assert load_code(file("a.alist", text)).h.toarray().tolist() == [[1, 1, 0], [0, 1, 1]]
    with pytest.warns(match="more rows than columns"):
        assert load_code(file("a.alist", ALIST), transpose=True).h.shape == (3, 2)


def test_sionna_picks_the_shift_set_of_n(file):
    path = file(
        "bg.csv",
        "Row index;Column index;Set index ;;;;;;;\n;;0;1;2;3;4;5;6;7\n0;0;9;8;7;6;5;4;3;2\n;1;1;2;3;4;5;6;7;8\n",
    )
    assert load_code(path, lifting=4).exponents == [[[1], [1]]]
    assert load_code(path, lifting=26).exponents == [[[3], [7]]]
    with pytest.raises(InputError, match="no 5G lifting size"):
        load_code(path, lifting=17)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.qc", "", "empty"),
        ("a.qc", b"\x00\x00\x01\x02", "line 1: this is not a text file"),
        ("a.qc", QC.replace("2 1 -1 0", "2 1 -1"), "line 3: expected 4 cells; found 3"),
        ("a.qc", QC.replace("-1 1", "-2 1"), "line 2: the only negative shift"),
        ("a.qc", QC.replace("1 2\n", "1 2&5\n"), "line 2: .* repeat modulo N = 3"),
        ("a.qc", QC.replace("4 2", "2 4"), "line 1: the header gives 4 rows"),
        ("a.qc", QC + "1 2 1 1", "line 4: .* marks"),
        ("a.qc", "4 2 999999999", "line 1: .* past the limit"),
        ("a.qc", QC.replace("0 -1 1", "O -1 1"), "line 2: 'O' is not a whole number"),
        ("a.qc", QC.replace("0 -1 1", "0,,1"), "line 2: field 2 is empty"),
        ("a.qc", QC.replace("0 -1 1 2", "0,0;-1,0"), "line 2: it has both commas and semicolons"),
        ("a.qc", QC.replace("1 2\n", "1 1.000\n"), "line 2: '1.000' is not a whole number"),
        ("a.alist", "999999999 5\n", "line 1: .* past the limit"),
        ("a.alist", ALIST.replace("2 3\n", "1 3\n"), "line 9: the list of row 2 contradicts"),
        ("a.alist", ALIST.replace("1 0\n", "3 0\n"), "line 5: column 1 must list different numbers from 1 to 2"),
        ("a.alist", ALIST.replace("1 2 1", "1 2 2"), "line 4: the row weights add up to 4"),
        ("a.alist", ALIST[:-4], "ends before the list of row 2"),
        ("a.mtx", MARKET.replace("2 3 1", "2 2 1"), r"line 6: the entry \(2, 2\) comes twice"),
        ("a.mtx", MARKET.replace("1 1 1", "0 1 1"), "line 3: entries are 0 or 1"),
        ("a.mtx", MARKET[:-6], "line 2: the header gives 4 entries, and 3 follow"),
        ("a.npz", b"PK\x03\x04 damaged", "no readable .npz"),
        ("a.mat", b"damaged\0\0" * 40, "no readable .mat"),
        ("a.txt", "0 -1\n2 1", "pass --lifting"),
        ("a.tex", "nothing", "one array"),
        ("a.tex", r"\begin{matrix} 0 & 1 \end{matrix} N = 2^5", "pass --lifting"),
        ("a.tex", r"\begin{matrix} 0 & 1 \end{matrix} $N = 648$, $Z = 27$", "pass --lifting"),
        ("a.tex", r"\begin{matrix} 0 & 1 & \end{matrix} N = 5", "cell 3 is blank"),
        ("a.txt", "0\t\t3\t5\n\t1\t2\t9", "line 1: a cell between tabs is blank"),
        ("a.txt", "1,0 3,0\n7,0 5,0", "line 1: it has both commas and spaces"),
        ("a.txt", "0110\n1011", "line 1: separate the entries"),
        ("a.json", '{"format": 2, "kind": "solve"}', "format 1"),
    ],
)
def test_a_bad_code_file_names_itself_the_place_and_the_cause(file, name, content, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        load_code(file(name, content))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.toml", TOML.replace("girth", "grith"), "grith: unknown key; did you mean girth"),
        ("a.toml", "tie = true\n" + TOML, "did you mean base.tie"),
        ("a.toml", TOML.replace("8", "7"), "girth: .*even"),
        ("a.toml", TOML.replace("8", "true"), "girth: .*integer"),
        ("a.toml", TOML.replace("8", "400"), "girth: .*64"),
        ("a.toml", TOML.replace("girth = 8", "girth 8"), "line 1"),
        ("a.toml", "GIRTH = 6\n" + TOML, "'girth' comes twice"),
        ("a.toml", TOML.replace("2, 0", "2"), "base.matrix: the matrix is ragged: row 1"),
        ("a.toml", TOML.replace("2, 0", "-2, 0"), r"base.matrix\[0\]\[1\]: .*got -2"),
        ("a.toml", "[base]\nmatrix = [[1, 2; 3, 4]]", "line 2"),
        ("a.toml", TOML[:-2], "not valid TOML"),
        ("a.toml", "girth = 6", "exactly one of"),
        ("a.json", '{"girth": 8, "girth": 6}', "comes twice"),
        ("a.json", "[" * 100_000, "nested too deeply|line 1"),
        ("a.txt", "1 2 4 8 16\n5 10 20 9 18", "line 1: .*ambiguous"),
        ("a.csv", "#DIV/0!,1,2\n1,1,1", "line 1: '#DIV/0!' is not a whole number"),
        ("a.csv", "1,1,#N/A\n1,1,#N/A", "line 1: '#N/A' is not a whole number"),
        ("a.txt", "0 0 0\n0 1 3", "line 1: a row like this may be shifts"),
        ("a.txt", "B = 1 1\n1 1", "line 1: 'B' is not a whole number"),
        ("a.toml", TOML + "girth = 6", "base.girth: unknown key; it belongs at the top"),
        ("a.txt", "2 2\n1 1\n1 1", "line 1: this could be a header"),
        ("a.blocks", "(0,1,2) 3 (4,5,6)", "line 1: '3' is outside any block"),
    ],
)
def test_a_bad_instance_file_names_itself_the_place_and_the_cause(file, name, content, cause):
    with pytest.raises(InputError, match=f"{name}: .*({cause})"):
        load_instance(file(name, content))


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_instances_round_trip(tmp_path, suffix):
    odd = with_keys("base-2x3", name='"x"\n[base]', base={"pins": [{"row": 0, "column": 1, "shifts": [2, 3]}]})
    for spec in [odd, *map(load_instance, ("coupled-printed", "dd-15-5-2", "regular-3-24"))]:
        save(spec, tmp_path / f"again{suffix}")
        assert load_instance(tmp_path / f"again{suffix}") == spec


def test_shipped_names_are_unique():
    assert len(shipped_instances()) == len(list(next(iter(shipped_instances().values())).parents[1].glob("*/*.toml")))


def test_the_export_for_encoders_ends_in_an_invertible_block(tmp_path):
    code = load_code("regular-4-6")
    convert(code, tmp_path / "e.alist", encoder=True)
    h, order = (
        load_code(tmp_path / "e.alist").h.toarray(),
        json.loads(Path(tmp_path / "e.alist.order.json").read_text()),
    )
    assert oracles.rank(h[:, -48:]) == len(h) == 48
    assert np.array_equal(h, code.h.toarray()[np.ix_(order["rows"], order["columns"])])


def test_csv_cells_are_no_formulas():
    assert csv_text([["=1+1", "a,b", -1.5]]) == '\'=1+1,"a,b",-1.5\r\n'


@pytest.mark.skipif(not public_codes(), reason="no public code files")
def test_public_files_give_their_bases_and_puncturing():
    assert load_instance(CODE_FILES / "ar4ja_r12.protograph").base.matrix[1] == [1, 1, 0, 1, 3]
    assert np.sum(load_instance(CODE_FILES / "5G_bg1.csv").base.matrix) == 316
    assert np.shape(load_instance(CODE_FILES / "wimax_576_r12.alist").base.matrix) == (12, 24)
    assert load_code(CODE_FILES / "ar4ja_8192_4096.qc").punctured_blocks() == [16, 17, 18, 19]
