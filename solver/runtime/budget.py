"""Time limits and Ctrl-C, the same for every search."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import Context, ContextVar
from typing import Generic, TypeVar

from tradelift.models.errors import InputError
from tradelift.solver.runtime.clock import clock, share

Found = TypeVar("Found")

GRACE = 0.4
"""Seconds that a stopped search gets to hand in its last answer."""
FIRST_ANSWER_GRACE = 5.0
"""And one that has given no answer yet. Importing a solver can take seconds on a busy machine."""
_enclosing: "ContextVar[Budget | None]" = ContextVar("enclosing budget", default=None)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` is the best result so far."""

    def __init__(self, result: object) -> None:
        super().__init__()
        self.result = result


class OutOfTime(InputError):
    """The time limit ended a search that had nothing to say yet, not even `unknown`."""


class Budget:
    """A wall-clock allowance that any thread can end early."""

    def __init__(self, seconds: float | None = None, parent: "Budget | None" = None) -> None:
        if parent is None and (parent := _enclosing.get()) is not None and seconds is not None:
            seconds = max(seconds - parent.prepared, 0.0)
        self._clock = clock()
        self._start, self._seconds, self._parent = self._clock.now(), seconds, parent
        self._stopped = False
        self.prepared: float = 0.0
        """Seconds that `preparing` has counted against the searches within this budget."""

    @classmethod
    def apart(cls, seconds: float | None) -> "Budget":
        """For work that goes on when the search around it has been stopped."""
        return Context().run(cls, seconds)

    @property
    def elapsed(self) -> float:
        """Seconds since the start."""
        return self._clock.now() - self._start

    @property
    def over(self) -> bool:
        """Whether work must stop."""
        late = self._seconds is not None and self.elapsed >= self._seconds
        return self._stopped or late or (self._parent is not None and self._parent.over)

    @property
    def left(self) -> float:
        """Seconds until its own limit."""
        return math.inf if self._seconds is None else max(self._seconds - self.elapsed, 0.0)

    @property
    def progress(self) -> float:
        """The share that is spent, which is 1 once work must stop."""
        return 1.0 if self.over else self.elapsed / (self._seconds or math.inf)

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
def stoppable(parent: Budget | None = None) -> Iterator[Budget]:
    """A budget whose `stop` makes the searches started in this block return, as at their time limit."""
    token = _enclosing.set(budget := Budget(parent=parent))
    try:
        yield budget
    finally:
        _enclosing.reset(token)


@contextmanager
def preparing() -> Iterator[None]:
    """Take the time of this block off the limit of each search that follows it in the same `stoppable` block."""
    start = clock().now()
    yield
    if (budget := _enclosing.get()) is not None:
        budget.prepared += clock().now() - start


class Background(threading.Thread, Generic[Found]):
    """A function running in its own thread, whose outcome or error is handed to the thread that asks."""

    def __init__(self, function: Callable[[], Found]) -> None:
        super().__init__()
        self._function, self._clock = function, clock()
        self._outcome: list[Found] = []
        self._error: BaseException | None = None
        self.done = threading.Event()
        self.start()

    def run(self) -> None:
        share(self._clock)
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
    It should yield what it knows before its first long step, since without any answer this raises `OutOfTime`.
    """
    latest: list[Found] = []

    def follow() -> None:
        for found in search:
            latest[:] = [found]
            if on_progress is not None and budget.running():
                on_progress(found)

    task, in_time = Background(follow), budget.elapsed
    try:
        while not task.done.wait(0.02) and not (budget.over and latest):
            if budget.running():
                in_time = budget.elapsed
            elif budget.elapsed > in_time + FIRST_ANSWER_GRACE and not latest:
                raise OutOfTime("time ran out while the search was prepared; allow more time")
        budget.stop()
        if task.done.wait(GRACE):
            task.result()
        return finish(latest[0])
    except KeyboardInterrupt:
        budget.stop()
        finished: list[Found] = []
        # A second Ctrl-C gives up the finishing, but not the answer.
        with suppress(KeyboardInterrupt):
            task.done.wait(GRACE)
            finished += map(finish_quickly or finish, latest.copy())
        if not latest:
            raise
        raise Interrupted((finished or latest)[0]) from None
