"""The manual's examples, the direction of imports, and the installed package."""

import ast
import operator
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support import ROOT
from tests.surface import ADDED, RELEASED, recorded, surface
from tradelift.solver import load_result
from tradelift.solver.tasks.stored import check

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLOW = {
    "models": "errors lazy limits arrays specs notebook results designs matrices cycles cpsat",
    "solver": "runtime kernels analysis verification requirements engines certificates tasks designs lifting coupling"
    " simulation encoding optimizing constructing formats exporting batches paper cli __main__",
}
AGAINST = ("code.py", "tradelift.solver.tasks.stored")
"""For `Code.from_result`."""


def examples(page):
    return re.findall(r"^```(sh|python|toml)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, cli):
    """A `toml` block is saved under the name in its first line. A command exits with 0, or as its comment says."""
    names = {}
    for language, text in examples(page):
        if language == "toml":
            Path(text.split()[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        else:
            for line in text.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                expected = re.search(r"# exits with (\d)", line)
                result = cli(*arguments)
                assert (program, result.code) == ("tradelift", int(expected[1]) if expected else 0), (line, result.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_table_of_full_bases_has_the_bounds_of_its_parts_and_of_the_kept_proofs():
    page = (ROOT / "docs" / "codes.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(full|double)-(\d+)x(\d+)-g(\d+)` \| \**(\d+)\** \| (\w+)", page, re.MULTILINE)
    bounds = {
        (1 + (kind == "double"), *map(int, sizes)): int(lifting if least == "proved" else least)
        for kind, *sizes, lifting, least in rows
    }
    weaker = [(a, b) for a in bounds for b in bounds if all(map(operator.le, a, b)) and bounds[a] > bounds[b]]
    kept = [load_result(path) for path in (ROOT / "docs" / "minima").glob("*.json")]
    assert (weaker, len(kept) > 0) == ([], True)
    for result in kept:
        check(result)
        assert (result.status, result.lifting) == ("optimal", bounds[1, *np.shape(result.base), result.spec.girth])


def test_the_public_surface_keeps_all_that_was_released_and_grows_only_on_purpose():
    assert recorded(RELEASED) - (today := surface()) == set()
    assert today - recorded(RELEASED) == recorded(ADDED), "if this is meant, run `python -m tests.surface`"


def imports(path):
    return [
        node.module
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
    ]


def test_imports_follow_the_flow():
    order = [f"{package}.{stage}" for package, stages in FLOW.items() for stage in stages.split()]
    for path in (path for package in FLOW for path in (ROOT / package).rglob("*.py") if path.name != "__init__.py"):
        own = ".".join(path.relative_to(ROOT).with_suffix("").parts[:2])
        for module in imports(path):
            if (stage := ".".join(module.split(".")[1:3])) in order:
                assert order.index(stage) <= order.index(own) or (path.name, module) == AGAINST, f"{path}: {module}"


def test_verification_shares_nothing_with_the_conditions():
    solver = ROOT / "solver"
    measuring = [solver / "analysis" / f"{name}.py" for name in ("code", "cycles", "lift", "rank", "chains")]
    for path in [*measuring, *solver.glob("verification/*.py"), *solver.glob("*/check.py")]:
        assert not re.search(r"models\.(cycles|cpsat|matrices)|engines|kernels|writer", " ".join(imports(path))), path


def test_the_checker_imports_only_itself_and_numpy_and_stays_small():
    paths = sorted((ROOT / "solver" / "certificates" / "checker").glob("*.py"))
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
    used = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    used |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    outside = {
        module.split(".")[0] for module in used if not module.startswith("tradelift.solver.certificates.checker")
    }
    assert outside - sys.stdlib_module_names == {"numpy"}
    assert sum(len(path.read_text(encoding="utf-8").splitlines()) for path in paths) < 450


def test_verify_loads_nothing_of_the_searches():
    script = """
import sys
from tradelift.solver import load_result, verify
from tradelift.solver.tasks.registry import TASKS, task_named
assert {verify(load_result(path)).status for path in sys.argv[1:]} == {"valid"}
assert all(map(task_named, TASKS))
print(*sys.modules)
"""
    loaded = subprocess.check_output([sys.executable, "-c", script, *ROOT.glob("tests/fixtures/*.json")], text=True)
    assert not re.search(r"models\.(cycles|cpsat)|solver\.(engines|requirements|certificates\.writer)|ortools", loaded)
    of_tasks = re.findall(r"solver\.(?:designs|lifting|coupling|optimizing)\.(\w+)", loaded)
    assert set(of_tasks) == {"task", "check"}


def test_a_wheel_holds_every_file_and_runs_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info", "tests"))
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, "--target", site, source], check=True)
    for part in ("models", "solver", "instances"):
        installed, written = (
            {path.relative_to(top) for path in top.rglob("*.*")} for top in (site / "tradelift" / part, source / part)
        )
        assert installed == written
    script = (
        "from tradelift import solver; print(solver.__file__, solver.solve(solver.load_instance('base-2x3')).lifting)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", script], cwd=site, env=os.environ | {"PYTHONPATH": str(site)}, text=True
    )
    assert output.split() == [str(site / "tradelift" / "solver" / "__init__.py"), "12"]


def test_no_text_or_list_is_multiplied_by_a_condition():
    def is_condition(node):
        return isinstance(node, ast.Compare | ast.BoolOp) or ast.unparse(node).startswith(("bool(", "not "))

    for path in (path for package in FLOW for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
                is_sequence = isinstance(node.left, ast.List | ast.JoinedStr) or ast.unparse(node.left)[0] in "'\""
                assert not (is_sequence and is_condition(node.right)), f"{path}:{node.lineno} hides an `if`"
