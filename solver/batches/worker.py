"""Runs one request, in a worker process of this machine or of a cluster. Requests and answers are JSON text."""

import json
import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Literal, NamedTuple

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings
from tradelift.solver.formats.specs import instance_from, result_from
from tradelift.solver.runtime.budget import Background, stoppable
from tradelift.solver.runtime.child import line_to_parent
from tradelift.solver.tasks.contract import Piece, Task
from tradelift.solver.tasks.registry import task_named

FIRST_CHECKPOINT = 0.3
"""A search that ends sooner than this many seconds reports only its result."""


class Message(NamedTuple):
    """A better result so far, the last result, a refusal of the input, the failure of the worker, or its loss."""

    kind: Literal["progress", "done", "error", "crashed", "lost"]
    text: str


@dataclass(frozen=True)
class Request:
    """An instance to run, whole or one piece of it."""

    spec: Instance
    settings: Settings
    previous: Result | None = None
    piece: Piece | None = None

    def encode(self) -> str:
        """One line of JSON."""
        parts = (self.spec, self.settings, self.previous)
        return json.dumps([*(part and part.model_dump(mode="json") for part in parts), self.piece])


def run_request(request: str, send: Callable[[Message], None], cancelled: Callable[[], bool]) -> Message:
    """Search until done or cancelled, sending each improvement."""
    latest: list[Result] = []
    ended = threading.Event()
    with stoppable() as budget:

        def watch() -> None:
            sent = None
            while not ended.wait(0.05):
                if cancelled():
                    budget.stop()
                if latest and latest[-1] is not sent and budget.elapsed > FIRST_CHECKPOINT:
                    send(Message("progress", (sent := latest[-1]).model_dump_json()))
                    del latest[:-1]

        watcher = Background(watch)
        try:
            return Message("done", _search(request, latest.append).model_dump_json())
        except InputError as error:
            failure = Message("error", str(error))
        except Exception as error:
            failure = Message("crashed", f"{type(error).__name__}: {error}")
        finally:
            ended.set()
            watcher.result()
    if latest and latest[-1].status != "unknown":
        send(Message("progress", latest[-1].model_dump_json()))
    return failure


def _search(request: str, on_progress: Callable[[Result], None]) -> Result:
    spec, settings, previous, piece = json.loads(request)
    instance = instance_from(spec)
    task: Task[Result] = task_named(instance.default_task())
    run = Settings.model_validate(settings), previous and result_from(previous), on_progress
    if piece is None:
        return task.continued(instance, *run)
    return task.run_piece(instance, piece if isinstance(piece, int) else tuple(piece), *run)


def _serve() -> None:
    """Answer one request a line. An empty line cancels the current one, and the end of input ends the process."""
    lines, answers = line_to_parent()
    requests: SimpleQueue[tuple[str, threading.Event]] = SimpleQueue()

    def listen() -> None:
        cancel = threading.Event()
        for line in lines:
            if not line.strip():
                cancel.set()
            elif line.endswith("\n"):
                requests.put((line, cancel := threading.Event()))
        os._exit(0)

    def send(message: Message) -> None:
        try:
            print(json.dumps(message), file=answers, flush=True)
        except OSError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        request, cancel = requests.get()
        send(run_request(request, send, cancel.is_set))


if __name__ == "__main__":
    _serve()
