"""`construct` against 5G, and against published bases.

Searches and counts are kept in build/bench/construct, and are not run again until their files are deleted.
"""

import csv
import json
import math
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tests.benchmarks.measure import Line, process
from tests.support import CODE_FILES, ROOT, public_codes
from tradelift.models import ConstructInstance, ConstructSpec, Settings, SimulationSpec
from tradelift.models.results.rates import ErrorRates
from tradelift.solver import Code, construct, load_code, load_instance, load_result, save, simulate
from tradelift.solver.analysis.base_graphs import graph_for
from tradelift.solver.analysis.code import size_of
from tradelift.solver.constructing.account import Meter
from tradelift.solver.runtime.budget import Budget

FOLDER = ROOT / "build" / "bench" / "construct"
FRESH = Settings(seed=2_718, workers=2)
LAYERED = {"decoder": "min-sum", "schedule": "layered", "scale": 0.8, "iterations": 10}
LONGEST_COUNT = 3600
"""Seconds. A point that lacks its errors by then says so, and is judged by the end of its interval."""
LONGEST_AT_RANDOM = 60
"""Seconds for our code of a random size. A long one can be so far ahead that its errors would take hours."""
LEVELLING = 0.3
"""The counts that only find the Eb/N0 for a comparison have this share of its errors."""


class Case(NamedTuple):
    name: str
    length: int
    bits: int
    decoder: dict
    ratios: tuple[float, float] | None = None
    """The targets where 5G has 1e-3 and 1e-5; without them, 0.3 dB."""

    def goal(self, **more):
        return ConstructSpec(message_bits=self.bits, length=self.length, **self.decoder | more)

    def built(self, seconds, design=None):
        return searched(self.name, seconds, construct=self.goal(), design=design)

    def rival(self):
        return load_code(
            CODE_FILES / f"5G_bg{graph_for(self.bits, self.length)}.csv", rate_match=(self.bits, self.length)
        )


CASES = [
    Case("1560-1040-min-sum", 1560, 1040, LAYERED, (0.25, 0.1)),
    Case("1560-1040-5-bits", 1560, 1040, LAYERED | {"bits": "5,5,7"}, (0.25, 0.1)),
    Case("640-320", 640, 320, {}, (0.6, 0.33)),
    Case("128-64", 128, 64, {}, (0.7, 0.5)),
    Case("1640-1435", 1640, 1435, {}, (0.5, 0.33)),
    Case("8192-4096-min-sum", 8192, 4096, LAYERED),
]


def searched(name, seconds, **keys):
    FOLDER.mkdir(parents=True, exist_ok=True)
    if not (path := FOLDER / f"{name}.json").exists():
        for stale in FOLDER.glob(f"{name}.ours.*"):
            stale.unlink()
        save(construct(ConstructInstance(**keys), Settings(time_limit=seconds, workers=2)), path)
    return load_result(path)


def kept(name, work):
    if not (path := FOLDER / name).exists():
        path.write_text(json.dumps(work()))
    return json.loads(path.read_text())


class Curve:
    """The counts of one code, on noise that no search has used."""

    def __init__(self, name, code, case):
        self.name, self.code, self.case, self.points = name, code, case, []

    def meter(self, errors=100, **keys):
        return Meter(self.code, size_of(self.code), self.case.goal(**keys), FRESH, round(errors))

    def at(self, ebn0, errors, seconds=LONGEST_COUNT):
        count = partial(self.meter(errors).count, ebn0, Budget(seconds))
        self.points.append(ErrorRates(**kept(f"{self.name}.at-{ebn0}-{errors}", lambda: count().model_dump())))
        return self.points[-1]

    def count_down(self, rate, errors):
        meter = self.meter(errors, target_fer=rate)
        points = meter.counts(meter.limit(0.01) + 0.6, 0.01, Budget(LONGEST_COUNT))
        stored = kept(f"{self.name}.to-{rate}-{round(errors)}", lambda: [point.model_dump() for point in points])
        self.points += [ErrorRates(**point) for point in stored]
        return self.reached(rate)

    def settled(self, rate, errors):
        """Where it reaches the rate, with one more count if the nearest one lacks its errors."""
        level = self.reached(rate).ebn0
        if min(self.points, key=lambda point: abs(point.ebn0 - level)).message_frame_errors < errors:
            self.at(level, errors)
        return self.reached(rate)

    def reached(self, rate):
        """By all its counts, but for those that a longer one has repeated."""
        best = [
            point
            for point in self.points
            if not any(abs(other.ebn0 - point.ebn0) < 0.01 and other.frames > point.frames for other in self.points)
        ]
        return self.meter(target_fer=rate).reached(best)


def shown(point):
    low, high = point.message_fer_interval
    return f"{point.message_fer:.2e} ({low:.2e} to {high:.2e}, {point.message_frame_errors} errors)"


def lead(first, second):
    """In dB, and with its margin as a text."""
    margin = math.hypot(*(some.ebn0 - some.ebn0_interval[0] for some in (first, second)))
    return second.ebn0 - first.ebn0, f"{second.ebn0 - first.ebn0:+.2f} ± {margin:.2f} dB"


def ratio_of(own, other):
    """And with its interval as a text. If ours lacks its errors, the ends of both intervals give a bound."""
    if not own.complete:
        return (bound := own.message_fer_interval[1] / other.message_fer_interval[0]), f"below {bound:.3f}"
    ratio = own.message_fer / other.message_fer
    spread = math.exp(1.96 * math.sqrt(1 / own.message_frame_errors + 1 / other.message_frame_errors))
    return ratio, f"{ratio:.3f} ({ratio / spread:.3f} to {ratio * spread:.3f})"


def compared(case, result, rate, target, errors, seconds=LONGEST_COUNT):
    ours = Curve(f"{case.name}.ours", Code.from_result(result), case)
    theirs, name = Curve(f"{case.name}.5g", case.rival(), case), f"{case.name} at {rate:g}"
    reached = [curve.count_down(rate, errors * (LEVELLING if target else 1)) for curve in (ours, theirs)]
    if reached[0] is None:
        return Line(name, "our counts give no slope", "ahead", False)
    if reached[1] is None and all(point.message_fer == 1 for point in theirs.points):
        return Line(name, f"{reached[0].ebn0} dB; 5G's code fails every frame at any Eb/N0", "ahead", True)
    if target is None:
        reached = [curve.settled(rate, errors) for curve in (ours, theirs)]
        gain, text = lead(*reached)
        return Line(name, f"{text}: {reached[0].ebn0} dB, 5G {reached[1].ebn0} dB", "0.3 dB ahead", gain >= 0.3)
    own, other = ours.at(level := reached[1].ebn0, errors, seconds), theirs.at(level, errors)
    (ratio, text), gain = ratio_of(own, other), lead(ours.reached(rate), theirs.reached(rate))[1]
    measured = f"{text}: {shown(own)}, 5G {shown(other)} at {level} dB; {gain}"
    return Line(name, measured, f"at most {target}", ratio <= target)


def against_5g(place):
    """Where 5G has 1e-3, or 1e-5."""
    for case in CASES if public_codes() else ():
        result, (rate, errors) = case.built(300), [(1e-3, 1000), (1e-5, 100)][place]
        yield compared(case, result, rate, case.ratios and case.ratios[place], errors)
        if not place:
            ones = result.ones / case.rival().h.nnz
            yield Line("  its ones", f"{ones:.2f} times 5G's, at N = {result.lifting}", "at most 1.2", ones <= 1.2)


def random_sizes():
    """K is drawn evenly in its logarithm, as far as one code block of 5G goes."""
    generator = np.random.default_rng(22)
    for _ in range(20 if public_codes() else 0):
        rate = generator.uniform(0.2, 0.95)
        bits = round(math.exp(generator.uniform(math.log(32), math.log(3840 if rate <= 0.25 else 8448))))
        case = Case(f"{round(bits / rate)}-{bits}", round(bits / rate), bits, {})
        # Long codes decode slowly, and differ by more.
        yield compared(case, case.built(60), 1e-3, 1, 400 if case.length < 2000 else 100, LONGEST_AT_RANDOM)


def storage():
    case = Case("storage", 9102, 8192, {"bits": "5,5,7", "target_fer": 1e-10})
    curve = Curve("storage.ours", code := Code.from_result(case.built(300)), case)
    level, settings = round(curve.count_down(1e-3, 400).ebn0 + 0.7, 2), FRESH.model_copy(update={"time_limit": 150})
    for errors_in, key in (("message", "message_fer"), ("word", "fer")):
        spec = SimulationSpec(ebn0=[level], bits="5,5,7", method="importance", errors_in=errors_in)
        run = partial(simulate, [code], spec, settings)
        point = ErrorRates(**kept(f"storage.ours.{errors_in}", lambda run=run: run().codes[0].points[0].model_dump()))
        verdict = "trusted" if point.is_trusted(spec.by_message) else "not confirmed by counting"
        measured = f"estimated {getattr(point, key):.1e}, {verdict}; {point.estimate.effective_samples:.0f} samples"
        yield Line(f"wrong {errors_in}s at {level} dB", measured, "below 1e-10", getattr(point, key) < 1e-10)


def shapes():
    for row in csv.DictReader(Path(__file__).with_name("bases.csv").read_text().splitlines()):
        published, name = float(row.pop("threshold")), f"{row['shape']}-{row['objective']}"
        goal = {key: int(value) if value.isdigit() else value for key, value in row.items() if key != "source"}
        found = searched(name, 120, construct=goal).threshold
        if row["objective"] == "erasure":
            yield Line(name, f"{found.erasure}", f"at least {published}", found.erasure >= published)
        else:
            yield Line(name, f"{found.ebn0} dB", f"at most {published}", found.ebn0 <= published)


def designs():
    """The cost in dB of a design's structure, against a free base that has had the same time."""
    for design, case in [
        ("dgdd-2-4-second", Case("1640-1435-60s", 1640, 1435, {})),
        ("dgdd-2-4-first", Case("1560-1040-min-sum-60s", 1560, 1040, LAYERED)),
        ("dgdd-2-7", Case("1560-1040-min-sum-60s", 1560, 1040, LAYERED)),
    ]:
        own = case._replace(name=f"{case.name}-{design}")
        bound, free = (
            Curve(f"{some.name}.ours", Code.from_result(some.built(60, structure)), some).count_down(1e-4, 100)
            for some, structure in ((own, load_instance(design).design), (case, None))
        )
        yield Line(own.name, f"1e-4 at {bound.ebn0:.2f} dB, with a free base {free.ebn0:.2f}: {lead(free, bound)[1]}")


def longest():
    for rate in ("1/5", "1/2", "0.95"):
        done = process("construct", "--message-bits", 100_000, "--rate", rate, "--time-limit", 110, "--json")
        measured = f"{done.seconds:.0f} s, {done.megabytes:.0f} MB; N = {done.json['lifting']}"
        met = done.code == 0 and done.seconds <= 120 and done.megabytes <= 2000
        yield Line(f"K = 100,000 at rate {rate}", measured, "120 s, 2 GB", met)
