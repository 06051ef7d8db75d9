"""Sets from the graph alone, ranked by the error impulse at which the decoder fails on each.

Counted failures show only what matters where frames can be counted. A light codeword may take over far below that.
"""

from dataclasses import replace

import numpy as np

from tradelift.solver.kernels import floors
from tradelift.solver.kernels.jit import random_state
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.floors.sampler import Allowance, Sampler
from tradelift.solver.simulation.floors.sets import Sets, room_for

GROWN_AT_ONCE, MOST_GROWN = 2048, 400_000
RANKED_AT_ONCE, MOST_RANKED = 256, 20_000
BACKGROUND = 0.7
"""The signal on the other bits. Noise weakens them, and against their full strength few sets would hold."""
SHORTEST, LONGEST, HALVINGS = 0.5, 16.0, 6
"""The impulse is found to 6%, on a logarithmic scale. A single bit needs a long one, to override the cap."""


def grown_sets(sampler: Sampler, allowance: Allowance) -> Sets:
    """Those with few columns and few odd checks first."""
    graph = sampler.graph

    def grow(tries: int, generator: np.random.Generator) -> Sets:
        odd, weights = np.zeros(len(graph.row_starts), np.int64), np.diff(graph.starts).astype(np.int64)
        floors.grow_sets(graph, odd, weights, random_state(generator), found := room_for(tries))
        return Sets(*found, np.ones(tries), np.ones(tries))

    tries = [(GROWN_AT_ONCE, GROWN_AT_ONCE)] * (MOST_GROWN // GROWN_AT_ONCE)
    sets = Sets.joined(_lone_columns(graph), *sampler.work(grow, tries, allowance))
    # Each price of an odd check has its own best sets, since it differs from one decoder to the next.
    weights = sets.sent_members(graph).sum(axis=1)
    places = [(weights + price * sets.odd_checks).argsort(kind="stable").argsort() for price in (1, 2, 5)]
    return sets[np.min(places, axis=0).argsort(kind="stable")[:MOST_RANKED]]


def _lone_columns(graph: floors.Graph) -> Sets:
    """Those with the fewest checks first."""
    firsts = np.arange(0, len(graph.sent), graph.block)
    found = room_for(len(columns := firsts[np.diff(graph.starts)[firsts].argsort(kind="stable")][: MOST_RANKED // 2]))
    found.members[:, 0], found.sizes[:] = columns, 1
    floors.label_sets(graph, np.zeros(len(graph.row_starts), np.int64), found)
    return Sets(*found, np.ones(len(columns)), np.ones(len(columns)))


def ranked_sets(sets: Sets, sampler: Sampler, channel: Channel, allowance: Allowance) -> Sets:
    """As many of the first sets as the allowance lets it try, with their impulse as `reach`, if one makes them fail."""
    receiver, graph = sampler.receiver(channel), sampler.graph

    def rank(some: Sets, generator: np.random.Generator) -> Sets:
        frames, failing = np.arange(len(some)), np.full(len(some), np.inf)
        impulse = np.full(len(some), (SHORTEST * LONGEST) ** 0.5)
        background = receiver.grouped(np.full((len(some), len(graph.sent)), BACKGROUND, np.float32))
        for halving in range(HALVINGS):
            signals = background.copy()
            moves = replace(some, reach=impulse - (1 - BACKGROUND)).moves(graph)
            floors.move_noise(moves, frames, np.zeros_like(frames), signals)
            fails = sampler.judged(receiver.decode(receiver.detected(signals), len(some), generator)).errors > 0
            failing = np.where(fails, impulse, failing)
            impulse = impulse * (LONGEST / SHORTEST) ** (np.where(fails, -1, 1) / 2 ** (halving + 2))
        return replace(some, reach=failing)[np.isfinite(failing)]

    parts = (sets[first : first + RANKED_AT_ONCE] for first in range(0, len(sets), RANKED_AT_ONCE))
    return Sets.joined(*sampler.work(rank, ((part, HALVINGS * len(part)) for part in parts), allowance))
