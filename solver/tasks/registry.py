"""The one list of tasks. Each is imported when it is first asked for, so `--help` stays quick."""

from __future__ import annotations

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, TypeVar, cast

from tradelift.models.errors import InputError

if TYPE_CHECKING:
    from tradelift.models.results.common import Result
    from tradelift.solver.tasks.contract import Task

Found = TypeVar("Found", bound="Result")

TASKS = {
    "solve": "tradelift.solver.lifting.task:Solve",
    "optimize": "tradelift.solver.optimizing.task:Optimize",
    "construct": "tradelift.solver.constructing.task:Construct",
    "design": "tradelift.solver.designs.task:Design",
    "pack": "tradelift.solver.designs.task:Pack",
    "couple": "tradelift.solver.coupling.task:Couple",
    "find-design": "tradelift.solver.designs.task:FindDesign",
    "simulate": "tradelift.solver.simulation.task:Simulate",
}
"""A task's name is also its command, the `task` of its instances and the `kind` of its results."""


def task_named(name: object, key: str = "task") -> Task[Any]:
    """`key` is the place that gave the name."""
    if not isinstance(name, str) or name not in TASKS:
        raise InputError(f"{key}: expected one of {', '.join(TASKS)}; got {name!r:.20}")
    return cast("Task[Any]", resolve_name(TASKS[name])())


def task_of(result: Found) -> Task[Found]:
    """Anything that is not the result of a listed task is refused."""
    task = task_named(kind := getattr(result, "kind", None), "kind")
    if not isinstance(result, task.result):
        raise InputError(f"kind: a result of {kind} is a {task.result.__name__}; got a {type(result).__name__}")
    return task
