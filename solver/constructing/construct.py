"""`construct`."""

from collections.abc import Callable, Iterator

import numpy as np

from tradelift.models.designs.trades import matrix_of
from tradelift.models.errors import InputError
from tradelift.models.matrices.thresholds import threshold
from tradelift.models.results.construction import ConstructResult
from tradelift.models.specs.construction import CELL_WEIGHT, ConstructInstance
from tradelift.models.specs.instance import BaseSpec
from tradelift.models.specs.settings import Settings
from tradelift.solver.constructing.skeletons import Copies
from tradelift.solver.lifting.base import build_base
from tradelift.solver.runtime.budget import Budget, supervise
from tradelift.solver.runtime.compiling import ensure_compiled

SECONDS = 60.0
"""The time limit, unless the settings give one."""
QUICK_THRESHOLD = 300
"""The threshold of a base with up to so many edges takes under a second."""
PACKING = 0.05
"""The share of the time for placing the copies of a design."""


def construct(
    spec: ConstructInstance,
    settings: Settings | None = None,
    *,
    on_progress: Callable[[ConstructResult], None] | None = None,
) -> ConstructResult:
    """The best code found for the size and the decoder of the spec, or the best base of its shape.

    It takes a minute by default.
    """
    if not isinstance(spec, ConstructInstance):
        raise InputError(f"construct takes a ConstructInstance; got {type(spec).__name__}")
    settings = settings or Settings()
    settings = settings.model_copy(update={"time_limit": settings.time_limit or SECONDS})
    budget = Budget(settings.time_limit)
    results = (result.after(budget.elapsed) for result in _results(spec, settings, budget))
    return supervise(budget, results, lambda result: _with_threshold(result).after(budget.elapsed), on_progress)


def _with_threshold(result: ConstructResult) -> ConstructResult:
    """For a run that ended before it was known."""
    if result.threshold is not None or not 0 < sum(map(sum, result.base)) <= QUICK_THRESHOLD:
        return result
    return result.model_copy(update={"threshold": threshold(np.array(result.base), result.punctured)})


def _results(spec: ConstructInstance, settings: Settings, budget: Budget) -> Iterator[ConstructResult]:
    goal = spec.construction
    yield (
        empty := ConstructResult(status="unknown", reason="no base was found in the time", spec=spec, settings=settings)
    )
    groups = ["bases"] if goal.shape else ["bases", "decoder", "optimizing"]
    groups += ["floors"] if goal.has_low_target else []
    if not all(ensure_compiled(group, budget.running) for group in groups):
        return
    from tradelift.solver.constructing import codes, shapes
    from tradelift.solver.constructing.starts import Starts

    starts, copies = Starts(budget), _copies(spec, budget.part(PACKING))
    if skeletons := starts.usable(spec, copies):
        yield from (shapes if goal.shape else codes).results(empty, skeletons, starts, budget)
    elif starts.all_proved:
        yield _refuted(empty, None)
        yield _refuted(empty, *starts.conflict(spec, copies))


def _copies(spec: ConstructInstance, budget: Budget) -> Copies | None:
    """The P of the spec, or else as many as fit by any permutation of the rows."""
    if spec.design is None:
        return None
    h = matrix_of(spec).h
    base = spec.base if spec.base.moves else BaseSpec(copies="max", placement="permutation")
    moves = build_base(spec.model_copy(update={"base": base}), budget).moves
    return Copies(h.toarray().astype(np.int64), moves or [])


def _refuted(empty: ConstructResult, conflict: list[str] | None, is_least: bool = True) -> ConstructResult:
    """Without a conflict, it is not known yet which limits make it."""
    spec, goal = empty.spec, empty.spec.construction
    values = goal.model_dump() | {"lifting": spec.lifting.model_dump(exclude_defaults=True)}
    values["max_cell_weight"] = goal.max_cell_weight or f"{CELL_WEIGHT}, the default"
    values["max_ones"] = goal.max_ones or f"{goal.most_ones}, the default"
    values["lifting"] = ", ".join(f"{key} {value}" for key, value in values["lifting"].items())
    named = " and ".join(f"{name} ({values[name]})" for name in conflict or ())
    subject = (
        "no base of this shape that decodes, with two edges in each row,"
        if goal.shape
        else "none of the encodable bases that construct builds for this size"
    )
    if spec.design is not None:
        subject += " on this P" if spec.base.moves else " on the P that it found"
    reason = f"{subject} stays within {named or 'the limits'}" + ("" if is_least else "; more time may name fewer")
    if conflict == []:
        reason = f"{subject} keeps the rules, whatever the limits are"
    return empty.model_copy(update={"status": "infeasible", "reason": reason, "conflict": conflict or []})
