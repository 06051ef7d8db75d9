"""Time limits and Ctrl-C, the same for every search."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Generic, TypeVar

Found = TypeVar("Found")

GRACE = 0.4
"""Seconds that a stopped search gets to hand in its last answer."""
_enclosing: "ContextVar[Budget | None]" = ContextVar("enclosing budget", default=None)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` is the best result so far."""

    def __init__(self, result: object) -> None:
        super().__init__()
        self.result = result


class Budget:
    """A wall-clock allowance that any thread can end early."""

    def __init__(self, seconds: float | None = None, parent: "Budget | None" = None) -> None:
        self._start, self._seconds, self._parent = time.monotonic(), seconds, parent or _enclosing.get()
        self._stopped = False

    @property
    def elapsed(self) -> float:
        """Seconds since the start."""
        return time.monotonic() - self._start

    @property
    def over(self) -> bool:
        """Whether work must stop."""
        late = self._seconds is not None and self.elapsed >= self._seconds
        return self._stopped or late or (self._parent is not None and self._parent.over)

    def running(self) -> bool:
        """Whether work may go on."""
        return not self.over

    def stop(self) -> None:
        """End this budget and those taken from it."""
        self._stopped = True

    def part(self, fraction: float = 1.0) -> "Budget":
        """A budget for one stage: a fraction of the time that is left."""
        return Budget(None if self._seconds is None else (self._seconds - self.elapsed) * fraction, self)


@contextmanager
def stoppable() -> Iterator[Budget]:
    """A budget whose `stop` makes the searches started in this block return, as at their time limit."""
    token = _enclosing.set(budget := Budget())
    try:
        yield budget
    finally:
        _enclosing.reset(token)


class Task(threading.Thread, Generic[Found]):
    """A function running in its own thread, whose outcome or error is handed to the thread that asks."""

    def __init__(self, function: Callable[[], Found]) -> None:
        super().__init__()
        self._function = function
        self._outcome: list[Found] = []
        self._error: BaseException | None = None
        self.done = threading.Event()
        self.start()

    def run(self) -> None:
        try:
            self._outcome.append(self._function())
        except BaseException as error:
            self._error = error
        finally:
            self.done.set()

    def result(self) -> Found:
        """Wait for the function to end."""
        self.done.wait()
        if self._error is not None:
            raise self._error
        return self._outcome[0]


def supervise(
    budget: Budget,
    search: Iterator[Found],
    finish: Callable[[Found], Found],
    on_progress: Callable[[Found], None] | None = None,
    finish_quickly: Callable[[Found], Found] | None = None,
) -> Found:
    """Run a search that yields ever better answers, and return the last one through `finish`.

    The search has its own thread, so a step that cannot be cut short delays neither the time limit nor Ctrl-C.
    """
    latest: list[Found] = []

    def follow() -> None:
        for found in search:
            latest[:] = [found]
            if on_progress is not None and budget.running():
                on_progress(found)

    task = Task(follow)
    try:
        while not task.done.wait(0.02) and not (budget.over and latest):
            pass
        budget.stop()
        if task.done.wait(GRACE):
            task.result()
        return finish(latest[0])
    except KeyboardInterrupt:
        budget.stop()
        task.done.wait(GRACE)
        if not latest:
            raise
        raise Interrupted((finish_quickly or finish)(latest[0])) from None
