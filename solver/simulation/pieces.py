"""Divides the frames of each point among the workers of a cluster.

A piece is a fixed run of frames of one point, and its number is `run × points + point`. Whoever counts it gets the same
counts, so it may be counted twice or lost, and the point still comes out as in one run on one core.
"""

from tradelift.models.results.rates import SimulateResult, Stretch
from tradelift.models.specs.simulation import SimulateInstance
from tradelift.solver.simulation.batches import full_batch
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.curves import point_at
from tradelift.solver.simulation.instances import code_of

BATCHES = 128
"""In a piece: some seconds, which is long beside a worker's preparing, and little to lose with it."""
LOOKED_AHEAD = 512
"""Pieces of one point, and so the most workers on it."""


def piece_length(spec: SimulateInstance) -> int:
    """In frames."""
    return BATCHES * full_batch(code_of(spec), spec.simulate)


def progress_at(result: SimulateResult, place: int) -> tuple[int, int, list[Stretch]]:
    """The frames and errors of the point with this number, and its stretches."""
    goal, (curve,) = result.spec.simulate, result.simulation.codes
    channel = Channel.at(goal.levels[place], goal, curve.rate)
    stretches = [stretch for stretch in result.ahead if Channel.of(stretch.counts).level == channel.level]
    point = point_at(curve, channel)
    return (point.frames, point.failures(goal.by_message), stretches) if point else (0, 0, stretches)


def first_uncounted(frame: int, stretches: list[Stretch]) -> int:
    """From this frame on."""
    for stretch in stretches:
        if stretch.first_frame <= frame < stretch.end:
            frame = stretch.end
    return frame


def open_pieces(result: SimulateResult) -> list[int]:
    """The points take turns, but the pieces that a point is not expected to need come last."""
    goal, length, ranked = result.spec.simulate, piece_length(result.spec), []
    for place in range(len(goal.levels)):
        frames, errors, stretches = progress_at(result, place)
        expected = frames * goal.frame_errors / max(errors, 1)
        for depth, run in enumerate(range(frames // length, frames // length + LOOKED_AHEAD)):
            first = first_uncounted(max(run * length, frames), stretches)
            known = errors + sum(some.counts.failures(goal.by_message) for some in stretches if some.end <= first)
            if known >= goal.frame_errors or first >= goal.max_frames:
                break
            if first < (run + 1) * length:
                ranked.append((first > expected, depth, run * len(goal.levels) + place))
    return [piece for *_, piece in sorted(ranked)]
