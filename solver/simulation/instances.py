"""An instance of the task `simulate`: its code, and its result."""

from collections.abc import Iterable

import numpy as np

from tradelift.models.arrays import from_rows
from tradelift.models.designs.trades import matrix_of
from tradelift.models.results.rates import Curve, SimulateResult, Simulation, Stretch
from tradelift.models.specs.settings import Settings
from tradelift.models.specs.simulation import SimulateInstance, SimulationSpec
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.cuts import with_cut
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.curves import point_at, simulation_of, with_points
from tradelift.solver.simulation.tally import Tally


def code_of(spec: SimulateInstance) -> Code:
    """The code that it simulates."""
    name = spec.name or "code"
    if (table := spec.code) is not None:
        return with_cut(Code.from_exponents(table.exponents, table.lifting, name, table.punctured), table.cut)
    if (checks := spec.checks) is not None:
        punctured = np.array(sorted(checks.punctured), np.int64)
        columns = np.array([column for row in checks.rows for column in sorted(row)], np.int64)
        h = from_rows(columns, map(len, checks.rows), checks.length)
        return with_cut(Code(h, name, punctured=punctured), checks.cut)
    return Code(matrix_of(spec).h, name)


def result_of(
    spec: SimulateInstance, settings: Settings, simulation: Simulation, stretches: Iterable[Stretch] = ()
) -> SimulateResult:
    """The points are judged by the limits of this spec, and take in the stretches that follow on their frames."""
    goal, (curve,), ahead, ended = spec.simulate, simulation.codes, list[Stretch](), 0
    waiting = sorted(stretches, key=lambda stretch: (stretch.first_frame, -stretch.counts.frames))
    for level in goal.levels:
        channel = Channel.at(level, goal, curve.rate)
        if goal.method == "counting":
            own = [stretch for stretch in waiting if Channel.of(stretch.counts).level == channel.level]
            tally, left = _joined(goal, channel, curve, own)
            curve, ahead = with_points(curve, [tally.rates()] if tally.word.frames else []), ahead + left
        point = point_at(curve, channel, goal.method == "importance")
        ended += point is not None and not point.timed_out
    reason = f"{ended} of {len(goal.levels)} points are {'counted' if goal.method == 'counting' else 'estimated'}"
    simulation = simulation_of(goal, simulation.seed, simulation.seconds, [curve])
    if doubtful := sum(not point.is_trusted(simulation.compares_messages) for point in curve.points):
        reason += f"; not to be trusted: {doubtful}"
    return SimulateResult(
        status="feasible" if ended == len(goal.levels) else "unknown",
        reason=reason,
        spec=spec,
        settings=settings.model_copy(update={"seed": simulation.seed}),
        search_seconds=round(simulation.seconds, 4),
        simulation=simulation,
        ahead=ahead,
    )


def _joined(
    goal: SimulationSpec, channel: Channel, curve: Curve, stretches: list[Stretch]
) -> tuple[Tally, list[Stretch]]:
    """The point's tally, and the stretches that must still wait. They come in the order of their frames.

    A stretch joins only at the very frame where the tally ends, so no frame counts twice or is passed over. One that
    runs past the last error asked for is dropped, to be counted again up to that error.
    """
    tally, ahead = Tally(goal, channel, curve).add_stored(point_at(curve, channel)), list[Stretch]()
    for stretch in stretches:
        counts, failures = stretch.counts, stretch.counts.failures(goal.by_message)
        if tally.is_done or stretch.end > goal.max_frames:
            continue
        if stretch.first_frame == tally.word.frames:
            if failures < tally.lacking or (failures == tally.lacking and counts.complete):
                tally.add_stored(counts)
        elif stretch.first_frame > tally.word.frames and (not ahead or stretch.first_frame >= ahead[-1].end):
            ahead.append(stretch)
    return tally, ahead
