"""`construct` as its users meet it."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.support import same_code
from tradelift.models import ConstructInstance, Settings, SimulationSpec
from tradelift.solver import Code, bounds, construct, load_code, load_instance, load_result, save, simulate, verify
from tradelift.solver.runtime.budget import stoppable
from tradelift.solver.tasks.registry import task_of

LIMITS = {"max_column_weight": 6, "max_row_weight": 9, "max_cell_weight": 1, "max_punctured": 1, "max_edges": 50}
DECODER = {"bits": "5,5,7", "schedule": "layered", "scale": 0.75, "iterations": 8}


def whole_run(is_done, seconds=1.5, **keys):
    """With more time, if the machine needs it."""
    while not is_done(result := construct(ConstructInstance(**keys), Settings(time_limit=seconds, workers=1))):
        assert seconds < 30, result.reason
        seconds *= 2
    return result


def first_answer(**keys):
    with stoppable() as budget:
        return construct(ConstructInstance(**keys), Settings(workers=1), on_progress=lambda r: r.base and budget.stop())


@pytest.fixture(scope="module")
def built():
    goal = {"message_bits": 101, "length": 211, "target_fer": 3e-3} | DECODER | LIMITS
    return whole_run(lambda r: r.finalists and r.reached and r.reached.method == "counted", construct=goal)


def test_every_command_reads_the_code_and_fresh_noise_confirms_the_account(built, cli):
    save(built, "c.json")
    code = load_code("c.json")
    assert load_result("c.json") == built
    assert cli("encode", "c.json", "--random", 2).out.split()[0].count("1") > 30
    inspected = cli("inspect", "c.json", "--json").json
    assert (inspected["dimension"], code.sent_length, inspected["encoder"]) == (101, 211, built.encoder)
    assert cli("bounds", "c.json", "--json").json["threshold"]["ebn0"] == pytest.approx(built.threshold.ebn0, abs=0.01)
    assert cli("verify", "c.json").code == 0
    for name in ("c.toml", "c.h"):
        assert cli("convert", "c.json", name).code == 0
        assert same_code(load_code(name), code)
    spec = SimulationSpec(ebn0=[built.reached.ebn0], frame_errors=2000, **DECODER)
    assert 1e-3 < simulate([code], spec, Settings(seed=7)).codes[0].points[0].message_fer < 9e-3
    Path("c.json").rename("c.result.json")
    cli("report", ".", "-o", "r.html")
    assert "FER 0.003: at Eb/N0" in Path("r.html").read_text(encoding="utf-8")
    goal, shifts = built.spec.construction, [[[0] * weight for weight in row] for row in built.base]
    for changes, fault in [
        ({"cut": None, "spec": with_goal(built, goal, message_bits=100)}, "message bits in"),
        ({"spec": with_goal(built, goal, max_row_weight=3)}, "past its max_row_weight"),
        ({"spec": with_goal(built, goal, max_ones=300)}, "past its max_ones"),
        ({"exponents": shifts}, "girth"),
        ({"ones": 1}, "not the stated 1"),
        ({"status": "optimal"}, "status"),
    ]:
        checked = verify(built.model_copy(update=changes))
        assert (checked.status, fault in checked.reason) == ("rejected", True), checked.reason


def test_a_batch_keeps_the_last_account_of_a_code_and_not_the_most_hopeful(built):
    hopeful = built.model_copy(update={"reached": built.reached.model_copy(update={"ebn0": 0})})
    assert task_of(built).merged(hopeful, built) is built
    assert task_of(built).merged(hopeful.model_copy(update={"exponents": [[[0]]]}), built) is not built


def with_goal(result, goal, **keys):
    return result.spec.model_copy(update={"construction": goal.model_copy(update=keys)})


def test_a_low_target_gets_heavy_columns_and_an_estimate():
    goal = {"message_bits": 64, "rate": "1/2", "target_fer": 1e-12} | DECODER
    result = whole_run(lambda r: r.points and r.points[-1].estimated, 2, construct=goal)
    assert result.reached.method in ("importance", "not reached")
    assert not result.points[-1].estimate.trusted
    assert np.sum(result.base, axis=0).min() == 2
    assert np.sum(result.base, axis=0)[: len(result.base[0]) - len(result.base)].min() >= 3


def test_a_design_keeps_its_structure():
    design = load_instance("dgdd-2-4-second").design
    result = first_answer(design=design, construct={"message_bits": 800, "rate": 0.8, "schedule": "layered"})
    assert verify(result).status == "valid"
    assert (Code.from_result(result).sent_length, len(result.moves) > 1) == (1000, True)
    rows = [*result.design_rows[1:], result.design_rows[0]]
    assert "does not hold the P" in verify(result.model_copy(update={"design_rows": rows})).reason


@pytest.mark.parametrize(("bits", "rate"), [(32, 0.95), (32, 0.2)])
def test_the_smallest_sizes_have_a_code(bits, rate):
    assert verify(first_answer(construct={"message_bits": bits, "rate": rate})).status == "valid"


def test_a_shape_beats_the_regular_base_and_other_commands_take_it(cli):
    goal = {"shape": "2x4", "objective": "erasure", "max_column_weight": 6, "iterations": 50}
    result = whole_run(lambda r: r.threshold and (r.threshold.erasure or 0) > 0.43, 0.5, construct=goal)
    save(result, "b.json")
    save(result, "b.toml")
    assert bounds(load_instance("b.json")).threshold.erasure > result.threshold.erasure
    assert load_instance("b.toml").base.matrix == result.base
    assert load_result("b.json").spec.construction.threshold_iterations == 50
    assert cli("solve", "b.json", "--lifting", 200, "--json").json["base"] == result.base
    assert cli("verify", "b.json").code == 0
    assert "holds no code" in cli("simulate", "b.json", "--ebn0", 1).err


@pytest.mark.parametrize(
    ("options", "conflict"),
    [
        ("--shape 3x9 --max-row-weight 2 --max-column-weight 4", ["max_row_weight"]),
        ("--message-bits 100 --rate 1/2 --lifting 25 --max-edges 15 --max-row-weight 30", ["max_edges", "lifting"]),
    ],
)
def test_limits_that_conflict_are_named(cli, options, conflict):
    done = cli("construct", *options.split(), "--json")
    assert (done.code, done.json["status"], done.json["conflict"]) == (3, "infeasible", conflict)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "give message_bits with either length or rate"),
        ("--message-bits 100 --length 200 --rate 0.5", "either length or rate"),
        ("--message-bits 10 --length 20", "message_bits: input should be greater than or equal to 32"),
        ("--message-bits 100 --length 90", "the rate must be from 0.2 to 0.95; got 1.11111"),
        ("--message-bits 100 --rate 1/0", "construct.rate"),
        ("--message-bits 100 --rate 0.5 --objective erasure", "objective goes with a shape"),
        ("--message-bits 100 --rate 0.5 --lifting 20 --max-lifting 10", "no N meets"),
        ("--message-bits 2000 --rate 0.5 --lifting 1", "is past the limit"),
        ("--shape 4", "such as 4x8"),
        ("--shape 4x4", "more columns than rows"),
        ("--shape 4x8 --bits 5,5,7", "goes with a code"),
        ("--shape 4x8 --rate 0.55", "4/(8 − P)"),
        ("--shape 4x8 --lifting 5", "a base alone"),
        ("--shape 4x8 -o b.qc", "must be one of .json .toml"),
        ("full-3x6-g8 --message-bits 100 --rate 0.5", "expected a design"),
    ],
)
def test_bad_requests_are_refused(cli, options, cause):
    done = cli("construct", *options.split())
    assert (done.code, cause in done.err) == (2, True), done.err


def test_options_override_an_instance_file_and_other_commands_refuse_it(cli):
    Path("i.toml").write_text('[construct]\nshape = "3x9"\nmax_row_weight = 9\n', encoding="utf-8")
    assert cli("construct", "i.toml", "--max-row-weight", 2, "-o", "r.json").code == 3
    assert json.loads(Path("r.json").read_text(encoding="utf-8"))["spec"]["construct"]["shape"] == [3, 9]
    assert "which `construct` and `batch` build" in cli("solve", "i.toml").err
    assert load_instance("i.toml").default_task() == "construct"
