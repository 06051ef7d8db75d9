"""The contract of tasks, and a new one that is added by the recipe of docs/architecture.md."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Literal

import pytest

from tests.support import ROOT, full, with_keys
from tradelift.models import InputError, Instance, Settings, SolveResult
from tradelift.models.results.common import LiftedResult
from tradelift.models.specs.fields import TaskTable
from tradelift.solver import Code, batch, load_result, optimize, report, save, schema, solve, verify
from tradelift.solver.analysis.code import lifted_code
from tradelift.solver.cli import main, options, steps, summaries
from tradelift.solver.tasks.contract import Task
from tradelift.solver.tasks.registry import TASKS, task_named, task_of
from tradelift.solver.tasks.stored import check
from tradelift.solver.verification.code import verify_code

ONE = Settings(workers=1)
FIXTURES = {path.stem[:-2]: load_result(path) for path in (ROOT / "tests" / "fixtures").glob("*-1.json")}


class ArraySpec(TaskTable):
    task = "array"

    lifting: int


class ArrayInstance(Instance):
    array: ArraySpec


class ArrayResult(LiftedResult):
    kind: Literal["array"] = "array"
    spec: ArrayInstance

    def merit(self):
        return (-self.lifting,)

    def summary_keys(self):
        return {"lifting": self.lifting}


def array(spec, settings, *, previous, on_progress):
    """The array code, at a worse N with the seed 1."""
    base, lifting = spec.base.matrix, 7 if settings.seed == 1 else spec.array.lifting
    exponents = [[[i * j % lifting] for j in range(len(row))] for i, row in enumerate(base)]
    keys = {"base": base, "moves": None, "lifting": lifting, "exponents": exponents, "girth": 6}
    return ArrayResult(status="feasible", reason="an array code", spec=spec, settings=settings, **keys)


class Array(Task):
    spec, result = ArrayInstance, ArrayResult
    function = "tests.solver.test_tasks:array"

    def code(self, result):
        verify_code(result.exponents, result.lifting, result.base, result.spec.girth)
        return lifted_code(result)

    def check(self, result, audit):
        audit.base(result)
        audit.girth(result.lifting, verify_code(result.exponents, result.lifting, result.base, 6), result.girth)


def command(file: options.File, seed: options.Seed = None, output: options.Output = None):
    spec, settings = steps.read_instance(file, "base")[0], steps.settings_from(None, None, seed)
    headline = summaries.headline
    steps.run(file, lambda show: Array().search(spec, settings, None, show), headline, headline, False, output)


WORKER = """
from tradelift.solver.tasks.registry import TASKS
TASKS["array"] = "tests.solver.test_tasks:Array"
"""


def test_a_new_task_needs_only_its_class_its_command_and_an_entry(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(TASKS, "array", "tests.solver.test_tasks:Array")
    monkeypatch.setitem(sys.modules, "tradelift.solver.cli.array", SimpleNamespace(command=command))
    # The worker processes of a batch must find the entry too.
    Path("sitecustomize.py").write_text(WORKER)
    monkeypatch.syspath_prepend(tmp_path)
    save(ArrayInstance(base=full(3, 4).base, array={"lifting": 5}), "a.toml")

    assert "array" in main.commands()
    assert cli("array", "a.toml", "-o", "a.json", "-o", "b.toml").out == "feasible: an array code\n"
    assert (cli("verify", "a.json").code, cli("inspect", "a.json", "--json").json["columns"]) == (0, 20)
    assert "held a better result" in cli("array", "a.toml", "--seed", 1, "-o", "a.json").err
    assert {"ArrayResult", "ArraySpec"} <= schema("result")["$defs"].keys() | schema("instance")["$defs"].keys()
    assert "array" in schema("instance")["properties"]

    for seed in (0, 1):
        [row] = batch(["a.toml"], "out", Settings(workers=1, seed=seed)).rows
        assert (row.task, row.status, row.lifting) == ("array", "feasible", 5)
    assert report("out", "r.html") == [row]
    assert "The ones of H" in Path("r.html").read_text()

    Path("a.json").write_text(json.dumps(json.loads(Path("a.json").read_text()) | {"girth": 8}))
    assert cli("verify", "a.json").code == 1


@pytest.mark.parametrize("name", TASKS)
def test_a_task_has_one_name(name):
    assert task_named(name).result.model_fields["kind"].default == name


def test_an_unknown_kind_is_refused(cli):
    class Stranger(SolveResult):
        kind: Literal["stranger", "pack"]

    for kind in ("stranger", "pack"):
        stranger = Stranger(**dict(FIXTURES["solve"]) | {"kind": kind})
        for use in (verify, check, Code.from_result):
            with pytest.raises(InputError, match=r"^kind: "):
                use(stranger)
    save(stranger.model_copy(update={"kind": "stranger"}), "s.json")
    save(full(3, 4, task="stranger"), "s.toml")
    for arguments, key in ((["verify", "s.json"], "kind"), (["solve", "s.toml"], "task")):
        refused = cli(*arguments)
        assert (refused.code, f"{arguments[1]}: {key}: expected one of solve, optimize" in refused.err) == (2, True)


@pytest.mark.parametrize("result", FIXTURES.values(), ids=FIXTURES)
def test_a_result_holds_its_code_and_does_not_outdo_itself_or_another_kind(result):
    check(result)
    assert (result.holds_code, task_of(result).merged(result, result)) == (True, result)
    assert not any(result.outdoes(other) for other in FIXTURES.values())


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("pack", {"upper_bound": 6}),
        ("pack", {"status": "infeasible"}),
        ("couple", {"status": "optimal"}),
        ("couple", {"syndrome_matrices": None}),
        ("couple", {"syndrome_matrices": [[]]}),
        ("couple", {"syndrome_matrices": [[[[10**20]]]]}),
        ("solve", {"spec": with_keys(FIXTURES["solve"].spec, base={"punctured": [999]})}),
        ("find-design", {"design": None}),
    ],
)
def test_verify_and_batches_find_the_same_damage(name, damage):
    damaged = FIXTURES[name].model_copy(update=damage)
    assert (found := verify(damaged)).status == "rejected"
    with pytest.raises(InputError) as refusal:
        check(damaged)
    assert str(refusal.value) == found.reason


def test_the_code_of_a_result_keeps_its_ties_and_its_punctured_columns():
    result = solve(with_keys("regular-3-24", base={"punctured": [1]}, lifting={"fixed": 101}), ONE)
    assert Code.from_result(result).punctured_blocks() == [1]
    untied = json.loads(json.dumps(result.exponents))
    # Shifting a whole block column keeps the girth.
    for row in untied:
        row[-1] = sorted((shift + 1) % 101 for shift in row[-1])
    with pytest.raises(InputError, match="not tied"):
        Code.from_result(result.model_copy(update={"exponents": untied}))


def test_a_continued_run_has_another_seed_and_adds_the_earlier_time():
    spec = full(3, 4, lifting={"fixed": 5}, optimize={"objective": "cycles"})
    first = optimize(spec, ONE).after(100.0)
    second = task_of(first).continued(spec, ONE, first, lambda found: None)
    assert (second.settings.seed != ONE.seed, second.search_seconds > 100) == (True, True)
