"""The estimates of one code, from its noisiest point to its quietest.

At each point, rounds of sampling find further sets and shift the mixture towards the heavy ones. Then the mixture is
fixed, and fresh frames give the estimate. Down to the least noise that allows it, failures are also counted.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from tradelift.models.results.rates import Curve, ErrorRates
from tradelift.models.specs.settings import Settings
from tradelift.models.specs.simulation import SimulationSpec
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.floors.impulses import grown_sets
from tradelift.solver.simulation.floors.library import Library
from tradelift.solver.simulation.floors.lone_bits import lone_bit_rate
from tradelift.solver.simulation.floors.sampler import Allowance, Sampler
from tradelift.solver.simulation.floors.scouting import COUNTED, COUNTING, deepest_count
from tradelift.solver.simulation.floors.verdict import decides, estimated_point, floor_check
from tradelift.solver.simulation.floors.weighing import weighed
from tradelift.solver.simulation.subject import Subject

GROWING = 0.02
"""The share of the time for the sets from the graph."""
ADAPTING = 0.6
"""Of a point's time. A better mixture gains more than further frames from a poor one."""
EASY_COUNT = 0.3
"""A count at more noise than the deepest may take this part of that one's time."""
SPARE = 0.02
"""Of the time, so that the last point ends before the time limit does."""
CHOOSING = 0
"""The stream of noise that chooses among codes. No channel has this seed."""


def estimates(
    subject: Subject,
    curve: Curve,
    channels: Sequence[Channel],
    spec: SimulationSpec,
    settings: Settings,
    budget: Budget,
) -> Iterator[ErrorRates]:
    """Each point when it has ended, and before its count if it has one. The channels come the noisiest first."""
    sampler = Sampler(subject, spec, settings, channels[0].seed())
    whole = Allowance(budget.part(1 - SPARE), spec.max_frames * len(channels))
    library = Library(sampler, grown_sets(sampler, whole.part(GROWING)))
    deepest = deepest_count(sampler, library, channels, whole)
    stops = sorted({*channels, deepest}, key=lambda channel: -channel.deviation)
    # In the time of one point. The counts before the deepest need little of it, and borrow that.
    counting, check = len(stops) * COUNTING / (1 - COUNTING), None
    for place, channel in enumerate(stops):
        if budget.over:
            return
        later, is_counted = len(stops) - place - 1, channel.deviation >= deepest.deviation
        own = whole.part(1 / (1 + later + (counting if is_counted else 0)))
        mixture = library.adapted(channel, own.part(ADAPTING))
        sample = weighed(sampler, mixture, own)
        least = lone_bit_rate(subject.code, spec, channel, subject.message if spec.by_message else None)
        point = partial(estimated_point, channel, sample, curve=curve, least=least, by_message=spec.by_message)
        if is_counted:
            if channel in channels:
                yield point(check, ended=False)
            share, failures = (1, 5 * COUNTED) if channel == deepest else (EASY_COUNT, COUNTED)
            counted = weighed(sampler, mixture, whole.part(share * counting / (counting + later)), failures)
            if decides(deeper := floor_check(channel, counted, sample)) or check is None:
                check = deeper
        if channel in channels:
            yield point(check, ended=budget.running())
        library.learn(channel, sample)


def rough_floor(subject: Subject, spec: SimulationSpec, channel: Channel, settings: Settings, budget: Budget) -> float:
    """A rate that nothing has checked, for choosing among codes."""
    sampler, whole = Sampler(subject, spec, settings, CHOOSING), Allowance(budget, spec.max_frames)
    mixture = Library(sampler, grown_sets(sampler, whole.part(5 * GROWING))).adapted(channel, whole.part(ADAPTING))
    return weighed(sampler, mixture, whole).fer
