"""Successive halving: short simulations choose among the finalists. Their counts are biased, and are never shown."""

import math
import time
from collections.abc import Iterator, Sequence
from itertools import count, cycle
from typing import NamedTuple

import numpy as np

from tradelift.models.specs.decoder import DecoderSpec
from tradelift.solver.analysis.code import Code
from tradelift.solver.optimizing.candidate import Candidate
from tradelift.solver.optimizing.table import Table
from tradelift.solver.runtime.budget import Background, Budget
from tradelift.solver.simulation.batches import FIRST, full_batch
from tradelift.solver.simulation.channel import Channel, sigma_at
from tradelift.solver.simulation.screening import QUICK, Screen
from tradelift.solver.simulation.subject import Subject

EDGES_A_SECOND = 1.5e9
"""About how many frames times ones of H one core gets through. It only decides whether a race is worth its time."""
LOWEST_RATE, HIGHEST_RATE = 1e-5, 3e-3
"""The race runs at the lowest frame error rate that it can afford. Above the highest it would see no floor."""
USELESS_RATE = 0.1
"""Above this good codes fail alike, so the search for less noise goes on even if it takes all of the race's time."""
ERRORS_OF_A_FINALIST = 60
"""In the first round. Codes that differ by a third are then told apart."""
FEWEST_FINALISTS = 8
SLOW_ONE_IN = 64
"""The failures of the sieve go to the real decoder, and this part of the other frames. That misses a fifth of the
errors at most."""
DECIBEL_STEP, SCOUTING = 0.1, 0.08
"""Eb/N0 is chosen in steps of at least so many dB, in this share of the time."""
HALF_A_WATERFALL = 15
"""Over the root of the length, the step in dB while most frames fail: about half the way to the highest rate."""
ERRORS_OF_A_STEP = 20
"""They give its rate within a factor of 1.5. Batches grow only until they hold that many, since a failure is slow."""


class Batch(NamedTuple):
    """What every finalist decodes at one N."""

    sigma: float
    frames: int


def is_worthwhile(table: Table, core_seconds: float) -> bool:
    """Whether so much simulation would count enough errors at a low rate."""
    frames = core_seconds * EDGES_A_SECOND / (len(table.graph.rows) * sum(table.moduli))
    return _errors_needed(FEWEST_FINALISTS) < frames * HIGHEST_RATE


def race(
    finalists: Sequence[Candidate], esn0: float, generator: np.random.Generator, workers: int, budget: Budget
) -> Iterator[tuple[Candidate, int]]:
    """The leader after each round, and how many started. The finalists come best first, by the predictor."""
    batches, errors_a_second = _scout(finalists[0], esn0, generator, workers, budget)
    size = FEWEST_FINALISTS
    while size < len(finalists) and _errors_needed(2 * size) < errors_a_second * workers * budget.left:
        size *= 2
    field = list(finalists[:size])
    size, errors = len(field), dict.fromkeys(field, 0)
    for rounds in range(math.ceil(math.log2(size)), 0, -1):
        for counts in _round(field, batches, generator, workers, budget.part(1 / rounds)):
            errors |= {candidate: errors[candidate] + some for candidate, some in zip(field, counts, strict=True)}
        field = sorted(field, key=errors.__getitem__)[: (len(field) + 1) // 2]
        if any(errors.values()):
            yield field[0], size


def _errors_needed(finalists: int) -> float:
    return finalists * ERRORS_OF_A_FINALIST * math.log2(finalists)


def _scout(
    candidate: Candidate, esn0: float, generator: np.random.Generator, workers: int, budget: Budget
) -> tuple[list[Batch], float]:
    """For each N the least noise at which the race gets its errors, and about how many one core counts in a second."""
    codes, decoder, batches, speeds = _codes(candidate), candidate.table.spec.goal(), [], []
    needed = _errors_needed(2 * FEWEST_FINALISTS) / workers / max(budget.left, 1e-3)
    for code in codes:
        decibels, scouting, speed = 10 * math.log10(esn0) - 3, budget.part(SCOUTING / len(codes)), needed
        size, full, rate = FIRST, full_batch(code, decoder if decoder.bits else QUICK), 1.0
        while (budget if rate > USELESS_RATE else scouting).running():
            errors, frames, start = 0, 0, time.perf_counter()
            while not frames or (errors < ERRORS_OF_A_STEP and scouting.running()):
                size = min(max(size, frames), full)
                errors += frame_errors(code, Batch(sigma_at(decibels), size), decoder, generator)
                frames += size
            speed, rate = max(errors, 1) / (time.perf_counter() - start), errors / frames
            # The rate falls about tenfold in half a dB, or at the steepest in a tenth. The step covers half the way.
            room = min(speed / needed, rate / LOWEST_RATE)
            if room < 2 and rate <= USELESS_RATE:
                break
            stride = HALF_A_WATERFALL / math.sqrt(code.h.shape[1]) if rate > 0.5 else 0
            decibels += max(DECIBEL_STEP * max(math.log10(room), 1), stride)
        batches.append(Batch(sigma_at(decibels), size))
        speeds.append(speed)
    return batches, float(np.mean(speeds))


def _round(
    field: Sequence[Candidate], batches: list[Batch], generator: np.random.Generator, workers: int, budget: Budget
) -> Iterator[list[int]]:
    """The errors of every finalist on each batch of noise that all have finished."""
    codes, seed = [_codes(candidate) for candidate in field], int(generator.integers(2**62))
    decoder = field[0].table.spec.goal()
    # Taking the next item of these iterators is atomic, so the workers share them.
    jobs, counts = zip(count(), cycle(range(len(field)))), dict[int, int]()

    def work() -> None:
        while budget.running():
            job, place = next(jobs)
            noise, pairs = np.random.default_rng(seed + job // len(field)), zip(codes[place], batches, strict=True)
            counts[job] = sum(frame_errors(code, batch, decoder, noise) for code, batch in pairs)

    for task in [Background(work) for _ in range(workers)]:
        task.result()
    for first in range(0, len(counts) - len(field) + 1, len(field)):
        yield [counts[first + place] for place in range(len(field))]


def _codes(candidate: Candidate) -> list[Code]:
    table = candidate.table
    return [Code.from_exponents(candidate.exponents, n, punctured=table.spec.base.punctured) for n in table.moduli]


def frame_errors(code: Code, batch: Batch, decoder: DecoderSpec, generator: np.random.Generator) -> int:
    """Of the whole word."""
    screen = Screen(Subject(code), decoder, Channel(sigma=batch.sigma), QUICK, 1 / SLOW_ONE_IN)
    return len(screen.failures(batch.frames, generator).errors)
