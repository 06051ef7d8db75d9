"""Whether the file that `-o` is about to replace holds a better answer for the same instance."""

from contextlib import suppress
from functools import cached_property
from pathlib import Path

from tradelift.models.errors import InputError
from tradelift.models.results.common import Answer, Result
from tradelift.solver.analysis.code import Code
from tradelift.solver.formats.read import open_file
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.tasks.registry import task_of
from tradelift.solver.tasks.stored import is_sound

LARGEST_BYTES = 5_000_000
"""A larger file could take over a second to read, and would hold up the saving."""
CHECK_SECONDS = 1.0
"""For finding fault with what the file holds. After that it has the benefit of the doubt."""


class Earlier:
    """The file is read once, when it is first needed. One that cannot be read or compared beats nothing."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def beats(self, found: Answer) -> bool:
        """Whether replacing it by this result of the running search would lose something."""
        if self._path.suffix.lower() == ".json" and isinstance(self._content, Answer):
            return self._content.outdoes(found) and self._is_sound
        if isinstance(found, Result) and (task := task_of(found)).compares_codes and isinstance(self._content, Code):
            return task.is_outdone_by(found, self._content, Budget.apart(CHECK_SECONDS))
        return False

    @cached_property
    def _content(self) -> Answer | Code | None:
        with suppress(InputError, OSError):
            if self._path.stat().st_size <= LARGEST_BYTES:
                loaded = open_file(self._path, "code")
                return loaded.content if isinstance(loaded.content, Answer) else loaded.code().with_blocks()
        return None

    @cached_property
    def _is_sound(self) -> bool:
        return isinstance(self._content, Answer) and is_sound(self._content, CHECK_SECONDS)
