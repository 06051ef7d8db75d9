"""Draws frames, decodes them, weighs the failures, and finds the set behind each."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.specs.settings import Settings
from tradelift.models.specs.simulation import SimulationSpec
from tradelift.solver.kernels.frames import Outcomes
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.runtime.ordered import in_order
from tradelift.solver.simulation.batches import FIRST, full_batch
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.floors.layout import WideReceiver, graph_of
from tradelift.solver.simulation.floors.mixture import Mixture
from tradelift.solver.simulation.floors.sets import Sets
from tradelift.solver.simulation.floors.tracing import traced_sets
from tradelift.solver.simulation.receiver import Receiver
from tradelift.solver.simulation.subject import Subject

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

TRACED = 128
"""About so many failures of a batch are traced to their sets, the heavier ones first."""


class Allowance:
    """Time and frames. Work ends when either is spent."""

    def __init__(self, budget: Budget, frames: float, parent: "Allowance | None" = None) -> None:
        self.budget, self.frames, self._parent = budget, frames, parent

    def part(self, fraction: float) -> "Allowance":
        """Of what is left."""
        return Allowance(self.budget.part(fraction), self.frames * fraction, self)

    def spend(self, frames: int) -> None:
        """Here and in those that it is part of."""
        self.frames -= frames
        if self._parent is not None:
            self._parent.spend(frames)


class Batch(NamedTuple):
    """The first three have an entry for each frame, and the next three for each failure."""

    errors: Ints
    message_errors: Ints
    iterations: Ints
    ratios: np.ndarray
    weights: np.ndarray
    sources: Ints
    """The set of the mixture that the failure was drawn from, or −1."""
    reaches: np.ndarray
    """For those that have such a set, how far the signal had moved on it."""
    causes: Sets
    """Their masses add up to the weights, on average."""


class Sampler:
    """For one code and decoder. No two calls draw the same noise, nor that of a counted point."""

    def __init__(self, subject: Subject, spec: SimulationSpec, settings: Settings, stream: int = 0) -> None:
        self._by_message = spec.by_message
        self.graph, self.kept = graph_of(subject.code)
        self.receiver: Callable[[Channel], Receiver] = partial(Receiver, subject, spec)
        if len(self.kept) < (width := len(self.graph.sent)):
            self.receiver = partial(WideReceiver, subject, spec, self.kept, width)
        self._iterations, self._full = spec.iterations, full_batch(subject.code, spec)
        self._workers, self._seed, self._calls = settings.workers, (settings.seed, stream, 1), count(1)

    def work(
        self, job: Callable[[Item, np.random.Generator], Outcome], items: Iterable[tuple[Item, int]], within: Allowance
    ) -> Iterator[Outcome]:
        """The job on each item, which costs so many frames, while the allowance lasts. The first is always done."""
        call, costs = next(self._calls), list[int]()

        def jobs(frames: float) -> Iterator[Callable[[], Outcome]]:
            for number, (item, cost) in enumerate(items):
                costs.append(cost)
                yield partial(job, item, np.random.default_rng([*self._seed, call, number]))
                if (frames := frames - cost) <= 0 or within.budget.over:
                    return

        with closing(in_order(jobs(within.frames), self._workers)) as outcomes:
            for number, outcome in enumerate(outcomes):
                within.spend(costs[number])
                yield outcome
                if within.budget.over:
                    return

    def judged(self, outcomes: Outcomes) -> Outcomes:
        """With errors only in the frames that are failures."""
        return (
            outcomes._replace(errors=outcomes.errors * (outcomes.message_errors > 0)) if self._by_message else outcomes
        )

    def batches(self, mixture: Mixture, within: Allowance, moved: bool = True) -> Iterator[Batch]:
        """Frames of the mixture, or else of its channel, whose failures all have the weight 1."""
        # Failures are slow, and many of the moved frames fail.
        full = max(self._full // 2, min(self._full, FIRST)) if moved else self._full
        sizes = (min(FIRST << min(number // 2, 16), full) for number in count())
        job = partial(self._batch, self.receiver(mixture.channel), mixture, moved)
        return self.work(job, ((size, size) for size in sizes), within)

    def _batch(
        self, receiver: Receiver, mixture: Mixture, moved: bool, frames: int, generator: np.random.Generator
    ) -> Batch:
        signals = receiver.signals(frames, generator)
        sets, shifts = mixture.move(signals, frames, generator) if moved else np.full((2, frames), -1)
        outcomes = self.judged(receiver.decode(receiver.detected(signals), frames, generator, history=True))
        failed = np.flatnonzero(outcomes.errors)
        signals, sets, shifts = receiver.rows(signals, failed), sets[failed], shifts[failed]
        noise = mixture.tilt.seen(signals) * self.graph.sent
        ratios, reaches = mixture.ratios(noise), mixture.reaches(sets[sets >= 0], shifts[sets >= 0], noise[sets >= 0])
        weights = mixture.weights(ratios) if moved else np.ones(len(failed))
        # A light failure is traced by chance, and then stands for those that are not.
        least = weights.sum() / TRACED if len(failed) > TRACED else 0.0
        traced = np.flatnonzero(weights > least * generator.random(len(failed)))
        ended_early = outcomes.iterations[failed[traced]] < self._iterations
        causes = traced_sets(self.graph, outcomes.history[failed[traced]], ended_early, signals[traced], mixture.tilt)
        return Batch(*outcomes[:3], ratios, weights, sets, reaches, causes.times(np.maximum(weights[traced], least)))
