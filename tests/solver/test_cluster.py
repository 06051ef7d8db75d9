"""A real scheduler and real workers. Every address is 127.0.0.1, since Dask otherwise probes an outside one."""

import json
import socket
import subprocess
import sys

import pytest

from tests.support import COMMAND, full, wait_for
from tradelift.models import Settings
from tradelift.solver import load_result, save, solve
from tradelift.solver.batches.helpers import helper_request, open_liftings

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    processes = []

    def start(name, *arguments):
        (tmp_path / name).mkdir()
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen(command, cwd=tmp_path / name, stderr=subprocess.DEVNULL))
        return processes[-1]

    card = tmp_path / "scheduler.json"
    try:
        start("scheduler", "scheduler", "--port", "0", "--scheduler-file", card)
        wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        workers = {
            name: start(name, "worker", address, "--nthreads", "1", "--no-nanny", "--name", name) for name in "ab"
        }
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield client, workers
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_hard_instance_is_shared_and_survives_the_loss_of_its_worker(cluster, tmp_path):
    client, workers = cluster
    save(full(4, 12, 8), tmp_path / "hard.toml")
    out, arguments = tmp_path / "out", ["hard.toml", "regular-3-24", "dgdd-2-7", "--time-limit", "8"]
    run = subprocess.Popen(
        [*COMMAND, "batch", *arguments, "-o", "out", "--scheduler", client.scheduler.address], cwd=tmp_path
    )
    try:
        wait_for(lambda: all((out / f"{name}.result.json").exists() for name in ("hard", "regular-3-24", "dgdd-2-7")))
        # Tickets 0 to 2 are the instances, so any later one is a helper.
        wait_for(lambda: any(int(key.rpartition("-")[2]) > 2 for keys in client.processing().values() for key in keys))
        holder = next(
            address for address, keys in client.processing().items() if any(key.endswith("-0") for key in keys)
        )
        before = load_result(out / "hard.result.json").lifting
        workers[client.scheduler_info()["workers"][holder]["name"]].kill()
        assert run.wait(90) == 0
    finally:
        run.kill()
    assert load_result(out / "hard.result.json").lifting <= before
    assert load_result(out / "regular-3-24.result.json").lifting == 41
    wait_for(lambda: not any(client.run(lambda dask_worker: dask_worker.state.executing_count).values()))


def test_helpers_take_other_n_and_other_seeds():
    result = solve(full(4, 12, 8), Settings(time_limit=0.5))
    liftings, taken = open_liftings(result), []
    for number in range(4):
        request = helper_request(result, Settings(), taken, number)
        assert request.settings.seed == number + 1
        taken.append(request.spec.lifting.fixed)
    assert taken == [liftings[-1], None, liftings[1], liftings[-2]]


def test_a_scheduler_that_is_not_there(cli, monkeypatch):
    monkeypatch.setattr("tradelift.solver.batches.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = cli("batch", "base-2x3", "-o", "out", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert (result.code, "cannot connect" in result.err) == (2, True)
