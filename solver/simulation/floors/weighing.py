"""Sums over the weighted failures of one mixture, and the rates that they give."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.results.rates import FloorClass
from tradelift.solver.simulation.floors.mixture import Mixture
from tradelift.solver.simulation.floors.sampler import Allowance, Batch, Sampler
from tradelift.solver.simulation.floors.sets import MOST_KEPT, Sets

ALONG = 30.0
"""A failure lies along the sets if their moves make its noise so many times likelier. Noise that has nothing to do
with them does that in one frame of so many at most."""
PARTS = 50
"""No failure counts for more than one part in so many of an estimate. One that no set explains can else be, by luck,
many times the true rate."""
ENOUGH = 10_000
"""Effective samples. They give a hundredth, which is far finer than any check."""
LEAST_SHARE = 0.01
JOINED_AT = 64
"""Batches whose sets are kept apart before they are joined, which bounds the memory."""
FRAMES, BITS, MESSAGES, MESSAGE_BITS = range(4)
"""What can be wrong."""


class Mean(NamedTuple):
    """Of the weighted errors of a frame. The interval is normal on a logarithmic scale, and is the sampling's alone."""

    value: float
    low: float
    high: float
    effective_samples: float


class Weighing:
    """Every failure counts, whatever it settled on, so the means are unbiased unless they are clipped."""

    def __init__(self, mixture: Mixture, kept: Ints) -> None:
        """`kept` has the column of the sets for each column of H."""
        self._kept = kept
        self.sets, self.frames, self.iterations, self.along = mixture.sets, 0, 0, 0
        self.counts = np.zeros(4, np.int64)
        """Of each thing that can be wrong, whatever the weights."""
        # The heaviest failures stand apart, one in each column, and the others are summed.
        self._heaviest, (self._sums, self._squares) = np.zeros((4, 0)), np.zeros((2, 4))
        self._masses, self._moments = np.zeros((2, len(self.sets)))
        self._causes: list[Sets] = []

    def add(self, batch: Batch) -> None:
        """Take in its frames."""
        word, message = batch.errors[batch.errors > 0], batch.message_errors[batch.errors > 0]
        errors = np.array([word > 0, word, message > 0, message])
        self.frames, self.iterations = self.frames + len(batch.errors), self.iterations + int(batch.iterations.sum())
        self.along += int(np.count_nonzero(batch.ratios >= ALONG))
        self.counts += errors.sum(axis=1)
        failures = np.hstack([self._heaviest, errors * batch.weights])
        self._heaviest, others = np.split(failures[:, np.argsort(-failures[FRAMES], kind="stable")], [PARTS], axis=1)
        self._sums += others.sum(axis=1)
        self._squares += (others**2).sum(axis=1)
        moved = batch.sources >= 0
        np.add.at(self._masses, batch.sources[moved], batch.weights[moved])
        np.add.at(self._moments, batch.sources[moved], batch.weights[moved] * batch.reaches)
        self._causes.append(batch.causes)
        if len(self._causes) > JOINED_AT:
            self._causes = [Sets.joined(*self._causes)[:MOST_KEPT]]

    @property
    def failures(self) -> int:
        """Whatever their weights."""
        return int(self.counts[FRAMES])

    @property
    def fer(self) -> float:
        """Clipped."""
        return self.mean(FRAMES).value

    def mean(self, wrong: int, clipped: bool = True) -> Mean:
        """Clipping only ever lowers it."""
        terms, weights = self._heaviest[wrong], self._heaviest[FRAMES]
        if clipped:
            terms = terms * np.divide(np.minimum(weights, self._clip()), weights, out=weights * 0, where=weights > 0)
        total, squares = float(self._sums[wrong] + terms.sum()), float(self._squares[wrong] + (terms**2).sum())
        if not squares:
            return Mean(total / self.frames, 0, math.inf, 0)
        value, effective = total / self.frames, total / squares * total
        factor = math.exp(1.96 * math.sqrt(max(1 / effective - 1 / self.frames, 0)))
        return Mean(value, value / factor, value * factor, effective)

    def _clip(self) -> float:
        """The weight that is one of PARTS of the sum, once the heavier ones are cut to it."""
        if not self._sums[FRAMES]:
            return math.inf
        weights = self._heaviest[FRAMES]
        rests = self._sums[FRAMES] + np.cumsum(weights[::-1])[::-1]
        return float((rests / (PARTS - np.arange(PARTS))).min())

    def causes(self) -> Sets:
        """The sets that the failures were traced to, with their part of the error rate as their mass."""
        self._causes = [Sets.joined(*self._causes)]
        return self._causes[0].times(1 / self.frames)

    def sources(self) -> Sets:
        """The same for the sets that they were drawn from."""
        reach = np.divide(self._moments, self._masses, out=self.sets.reach.copy(), where=self._masses > 0)
        return replace(self.sets, reach=reach, mass=self._masses / self.frames)

    def classes(self) -> list[FloorClass]:
        """Of the causes. The failures that were clipped away are left out, where they have a set to themselves."""
        sets, classes = self.causes(), []
        lone = np.isin(sets.mass, self._heaviest[FRAMES] * (1 / self.frames))
        masses = np.where(lone, np.minimum(sets.mass, self._clip() / self.frames), sets.mass)
        heaviest, kinds = sets.classes()
        shares = np.bincount(kinds, masses) / (masses.sum() or 1)
        for kind in np.argsort(-shares)[: np.count_nonzero(shares >= LEAST_SHARE)]:
            a, b = int(sets.sizes[heaviest[kind]]), int(sets.odd_checks[heaviest[kind]])
            example = np.flatnonzero(np.isin(self._kept, sets.members[heaviest[kind], :a])).tolist()
            share = float(shares[kind])
            classes.append(FloorClass(kind="trapping set" if b else "codeword", a=a, b=b, share=share, example=example))
        return classes


def weighed(sampler: Sampler, mixture: Mixture, within: Allowance, failures: int | None = None) -> Weighing:
    """Fresh frames of the mixture; or with a number of failures, frames of the channel itself until it has those."""
    weighing = Weighing(mixture, sampler.kept)
    for batch in sampler.batches(mixture, within, moved=failures is None):
        weighing.add(batch)
        if weighing.failures >= failures if failures else weighing.mean(FRAMES).effective_samples >= ENOUGH:
            break
    return weighing
