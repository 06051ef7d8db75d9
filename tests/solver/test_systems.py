"""What Windows, macOS and a shared home do differently, as far as it can be shown on any system."""

import errno
import io
import multiprocessing
import ntpath
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from types import SimpleNamespace

import pytest

from tradelift.models import InputError, Settings
from tradelift.solver import load_instance, solve
from tradelift.solver.batches import jobs
from tradelift.solver.cli import terminal
from tradelift.solver.runtime import atomic, child


def test_a_source_is_written_alike_everywhere_and_may_be_on_another_drive(monkeypatch):
    monkeypatch.setattr(jobs, "os", SimpleNamespace(path=ntpath))
    assert jobs.source_of(r"C:\work\in\a.toml", r"C:\work\out") == "../in/a.toml"
    assert jobs.source_of(r"D:\in\a.toml", r"C:\work\out") == "D:/in/a.toml"
    assert jobs.source_of(r"\\server\share\a.toml", r"C:\out") == "//server/share/a.toml"


def test_a_helper_never_reads_from_its_standard_input_nor_answers_on_its_standard_output():
    script = """
import os
from tradelift.solver.runtime.child import line_to_parent
lines, answers = line_to_parent()
print("a library talks", flush=True)
print(lines.readline().strip(), os.path.samestat(os.fstat(0), os.stat(os.devnull)), file=answers, flush=True)
"""
    assert subprocess.check_output([sys.executable, "-c", script], input="hello\n", text=True) == "hello True\n"


def test_on_windows_a_helper_gets_its_own_process_group(monkeypatch):
    windows = SimpleNamespace(CREATE_NEW_PROCESS_GROUP=512, PIPE=-1, Popen=lambda command, **keys: keys)
    monkeypatch.setattr(child, "sys", SimpleNamespace(platform="win32", path=[], executable="python"))
    monkeypatch.setattr(child, "subprocess", windows)
    keys = child.start_module("any", stdout=-1)
    assert (keys["creationflags"], "start_new_session" in keys) == (512, False)


def test_specs_and_results_cross_to_a_spawned_process():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result = pool.submit(solve, load_instance("base-2x3"), Settings(workers=1)).result(90)
    assert (result.status, result.lifting) == ("optimal", 12)


@pytest.mark.parametrize(("refusals", "content"), [(2, "new"), (99, "old")])
def test_a_file_that_is_open_elsewhere_is_tried_again(tmp_path, monkeypatch, refusals, content):
    replace, tries, path = os.replace, [], tmp_path / "summary.csv"

    def as_on_windows(source, target):
        tries.append(source)
        if len(tries) <= refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    path.write_text("old")
    monkeypatch.setattr(os, "replace", as_on_windows)
    monkeypatch.setattr(atomic, "RENAME_PAUSES", (0, 0, 0))
    if content == "old":
        with pytest.raises(InputError, match="open in another program"):
            atomic.write_atomically(path, "new")
    else:
        atomic.write_atomically(path, "new")
    assert (path.read_text(), os.listdir(tmp_path)) == (content, ["summary.csv"])


@pytest.mark.parametrize(("encoding", "shown"), [("cp1252", "N >= 3×4 -> \\u7801"), ("ascii", "N >= 3x4 -> \\u7801")])
def test_signs_that_an_encoding_lacks_are_spelled_out(monkeypatch, encoding, shown):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    monkeypatch.setattr(sys, "stderr", None)
    terminal.prepare_streams()
    terminal.say("N ≥ 3×4 → 码")
    terminal.warn("not for stdout")
    sys.stderr.close()
    assert stream.buffer.getvalue().decode(encoding).strip() == shown
