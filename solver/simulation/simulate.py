"""`simulate`. Frames come in seeded batches that are counted in order, so the workers do not change the result."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
from scipy.special import betaincinv

from tradelift.models import limits
from tradelift.models.arrays import Ints
from tradelift.models.errors import InputError
from tradelift.models.results.codes import Curve, ErrorRates, Simulation
from tradelift.models.specs.settings import Settings, SimulationSpec
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.rank import gf2_rank
from tradelift.solver.runtime.budget import Budget, Task, supervise
from tradelift.solver.runtime.cache import ensure_compiled

BATCH_EDGES = 4_000_000
"""A batch has about this many frames times ones of H."""


@dataclass
class _Tally:
    """The counts at one point."""

    ebn0: float
    sigma: float
    length: int
    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    squared_bit_errors: int = 0
    iterations: int = 0

    def add(self, errors: Ints, iterations: Ints, spec: SimulationSpec) -> None:
        """Count frames up to the one that reaches a limit."""
        enough = np.searchsorted(np.cumsum(errors > 0), spec.frame_errors - self.frame_errors) + 1
        errors = errors[: min(enough, spec.max_frames - self.frames)]
        self.frames += len(errors)
        self.frame_errors += int(np.count_nonzero(errors))
        self.bit_errors += int(errors.sum())
        self.squared_bit_errors += int(errors @ errors)
        self.iterations += int(iterations[: len(errors)].sum())

    def rates(self, spec: SimulationSpec) -> ErrorRates:
        """Clopper and Pearson's interval for frames; for bits, whose errors come in bursts, one from their spread."""
        frames, errors, bits = self.frames, self.frame_errors, self.frames * self.length
        low = float(betaincinv(errors, frames - errors + 1, 0.025)) if errors else 0.0
        high = float(betaincinv(errors + 1, frames - errors, 0.975)) if errors < frames else 1.0
        ber, margin = (
            self.bit_errors / bits,
            1.96 * math.sqrt(max(self.squared_bit_errors - self.bit_errors**2 / frames, 0)),
        )
        return ErrorRates(
            ebn0=self.ebn0,
            sigma=self.sigma,
            frames=frames,
            frame_errors=errors,
            bit_errors=self.bit_errors,
            fer=errors / frames,
            fer_interval=(low, high),
            ber=ber,
            ber_interval=(max(ber - margin / bits, 0.0), min(ber + margin / bits, 1.0)) if errors > 1 else (0.0, high),
            mean_iterations=self.iterations / frames,
            complete=errors >= spec.frame_errors,
        )


def simulate(
    codes: Sequence[Code],
    spec: SimulationSpec,
    settings: Settings | None = None,
    *,
    on_progress: Callable[[Simulation], None] | None = None,
) -> Simulation:
    """Frame and bit error rates of each code at each Eb/N0, with the noise set by the code's true rate."""
    settings = settings or Settings()
    curves = [_empty_curve(code) for code in codes]
    budget = Budget(settings.time_limit)
    return supervise(budget, _results(codes, curves, spec, settings, budget), lambda result: result, on_progress)


def _empty_curve(code: Code) -> Curve:
    limits.require(code.h.nnz, limits.DECODED_ONES, f"{code.name}: ones of a matrix to decode")
    length, punctured = code.h.shape[1], len(code.punctured)
    dimension = length - gf2_rank(code.h)
    if not dimension:
        raise InputError(f"{code.name}: H has full column rank, so the code has rate 0 and no Eb/N0")
    if dimension > length - punctured:
        raise InputError(f"{code.name}: only {length - punctured} bits are sent for a dimension of {dimension}")
    rate = dimension / (length - punctured)
    return Curve(name=code.name, length=length, dimension=dimension, punctured=punctured, rate=rate, points=[])


def _results(
    codes: Sequence[Code], curves: list[Curve], spec: SimulationSpec, settings: Settings, budget: Budget
) -> Iterator[Simulation]:
    def state() -> Simulation:
        return Simulation(iterations=spec.iterations, seed=settings.seed, seconds=budget.elapsed, codes=list(curves))

    yield state()
    if not ensure_compiled("decoder", budget.running):
        return
    # All codes finish a point before the next, so that a run cut short still compares them.
    for ebn0 in sorted(set(spec.ebn0)):
        for place, (code, curve) in enumerate(zip(codes, curves, strict=True)):
            tally = _Tally(ebn0, (2 * curve.rate * 10 ** (ebn0 / 10)) ** -0.5, curve.length)
            for _ in _run_point(code, tally, spec, settings, budget):
                curves[place] = curve.model_copy(update={"points": [*curve.points, tally.rates(spec)]})
                yield state()


def _run_point(code: Code, tally: _Tally, spec: SimulationSpec, settings: Settings, budget: Budget) -> Iterator[None]:
    from tradelift.solver.simulation.channel import decode_frames, received_ratios

    largest = max(64, min(BATCH_EDGES // max(code.h.nnz, code.h.shape[1]), 16_384))

    def batch(number: int) -> tuple[Ints, Ints]:
        generator = np.random.default_rng([settings.seed, round((tally.ebn0 + 100) * 1000), number])
        frames = min(largest, 128 << min(number, 8))
        return decode_frames(code, received_ratios(code, tally.sigma, frames, generator), spec.iterations)

    numbers, tasks = count(), deque[Task[tuple[Ints, Ints]]]()
    while tally.frame_errors < spec.frame_errors and tally.frames < spec.max_frames and budget.running():
        while len(tasks) < settings.workers:
            tasks.append(Task(partial(batch, next(numbers))))
        tally.add(*tasks.popleft().result(), spec)
        yield
    for task in tasks:
        task.result()
