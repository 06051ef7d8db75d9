import json
import os
import pty
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support import COMMAND, ROOT
from tradelift.solver import load_code, load_result
from tradelift.solver.cli.main import commands


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [
        (
            "solve regular-4-6",
            "status base lifting lower_bound exponents girth bounds search_seconds format spec settings versions",
        ),
        ("bounds regular-4-6", "girth6_general girth6_trade girth8_general girth8_trade counting"),
        ("design dgdd-2-7", "blocks trades c_shape girth rank defining_set"),
        ("pack dgdd-2-7", "status copies upper_bound matrix"),
        ("couple coupled-repaired", "status memory constraint_length girth orders"),
        ("find-design --block-size 4 --group-size 2 --groups 7", "status blocks"),
        ("inspect base-2x3", "rows columns rank girth shortest_cycles"),
        ("simulate base-2x3 --ebn0 1", "codes"),
    ],
)
def test_json_keys_are_fixed_and_the_summary_is_short(cli, arguments, keys):
    assert set(keys.split()) <= cli(*arguments.split(), "--json").json.keys()
    plain = cli(*arguments.split())
    assert (plain.code, 2 < plain.out.count("\n") < 45) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "code", "text"),
    [
        ("solve regular-4-6 --lifting 6", 3, "no code of girth 6 has N = 6"),
        ("solve regular-3-24 --girth 8 -o none.alist", 3, "none.alist was not written"),
        ("solve full-4x12-g8 --lifting 50 --time-limit 0.3", 4, "unknown"),
        ("couple coupled-printed", 3, "rows 6, 9 × columns 5, 12"),
        ("find-design --block-size 4 --groups 8", 3, "does not divide"),
        ("solve regular-3-25", 2, "did you mean regular-3-24"),
        ("solve regular-4-6 --girth 7", 2, "regular-4-6: girth:"),
        ("solve regular-4-6 --engine fast", 2, "engine:"),
        ("solve regular-4-6 --time-limit nan", 2, "time_limit:"),
        ("solve regular-4-6 --workers 0", 2, "workers:"),
        ("solve regular-4-6 --lifting 99999999", 2, "lifting.fixed:"),
        ("solve base-2x3 --pin 5,5=1", 2, "outside the 2×3 base"),
        ("solve base-2x3 --pin 0,0=1,2,3", 2, "holds 2 distinct shifts"),
        ("solve base-2x3 --pin x", 2, "--pin"),
        ("solve base-2x3 -o missing/x.json", 2, "does not exist"),
        ("solve base-2x3 -o x.doc", 2, "suffix"),
        ("solve .", 2, "cannot read"),
        ("design base-2x3", 2, "needs a [design]"),
        ("inspect base-3x4", 2, "holds no code"),
        ("inspect base-2x3 --lifting 5", 2, "N = 12, not 5"),
        ("simulate base-2x3 --ebn0 x", 2, "--ebn0"),
        ("report . -o x.html", 2, "no *.result.json"),
        ("batch . -o out", 2, "holds no"),
    ],
)
def test_exit_codes_and_messages(cli, arguments, code, text):
    result = cli(*arguments.split())
    assert result.code == code
    assert text in result.out + result.err


def test_options_override_the_file(cli):
    found = cli(
        "solve", "regular-3-24", "--cell-weight", 2, "--copies", 2, "--no-tie", "--multiple-of", 4, "--json"
    ).json
    assert (len(found["base"][0]), found["lifting"], found["spec"]["base"]["column_weight"]) == (16, 12, None)


def test_a_code_is_written_read_lifted_anew_and_continued(cli):
    assert cli("solve", "full-3x5-g8", "--lifting", 20, "-o", "a.qc", "-o", "a.json", "-o", "a.alist").code == 0
    assert (
        load_code("a.qc").exponents == load_code("a.alist").with_blocks().exponents == load_result("a.json").exponents
    )
    again = cli("solve", "a.qc", "--girth", 10, "--json")
    assert (again.json["lifting"], "as a .qc file: a 3×5 base matrix" in again.err) == (61, True)
    assert cli("solve", "full-3x5-g8", "--resume", "a.json", "--json").json["lifting"] == 13
    assert "this is the input" in cli("solve", "a.qc", "-o", "a.qc").err


def test_a_found_design_is_read_by_solve_pack_and_couple(cli):
    cli("find-design", "--block-size", 4, "--groups", 13, "--all-in-trades", "-o", "d.toml")
    assert [cli(command, "d.toml", "--time-limit", 30).code for command in ("solve", "pack", "couple", "design")] == [
        0
    ] * 4


def test_ebn0_takes_several_values_in_several_ways(cli):
    found = cli(
        "simulate", "base-2x3", "regular-4-6", "--ebn0", "-1", "0.5", "--ebn0=1:2:0.5", "--frame-errors", 3, "--json"
    ).json
    assert [[point["ebn0"] for point in curve["points"]] for curve in found["codes"]] == [[-1, 0.5, 1, 1.5, 2]] * 2


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_pictures(cli, suffix, mark):
    cli("convert", "base-2x3", "$\\x^$.qc")
    cli("simulate", "$\\x^$.qc", "--ebn0", 1, 40, "--max-frames", 100, "-o", "curve.json")
    for arguments in (["dgdd-2-4-first", "--trades"], ["$\\x^$.qc"], ["curve.json"]):
        assert cli("draw", *arguments, "-o", f"p.{suffix}").code == 0
        assert Path(f"p.{suffix}").read_bytes().startswith(mark)


def test_the_schema_describes_what_is_written(cli):
    schemas = cli("schema").json
    assert {"girth", "design", "base", "coupling", "grid"} <= schemas["instance"]["properties"].keys()
    assert (
        cli("solve", "base-2x3", "--json").json.keys() == schemas["result"]["$defs"]["SolveResult"]["properties"].keys()
    )


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "fixtures").glob("*.json")), ids=lambda path: path.stem)
def test_stored_results_of_format_1_open_whole(cli, path):
    stored, opened = json.loads(path.read_text()), load_result(path).model_dump(mode="json")

    def keys_of(old, new):
        """Later releases may add keys."""
        return {key: keys_of(old[key], new[key]) for key in old} if isinstance(old, dict) else new

    assert keys_of(stored, opened) == stored
    assert cli("inspect", path, "--json").json["girth"] == stored.get("girth", 6)


def test_help_loads_nothing_heavy():
    script = "import sys; from tradelift.solver.cli.main import run; run(['--help']); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "typer" in loaded
    assert not loaded & {"numpy", "pydantic", "ortools", "numba"}


def on_a_terminal(arguments, until, folder):
    """Press Ctrl-C once the progress shows this text."""
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "200"}
    process = subprocess.Popen(
        [*COMMAND, *arguments], cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=terminal
    )
    os.close(terminal)
    shown, deadline = b"", time.monotonic() + 60
    try:
        while until not in shown and time.monotonic() < deadline:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=30)[0]
    finally:
        process.kill()
        os.close(screen)
    assert (until in shown, process.returncode) == (True, 130)
    return json.loads(output)


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
def test_ctrl_c_keeps_the_best_code(tmp_path, engine):
    found = on_a_terminal(
        ["solve", "full-4x12-g8", "--engine", engine, "--json", "-o", "r.json"], b"feasible", tmp_path
    )
    assert found["status"] == "feasible"
    assert load_code(tmp_path / "r.json").lifting == found["lifting"]


def test_ctrl_c_keeps_the_points_so_far(tmp_path):
    arguments = ["simulate", "regular-3-24", "--ebn0", "1", "9", "--json", "-o", "r.csv"]
    assert on_a_terminal(arguments, b"0.2682", tmp_path)["codes"][0]["points"][0]["complete"]
    assert (tmp_path / "r.csv").read_text().count("\n") == 3


def test_a_result_is_replaced_only_by_more_of_its_own_answer(cli):
    cli("solve", "full-3x4-g8", "-o", "r.json")
    assert cli("solve", "r.json", "--max-lifting", 8, "-o", "r.json").code == 2
    assert cli("solve", "full-3x4-g8", "--resume", "r.json", "--lifting", 8, "-o", "r.json").code == 2
    assert cli("solve", "r.json", "--resume", "r.json", "-o", "r.json").code == 0
    assert load_result("r.json").lifting == 9


def test_solve_takes_the_p_that_pack_found(cli):
    cli("pack", "dgdd-2-7", "--placement", "permutation", "-o", "p.json")
    found = cli("solve", "p.json", "--cell-weight", 2, "--lifting", 81, "--json").json
    assert found["base"] == [[2 * one for one in row] for row in load_result("p.json").matrix]
    assert found["girth"] == 6


def test_lifting_anew_keeps_the_puncturing(cli):
    Path("p.qc").write_text("4 2 7\n0 0 0 0\n0 1 3 2\n1 1 1 0\n")
    Path("p.protograph").write_text("2 4\ntransmitted_bits 1 2 3\ndense\n1 1 1 1\n1 1 1 1\n")
    for name in ("p.qc", "p.protograph"):
        assert cli("solve", name, "--lifting", 5, "-o", "q.qc", "--json").json["code"]["rate"] == 11 / 15
        assert load_code("q.qc").punctured_blocks() == [3]


def test_a_chain_is_written_as_its_orders_and_one_failing_output_loses_no_other(cli):
    arguments = ("couple", "dgdd-4-5", "--slab-rows", 16, "--length", 101, "-o", "c.qc", "-o", "c.toml")
    first = cli(*arguments, "--json")
    assert (first.code, "c.qc: the matrix has no circulant blocks" in first.err) == (2, True)
    assert cli("couple", "c.toml", "--json").json["orders"] == first.json["orders"]


def test_a_rank_that_would_outlast_the_time_limit_is_left_out(cli, monkeypatch):
    monkeypatch.setattr("tradelift.solver.lifting.solve.RANK_SECONDS", 0.01)
    found = cli("solve", "full-3x4-g8", "--lifting", 100_000, "--time-limit", 1, "--json").json
    assert (found["lifting"], found["code"]) == (100_000, None)


@pytest.mark.parametrize("command", commands())
def test_help_shows_no_python_list(cli, command):
    shown = cli(command, "--help").out
    assert (shown.startswith("Usage"), "list[" in shown) == (True, False)
