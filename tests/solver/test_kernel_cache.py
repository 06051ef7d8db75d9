"""Compiling, and the cache. The group `counts` is the quickest to compile."""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest
from llvmlite import binding

from tests import probes
from tests.support import COMMAND, ROOT, wait_for
from tradelift.models import InputError
from tradelift.solver.runtime import cache, compiling
from tradelift.solver.runtime.budget import Background, Budget
from tradelift.solver.runtime.clock import clock

USE = "from tests import probes; print(probes.counts())"
find_folder = cache.cache_folder.__wrapped__


def python(script, root, *options, **variables):
    environment = os.environ | {"TRADELIFT_CACHE": str(root), **variables}
    done = subprocess.run(
        [sys.executable, *options, "-c", script], env=environment, cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def files(root):
    return {path: path.stat().st_mtime_ns for path in root.rglob("*.nb?")}


def test_a_compilation_outlives_its_run_is_shared_through_a_link_and_heals_itself(tmp_path):
    root, expected = tmp_path / "cache", f"{probes.counts()}\n"
    leaving = """
from tradelift.solver.runtime.compiling import ensure_compiled
answers = iter([True, False])
assert not ensure_compiled("counts", lambda: next(answers))
"""
    assert "towards no time limit" in python(leaving, root).stderr
    wait_for(lambda: list(root.glob("*/counts.compiled")))
    compiled = files(root)

    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "tradelift").symlink_to(ROOT)
    linked = python(f"{USE}; import tradelift.solver as s; print(s.__file__)", root, PYTHONPATH=str(tmp_path / "site"))
    assert linked.stdout == f"{expected}{tmp_path / 'site/tradelift/solver/__init__.py'}\n"
    assert (linked.stderr, files(root)) == ("", compiled)

    [code] = root.rglob("*.nbc")
    content = code.read_bytes()
    code.write_bytes(content[:2000] + bytes(500) + content[2500:])
    healed = python(USE, root)
    assert (healed.stdout, "damaged" in healed.stderr) == (expected, True)
    assert python(USE, root).stderr == ""


def test_a_first_short_run_searches(tmp_path):
    script = """
from tests.support import array_code
from tradelift.models import Settings
from tradelift.solver import inspect
found = inspect(array_code(3, 4, 5), Settings(time_limit=1.5), ace_length=8)
print(found.ace_complete_to)
"""
    done = python(script, tmp_path)
    assert (done.stdout, "Compiling the ace kernels" in done.stderr) == ("8\n", True)


def test_an_easy_problem_does_not_wait_for_a_compilation(tmp_path):
    environment = os.environ | {"TRADELIFT_CACHE": str(tmp_path)}
    easy = subprocess.run([*COMMAND, "solve", "regular-3-24"], env=environment, capture_output=True, text=True)
    assert (easy.returncode, "Compiling" in easy.stderr) == (0, False)


def test_time_limits_stand_still_until_the_last_stop_has_ended():
    budget = Budget(60)
    with clock().stopped():
        before = budget.elapsed
        with clock().stopped():
            time.sleep(0.01)
        time.sleep(0.01)
        assert budget.elapsed == before
    time.sleep(0.01)
    assert budget.elapsed > before


def test_only_the_threads_of_a_search_share_its_clock():
    with ThreadPoolExecutor(1) as others:
        assert Background(clock).result() is clock() is not others.submit(clock).result()


@pytest.mark.parametrize("damage", ["empty", "flip", "delete", "add", "seal", "file", "lock"])
def test_numba_never_sees_a_damaged_folder(tmp_path, monkeypatch, damage):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    with cache.sealed("k") as folder:
        (file := folder / "k.nbi").write_bytes(b"index")
    with cache.sealed("k"):
        assert file.read_bytes() == b"index"
    {
        "empty": lambda: file.write_bytes(b""),
        "flip": lambda: file.write_bytes(b"indey"),
        "delete": file.unlink,
        "add": (folder / "k.1.nbc").touch,
        "file": lambda: (cache.remove(folder), folder.touch()),
        "lock": lambda: (file.unlink(), cache.remove(lock := tmp_path / "k.lock"), lock.mkdir()),
        "seal": lambda: (folder / cache.SEAL).write_bytes(b"\xff"),
    }[damage]()
    assert not cache.is_intact("k")
    with cache.sealed("k"):
        assert list(folder.iterdir()) == []


@pytest.mark.parametrize("content", [b"", b"\xff\xfe", b"\0\0", b'["counts-gone"]', b'["counts-count_cycles"', b"7"])
def test_a_damaged_list_of_a_group_counts_as_not_compiled(tmp_path, monkeypatch, content):
    for module in (cache, compiling):
        monkeypatch.setattr(module, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(compiling, "_loaded", set())
    (tmp_path / "counts.compiled").write_bytes(content)
    assert not compiling.is_compiled("counts")


def test_another_processor_has_its_own_kernels_unless_numba_is_told_one(tmp_path, monkeypatch):
    monkeypatch.setenv("TRADELIFT_CACHE", str(tmp_path))

    def folders():
        found = {find_folder()}
        with monkeypatch.context() as host:
            host.setattr(binding, "get_host_cpu_name", lambda: "another")
            found.add(find_folder())
            host.setattr(binding, "get_host_cpu_features", lambda: binding.FeatureMap(avx2=False))
            return found | {find_folder()}

    own = folders()
    monkeypatch.setattr(numba.config, "CPU_NAME", "generic")
    monkeypatch.setattr(numba.config, "CPU_FEATURES", "")
    assert (len(own), len(folders()), len(own | folders())) == (3, 1, 4)


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="files have no owner here")
def test_the_cache_of_another_user_is_passed_over(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("TRADELIFT_CACHE", str(tmp_path / "theirs"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    theirs = find_folder()
    monkeypatch.setattr(cache, "_is_own", lambda path: path != theirs)
    assert (find_folder().parent.name, "another user" in capsys.readouterr().err) == (f"tradelift-{os.getuid()}", True)
    monkeypatch.undo()
    monkeypatch.setenv("TRADELIFT_CACHE", str(tmp_path / "theirs"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(os, "getuid", lambda: theirs.stat().st_uid + 1)
    with pytest.raises(InputError, match="TRADELIFT_CACHE"):
        find_folder()


def test_only_caches_that_have_long_been_unused_are_pruned(tmp_path, monkeypatch):
    ages = {"1" * 16: 29, "2" * 16: 31, "results": 99, "3" * 16: 99}
    for name, days in ages.items():
        (tmp_path / name / "ace").mkdir(parents=True)
        (tmp_path / name / "ace" / "ace.nbi").touch()
        (tmp_path / name / ("thesis.tex" if name == "3" * 16 else "ace.lock")).touch()
        os.utime(tmp_path / name, (time.time() - days * 86_400,) * 2)
    monkeypatch.setenv("TRADELIFT_CACHE", str(tmp_path))
    find_folder()
    assert ages.keys() - set(os.listdir(tmp_path)) == {"2" * 16}


def test_kernels_give_the_same_answers_without_the_compiler(tmp_path):
    script = "from tests import probes; print(probes.answers())"
    done = python(script, tmp_path, "-W", "error::RuntimeWarning", NUMBA_DISABLE_JIT="1")
    assert (json.loads(done.stdout), done.stderr, os.listdir(tmp_path)) == (json.loads(probes.answers()), "", [])
