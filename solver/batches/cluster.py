"""Workers of a Dask cluster. Specs and results travel as text, so no file system is shared.

Dask itself runs a lost worker's task again.
"""

import uuid
from collections.abc import Sequence
from functools import partial
from typing import Any

from tradelift.models.errors import InputError
from tradelift.solver.batches.pool import Pool
from tradelift.solver.batches.worker import Message, Request, run_request

CONNECT_SECONDS = 10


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
        self._address, self._topic = address, f"tradelift-{uuid.uuid4().hex}"
        self._futures: dict[int, Any] = {}
        self._client.subscribe_topic(self._topic, self._hear)

    def size(self) -> int:
        try:
            if self._client.status == "running":
                return max(1, sum(self._client.nthreads().values()))
        except OSError:
            pass
        raise InputError(f"--scheduler {self._address}: the connection was lost; run the batch again to go on")

    def start(self, ticket: int, request: Request) -> None:
        key = f"{self._topic}-{ticket}"
        self._futures[ticket] = future = self._client.submit(_run, request.encode(), ticket, self._topic, key, key=key)
        future.add_done_callback(partial(self._finish, ticket))

    def cancel(self, ticket: int) -> None:
        if (future := self._futures.pop(ticket, None)) is not None:
            future.cancel()
            self.messages.put((ticket, Message("crashed", "cancelled")))

    def close(self) -> None:
        self._futures.clear()
        self._client.close(timeout=2)

    def _hear(self, event: tuple[float, Sequence[Any]]) -> None:
        ticket, text = event[1]
        self.messages.put((ticket, Message("progress", text)))

    def _finish(self, ticket: int, future: Any) -> None:
        if self._futures.pop(ticket, None) is not None:
            try:
                message = Message(*future.result())
            except BaseException as error:
                message = Message("crashed", f"{type(error).__name__}: {error}")
            self.messages.put((ticket, message))


def _run(request: str, ticket: int, topic: str, key: str) -> tuple[str, str]:
    """On a worker. Dask cannot stop a running task, so the task looks whether anyone still wants it."""
    from distributed import get_worker

    worker = get_worker()

    def cancelled() -> bool:
        task = worker.state.tasks.get(key)
        return task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")

    kind, text = run_request(request, lambda message: worker.log_event(topic, [ticket, message.text]), cancelled)
    return kind, text
