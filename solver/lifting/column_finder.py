"""Lowers N by the column search, on a full base or on one that borrows its code.

There are thousands of pairs of a product form and an N, so they are grouped into bands of N, and time is given in
three steps. A form gets it by the chance of its best band. Within the form a band gets it by its chance, by what a
code there would gain, and by how near its searches came. Within the band each product is first searched briefly,
and then for ever longer by how near it came.
"""

import heapq
import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count, pairwise
from typing import TYPE_CHECKING

import numpy as np

from tradelift.models.cycles.colouring import Colouring
from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.products import Form, Product
from tradelift.solver.lifting.candidates import Candidate, DiveCandidate
from tradelift.solver.lifting.problem import Problem
from tradelift.solver.lifting.strategy import Finder, Job
from tradelift.solver.runtime.budget import Budget

if TYPE_CHECKING:
    from tradelift.solver.engines.columns import ColumnSearch

BAND = 0.02
"""The relative width of a band. The chance of a code changes by less than a factor of two across one."""
FORM_POWER, BAND_POWER = 0.3, 0.6
"""Time goes by these powers of the estimated chance, which compares two N far better than it compares two forms."""
GAIN_POWER = 0.5
"""And by this power of the relative gain, so that the search leaps while codes are easy."""
SHORTFALL_WEIGHT = 2.0
"""A search that ended one orbit of columns further from a code gets e to this power times less."""
COMPARED = 64
"""A band is judged by the best of so many of its products. Looking at all could take longer than a job."""
FORGETTING = 0.7
"""With each code, forms keep this part of their efforts and their wins, since their chances have changed."""
WIN_WEIGHT = 2.0
"""A code triples the time of its form: the estimate knows nothing of arithmetic, and a win is evidence."""
RANKING_GAIN = 0.08
"""The estimate is for a greedy pass. Over a dozen orbits, a beam about halves its logarithm."""
JOB_EFFORT, CHOICE_EFFORT = 3e-3, 2e-4
"""The least effort of a job, which keeps that of choosing it, the second number, small."""
SIEVE_EFFORT = 2e-5
"""What it costs to find the groups at one N."""
FULLEST = 0.97
"""Keeps the correction of `_effective_size` finite at the bound itself."""


@dataclass(eq=False)
class _Band:
    """The products of one form in one range of N."""

    untried: Iterator[Product]
    tried: list[tuple[float, int, Candidate | DiveCandidate]] = field(default_factory=list)
    sieving: threading.Lock = field(default_factory=threading.Lock)
    """Held to take from `untried`, which is slow, so that other bands need not wait."""


class ColumnFinder(Finder):
    """Searches all N below the best. `floor` is a lower bound on the N of the full base."""

    def __init__(
        self, problem: Problem, colouring: Colouring, forms: Sequence[Form], floor: int, least_share: float
    ) -> None:
        super().__init__(problem.ledger, least_share)
        self._problem, self._colouring, self._forms = problem, colouring, forms
        self._lock, self._order = threading.Lock(), count()
        self._generator = np.random.default_rng(problem.seed)
        self._idle: list[ColumnSearch] = []
        self.conditions: Conditions | None = None
        """Set once they are listed and the tree kernel is compiled."""
        least = next(problem.ledger.rising(floor), floor)
        end = max(next(problem.ledger.falling(problem.ledger.largest), least), least) + 1
        steps = int(math.log(end / least) / BAND) + 2
        self._limits = np.unique(np.geomspace(least, end, steps).round().astype(np.int64))
        self._middles = np.array([(first + stop - 1) / 2 for first, stop in pairwise(self._limits)])
        self._bands: dict[tuple[int, int], _Band] = {}
        sizes = _effective_size(self._middles, floor)
        self._log_chances = np.array([form.log_chance(sizes) for form in forms])
        """This and the next three tables are forms by bands."""
        self._empty = np.zeros(self._log_chances.shape, dtype=bool)
        self._penalties = np.zeros_like(self._log_chances)
        self._spent = np.full_like(self._log_chances, JOB_EFFORT)
        self._form_spent, self._form_wins = np.zeros((2, len(forms)))
        self._form_powers = FORM_POWER / (1 + RANKING_GAIN * np.array([form.orbits for form in forms]))

    def next_job(self, budget: Budget) -> Job | None:
        with self._lock:
            best = self._ledger.best.lifting if self._ledger.best else self._limits[-1]
            below = np.searchsorted(self._limits[:-1], best)
            gains = GAIN_POWER * np.log(np.log(best / np.minimum(self._middles[:below], best)) + BAND)
            chances = np.where(self._empty[:, :below], -np.inf, self._log_chances[:, :below])
            claims = self._form_powers * (chances + gains).max(axis=1, initial=-np.inf)
            claims += np.log((1 + WIN_WEIGHT * self._form_wins) / (self._form_spent + JOB_EFFORT))
            form = int(np.argmax(claims))
            if claims[form] == -np.inf:
                return None
            claims = BAND_POWER * chances[form] + gains - (np.log(self._spent[form]) + self._penalties[form])[:below]
            return partial(self._search, (form, int(np.argmax(claims))), budget)

    def _search(self, place: tuple[int, int], budget: Budget) -> float:
        from tradelift.solver.engines.columns import ColumnSearch

        form, effort, found = self._forms[place[0]], CHOICE_EFFORT, None
        if place not in self._bands:
            effort += SIEVE_EFFORT * float(self._limits[place[1] + 1] - self._limits[place[1]])
        with self._lock:
            search = (
                self._idle.pop() if self._idle else ColumnSearch(form.height, form.width, form.girth, self._generator)
            )
        end = effort + JOB_EFFORT
        while effort < end and found is None and (candidate := self._take(place)):
            lifting = candidate.product.lifting
            outcome = candidate.run(search, self._problem.wanted(lifting, budget))
            spent = outcome.effort
            if outcome.shifts is not None:
                shifts = self._colouring.shifts(outcome.shifts)
                accepted, checking = self._problem.offer(lifting, shifts, f"columns under {form}", budget)
                found, spent = lifting if accepted else None, spent + checking
            effort += spent
            candidate.spent += spent
            if not candidate.settled:
                if isinstance(candidate, Candidate) and candidate.wants_dive:
                    self._add_dive(place, candidate)
                self._put_back(place, candidate)
            if budget.over:
                break
        with self._lock:
            self._idle.append(search)
            self._spent[place] += effort
            self._penalties[place] = SHORTFALL_WEIGHT * max(self._least_shortfall(self._bands[place]) - 1, 0)
            self._form_spent[place[0]] += effort
            if found is not None:
                self._form_spent *= FORGETTING
                self._form_wins *= FORGETTING
                self._form_wins[place[0]] += 1
            self._note(effort, found)
        return effort

    def _add_dive(self, place: tuple[int, int], candidate: Candidate) -> None:
        if (conditions := self.conditions) is not None and not conditions.graph.pins:
            system = partial(self._colouring.system, conditions, candidate.product.factors, candidate.product.lifting)
            self._put_back(place, DiveCandidate(candidate, system))

    def _take(self, place: tuple[int, int]) -> Candidate | DiveCandidate | None:
        """The band's next product at an open N."""
        with self._lock:
            if place not in self._bands:
                liftings = self._ledger.rising(*self._limits[place[1] : place[1] + 2].tolist())
                self._bands[place] = _Band(some for n in liftings for some in self._forms[place[0]].products(n))
            band = self._bands[place]
        with band.sieving:
            if product := next((some for some in band.untried if self._ledger.is_open(some.lifting)), None):
                return Candidate(self._forms[place[0]], product)
        with self._lock:
            while band.tried:
                candidate = heapq.heappop(band.tried)[-1]
                if self._ledger.is_open(candidate.product.lifting) and not candidate.settled:
                    return candidate
            self._empty[place] = True
            return None

    def _put_back(self, place: tuple[int, int], candidate: Candidate | DiveCandidate) -> None:
        log_chance = np.interp(candidate.product.lifting, self._middles, self._log_chances[place[0]])
        cost = math.log(candidate.spent) + SHORTFALL_WEIGHT * candidate.shortfall - BAND_POWER * float(log_chance)
        with self._lock:
            heapq.heappush(self._bands[place].tried, (cost, next(self._order), candidate))
            self._empty[place] = False

    def _least_shortfall(self, band: _Band) -> float:
        """Among the products that are still searched, and stand near the top of the heap."""
        candidates = (candidate for *_, candidate in band.tried[:COMPARED])
        return min((some.shortfall for some in candidates if self._ledger.is_open(some.product.lifting)), default=0.0)


def _effective_size(liftings: np.ndarray, floor: int) -> np.ndarray:
    """The N at which independent conditions would fail as often. Near the bound, sums must fill all residues."""
    fill = np.minimum(floor / liftings, FULLEST)
    return np.asarray(liftings * fill / -np.log1p(-fill))
