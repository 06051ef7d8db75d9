"""A real scheduler and real workers. Every address is 127.0.0.1, since Dask otherwise probes an outside one."""

import csv
import json
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tests.solver.test_proofs import prove
from tests.support import COMMAND, array_code, full, wait_for
from tradelift.models import InputError, Settings, SimulationSpec
from tradelift.solver import batch, load_result, save, simulate, solve
from tradelift.solver.batches.helpers import helper_request
from tradelift.solver.runtime.budget import Background
from tradelift.solver.tasks.registry import task_of

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler without workers, and a way to start them."""
    processes = []

    def start(name, *arguments):
        (tmp_path / name).mkdir()
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen(command, cwd=tmp_path / name, stderr=subprocess.DEVNULL))
        return processes[-1]

    card = tmp_path / "scheduler.json"
    try:
        scheduler = start("scheduler", "scheduler", "--port", "0", "--scheduler-file", card)
        wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        yield SimpleNamespace(
            address=address,
            scheduler=scheduler,
            worker=lambda name: start(name, "worker", address, "--nthreads", "1", "--no-nanny", "--name", name),
        )
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_batch_waits_for_workers_shares_a_hard_instance_and_outlives_a_worker_and_the_scheduler(cluster, tmp_path):
    save(full(4, 12, 8), tmp_path / "hard.toml")
    out, log, names = tmp_path / "out", tmp_path / "log", ["hard.toml", "regular-3-24", "dgdd-2-7"]
    with log.open("w") as stderr:
        command = [*COMMAND, "batch", *names, "-o", "out", "--scheduler", cluster.address]
        run = subprocess.Popen(command, cwd=tmp_path, stderr=stderr)
    try:
        with distributed.Client(cluster.address, set_as_default=False) as client:

            def tickets():
                places = client.processing().items()
                return {int(key.rpartition("-")[2]): address for address, keys in places for key in keys}

            wait_for(lambda: "Waiting for a worker" in log.read_text())
            workers = {name: cluster.worker(name) for name in "ab"}
            wait_for(lambda: len(list(out.glob("*.result.json"))) == 3)
            # Tickets 0 to 2 are the instances, so any later one is a helper.
            before = wait_for(lambda: max(running := tickets(), default=0) > 2 and running)
            lifting = wait_for(lambda: load_result(out / "hard.result.json").lifting)
            workers[client.scheduler_info()["workers"][before[0]]["name"]].kill()
            # The helper gives way, and the instance is sent again with what it has found.
            wait_for(lambda: min(tickets(), default=0) > max(before))
            wait_for(lambda: list(client.run(lambda dask_worker: dask_worker.state.executing_count).values()) == [1])
        cluster.scheduler.kill()
        assert run.wait(90) == 2
    finally:
        run.kill()
    assert ("the connection was lost" in log.read_text(), "Traceback" in log.read_text()) == (True, False)
    hard, easy, _ = csv.DictReader((out / "summary.csv").read_text().splitlines())
    assert (hard["status"], hard["note"], easy["lifting"]) == ("feasible", "a worker was lost", "41")
    again = batch([tmp_path / names[0], *names[1:]], out, Settings(workers=1, time_limit=0.01), jobs=1)
    assert (again.skipped, again.rows[0].lifting <= int(hard["lifting"]) <= lifting) == (2, True)


def test_the_frames_of_a_point_spread_over_the_workers_and_a_lost_one_changes_no_count(cluster, tmp_path):
    goal = {"ebn0": [3, 9], "bits": [5, 5, 7], "iterations": 2, "schedule": "layered", "max_frames": 17_000_000}
    code = array_code(2, 4, 5)
    spec = {"code": {"lifting": 5, "exponents": code.exponents}, "simulate": goal | {"frame_errors": 10**6}}
    (tmp_path / "long.json").write_text(json.dumps(spec))
    workers, out = {name: cluster.worker(name) for name in "ab"}, tmp_path / "out"
    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=90)
        run = Background(lambda: batch([tmp_path / "long.json"], out, Settings(seed=5), scheduler=cluster.address))
        wait_for(lambda: sum(map(bool, client.processing().values())) == 2)
        workers["a"].kill()
    assert run.result().rows[0].status == "feasible"
    alone = simulate([code], SimulationSpec(**spec["simulate"]), Settings(seed=5))
    assert load_result(out / "long.result.json").simulation.codes[0].points == alone.codes[0].points


def test_one_proof_spreads_over_the_workers_and_a_killed_one_costs_only_its_piece(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("tradelift.solver.lifting.pieces.HARD_EFFORT", 0)
    monkeypatch.setattr("tradelift.solver.lifting.pieces.PIECES_PER_WORKER", 3)
    monkeypatch.setattr("tradelift.solver.batches.run.HELP_AFTER", 0)
    spec, out = full(3, 10, 8, lifting={"fixed": 33}), tmp_path / "out"
    save(prove(spec, None, 1, 1), tmp_path / "proof.json")
    workers = {name: cluster.worker(name) for name in "ab"}

    def finished():
        proofs = [proof for path in out.glob("*.result.json") for proof in load_result(path).proofs]
        return [not at for proof in proofs if proof.part is None for at in proof.positions]

    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=90)
        run = Background(lambda: batch([tmp_path / "proof.json"], out, scheduler=cluster.address))
        wait_for(lambda: any(finished()) and sum(map(bool, client.processing().values())) == 2)
        workers["a"].kill()
    assert run.result().rows[0].status == "infeasible"
    assert "exhaustive in 6 pieces" in load_result(out / "proof.result.json").reason


def test_the_scheduler_forgets_a_run_and_another_release_is_refused(monkeypatch, request, tmp_path):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__EVENTS_CLEANUP_DELAY", "10ms")
    cluster = request.getfixturevalue("cluster")
    cluster.worker("a")
    assert batch(["base-2x3"], tmp_path / "out", scheduler=cluster.address).rows[0].lifting == 12
    with distributed.Client(cluster.address, set_as_default=False) as client:

        def is_forgotten():
            events = [event for topic in client.get_events().values() for _, event in topic]
            return all(isinstance(event, dict) for event in events)

        wait_for(is_forgotten, 20)
    monkeypatch.setattr("tradelift.solver.batches.cluster.running_source", lambda: "another")
    with pytest.raises(InputError, match=r"the worker a runs another release.*the same command goes on"):
        batch(["base-2x3", "regular-3-24"], tmp_path / "refused", scheduler=cluster.address)
    assert "error" not in (tmp_path / "refused" / "summary.csv").read_text()


def test_helpers_take_other_n_and_other_seeds():
    result = solve(full(4, 12, 8), Settings(time_limit=0.5))
    liftings, taken = range(result.lower_bound, result.lifting), []
    for number in range(4):
        request = helper_request(result, Settings(), taken, number)
        assert request.settings.seed == number + 1
        taken.append(request.piece)
    assert taken == [liftings[-1], None, liftings[1], liftings[-2]]
    brief = Settings(workers=1, time_limit=0.05)
    assert (
        task_of(result).run_piece(result.spec, taken[0], brief, result, lambda _: None).spec.lifting.fixed == taken[0]
    )


def test_a_scheduler_that_is_not_there(cli, monkeypatch):
    monkeypatch.setattr("tradelift.solver.batches.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = cli("batch", "base-2x3", "-o", "out", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert (result.code, "cannot connect" in result.err) == (2, True)
