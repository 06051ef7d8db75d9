import csv
import errno
import json
import os
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.support import COMMAND, ROOT, full, wait_for, with_keys
from tradelift.models import InputError, Settings
from tradelift.solver import Interrupted, batch, load_instance, load_result, pack, save, solve
from tradelift.solver.batches.pool import Pool
from tradelift.solver.batches.store import Store
from tradelift.solver.batches.summary import row_of
from tradelift.solver.batches.worker import Message
from tradelift.solver.lifting import base
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.tasks.stored import check

ONE = Settings(workers=1)


def statuses(summary):
    return {row.name: (row.status, row.lifting) for row in summary.rows}


def test_every_kind_of_instance_a_grid_and_a_broken_file(cli):
    Path("in").mkdir()
    Path("in/grid.toml").write_text('[grid]\nrows = 3\ncolumns = "4..5"\ngirth = [6, 8]\n')
    Path("in/find.toml").write_text("[find]\nblock_size = 4\ngroup_size = 2\ngroups = 7\n")
    Path("in/=bad\x1b.toml").write_text("girth = 7")
    Path("in/pack.json").write_text(
        json.dumps(json.loads(cli("design", "dgdd-2-7", "--json").out)["spec"] | {"task": "pack"})
    )
    arguments = ("batch", "in", "regular-3-24", "dgdd-2-7", "coupled-repaired", "-o", "out", "--jobs", 2)
    first = cli(*arguments)
    assert (first.code, "\x1b" in first.out) == (2, False)
    rows = {row["name"]: row for row in csv.DictReader(Path("out/summary.csv").read_text().splitlines())}
    assert [rows[f"grid-rows3-columns{n}-girth{g}"]["lifting"] for n in (4, 5) for g in (6, 8)] == ["5", "9", "5", "13"]
    assert [rows[name]["task"] for name in ("find", "pack", "dgdd-2-7", "coupled-repaired")] == [
        "find-design",
        "pack",
        "design",
        "couple",
    ]
    assert [rows["regular-3-24"][key] for key in ("status", "girth6_trade", "published", "gap")] == [
        "optimal",
        "40",
        "41",
        "0",
    ]
    assert "even" in rows["'=bad_"]["note"]
    written = {path: path.stat().st_mtime_ns for path in Path("out").glob("*.result.json")}
    assert "9 of 10 were settled already" in cli(*arguments).err
    assert {path: path.stat().st_mtime_ns for path in written} == written


def test_a_rerun_continues_notices_a_changed_spec_and_distrusts_damage(tmp_path):
    instance, out = tmp_path / "a.toml", tmp_path / "out"
    save(full(3, 5, 8), instance)
    assert statuses(batch([instance], out, Settings(engine="local", time_limit=2, workers=1)))["a"] == ("feasible", 13)
    assert statuses(batch([instance], out, Settings(engine="exhaustive")))["a"] == ("optimal", 13)
    assert load_result(out / "a.result.json").verdicts[-1].by in ("local", "greedy")

    save(full(3, 5, 6), instance)
    changed = batch([instance], out, ONE)
    assert (statuses(changed)["a"], "spec changed" in changed.rows[0].note) == (("optimal", 5), True)
    save(full(3, 5, 8), instance)
    assert batch([instance], out, ONE).skipped == 1

    for damage in ({"exponents": [[[0]] * 5] * 3}, {"verdicts": []}, {"base": "gone"}):
        slot = Store(out).open("a", "../a.toml", full(3, 5, 8))
        (out / "a.result.json").write_text(json.dumps(slot.result.model_dump(mode="json") | damage))
        again = Store(out).open("a", "../a.toml", full(3, 5, 8))
        assert "damaged" in again.notes[0]
        assert again.result.exponents == slot.result.exponents
    assert len(list(out.glob("*.damaged"))) == 3


def test_instances_with_one_name_keep_their_own_results(tmp_path):
    for folder, columns in (("x", 4), ("y", 6)):
        (tmp_path / folder).mkdir()
        save(full(3, columns, name="../../escape"), tmp_path / folder / "same.toml")
    out = tmp_path / "out"
    assert [row.lifting for row in batch([tmp_path / "x", tmp_path / "y"], out, ONE).rows] == [5, 7]
    swapped = batch([tmp_path / "y", tmp_path / "x"], out, ONE)
    assert ([row.lifting for row in swapped.rows], swapped.skipped) == ([7, 5], 2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "x", "y"]


def test_two_runs_on_one_folder_keep_the_better_code_and_all_exclusions(tmp_path):
    spec = full(3, 5, 8)
    stores = Store(tmp_path), Store(tmp_path)
    first, second = (store.open("a", "source", spec) for store in stores)

    def partial_result(**limits):
        return solve(full(3, 5, 8, lifting=limits), ONE)

    start = solve(spec, Settings(time_limit=1e-9))
    stores[0].save(first, start)
    stores[0].save(first, partial_result(fixed=13))
    stores[1].save(second, partial_result(fixed=30))
    assert (load_result(tmp_path / "a.result.json").lifting, second.result.status) == (13, "feasible")
    stores[1].save(second, partial_result(maximum=12))
    stores[0].save(first, start)
    assert load_result(tmp_path / "a.result.json").status == "optimal"


@pytest.mark.parametrize("hurried_first", [True, False])
def test_an_answer_for_one_n_is_never_stored_as_the_answer_for_all(tmp_path, hurried_first):
    spec, store = load_instance("regular-3-24"), Store(tmp_path)
    slot = store.open("a", "source", spec)
    if hurried_first:
        store.save(slot, solve(spec, Settings(time_limit=1e-9)))
    store.save(slot, solve(with_keys(spec, lifting={"fixed": 13}), ONE))
    stored = load_result(tmp_path / "a.result.json")
    assert (stored.status, stored.lower_bound, stored.settled) == ("unknown", 41, False)


def test_a_result_for_weights_that_the_clock_cut_short_gives_way_to_the_real_base(tmp_path, monkeypatch):
    spec, store = with_keys("dgdd-2-7", base={"column_weight": 5}), Store(tmp_path)
    real = solve(with_keys(spec, lifting={"maximum": 2}), ONE)
    split = base._split_weights
    monkeypatch.setattr(base, "_split_weights", lambda *arguments: split(*arguments[:-1], Budget(0)))
    hurried = solve(with_keys(spec, lifting={"fixed": 200}), ONE)
    assert (hurried.base_cut_short, hurried.lifting, hurried.base != real.base) == (True, 200, True)
    slot = store.open("a", "source", spec)
    store.save(slot, hurried)
    assert (row_of("a", slot.result).lower_bound, row_of("a", slot.result).counting) == (1, None)
    store.save(slot, real)
    assert (slot.result.base, slot.result.lifting) == (real.base, None)


@pytest.mark.parametrize("limits", [{"fixed": 3}, {"fixed": 7}, {"fixed": 7, "maximum": 8}, {"fixed": 12}])
def test_a_result_continued_at_one_n_is_sound(limits):
    continued = solve(full(3, 4, 8, lifting=limits), ONE, previous=solve(full(3, 4, 8), ONE))
    check(continued)
    assert continued.lower_bound == (None if "maximum" in limits else 9)
    assert ("counting" in continued.reason) == (limits["fixed"] == 3)


def test_a_full_disk_is_a_clear_error_and_leaves_results_whole(tmp_path, monkeypatch):
    batch(["base-2x3"], tmp_path, ONE)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def no_room(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", no_room)
    with pytest.raises(InputError, match=r"regular-4-6\.result\.json: cannot write: No space left"):
        batch(["base-2x3", "regular-4-6"], tmp_path, ONE)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.fixture
def long_run(tmp_path):
    """A run whose hard instance has written its first improvement, and the run's workers."""
    arguments = ["batch", "full-4x12-g8", "base-2x3", "-o", tmp_path, "--jobs", "1"]
    process = subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    wait_for(
        lambda: (
            (tmp_path / "full-4x12-g8.result.json").exists()
            and load_result(tmp_path / "full-4x12-g8.result.json").lifting
        )
    )
    yield process, psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.communicate()


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(("how", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_no_worker_outlives_the_run_and_the_best_code_stays(long_run, tmp_path, how, code):
    process, workers = long_run
    process.send_signal(how)
    assert (process.wait(30), len(workers)) == (code, 1)
    wait_for(lambda: is_gone(workers[0]))
    assert load_result(tmp_path / "full-4x12-g8.result.json").status == "feasible"


def test_a_crashed_worker_is_listed_and_stops_nothing_else(long_run, tmp_path):
    process, workers = long_run
    workers[0].kill()
    time.sleep(0.2)
    wait_for(lambda: set(psutil.Process(process.pid).children()) - set(workers)).pop().kill()
    assert process.wait(60) == 1
    hard, easy = csv.DictReader((tmp_path / "summary.csv").read_text().splitlines())
    assert (hard["status"], bool(hard["lifting"]), easy["status"]) == ("crashed", True, "optimal")


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("solve-1", {"status": "infeasible", "lifting": None, "exponents": None, "inevitable_cycle": []}),
        ("solve-1", {"girth": 8}),
        ("pack-1", {"upper_bound": 6}),
        ("couple-1", {"status": "optimal"}),
        ("couple-1", {"girth": 8}),
    ],
)
def test_a_status_that_does_not_follow_is_damage(name, damage):
    result = load_result(ROOT / "tests" / "fixtures" / f"{name}.json")
    check(result)
    with pytest.raises(InputError):
        check(result.model_copy(update=damage))


def test_results_follow_their_files_when_both_move_or_when_the_limits_on_n_change(tmp_path):
    for folder, columns in (("a", 4), ("b", 6)):
        (tmp_path / "in" / folder).mkdir(parents=True)
        save(full(3, columns), tmp_path / "in" / folder / "x.toml")
    first = batch([tmp_path / "in"], tmp_path / "in" / "out", ONE)
    moved = (tmp_path / "in").rename(tmp_path / "moved")
    out = (moved / "out").rename(tmp_path / "elsewhere")
    assert statuses(batch([moved], out, ONE)) == statuses(first)
    out = out.rename(moved / "out")
    save(full(3, 4, lifting={"maximum": 50}), moved / "a" / "x.toml")
    again = batch([moved], out, ONE)
    assert (statuses(again), again.skipped) == (statuses(first), 2)
    assert batch([out / "x.result.json"], tmp_path / "other", ONE).skipped == 1


def test_the_girth_option_replaces_that_axis_of_a_grid(tmp_path):
    (tmp_path / "g.toml").write_text('[grid]\nrows = 2\ncolumns = 3\ngirth = "6..8"')
    assert len(batch([tmp_path / "g.toml"], tmp_path / "all", ONE).rows) == 2
    assert statuses(batch([tmp_path / "g.toml"], tmp_path / "one", ONE, changes={"girth": 12})) == {
        "g-rows2-columns3": ("optimal", 7)
    }


class ScriptedPool(Pool):
    """Each request gets the next of these lists of messages."""

    def __init__(self, *script):
        super().__init__()
        self.script, self.requests = list(script), []

    def size(self):
        return 1

    def start(self, ticket, request):
        self.requests.append(request)
        for message in self.script.pop(0):
            self.messages.put((ticket, message))

    def cancel(self, ticket):
        self.messages.put((ticket, Message("crashed", "cancelled")))

    def close(self):
        pass


def test_a_retry_starts_from_what_was_found_and_an_instance_that_kills_its_workers_is_given_up(tmp_path, monkeypatch):
    save(spec := with_keys("dgdd-2-7", base={"placement": "permutation"}), tmp_path / "p.toml")
    found = pack(spec, Settings(time_limit=1e-9)).after(2.0)
    lost = Message("lost", "")
    pool = ScriptedPool([Message("progress", found.model_dump_json()), lost], [lost], [lost])
    monkeypatch.setattr("tradelift.solver.batches.run.LocalPool", lambda size: pool)
    assert statuses(batch([tmp_path / "p.toml"], tmp_path / "out", ONE))["p"] == ("crashed", None)
    first, second, _ = pool.requests
    assert (first.previous, second.previous.moves) == (None, found.moves)
    assert second.previous.search_seconds == 2.0


def test_ctrl_c_while_a_result_is_stored_does_not_lose_it(tmp_path, monkeypatch):
    pool = ScriptedPool([Message("done", solve(load_instance("base-2x3"), ONE).model_dump_json())])
    monkeypatch.setattr("tradelift.solver.batches.run.LocalPool", lambda size: pool)
    monkeypatch.setattr(os, "fsync", lambda descriptor: signal.raise_signal(signal.SIGINT))
    with pytest.raises(Interrupted):
        batch(["base-2x3"], tmp_path, ONE)
    assert load_result(tmp_path / "base-2x3.result.json").lifting == 12
    assert "optimal" in (tmp_path / "summary.csv").read_text()
