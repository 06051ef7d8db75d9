"""Where the chosen code reaches its target, measured on noise that the search has not used."""

import math
from collections.abc import Iterator
from itertools import product

from tradelift.models.results.common import CodeSize
from tradelift.models.results.construction import Reached
from tradelift.models.results.rates import ErrorRates
from tradelift.models.specs.construction import ConstructSpec
from tradelift.models.specs.settings import Settings
from tradelift.models.specs.simulation import MOST_FRAMES, SimulationSpec
from tradelift.solver.analysis.code import Code
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.counting import Count, counted
from tradelift.solver.simulation.curves import empty_curve
from tradelift.solver.simulation.limit import limit_esn0
from tradelift.solver.simulation.subject import Subject
from tradelift.solver.simulation.tally import Tally

ERRORS, ENOUGH, FEWEST = 100, 25, 5
"""Wrong messages: a point ends at the first, is placed to get the second, and is of no use without the third."""
FIRST_RATE = 0.03
NEAR = 3.0
"""A target within this factor of a count is taken as counted."""
SATURATED = 0.5
"""Above this rate a curve is flat, and gives no slope."""
NOISELESS = 30.0
"""In dB. No bit is received wrong there, so a code that still fails does so at any Eb/N0."""
SLOPE_SPAN = 4.0
"""Points are placed so many times lower than the last, and give a slope if they are half as far apart."""
NEXT, FURTHEST = 0.3, 1.0
"""In dB beyond where the waterfall would reach the target, the floor is estimated again."""


class Meter:
    """Counts and estimates of one code under the user's decoder."""

    def __init__(
        self, code: Code, size: CodeSize, goal: ConstructSpec, settings: Settings, errors: int = ERRORS
    ) -> None:
        keys = {"ebn0": [0], "errors_in": "message", "frame_errors": errors, "max_frames": MOST_FRAMES}
        self._spec, self._goal, self._settings = (
            SimulationSpec.model_validate(goal.decoder_keys() | keys),
            goal,
            settings,
        )
        self._subject, self._curve = Subject.of(code, size, self._spec), empty_curve(code, size, self._spec)

    def limit(self, fer: float) -> float:
        """The Eb/N0 at which the best possible code has this rate."""
        return limit_esn0(self._goal.sent_length, self._curve.dimension, fer) - 10 * math.log10(self._curve.rate)

    def count(self, ebn0: float, budget: Budget, expected: float = 1 / MOST_FRAMES) -> ErrorRates | None:
        """None if the time allows no frame. It ends early where the rate is far below the one expected."""
        frames = min(math.ceil(NEAR * self._spec.frame_errors / expected), MOST_FRAMES)
        spec = self._spec.model_copy(update={"max_frames": frames})
        tally = Tally(spec, Channel.at(round(ebn0, 3), spec, self._curve.rate), self._curve)
        for _ in counted([Count(self._subject, tally, 0)], self._settings, budget):
            pass
        return tally.rates() if tally.word.frames else None

    def counts(self, ebn0: float, rate: float, budget: Budget) -> Iterator[ErrorRates]:
        """Down to the target, or as far as the time goes. At `ebn0` the code has about this rate."""
        points, target = list[ErrorRates](), self._goal.target_fer
        wanted = max(min(30 * rate, FIRST_RATE), 3 * target)
        ebn0, share = ebn0 + self.limit(wanted) - self.limit(rate), 0.3
        while budget.running() and (point := self.count(ebn0, stage := budget.part(share), wanted)):
            yield point
            points.append(point)
            rate = min(max(point.failures(True), 0.5) / point.frames, 0.9)
            frames = point.frames / stage.elapsed * budget.left
            wanted, share = max(target, rate / 30, min(ENOUGH / max(frames, 1), rate / SLOPE_SPAN)), 1.0
            if not (useful := _useful(points)) or _rate(useful[0]) < target:
                ebn0, wanted = min(map(_ebn0, points)), min(10 * max(rate, target), SATURATED / 2)
            elif (pair := _pair(points, target)) and _is_near(pair, target, NEAR / 2):
                return
            if wanted * frames > 4 * ENOUGH and wanted != target:
                share = 0.3
            pair = _pair(points, wanted)
            ebn0 = _level(pair, wanted) if pair else ebn0 + 1.3 * (self.limit(wanted) - self.limit(rate))
            # A steep curve has fallen below the wanted rate sooner than its line.
            past = min((_ebn0(other) for other in points if _interval(other)[1] < wanted), default=math.inf)
            if ebn0 >= past and (before := [_ebn0(other) for other in useful if _ebn0(other) < past]):
                ebn0 = (before[-1] + past) / 2
            if ebn0 > NOISELESS or any(abs(ebn0 - _ebn0(other)) < 0.002 for other in points):
                return

    def reached(self, points: list[ErrorRates]) -> Reached | None:
        """From the two counts that are nearest to the target."""
        target = self._goal.target_fer
        if (pair := _pair(points, target)) is None:
            return None
        ends = [
            _level(pair, target, rates) if rates[0] > rates[1] else math.inf for rates in product(*map(_interval, pair))
        ]
        bends = any(not _is_on_line(pair, p) for p in _useful(points) if _ebn0(pair[0]) < _ebn0(p) < _ebn0(pair[1]))
        low, keys = min(ends), {"method": "counted", "reason": "counted"}
        if (bends and _rate(pair[1]) > target) or not _is_near(pair, target, NEAR):
            reason = f"estimated from counts of {_rate(pair[0]):.1e} and {_rate(pair[1]):.1e}; a floor would raise it"
            keys = {"method": "extrapolated", "reason": reason}
            # A curve may also grow steeper, though no code falls faster than the limit does.
            low = min(low, _ebn0(pair[1]) + self.limit(target) - self.limit(_interval(pair[1])[0]))
        return self._reached(_level(pair, target), low, math.inf if bends else max(ends), keys)

    def floors(self, levels: list[float], budget: Budget) -> Iterator[ErrorRates]:
        """Estimates at these Eb/N0."""
        from tradelift.solver.simulation.floors.estimating import estimates

        spec = self._spec.model_copy(update={"method": "importance"})
        channels = [Channel.at(level, spec, self._curve.rate) for level in levels]
        return estimates(self._subject, self._curve, channels, spec, self._settings, budget)

    def with_floor(self, waterfall: Reached, floors: list[ErrorRates]) -> Reached:
        """Where the estimates are below the target, and unless a count confirms them, the waterfall too."""
        target, beyond = self._goal.target_fer, waterfall.ebn0 - 0.01
        # An estimate of 0 has found no failure to weigh, which says nothing.
        floors = [point for point in floors if _rate(point)]
        if not (telling := [point for point in floors if point.is_trusted(True) or _ebn0(point) >= beyond]):
            return waterfall
        point = next((point for point in telling if _rate(point) <= target), telling[-1])
        ebn0, floor = _ebn0(point), f"{_rate(point):.1e} at {_ebn0(point):.2f} dB"
        if _rate(point) > target:
            keys = {"method": "not reached", "reason": f"not reached: the floor is estimated at {floor}"}
            unreached = self._reached(ebn0, ebn0, math.inf, keys).model_copy(update={"gap": None})
            return unreached if ebn0 >= beyond else waterfall
        before, after = floors[: floors.index(point)], floors[floors.index(point) :]
        last = max((place for place, some in enumerate(before) if _rate(some) > target), default=None)
        ebn0 = _ebn0(floors[0]) if last is None else _level((floors[last], floors[last + 1]), target)
        above = [_ebn0(some) for some in before if _interval(some)[0] > target]
        below = [_ebn0(some) for some in after if some.is_trusted(True) and _interval(some)[1] <= target]
        low, reason = max(above, default=self.limit(target)), f"estimated by importance sampling, which gives {floor}"
        if not floors[0 if last is None else last + 1].is_trusted(True):
            low, ebn0 = max(low, waterfall.ebn0_interval[0]), min(max(ebn0, waterfall.ebn0), _ebn0(point))
            doubt = "" if point.is_trusted(True) else ", which no count confirms and which may be too low"
            reason = f"estimated from the waterfall and a floor of {floor}{doubt}"
        return self._reached(ebn0, low, min(below, default=math.inf), {"method": "importance", "reason": reason})

    def _reached(self, ebn0: float, low: float, high: float, keys: dict[str, str]) -> Reached:
        interval = round(min(low, ebn0), 3), round(high, 3) if math.isfinite(high) else None
        gap = round(ebn0 - self.limit(self._goal.target_fer), 3)
        return Reached.model_validate(keys | {"ebn0": round(ebn0, 3), "ebn0_interval": interval, "gap": gap})


def floor_levels(waterfall: Reached) -> list[float]:
    """The Eb/N0 for estimates: from the least at which the target may be met, to well beyond the likeliest."""
    low, ebn0 = waterfall.ebn0_interval[0], waterfall.ebn0
    levels = low, ebn0, (low + ebn0) / 2 if ebn0 - low > 2 * NEXT else ebn0 + NEXT, ebn0 + FURTHEST
    return sorted({round(level, 2) for level in levels})


def _ebn0(point: ErrorRates) -> float:
    return point.ebn0 or 0.0


def _rate(point: ErrorRates) -> float:
    return point.message_fer or 0.0


def _interval(point: ErrorRates) -> tuple[float, float]:
    return point.message_fer_interval or (0.0, 1.0)


def _useful(points: list[ErrorRates]) -> list[ErrorRates]:
    """The noisiest first."""
    return sorted((point for point in points if point.failures(True) >= FEWEST), key=_ebn0)


def _pair(points: list[ErrorRates], rate: float) -> tuple[ErrorRates, ErrorRates] | None:
    """The first count below the rate or else the deepest, and the nearest before it that gives a slope with it."""
    useful = [point for point in _useful(points) if _rate(point) <= SATURATED]
    last = next((point for point in useful[1:] if _rate(point) <= rate), useful[-1] if useful else None)
    before = [p for p in useful if last and _ebn0(p) < _ebn0(last) and _rate(p) > SLOPE_SPAN / 2 * _rate(last)]
    return (before[-1], last) if last and before else None


def _is_near(pair: tuple[ErrorRates, ErrorRates], rate: float, factor: float) -> bool:
    return any(1 / factor <= _rate(point) / rate <= factor for point in pair)


def _is_on_line(pair: tuple[ErrorRates, ErrorRates], point: ErrorRates) -> bool:
    """Unless it lies below the line, as where a floor begins."""
    return _level(pair, _interval(point)[1]) <= _ebn0(point)


def _level(pair: tuple[ErrorRates, ErrorRates], rate: float, rates: tuple[float, ...] | None = None) -> float:
    """The logarithm of an error rate falls about evenly with Eb/N0 as a ratio, and so ever faster with it in dB."""
    (first, second), (start, end) = rates or map(_rate, pair), (10 ** (_ebn0(point) / 10) for point in pair)
    return 10 * math.log10(max(end + (end - start) * math.log(second / rate) / math.log(first / second), start / 10))
