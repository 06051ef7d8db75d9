"""`batch`: hands instances to a pool and stores what comes back. Only this process writes."""

import json
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, count, islice
from pathlib import Path
from queue import Empty
from typing import Any

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.results.summary import BatchSummary, Row
from tradelift.models.specs.settings import Settings, cores
from tradelift.solver.analysis.code import RANK_SECONDS
from tradelift.solver.batches.helpers import helper_request, piece_request
from tradelift.solver.batches.jobs import Job, instance_files, jobs_in
from tradelift.solver.batches.pool import LocalPool, Pool, PoolLost
from tradelift.solver.batches.store import Slot, Store
from tradelift.solver.batches.summary import SUMMARY, row_of, stored_rows, summary_csv
from tradelift.solver.batches.worker import Message, Request
from tradelift.solver.formats.options import Reading
from tradelift.solver.formats.specs import result_from
from tradelift.solver.runtime.atomic import write_atomically
from tradelift.solver.runtime.budget import GRACE, Interrupted
from tradelift.solver.runtime.signals import Guard
from tradelift.solver.tasks.contract import Piece
from tradelift.solver.tasks.registry import task_named, task_of
from tradelift.solver.tasks.stored import carried_over

Progress = Callable[[Sequence[Row], Sequence[Row]], None]
"""Called with the rows that are finished and those that are running."""

HELP_AFTER = 2.0
"""Seconds after which an instance counts as hard."""
MOST_CRASHES = 3
"""After so many of its helpers have failed, an instance gets no more."""
LOSSES, STEADY_SECONDS = 3, 600.0
"""An instance that loses so many workers, each within this time, is taken to kill them. Others leave for reasons of
their own, such as the end of their time on a shared cluster."""


def batch(
    paths: Sequence[str | Path],
    folder: str | Path,
    settings: Settings | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    changes: Mapping[str, Any] | None = None,
    reading: Mapping[str, Any] | None = None,
    on_progress: Progress | None = None,
) -> BatchSummary:
    """Run the instances in these files and folders, and keep their results and summary.csv in `folder`.

    The settings hold for each instance. Unless they name `workers`, the cores are shared between the jobs.
    `changes` are keys that override those of every file, and `reading` are options of `load_instance` for each.
    """
    if jobs is not None and not 1 <= jobs <= 1024:
        raise InputError(f"jobs must be from 1 to 1024; got {jobs}")
    settings = settings or Settings()
    (files, passed_over), options = instance_files(paths, Path(folder)), Reading(**reading or {})
    pending = chain.from_iterable(jobs_in(path, changes or {}, Path(folder), options) for path in files)
    first = list(islice(pending, jobs or cores()))
    if "workers" not in settings.model_fields_set:
        settings = settings.model_copy(update={"workers": 1 if scheduler else max(1, cores() // len(first))})
    store = Store(Path(folder))
    store.clear_partial_files()
    if scheduler is None:
        pool: Pool = LocalPool(jobs or max(1, cores() // settings.workers))
    else:
        from tradelift.solver.batches.cluster import ClusterPool

        pool = ClusterPool(scheduler)
    run = _Run(store, pool, settings, chain(first, pending))
    with Guard() as guard:
        try:
            run.work(jobs, on_progress, guard)
        except KeyboardInterrupt:
            guard.hold()
            run.wind_down()
            raise Interrupted(run.summarise(passed_over, others=False)) from None
        except PoolLost as error:
            run.wind_down()
            run.summarise(passed_over, others=True)
            kept = f"{store.folder / SUMMARY} lists what was found, and the same command goes on from there"
            raise InputError(f"{error}; {kept}") from None
        finally:
            pool.close()
    return run.summarise(passed_over, others=True)


@dataclass(eq=False)
class _Active:
    """An instance that is running."""

    place: int
    slot: Slot
    started: float = field(default_factory=time.monotonic)
    divided: bool = False
    """Its main ticket runs one piece after another, as its helpers do."""
    main: int | None = None
    piece: Piece | None = None
    helpers: dict[int, Piece | None] = field(default_factory=dict)
    """The ticket of each helper, and its piece if it has one."""
    helped: int = 0
    crashes: int = 0
    launched: float = 0.0
    losses: int = 0
    heard: float | None = None
    """When its first result came, which is after any wait for a worker."""

    def with_time_left(self, settings: Settings) -> Settings | None:
        """The pieces of a divided instance share its time limit. None once that is spent."""
        if not self.divided or settings.time_limit is None or self.heard is None:
            return settings
        left = self.heard + settings.time_limit - time.monotonic()
        return settings.model_copy(update={"time_limit": left}) if left > 0 else None

    def row(self) -> Row:
        slot = self.slot
        if slot.result is None:
            return Row(name=slot.name, task=slot.spec.default_task(), status="unknown", note="; ".join(slot.notes))
        return row_of(slot.name, slot.result, slot.notes)


class _Run:
    def __init__(self, store: Store, pool: Pool, settings: Settings, pending: Iterator[Job]) -> None:
        self._store, self._pool, self._settings = store, pool, settings
        self._pending = enumerate(pending)
        self._rows: dict[int, Row] = {}
        self._owners: dict[int, _Active] = {}
        self._tickets = count()
        self._skipped = self._size = 0
        self._stopping = False

    def work(self, jobs: int | None, on_progress: Progress | None, guard: Guard) -> None:
        """Until every instance has ended."""
        more, looked = True, 0.0
        while more or self._owners:
            if time.monotonic() > looked + 0.2:
                looked, self._size = time.monotonic(), min(self._pool.size(), jobs or 2**31)
                self._make_room()
                if on_progress is not None:
                    on_progress(list(self._rows.values()), [active.row() for active in self._actives()])
            if more and len(self._owners) < self._size:
                if (job := next(self._pending, None)) is None:
                    more = False
                else:
                    self._begin(*job)
            elif not (self._pool.splits and len(self._owners) < self._size and self._add_helper()):
                with guard.deferring():
                    self._receive(0.1)

    def wind_down(self) -> None:
        """Give the running searches a moment to hand in what they have."""
        self._stopping, deadline = True, time.monotonic() + GRACE + 0.2
        with suppress(KeyboardInterrupt):
            for ticket in list(self._owners):
                self._pool.cancel(ticket)
            while self._owners and (time.monotonic() < deadline or not self._pool.messages.empty()):
                self._receive(0.05)
        self._rows |= {active.place: active.row() for active in self._actives()}

    def summarise(self, passed_over: list[str], others: bool) -> BatchSummary:
        """Write summary.csv."""
        rows = [row for _, row in sorted(self._rows.items())]
        with self._store.locked():
            if others:
                rows += [row for row, _ in stored_rows(self._store.folder, {row.name.casefold() for row in rows})]
            write_atomically(self._store.folder / SUMMARY, summary_csv(rows))
        return BatchSummary(rows=rows, instances=len(self._rows), skipped=self._skipped, passed_over=passed_over)

    def _actives(self) -> list[_Active]:
        return list(dict.fromkeys(self._owners.values()))

    def _begin(self, place: int, job: Job) -> None:
        if isinstance(job.spec, InputError):
            self._rows[place] = Row(name=job.name, status="error", note=str(job.spec))
            return
        active = _Active(place, self._store.open(job.name, job.source, job.spec))
        active.slot.notes += job.warnings
        task = task_named(job.spec.default_task())
        active.divided = self._pool.splits and task.is_divided(job.spec, self._settings, None)
        if job.previous is not None and (known := carried_over(job.previous, job.spec)) is not None:
            self._store.save(active.slot, known)
        if (stored := active.slot.result) is not None and stored.settled:
            self._skipped += 1
            self._end(active)
        else:
            self._launch(active)

    def _launch(self, active: _Active) -> None:
        active.launched = time.monotonic()
        spec, result = active.slot.spec, active.slot.result
        if not active.divided:
            active.main = self._start(active, Request(spec, self._settings, result))
        elif result is None:
            active.main, active.piece = self._start(active, Request(spec, self._settings, None, 0)), 0
        elif (work := self._help(active, active.helpers.values())) is not None:
            active.main, active.piece = self._start(active, work), work.piece
        elif active.helpers and not result.settled:
            active.main, active.piece = active.helpers.popitem()
        else:
            self._end(active)

    def _help(self, active: _Active, taken: Collection[Piece | None]) -> Request | None:
        result, settings = active.slot.result, active.with_time_left(self._settings)
        if result is None or settings is None:
            return None
        if active.divided:
            return piece_request(result, settings, taken, self._size)
        return helper_request(result, settings, taken, active.helped)

    def _start(self, active: _Active, request: Request) -> int:
        ticket = next(self._tickets)
        self._owners[ticket] = active
        self._pool.start(ticket, request)
        return ticket

    def _add_helper(self) -> bool:
        for active in sorted(self._actives(), key=lambda active: len(active.helpers)):
            is_hard = time.monotonic() > active.started + HELP_AFTER and active.crashes < MOST_CRASHES
            if is_hard and (work := self._help(active, [active.piece, *active.helpers.values()])) is not None:
                active.helpers[self._start(active, work)] = work.piece
                active.helped += 1
                return True
        return False

    def _make_room(self) -> None:
        """Once workers have left, no instance should wait behind a helper."""
        helpers = [ticket for active in self._actives() for ticket in active.helpers]
        for ticket in helpers[: max(len(self._owners) - self._size, 0)]:
            self._drop(ticket)

    def _receive(self, seconds: float) -> None:
        try:
            ticket, message = self._pool.messages.get(timeout=seconds)
        except Empty:
            return None
        if (active := self._owners.get(ticket)) is None:
            return None
        if message.kind in ("progress", "done"):
            self._store.save(active.slot, result_from(json.loads(message.text)))
            active.heard = active.heard or time.monotonic()
        if message.kind != "progress":
            del self._owners[ticket]
            active.helpers.pop(ticket, None)
            active.crashes += message.kind in ("error", "crashed")
            if ticket == active.main:
                return self._main_ended(active, message)
        if (known := active.slot.result) is not None and active.helped:
            return self._end(active) if known.settled else self._redirect(active, known)
        return None

    def _redirect(self, active: _Active, known: Result) -> None:
        """Call off the work that is no longer wanted. Once an instance is divided, that is the whole search too."""
        task = task_of(known)
        active.divided = active.divided or task.is_divided(known.spec, self._settings, known)
        wanted = {*task.open_pieces(known, self._size)} if active.divided else {None, *(task.side_pieces(known) or ())}
        for helper in [helper for helper, piece in active.helpers.items() if piece not in wanted]:
            self._drop(helper)
        if active.main is not None and active.piece not in wanted and not self._stopping:
            self._drop(active.main)
            self._launch(active)

    def _main_ended(self, active: _Active, message: Message) -> None:
        if message.kind == "done" and active.divided and not self._stopping:
            active.losses = 0
            return self._launch(active)
        # A piece that began just before the time limit may have been refused for lack of time.
        if message.kind == "done" or self._stopping or active.with_time_left(self._settings) is None:
            return self._end(active)
        if message.kind == "lost":
            active.losses += time.monotonic() < active.launched + STEADY_SECONDS
            again, note = active.losses < LOSSES, "a worker was lost"
        else:
            again = message.kind == "crashed" and active.crashes == 1
            note = message.text if message.kind == "error" else f"a worker crashed: {message.text}"
        active.slot.notes.append(note)
        if again:
            return self._launch(active)
        self._end(active)
        status = "error" if message.kind == "error" else "crashed"
        self._rows[active.place] = self._rows[active.place].model_copy(update={"status": status})
        return None

    def _end(self, active: _Active) -> None:
        for ticket in [ticket for ticket, owner in self._owners.items() if owner is active]:
            self._drop(ticket)
        if (result := active.slot.result) is not None:
            completed = task_of(result).completed(result, 0 if self._stopping else RANK_SECONDS)
            if completed is not result:
                self._store.save(active.slot, completed)
        self._rows[active.place] = active.row()

    def _drop(self, ticket: int) -> None:
        self._owners.pop(ticket).helpers.pop(ticket, None)
        self._pool.cancel(ticket)
