"""The folder of results. Several runs may use it at once: each change is made under a lock and written atomically.

A file that is replaced by anything but a better answer for the same instance is kept under another name.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.specs.instance import Instance
from tradelift.solver.batches.jobs import RESULT_SUFFIX, digest
from tradelift.solver.formats.read import load_search
from tradelift.solver.formats.specs import to_json
from tradelift.solver.runtime.atomic import rename, write_atomically
from tradelift.solver.tasks.registry import task_of
from tradelift.solver.tasks.stored import carried_over, check


@dataclass(eq=False)
class Slot:
    """The place of one instance's result, and what it held when last seen."""

    name: str
    source: str
    spec: Instance
    result: Result | None = None
    notes: list[str] = field(default_factory=list)
    stamp: tuple[int, ...] | None = None
    private: bool = False
    """The name has a suffix, because another instance has the plain one."""


class Store:
    """Reads and writes the slots of one folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.claimed: set[str] = set()
        self._lock = FileLock(folder / ".lock")
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from None

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs out."""
        try:
            with self._lock:
                yield
        except OSError as error:
            raise InputError(f"{self.folder}: cannot write: {error.strerror}") from None

    def clear_partial_files(self) -> None:
        """Remove what a killed run was in the middle of writing."""
        with self.locked():
            for path in self.folder.glob(".*.partial"):
                path.unlink(missing_ok=True)

    def open(self, name: str, source: str, spec: Instance) -> Slot:
        """The instance's slot, with its stored result if there is a sound one."""
        slot = Slot(name, source, spec)
        with self.locked():
            if name.casefold() in self.claimed or self._path(f"{name}-{digest(source)}").exists():
                self._make_private(slot)
            self._refresh(slot)
            if slot.result is not None and slot.stamp is None:
                self._write(slot)
        self.claimed.add(slot.name.casefold())
        return slot

    def save(self, slot: Slot, result: Result) -> None:
        """Combine the result with what the slot holds by now, and write that."""
        result = (task := task_of(result)).as_whole(result, slot.spec)
        with self.locked():
            self._refresh(slot)
            slot.result = result if slot.result is None else task.merged(slot.result, result)
            self._write(slot)
        self.claimed.add(slot.name.casefold())

    def _write(self, slot: Slot) -> None:
        if slot.result is not None:
            slot.result = slot.result.model_copy(update={"source": slot.source, "spec": slot.spec})
            write_atomically(self._path(slot.name), to_json(slot.result))
            slot.stamp = _stamp(self._path(slot.name))

    def _refresh(self, slot: Slot) -> None:
        """Take in whatever is in the slot's file, or move out of its way."""
        path, question = self._path(slot.name), _question(slot.spec.default_task(), slot.spec)
        if slot.stamp is not None and slot.stamp == _stamp(path):
            return None
        stored, slot.stamp = self._read(slot, path), None
        if stored is not None and (other := _question(stored.kind, stored.spec)) != question:
            if stored.source != slot.source and not slot.private:
                self._make_private(slot)
                return self._refresh(slot)
            rename(path, path.with_name(f"{path.name}.{other}.earlier"))
            slot.notes.append(f"the spec changed; the earlier result is kept as {path.name}.{other}.earlier")
            slot.result, stored = slot.result or carried_over(stored, slot.spec), None
        if stored is not None:
            slot.stamp = _stamp(path)
        else:
            stored = self._read(slot, path.with_name(f"{path.name}.{question}.earlier"))
        if stored is not None:
            slot.result = stored if slot.result is None else task_of(stored).merged(stored, slot.result)
        return None

    def _read(self, slot: Slot, path: Path) -> Result | None:
        if not os.path.lexists(path):
            return None
        try:
            result = load_search(path)
            check(result)
        except InputError as error:
            kept = path.with_name(f"{path.name}.{digest(_stamp(path))}.damaged")
            rename(path, kept)
            slot.notes.append(f"a damaged result was set aside as {kept.name}: {str(error).removeprefix(f'{path}: ')}")
            return None
        return result

    def _make_private(self, slot: Slot) -> None:
        """The suffix follows from the source. If the files have moved, a result for the same instance keeps its own."""
        name, question = f"{slot.name}-{digest(slot.source)}", _question(slot.spec.default_task(), slot.spec)
        for path in (
            [] if self._path(name).exists() else self.folder.glob(f"{slot.name}-{'[0-9a-f]' * 10}{RESULT_SUFFIX}")
        ):
            with suppress(InputError):
                other, stored = path.name.removesuffix(RESULT_SUFFIX), load_search(path)
                if other.casefold() not in self.claimed and _question(stored.kind, stored.spec) == question:
                    name = other
        slot.name, slot.private = name, True

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}{RESULT_SUFFIX}"


def _question(task: str, spec: Instance) -> str:
    return digest([task, spec.question()])


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.lstat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size
