import json
import random
import subprocess
from pathlib import Path

import pytest

from tests.support import COMMAND, wait_for
from tradelift.models import InputError, Settings, SimulationSpec
from tradelift.solver import load_code, load_instance, load_result, save, simulate, verify
from tradelift.solver.formats.specs import instance_from
from tradelift.solver.simulation import pieces
from tradelift.solver.simulation.batches import batch_around
from tradelift.solver.tasks.registry import task_named

CODE = load_code("regular-4-6")
RUN = ["simulate", "regular-4-6", "--ebn0", 2, 4, "--bits", "5,5,7", "--seed", 3]
TABLE = '[simulate]\nebn0 = [2, 4]\nbits = "5,5,7"\nframe_errors = {}\n'


@pytest.mark.parametrize("full", [32, 128, 1024])
def test_the_batches_cover_each_frame_once(full):
    batches = sorted({batch_around(frame, full) for frame in range(4096)}, key=lambda batch: batch.start)
    assert [frame for batch in batches for frame in batch] == list(range(4096))
    assert len(batches[-1]) == full


@pytest.mark.parametrize(
    "keys", [{"ebn0": [3, 4]}, {"crossover": [0.05], "bits": "4,4,6"}, {"esn0": [0], "bits": "9,9,9"}]
)
def test_a_resumed_run_has_the_counts_of_an_unbroken_one(keys):
    found = None
    for ends in ({"max_frames": 1}, {"max_frames": 700}, {"frame_errors": 31}, {"frame_errors": 7}, {}):
        found = simulate([CODE], SimulationSpec(**keys, **ends), Settings(seed=4, workers=2), previous=found)
    assert found.codes == simulate([CODE], SimulationSpec(**keys), Settings(seed=4, workers=1)).codes


def test_a_killed_run_goes_on_in_its_own_file(cli):
    run = subprocess.Popen(
        [*COMMAND, *map(str, RUN), "--frame-errors", "1000000000", "--max-frames", "1000000000000", "-o", "a.json"]
    )
    try:
        wait_for(Path("a.json").exists)
    finally:
        run.kill()
        run.wait()
    frames = load_result("a.json").codes[0].points[0].frames + 1000
    assert cli("simulate", "regular-4-6", "--resume", "a.json", "--ebn0", 2, "--max-frames", frames).code == 0
    unbroken = cli(*RUN[:4], *RUN[5:], "--frame-errors", 10**9, "--max-frames", frames, "--json")
    assert json.loads(Path("a.json").read_text())["codes"][0]["points"][0] == unbroken.json["codes"][0]["points"][0]


def test_resuming_keeps_the_stored_points_and_takes_new_points_and_codes(cli):
    cli(*RUN, "-o", "a.json")
    before = Path("a.json").read_text()
    save(CODE, "renamed.alist")
    cli("simulate", "base-2x3", "renamed.alist", "--resume", "a.json", "--ebn0", 3, "-o", "b.json")
    new, old = load_result("b.json").codes
    assert ([point.ebn0 for point in new.points], [point.ebn0 for point in old.points]) == ([3], [2, 3, 4])
    assert (old.points[::2], Path("a.json").read_text()) == (load_result("a.json").codes[0].points, before)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("base-2x3", "another code: regular-4-6"),
        ("regular-4-6:punctured=0", "another code"),
        ("regular-4-6 --decoder min-sum", "another decoder"),
        ("regular-4-6 --bits 5,5,7 --step 1", "another decoder"),
        ("regular-4-6 --bits 5,5,7 --iterations 49", "another decoder"),
        ("regular-4-6 --esn0 1", "given as ebn0"),
        ("regular-4-6 --seed 4", "the seed 3"),
    ],
)
def test_a_file_of_another_run_is_refused_and_left_alone(cli, arguments, cause):
    cli(*RUN, "-o", "a.json")
    before, done = Path("a.json").read_text(), cli("simulate", *arguments.split(), "--resume", "a.json")
    assert (done.code, "a.json" in done.err, cause in done.err, Path("a.json").read_text()) == (2, True, True, before)


@pytest.mark.parametrize(
    "change",
    [
        {"frames": 0},
        {"frames": 10**6},
        {"frame_errors": 99},
        {"bit_error_squares": None},
        {"message_bit_errors": 1},
        {"fer": 0.5},
    ],
)
def test_damaged_counts_are_refused(cli, change):
    keys = cli(*RUN, "--json").json
    keys["codes"][0]["points"][1] |= change
    Path("a.json").write_text(json.dumps(keys))
    assert "points[1] is damaged" in cli(*RUN, "--resume", "a.json").err


def test_curves_without_a_digest_and_other_results_cannot_be_resumed(cli):
    keys = cli(*RUN, "--json").json
    del keys["codes"][0]["digest"]
    Path("a.json").write_text(json.dumps(keys))
    assert "an earlier release wrote" in cli(*RUN, "--resume", "a.json").err
    cli("solve", "base-2x3", "-o", "b.json")
    assert "no result of simulate" in cli(*RUN, "--resume", "b.json").err


def test_a_batch_simulates_skips_what_has_ended_and_goes_on_under_a_higher_limit(cli):
    Path("in").mkdir()
    save(CODE, "in/h.alist")
    for errors, skipped in ((20, 0), (20, 1), (100, 0)):
        Path("in/curve.toml").write_text('code_file = "h.alist"\n' + TABLE.format(errors))
        assert cli("batch", "in", "-o", "out", "--seed", 3, "--json").json["skipped"] == skipped
    result, alone = load_result("out/curve.result.json"), cli(*RUN, "--json").json["codes"][0]["points"]
    assert [point.model_dump(mode="json") for point in result.simulation.codes[0].points] == alone
    assert cli("simulate", "in/curve.toml", "--seed", 3, "--json").json["codes"][0]["points"] == alone
    assert (verify(result).status, cli("draw", "out/curve.result.json", "-o", "a.svg").code) == ("valid", 0)
    assert cli("report", "out", "-o", "a.html").code == 0
    assert "100 errors counted in" in Path("a.html").read_text()
    assert "would be lost" in cli("simulate", "in/curve.toml", "--resume", "out/curve.result.json").err
    for command in ("solve", "optimize"):
        assert "asks for a simulation" in cli(command, "in/curve.toml").err
    other = result.spec.model_copy(update={"checks": result.spec.checks.model_copy(update={"punctured": [0]})})
    assert "another code" in verify(result.model_copy(update={"spec": other})).reason


def test_a_batch_and_its_report_judge_a_punctured_code_by_its_messages(cli):
    """The last column repeats the first, and loses to its noise once that outweighs the cap."""
    checks = "length = 5\nrows = [[0, 1], [1, 2], [2, 0], [0, 3], [3, 1], [0, 4]]\npunctured = [2]"
    goal = 'method = "importance"\nesn0 = [8]\ndecoder = "min-sum"\ncap = 6\nmax_frames = 1_000_000'
    Path("a.toml").write_text(f"[checks]\n{checks}\n[simulate]\n{goal}\n")
    assert (cli("batch", "a.toml", "-o", "out").code, cli("report", "out", "-o", "a.html").code) == (0, 0)
    result, page = load_result("out/a.result.json"), Path("a.html").read_text()
    assert result.simulation.codes[0].points[0].estimate.trusted
    assert ("not to be trusted: 1" in result.reason, "a lower estimate, not to be trusted" in page) == (True, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs one finished code"),
        ("[base]\nmatrix = [[1, 1]]\n", "needs one finished code"),
        ('code_file = "none.alist"\n', "code_file: none.alist: no such file"),
        ('code_file = "a.toml"\n', "names a further file"),
        ("code_file = 3\n", "expected the name of a file"),
        ("[checks]\nlength = 2\nrows = [[0, 2]]\n", "row 0 must list columns from 0 to 1"),
        ('min_distance = 3\ncode_file = "regular-4-6"\n', "simulate cannot meet"),
    ],
)
def test_an_instance_without_a_sound_code_is_refused(tmp_path, text, cause):
    (tmp_path / "a.toml").write_text(text + TABLE.format(1))
    with pytest.raises(InputError, match=cause):
        load_instance(tmp_path / "a.toml")


@pytest.mark.parametrize("seed", range(4))
def test_pieces_that_come_late_twice_or_never_give_the_counts_of_one_run(monkeypatch, seed):
    monkeypatch.setattr(pieces, "piece_length", lambda spec: 1000)
    monkeypatch.setattr("tradelift.solver.simulation.running.piece_length", pieces.piece_length)
    goal = {"ebn0": [3, 4, 5], "bits": "5,5,7", "frame_errors": 60, "max_frames": 7500}
    goal["errors_in"] = "message" if seed % 2 else "word"
    spec = instance_from({"code": {"lifting": CODE.lifting, "exponents": CODE.exponents}, "simulate": goal})
    task, chance, settings = task_named("simulate"), random.Random(seed), Settings(seed=seed, workers=1)

    def work(piece, known):
        return task.as_whole(task.run_piece(spec, piece, settings, known, lambda _: None), spec)

    known, on_the_way, most_ahead = work(0, None), [], 0
    while not known.settled:
        on_the_way += [work(chance.choice(task.open_pieces(known, 1)[:8]), known)] * chance.choice([0, 1, 2])
        while on_the_way and chance.random() < 0.5:
            known = task.merged(known, on_the_way.pop(chance.randrange(len(on_the_way))))
            most_ahead = max(most_ahead, len(known.ahead))
    assert known.simulation.codes[0].points == simulate([CODE], spec.simulate, settings).codes[0].points
    assert (known.ahead, task.open_pieces(known, 1), most_ahead > 0) == ([], [], True)
