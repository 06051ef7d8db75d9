"""Codes under trial by simulation."""

import math
import threading
from dataclasses import dataclass, field

import numpy as np

from tradelift.models.specs.construction import ConstructSpec
from tradelift.solver.constructing.breeding import Bred
from tradelift.solver.constructing.codewords import gets_stuck
from tradelift.solver.constructing.liftings import Lifting
from tradelift.solver.constructing.recipes import MOST_ITERATIONS
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.simulation.batches import FIRST
from tradelift.solver.simulation.channel import Channel, sigma_at
from tradelift.solver.simulation.limit import limit_esn0
from tradelift.solver.simulation.screening import Failures, Screen, weaker_sieve
from tradelift.solver.simulation.subject import Subject

FLATTER = 1.5
"""A good code takes about so many times the dB that the best possible one does from one error rate to another."""
CAUTION, MOST_WEIGHT = 0.5, 10.0
"""A codeword of w bits becomes rarer as exp(−w·Es/N0). So does a set of w bits if the decoder gets stuck on sets, and
else about as one of 2w. If that is slower than the waterfall, such a failure counts for more: by this power of what it
gains on the way to the target, up to this. At its full weight, a few such failures would decide every count."""
FLOOR_SHARE = 0.5
"""Of the floor from light codewords and the parity set. Those weights stand for the rest of it."""
FIXED_POINT_FLOOR = 5.0
"""Takes that share's place in fixed point, where a saturated decoder also stays in parts of light codewords. In five
bits, the counted floor was so many times their union bound."""
ERRORS_OF_A_STEP = 25
"""They give a rate within a factor of 1.5."""
USELESS_RATE = 0.5
USUAL_WEIGHT = 4
"""The ones of H for each sent bit, for guessing times."""
SECONDS_AN_EDGE = {"sum-product": 2e-7, "min-sum": 4e-8}
"""About what 200 slow frames take, for each one of H and each iteration."""
CACHED_LENGTH, UNCACHED = 30_000, 4
"""The messages of a longer code do not fit into the processor's cache, and it takes so many times as long."""


@dataclass(frozen=True, eq=False)
class Entrant:
    """A code, and what it came from."""

    bred: Bred
    lifting: Lifting


@dataclass
class Score:
    """Of one entrant."""

    floor: float
    """Stands for its light codewords at the target, as a rate here."""
    frames: int = 0
    errors: int = 0
    weight: float = 0.0
    seconds: float = 0.0

    def bound(self, deviations: float) -> float:
        """The weighted error rate, so many standard deviations higher."""
        return self.floor + (self.weight + 1) / max(self.frames, 1) * math.exp(deviations / math.sqrt(self.errors + 1))


@dataclass
class Trial:
    """At one Es/N0 in dB, where good codes have about this error rate. Threads may share it."""

    goal: ConstructSpec
    esn0: float
    rate: float
    scores: dict[Entrant, Score] = field(default_factory=dict)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def run(
        self, entrant: Entrant, errors: float, generator: np.random.Generator, budget: Budget, bar: float = math.inf
    ) -> Score:
        """Until it has so many errors in all, or its rate is clearly above the bar, and for at least one batch."""
        subject = Subject(entrant.lifting.code(), np.arange(self.goal.message_bits or 0))
        channel, frames = Channel(sigma=sigma_at(self.esn0)), 0
        screen, (fall, rise) = Screen(subject, self.goal, channel, weaker_sieve(self.goal)), self._way()
        words = entrant.lifting.codewords.with_parity_set(self.goal, entrant.bred.skeleton, entrant.bred.base.matrix)
        share = FLOOR_SHARE if self.goal.bits is None else FIXED_POINT_FLOOR
        floor = share * math.exp(fall) * words.rate(10 * math.log10(10 ** (self.esn0 / 10) + rise))
        while True:
            began, frames = budget.elapsed, min(max(2 * frames, FIRST, int(2 / self.rate)), screen.full_batch)
            failures = screen.failures(frames, generator)
            with self._lock:
                score = self.scores.setdefault(entrant, Score(floor))
                score.frames, score.errors = score.frames + frames, score.errors + len(failures.errors)
                score.weight += _weight(failures, gets_stuck(self.goal), fall, rise)
                score.seconds += budget.elapsed - began
            if score.errors >= errors or score.bound(-2) > bar or budget.over:
                return score

    def _way(self) -> tuple[float, float]:
        """To the target: the logarithm of the fall in the error rate, and the rise in Es/N0."""
        rate = max(self.rate, self.goal.target_fer)
        return math.log(rate / self.goal.target_fer), 10 ** (self.esn0 / 10) * (
            10 ** (way_to_target(self.goal, rate) / 10) - 1
        )

    def ranking(self) -> list[Entrant]:
        """Best first, by a rate that is unlikely to be too low."""
        with self._lock:
            return sorted(self.scores, key=lambda entrant: self.scores[entrant].bound(1))


def seconds_a_count(goal: ConstructSpec) -> float:
    """About what a first count takes one core."""
    edges = USUAL_WEIGHT * goal.sent_length * min(goal.iterations, MOST_ITERATIONS)
    return SECONDS_AN_EDGE[goal.decoder] * edges * (UNCACHED if goal.sent_length > CACHED_LENGTH else 1)


def way_to_target(goal: ConstructSpec, rate: float) -> float:
    """About the dB that a good code takes from this error rate."""
    size = goal.sent_length, goal.message_bits or 0
    return FLATTER * (limit_esn0(*size, goal.target_fer) - limit_esn0(*size, rate))


def _weight(failures: Failures, stuck: bool, fall: float, rise: float) -> float:
    gains = fall - rise * failures.errors * np.where(failures.is_codeword | stuck, 1, 2)
    return float(np.exp(np.maximum(gains, 0) * min(CAUTION, math.log(MOST_WEIGHT) / max(fall, 1))).sum())


def trial_for(
    entrant: Entrant, goal: ConstructSpec, esn0: float, speed: float, generator: np.random.Generator, budget: Budget
) -> Trial:
    """Where the entrant gives one core so many errors a second, but not below the target. It starts from `esn0`."""
    size, fastest = (goal.sent_length, goal.message_bits or 0), 0.0
    for _ in range(30):
        score = Trial(goal, esn0, 0.1).run(entrant, ERRORS_OF_A_STEP, generator, budget.part(0.5))
        rate, fastest = min((score.errors + 0.5) / score.frames, 0.99), max(fastest, score.frames / score.seconds)
        wanted = min(max(speed / fastest, goal.target_fer), USELESS_RATE / 5)
        # The limit falls faster than a code does, so this step is never too long.
        step = limit_esn0(*size, max(wanted, rate / 30)) - limit_esn0(*size, rate)
        esn0 += max(step, 0.1) if rate > 0.9 else step
        if (budget.over and rate < USELESS_RATE) or 1 / 2 < rate / wanted < 1.6:
            break
    return Trial(goal, esn0, wanted)
