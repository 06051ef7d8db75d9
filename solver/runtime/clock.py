"""The clock of time limits. It stands still while a search waits for kernels to compile or to load."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    """Threads may stop it at the same time; it goes on when the last of them lets it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._stops = 0
        self._stopped_at = self._lost = 0.0

    def now(self) -> float:
        """In seconds, from no particular time."""
        with self._lock:
            return (self._stopped_at if self._stops else time.monotonic()) - self._lost

    @contextmanager
    def stopped(self) -> Iterator[None]:
        with self._lock:
            if not self._stops:
                self._stopped_at = time.monotonic()
            self._stops += 1
        try:
            yield
        finally:
            with self._lock:
                self._stops -= 1
                if not self._stops:
                    self._lost += time.monotonic() - self._stopped_at


class _OfThisThread(threading.local):
    def __init__(self) -> None:
        self.clock = Clock()


_own = _OfThisThread()


def clock() -> Clock:
    """Each thread of the user's program has its own, and shares it with the threads that its searches start."""
    return _own.clock


def share(starter: Clock) -> None:
    """Let this thread go by the clock of the one that started it."""
    _own.clock = starter
