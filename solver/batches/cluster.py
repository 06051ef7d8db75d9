"""Workers of a Dask cluster. Specs and results travel as text, so no file system is shared.

Dask runs a lost worker's task again, but from its beginning. So each task says when it begins, and one that says so
twice is called off and reported as lost, to be started anew from what it had found.

Progress travels as events under the client's own name. The scheduler clears that topic some time after the client has
left, and would keep any other for as long as it lives.
"""

import logging
from contextlib import suppress
from functools import partial
from typing import Any

from tradelift.models.errors import InputError
from tradelift.solver.batches.pool import Pool, PoolLost
from tradelift.solver.batches.worker import Message, Request, run_request
from tradelift.solver.runtime.notices import notify
from tradelift.solver.runtime.sources import running_source

CONNECT_SECONDS = 10
ANSWER_SECONDS = 60
"""A scheduler that is silent for so long counts as lost. A busy one can take seconds."""
REFUSED = "refused"
"""The answer of a worker with other code, which would start a divided proof again and so undo the others' pieces. It
ends the batch, since that worker would refuse one instance after another."""


class ClusterPool(Pool):
    """One request for each thread of the cluster, as workers come and go."""

    splits = True

    def __init__(self, address: str) -> None:
        super().__init__()
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: install tradelift with its 'cluster' extra") from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
        self._address, self._topic = address, self._client.id
        self._futures: dict[int, Any] = {}
        self._begun: set[int] = set()
        self._waiting = self._lost = False
        self._source, self._refusal = running_source(), ""
        self._client.subscribe_topic(self._topic, self._hear)

    def size(self) -> int:
        if self._refusal:
            raise PoolLost(f"--scheduler {self._address}: {self._refusal}")
        threads = 0
        try:
            if self._connected():
                threads = sum(self._client.nthreads(callback_timeout=ANSWER_SECONDS).values())
        except Exception:
            # Dask's errors for this are of many kinds, by what the client was doing at the time.
            self._lost = True
        if not self._connected():
            raise PoolLost(f"--scheduler {self._address}: the connection was lost")
        waiting = not threads and bool(self._futures)
        if waiting and not self._waiting:
            notify(f"Waiting for a worker, since the scheduler has none. `dask worker {self._address}` starts one.")
        elif threads and self._waiting:
            notify("A worker has joined.")
        self._waiting = waiting
        return max(1, threads)

    def start(self, ticket: int, request: Request) -> None:
        key = f"tradelift-{self._topic}-{ticket}"
        try:
            future = self._client.submit(_run, request.encode(), ticket, self._topic, key, self._source, key=key)
        except Exception:
            if self._connected():
                raise
        else:
            self._futures[ticket] = future
            future.add_done_callback(partial(self._finish, ticket))

    def cancel(self, ticket: int) -> None:
        self._call_off(ticket, Message("crashed", "cancelled"))

    def close(self) -> None:
        self._futures.clear()
        # A client that is closed while it tries to connect again logs that with a traceback.
        log = logging.getLogger("distributed.client")
        before, log.disabled = log.disabled, True
        with suppress(Exception):
            self._client.close(timeout=2)
        log.disabled = before

    def _connected(self) -> bool:
        """A client that has connected again has still lost its tasks."""
        self._lost |= self._client.status != "running"
        return not self._lost

    def _call_off(self, ticket: int, message: Message) -> None:
        if (future := self._futures.pop(ticket, None)) is not None:
            # Unlike `cancel`, this waits for no answer from the scheduler.
            future.release()
            self.messages.put((ticket, message))

    def _hear(self, event: tuple[float, Any]) -> None:
        if isinstance(event[1], dict):
            # The scheduler's own note about this client.
            return
        ticket, text = event[1]
        if text:
            self.messages.put((ticket, Message("progress", text)))
        elif ticket in self._begun:
            self._call_off(ticket, Message("lost", ""))
        self._begun.add(ticket)

    def _finish(self, ticket: int, future: Any) -> None:
        if self._futures.pop(ticket, None) is not None:
            try:
                kind, text = future.result()
            except BaseException as error:
                self._lost |= getattr(error, "reason", None) == "scheduler-connection-lost"
                if not self._connected():
                    return
                kind, text = "crashed", f"{type(error).__name__}: {error}"
            if kind == REFUSED:
                self._refusal = text
            else:
                self.messages.put((ticket, Message(kind, text)))


def _run(request: str, ticket: int, topic: str, key: str, source: str) -> tuple[str, str]:
    """On a worker. Dask cannot stop a running task, so the task looks whether anyone still wants it."""
    from distributed import get_worker

    worker = get_worker()
    if source != running_source():
        return REFUSED, f"the worker {worker.name} runs another release of tradelift; install this one, and restart it"

    def leaving() -> bool:
        return worker.status.name in ("closing", "closed")

    def cancelled() -> bool:
        task = worker.state.tasks.get(key)
        return task is None or task.state == "cancelled" or leaving()

    worker.log_event(topic, [ticket, ""])
    kind, text = run_request(request, lambda message: worker.log_event(topic, [ticket, message.text]), cancelled)
    return ("lost", "") if leaving() else (kind, text)
