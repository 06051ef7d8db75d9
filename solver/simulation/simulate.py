"""`simulate`. Frames come in seeded batches that are counted in order, so the workers do not change the result."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints
from tradelift.models.errors import InputError
from tradelift.models.results.codes import Curve, ErrorRates, Simulation
from tradelift.models.results.common import CodeSize
from tradelift.models.specs.settings import Settings, SimulationSpec
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.message import message_columns
from tradelift.solver.analysis.puncturing import code_warnings
from tradelift.solver.analysis.rank import code_size
from tradelift.solver.runtime.budget import Background, Budget, supervise
from tradelift.solver.runtime.compiling import ensure_compiled
from tradelift.solver.simulation.tally import Channel, Errors, Tally

BATCH_EDGES = 4_000_000
"""A batch has about this many frames times ones of H."""

Batch = tuple[tuple[Ints, Ints, Ints], float]
"""The outcomes of some frames, and the seconds that they took."""


@dataclass(eq=False)
class _Point:
    """One code on one channel."""

    curve: int
    place: int
    """Among the points of its curve, of which the noisiest is first."""
    code: Code
    message: Ints
    tally: Tally
    started: int = 0
    finished: int = 0
    seconds: float = 0.0
    rates: ErrorRates | None = None

    def claim(self) -> tuple[float, int]:
        """The time that it will have had once its batches are done, and their number."""
        return self.seconds * self.started / max(self.finished, 1), self.started

    def batch(self, number: int, seed: int) -> Batch:
        from tradelift.solver.simulation.channel import awgn_llrs, bsc_llrs, decode_frames

        code, channel, start = self.code, self.tally.channel, time.perf_counter()
        largest = max(64, min(BATCH_EDGES // max(code.h.nnz, code.h.shape[1]), 16_384))
        frames, generator = min(largest, 128 << min(number, 8)), np.random.default_rng([seed, channel.seed(), number])
        if channel.crossover:
            llrs = bsc_llrs(code, channel.crossover, frames, generator)
        else:
            llrs = awgn_llrs(code, channel.sigma or 0, frames, generator)
        outcomes = decode_frames(code, llrs, self.tally.spec, self.message, generator if channel.crossover else None)
        return outcomes, time.perf_counter() - start


def simulate(
    codes: Sequence[Code],
    spec: SimulationSpec,
    settings: Settings | None = None,
    *,
    on_progress: Callable[[Simulation], None] | None = None,
) -> Simulation:
    """Frame and bit error rates of each code at each crossover, Es/N0, or Eb/N0 with the code's true rate.

    A time limit is shared evenly among all points that have not ended.
    """
    settings = settings or Settings()
    budget = Budget(settings.time_limit)
    return supervise(budget, _results(codes, spec, settings, budget), partial(_with_missing_points, spec), on_progress)


def _levels(spec: SimulationSpec) -> list[float]:
    """The noisiest first."""
    return sorted({*spec.ebn0, *spec.esn0, *spec.crossover}, reverse=bool(spec.crossover))


def _with_missing_points(spec: SimulationSpec, found: Simulation) -> Simulation:
    """A curve's points get their first frames in order, so those that got none are the last."""
    curves = []
    for curve in found.codes:
        missing = ", ".join(f"{level:g}" for level in _levels(spec)[len(curve.points) :])
        warnings = [*curve.warnings, f"time ran out before any frame at {missing}"] if missing else curve.warnings
        curves.append(curve.model_copy(update={"warnings": warnings}))
    return found.model_copy(update={"codes": curves})


def _size(code: Code) -> CodeSize:
    limits.require(code.h.nnz, limits.DECODED_ONES, f"{code.name}: ones of a matrix to decode")
    size = code_size(code.h, code.punctured)
    if not size.dimension:
        raise InputError(f"{code.name}: the only word that is sent is 0, so the code has rate 0 and no Eb/N0")
    return size


def _empty_curve(code: Code, size: CodeSize) -> Curve:
    return Curve(
        name=code.name,
        length=size.length,
        dimension=size.dimension,
        punctured=len(code.punctured),
        shortened=code.shortened,
        rate=size.rate,
        points=[],
        warnings=code_warnings(code),
    )


def _results(codes: Sequence[Code], spec: SimulationSpec, settings: Settings, budget: Budget) -> Iterator[Simulation]:
    sizes = list(map(_size, codes))
    curves = list(map(_empty_curve, codes, sizes))

    def state() -> Simulation:
        run = {"channel": "bsc" if spec.crossover else "awgn", "by_esn0": bool(spec.esn0), "seed": settings.seed}
        return Simulation.model_validate(spec.decoder_keys() | run | {"seconds": budget.elapsed, "codes": list(curves)})

    yield state()
    if not ensure_compiled("decoder", budget.running):
        return
    messages, points = list(map(message_columns, codes, sizes)), []
    for place, level in enumerate(_levels(spec)):
        for number, (code, curve) in enumerate(zip(codes, curves, strict=True)):
            tally = Tally(spec, Channel.at(level, spec, curve.rate), Errors(curve.length), Errors(curve.dimension))
            points.append(_Point(number, place, code, messages[number], tally))
    for changed in _advancing(points, settings, budget):
        rates = [point.rates for point in points if point.curve == changed.curve and point.rates]
        curves[changed.curve] = curves[changed.curve].model_copy(update={"points": rates})
        yield state()


def _advancing(points: list[_Point], settings: Settings, budget: Budget) -> Iterator[_Point]:
    """Each point whenever it has counted a batch. The next batch goes to the one that has had the least time.

    Without a time limit all codes finish a point before the next, so that a run that is interrupted compares them.
    """
    tasks = deque[tuple[_Point, Background[Batch]]]()
    while (points := [point for point in points if not point.tally.is_done]) and budget.running():
        due = [point for point in points if settings.time_limit or point.place == points[0].place]
        while len(tasks) < settings.workers:
            point = min(due, key=_Point.claim)
            tasks.append((point, Background(partial(point.batch, point.started, settings.seed))))
            point.started += 1
        point, task = tasks.popleft()
        outcomes, seconds = task.result()
        point.tally.add(*outcomes)
        point.finished, point.seconds, point.rates = point.finished + 1, point.seconds + seconds, point.tally.rates()
        yield point
    for _, task in tasks:
        task.result()
