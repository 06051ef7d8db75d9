"""What is found reaches the disk, however the run ends, and costs no better file."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import typer

from tests.support import COMMAND, full, wait_for, with_keys
from tradelift.models import InputError, Settings, SimulationSpec
from tradelift.solver import (
    Code,
    Interrupted,
    couple,
    design,
    load_code,
    load_instance,
    load_result,
    optimize,
    pack,
    save,
    simulate,
    solve,
)
from tradelift.solver.cli import outputs, steps
from tradelift.solver.runtime import budget
from tradelift.solver.runtime.budget import Budget, OutOfTime, preparing, stoppable, supervise
from tradelift.solver.tasks.stored import check

ONE = Settings(workers=1)


@pytest.fixture(scope="module")
def answers():
    """Three answers to one question: the least N, a larger one, and nothing."""
    best, larger = solve(full(3, 4, 8), ONE), solve(full(3, 4, 8, lifting={"fixed": 20}), ONE)
    nothing = solve(full(3, 4, 8, lifting={"fixed": 3}), ONE)
    return best, *(result.model_copy(update={"spec": best.spec}) for result in (larger, nothing))


@pytest.fixture
def hurried(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(outputs, "PAUSE", 0.01)


def run(search, *names):
    with pytest.raises(typer.Exit) as leaving:
        steps.run("x", search, str, lambda answer: "the result", False, [Path(name) for name in names])
    return leaving.value.exit_code


def abandoned(found, *names):
    """The checkpoints after a search that reports this and then fails."""

    def search(show):
        show(found)
        raise MemoryError

    with pytest.raises(MemoryError):
        steps.run("x", search, str, str, False, [Path(name) for name in names])


def test_a_killed_search_leaves_its_code_and_a_hail_of_signals_spoils_nothing(tmp_path):
    def start(name):
        arguments = ["solve", "full-4x12-g8", "--workers", "1", "--json", "-o", f"{name}.json", "-o", f"{name}.qc"]
        process = subprocess.Popen([*COMMAND, *arguments], cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        try:
            wait_for(lambda: all((tmp_path / f"{name}.{suffix}").exists() for suffix in ("json", "qc")))
        except AssertionError:
            process.kill()
            raise
        return process

    with start("killed") as process:
        process.kill()
    check(kept := load_result(tmp_path / "killed.json"))
    assert (kept.status, len(load_code(tmp_path / "killed.qc").exponents)) == ("feasible", 4)

    with start("stopped") as process:
        for number in [signal.SIGINT, signal.SIGHUP, signal.SIGTERM] * 30:
            process.send_signal(number)
            time.sleep(0.01)
        printed, remarks = process.communicate(timeout=30)
    assert (process.returncode, b"Traceback" in remarks) == (130, False)
    assert json.loads(printed) == load_result(tmp_path / "stopped.json").model_dump(mode="json")


def test_a_signal_in_the_middle_of_saving_waits(hurried, answers, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: signal.raise_signal(signal.SIGINT))
    assert run(lambda show: answers[0], "a.json", "a.qc") == 130
    assert load_code("a.qc").lifting == load_result("a.json").lifting == 9
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_gives_up_the_finishing_and_not_the_answer():
    def interrupt(found):
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        supervise(Budget(), iter([1, 2]), interrupt)
    assert stop.value.result == 2


def test_the_file_is_written_although_printing_fails(cli, monkeypatch):
    with open("/dev/full", "w") as full_disk:
        monkeypatch.setattr(sys, "stdout", full_disk)
        result = cli("solve", "base-2x3", "-o", "a.json")
    assert (result.code, "cannot print the result: No space" in result.err) == (2, True)
    assert load_result("a.json").lifting == 12


def test_a_result_that_no_file_can_take_is_kept_in_the_temporary_folder(hurried, answers, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(InputError, match="does not exist\nthe result is kept in") as error:
        run(lambda show: answers[0], "gone/a.qc")
    assert load_result(str(error.value).rpartition(" in ")[2]).lifting == 9


@pytest.mark.parametrize("name", ["a.json", "a.qc", "a.alist"])
def test_no_checkpoint_replaces_a_better_file_and_the_end_keeps_a_copy(hurried, answers, name):
    best, larger, nothing = answers
    Path(name).write_text("my notes")
    abandoned(nothing, name)
    assert Path(name).read_text() == "my notes"
    abandoned(larger, name)
    assert load_code(name).with_blocks().lifting == 20
    abandoned(best, name)
    before = Path(name).read_bytes()
    abandoned(larger, name)
    assert (load_code(name).with_blocks().lifting, Path(name).read_bytes(), os.listdir()) == (9, before, [name])
    run(lambda show: larger, name)
    assert load_code(name).with_blocks().lifting == 20
    assert [path.read_bytes() for path in Path().glob("*.earlier")] == [before]


def test_a_smaller_code_that_misses_the_girth_is_not_better(hurried, answers):
    save(solve(full(3, 4, 6), ONE), "a.qc")
    abandoned(answers[1], "a.qc")
    assert load_code("a.qc").lifting == 20


def test_a_flood_of_improvements_is_written_seldom_and_drawn_once(hurried, answers, monkeypatch):
    written = []
    monkeypatch.setattr(outputs, "PAUSE", 0.1)
    monkeypatch.setattr(outputs, "save", lambda found, path, shifts_left: written.append(path.suffix) or [])

    def search(show):
        while written.count(".json") < 3:
            show(answers[1].model_copy())
            time.sleep(0.001)
        return answers[0]

    start = time.monotonic()
    run(search, "a.png", "a.json")
    assert written.count(".json") <= 1 + (time.monotonic() - start) / 0.1
    assert (written[-1], written.count(".png")) == (".png", 1)


@pytest.mark.parametrize(
    ("search", "spec"),
    [
        (solve, full(3, 5, 8)),
        (optimize, full(3, 4, lifting={"fixed": 11}, optimize={"objective": "cycles"})),
        (pack, with_keys("dgdd-2-7", base={"placement": "permutation"})),
        (couple, full(3, 4, coupling={"length": 17})),
        (design, load_instance("dgdd-2-7")),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_every_result_in_progress_loads_again(hurried, search, spec):
    seen, loaded = [], 0
    with stoppable() as limit:

        def watch(found):
            seen.append(found)
            if getattr(found, "value", None) is not None or getattr(found, "copies", 0) > 2:
                limit.stop()

        final = search(spec, ONE, on_progress=watch)
    for number, found in enumerate(seen):
        abandoned(found, name := f"{number}.json")
        if os.path.exists(name):
            check(result := load_result(name))
            assert result.spec.question() == final.spec.question()
            assert getattr(result, "length", 17) == 17
            assert getattr(result, "matrix", True)
            loaded += 1
    assert loaded


def test_curves_are_kept_as_they_grow_but_not_in_place_of_longer_ones(hurried, answers):
    seen, spec = [], SimulationSpec(ebn0=[1, 2], frame_errors=5)
    final = simulate([Code.from_result(answers[0])], spec, ONE, on_progress=seen.append)
    abandoned(seen[0], "a.json", "a.csv")
    assert os.listdir() == []
    abandoned(seen[1], "a.json", "a.csv")
    assert (json.loads(Path("a.json").read_text())["codes"][0]["points"][0]["ebn0"], len(os.listdir())) == (1, 2)
    abandoned(final, "a.json")
    abandoned(seen[1], "a.json")
    assert len(json.loads(Path("a.json").read_text())["codes"][0]["points"]) == 2


def test_pack_and_couple_continue_from_an_earlier_result():
    instant, seen = Settings(workers=1, time_limit=1e-9), []
    spec = with_keys("dgdd-2-7", base={"placement": "permutation"})
    with stoppable() as limit:
        packed = pack(spec, ONE, on_progress=lambda found: found.copies > 2 and limit.stop())
    assert pack(spec, instant, previous=packed).copies == packed.copies > pack(spec, instant).copies
    with pytest.raises(InputError, match="another instance"):
        pack(load_instance("dgdd-2-7"), ONE, previous=packed)

    spec = full(3, 5, 8, coupling={"length": 20})
    best = couple(spec, ONE, on_progress=seen.append)
    halfway = [found for found in seen if found.status == "feasible"][-1]
    seen.clear()
    assert couple(spec, ONE, previous=halfway, on_progress=seen.append).memory == best.memory
    assert all(found.memory <= halfway.memory and found.lower_bound >= halfway.lower_bound for found in seen)


def test_the_time_limit_covers_reading_and_a_preparation_that_never_answers(monkeypatch):
    with stoppable():
        with preparing():
            time.sleep(0.05)
        assert (Budget(0.04).over, Budget(100).left < 99.96, Budget().over) == (True, True, False)

    def preparation():
        while release.running():
            time.sleep(0.01)
        yield 1

    monkeypatch.setattr(budget, "FIRST_ANSWER_GRACE", 0.05)
    release = Budget(30)
    with pytest.raises(OutOfTime):
        supervise(Budget(0.01), preparation(), lambda found: found)
    release.stop()
