import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from tests.support import same_code, staircase_code
from tradelift.models import InputError
from tradelift.solver import Code, load_code, rate_match, save
from tradelift.solver.analysis.cuts import cut_of

SUFFIXES = [".h", ".m", ".csv", ".sv"]
CUT = rate_match(staircase_code(), 30, 45)
MULTIPLE = Code.from_exponents([[[0, 5, 6], [], [1], [2, 3]], [[4], [1, 2], [], [0]]], 7, punctured=[3])
CODES = [
    MULTIPLE,
    Code.from_exponents([[[0], [1]]], 2),
    Code.from_exponents([[[0, 1], [1, 3], [2]]], 5),
    Code.from_exponents([[[0], [0], [0]], [[0], [1], [1]]], 3),
    Code.from_exponents([[[255], [255], [255], [1]], [[255], [0], [2], [255]]], 256),
    Code.from_exponents([[[0], [1], [2], [3]], [[], [], [], []], [[1], [3], [0], [2]]], 4, punctured=[0, 2]),
]
NAME = "=a,@b;*/ #error\n%{ `define ??/ shift_direction = 2 left shift \\"
PRINTER = """#include <stdio.h>
#include "9-x.h"
#include "9-x.h"
#include "int.h"
int main(void) {
    printf("%d %d %d %d", LDPC_9_X_LIFTING, LDPC_9_X_SHIFT_DIRECTION, 1 - LDPC_9_X_EMPTY, LDPC_9_X_PUNCTURED_BLOCKS[3]);
    printf(" %d %d", LDPC_INT_SHORTENED_BITS[0][1], LDPC_INT_SHIFTS[3][1]);
    for (int i = 0; i < LDPC_9_X_ROWS; i++)
        for (int j = 0; j < LDPC_9_X_COLUMNS; j++)
            for (int k = 0; k < 3; k++) printf(" %d", LDPC_9_X_SHIFTS[i][j][k]);
    return 0;
}
"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("left", [False, True])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_reads_back_with_no_option_whatever_its_names(tmp_path, suffix, left):
    for code, stem in zip(CODES, ["a", "Z", "empty", "ü rows", "punctured_bits", "x" * 99], strict=True):
        assert save(replace(code, name=NAME), path := tmp_path / f"{stem}{suffix}", shifts_left=left) == []
        assert same_code(load_code(path), code)


@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler")
def test_a_c_program_sees_the_table(tmp_path):
    save(replace(MULTIPLE, name=NAME), tmp_path / "9-x.h")
    save(CUT, tmp_path / "int.h")
    (tmp_path / "main.c").write_text(PRINTER)
    subprocess.run(["cc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic", "main.c"], cwd=tmp_path, check=True)
    shifts = [shift for row in MULTIPLE.exponents for cell in row for shift in [*cell, -1, -1, -1][:3]]
    assert list(map(int, subprocess.check_output([tmp_path / "a.out"]).split())) == [7, 1, 2, 1, 34, 6, *shifts]


def test_numpy_reads_the_csv_and_a_spreadsheet_finds_no_formula(tmp_path):
    save(replace(CUT, name=NAME), path := tmp_path / "a.csv")
    assert np.loadtxt(path, int, delimiter=",")[0].tolist() == [1, 3, -1, 2, 5, 1, 0, -1, -1]
    lines = path.read_text().splitlines()
    assert not any(sign in line for line in lines[:-4] for sign in ',;\t"')
    path.write_text("".join(f"{line}{',' * (8 - line.count(','))}\n".replace(",", ";") for line in lines))
    assert same_code(load_code(path), CUT)


def test_a_csv_takes_spans_as_the_options_do(tmp_path):
    save(CUT, path := tmp_path / "a.csv")
    path.write_text(path.read_text().replace("30-34", "20,22-24,30"))
    assert cut_of(load_code(path)).shortened == [[20, 20], [22, 24], [30, 30]]


def test_a_bare_table_is_read_to_the_left_with_a_warning(cli):
    save(MULTIPLE, "left.qc", shifts_left=True)
    assert "taken to describe this table" in cli("convert", "left.qc", "a.h", "--shifts-left").err
    assert same_code(load_code("a.h"), MULTIPLE)


@pytest.mark.parametrize("name", ["right.h", "right.json", "right.npz"])
def test_the_files_own_direction_holds_and_the_option_turns_what_is_written(cli, tmp_path, name):
    save(MULTIPLE, name)
    cli("convert", name, "left.m", "--shifts-left")
    assert "shift_direction = -1;" in (text := (tmp_path / "left.m").read_text())
    assert "[0 1 2]" in text
    assert same_code(load_code("left.m", shifts_left=True), MULTIPLE)


@pytest.mark.parametrize(
    ("suffix", "old", "new", "cause"),
    [
        (".h", "ROWS 4", "ROWS 5", "line 8: it states 5 rows, and the table has 4"),
        (".h", "LIFTING 7", "LIFTING (7 * 2)", r"line 12: '\*' is not a whole number"),
        (".h", "#define LDPC_A_LIFTING 7", "", "does not state its lifting"),
        (".h", "{30, 34}", "{30}", "line 22: shortened_bits must be spans"),
        (".sv", "DIRECTION = 1", "DIRECTION = 0", "line 10: shift_direction must be 1 or -1"),
        (".sv", "'{1, 0, 0,", "'{1, 0,", "line 15: expected a 1 or a 0 for each of the 9"),
        (".m", "% The shift", "ldpc_a_lifting = 9;\n%", "line 18: lifting is stated again"),
        (".m", "% The shift", "ldpc_a_punctured_blocks(2) = 1;\n%", "line 18: .* is not run"),
        (".m", "[30 34];", "[30 34] + 1;", "line 15: shortened_bits must be spans"),
        (".m", "0;\n];", "0;\n];\nldpc_a_shifts(1) = 0;", "line 25: .* changes the table"),
        (".csv", "# shift_direction = 1\n", "", "does not state its shift_direction"),
        (".h", "OMITTED", "OMITED", "line 27: .* is none of the file's plain statements"),
        (".csv", "omitted_bits", "omitted", "line 17: .* is none of the file's plain statements"),
        (".csv", "shortened_bits =", "shortened bits:", "line 15: .* is none of the file's plain statements"),
        (".m", "[30 34]", "[30 31 33 34]", "line 15: shortened_bits must be spans"),
        (".h", "#include <stdint.h>", "#if 0", "line 5: '#if' is none"),
        (".h", "LIFTING 7", "LIFTING 07", "line 12: 07 is octal in C"),
        (".csv", "30-34", "30-64", "among 0 to 62"),
    ],
)
def test_a_file_that_was_changed_is_refused_where_it_is_in_doubt(tmp_path, suffix, old, new, cause):
    save(CUT, path := tmp_path / f"a{suffix}")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_code(path)


@pytest.mark.parametrize(("lifting", "weight", "font"), [(9, 1, "small"), (1000, 1, "tiny"), (100, 3, "scriptsize")])
def test_a_latex_table_of_24_columns_has_smaller_type_and_needs_no_package(tmp_path, lifting, weight, font):
    code = Code.from_exponents([[[-1 - k for k in range(weight)]] * 24, [[0], []] * 12], lifting)
    assert save(code, path := tmp_path / "a.tex") == []
    assert (f"\\{font}" in path.read_text(), same_code(load_code(path), code)) == (True, True)


def test_a_wider_one_is_scaled(tmp_path):
    (warning,) = save(code := Code.from_exponents([[[100]] * 60, [[0]] * 60], 101), path := tmp_path / "a.tex")
    assert ("graphicx" in warning, same_code(load_code(path), code)) == (True, True)
