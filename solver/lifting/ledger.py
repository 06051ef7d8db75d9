"""What is known of each N. All engines write here, and no code gets out without being verified."""

import threading
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

from tradelift.models import limits
from tradelift.models.errors import InputError, WrongCode
from tradelift.models.matrices.bounds import counting_bound, parity_exclusions, three_row_bound
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.results.lifting import SavedProof, SolveResult, Verdict
from tradelift.models.specs.fields import Exponents
from tradelift.models.specs.instance import Instance
from tradelift.solver.lifting.saved_proofs import furthest
from tradelift.solver.verification.code import verify_code


@dataclass(frozen=True)
class Entry:
    """A code whose girth is verified."""

    lifting: int
    exponents: Exponents
    girth: int | None
    by: str


class Ledger:
    """The best code and the excluded N of one problem. Threads may share it."""

    def __init__(self, spec: Instance, graph: Protograph) -> None:
        self.spec, self.graph = spec, graph
        self.allowed = spec.lifting.allowed()
        self.best: Entry | None = None
        """The search goes on below this code."""
        self.verified: Entry | None = None
        """The best code that is proved to meet the requirements. No other is shown."""
        self.proofs: dict[tuple[int, str | None], SavedProof] = {}
        """The searches under way, by their N and their part."""
        self.changes = 0
        self._lock = threading.RLock()
        self.base = graph.base.tolist()
        self._floors = {"counting": counting_bound(graph.base, spec.girth)}
        if spec.girth >= 10:
            self._floors["three rows"] = three_row_bound(graph.base)
        self._floors["pinned shift"] = int(graph.pinned.max()) + 1
        self.floor = max(self._floors.values())
        self._parity = parity_exclusions(graph.base)
        self._excluded: dict[int, str] = {}
        self.largest = min(limits.MATRIX_SIDE // max(graph.base.shape), limits.MATRIX_ONES // len(graph.rows))
        candidates = self.allowed if spec.lifting.fixed is None else [spec.lifting.fixed]
        self._candidates = candidates[bisect_left(candidates, self.floor) : bisect_left(candidates, self.largest + 1)]

    @property
    def bounded(self) -> bool:
        """Whether the spec itself leaves finitely many N."""
        return any((self.spec.lifting.fixed, self.spec.lifting.maximum, self.spec.lifting.values))

    def check_size(self) -> None:
        """Refuse a problem whose least open N is already past the limits."""
        least = self.spec.lifting.fixed or self.lower_bound()
        if least is None and not self.bounded:
            raise InputError(f"girth: this base needs N ≥ {self.floor:,}, past the limit of {limits.LIFTING:,}")
        limits.require(least or 0, self.largest, "N for a base of this size")

    def is_excluded(self, lifting: int) -> bool:
        """Whether a bound or a solver has ruled this N out."""
        return lifting < self.floor or lifting in self._parity or lifting in self._excluded

    def is_open(self, lifting: int) -> bool:
        """Whether an answer for this N would still be news."""
        return not self.is_excluded(lifting) and (self.best is None or lifting < self.best.lifting)

    def rising(self, start: int = 0, end: int | None = None) -> Iterator[int]:
        """The open N to be searched, upwards."""
        end = min(end or self.largest + 1, self.best.lifting if self.best else self.largest + 1)
        return filter(
            self.is_open, self._candidates[bisect_left(self._candidates, start) : bisect_left(self._candidates, end)]
        )

    def falling(self, start: int) -> Iterator[int]:
        """The open N to be searched, downwards."""
        return filter(self.is_open, reversed(self._candidates[: bisect_left(self._candidates, start + 1)]))

    @property
    def settled(self) -> bool:
        """Whether nothing is left to search."""
        return next(self.rising(), None) is None

    def lower_bound(self) -> int | None:
        """The least allowed N that is not excluded."""
        return next((n for n in self.allowed[bisect_left(self.allowed, self.floor) :] if not self.is_excluded(n)), None)

    def record(self, lifting: int, exponents: Exponents, by: str) -> None:
        """Verify a code's shape and girth, and keep it if it is the best. Its requirements wait for `verify_best`."""
        girth = verify_code(exponents, lifting, self.base, self.spec.girth, self.graph.pins, self.graph.moves)
        with self._lock:
            if self.is_excluded(lifting):
                raise WrongCode(f"N = {lifting} has a code and is also excluded")
            if self.is_open(lifting):
                self.best = Entry(lifting, exponents, girth, by)
                if not self.spec.requirements():
                    self._show(self.best)

    def verify_best(self, wanted: Callable[[], bool] = lambda: True) -> None:
        """Prove that the best code meets the requirements, and show it from then on; not if `wanted` ends that."""
        if (best := self.best) is not None and best is not self.verified:
            from tradelift.solver.verification.requirements import verify_requirements

            with suppress(TimeoutError):
                verify_requirements(best.exponents, best.lifting, self.spec, wanted)
                self._show(best)

    def _show(self, entry: Entry) -> None:
        with self._lock:
            self.verified = entry
            self.changes += 1

    def exclude(self, lifting: int, by: str) -> None:
        """Note a complete search that found nothing."""
        with self._lock:
            if self.best is not None and self.best.lifting == lifting:
                raise WrongCode(f"N = {lifting} has a code and is also excluded")
            self._excluded.setdefault(lifting, by)
            self.changes += 1

    def keep(self, proof: SavedProof) -> None:
        """Note how far a search has come."""
        with self._lock:
            self.proofs[proof.lifting, proof.part] = proof

    def open_proofs(self) -> list[SavedProof]:
        """The searches that are worth going on with."""
        with self._lock:
            return [proof for proof in self.proofs.values() if self.is_open(proof.lifting)]

    def absorb(self, result: SolveResult, wanted: Callable[[], bool] = lambda: True) -> None:
        """Take over what an earlier result for the same question holds. Its code is verified again."""
        allowed = result.spec.lifting.allowed()
        for proof in furthest([*self.proofs.values(), *result.proofs]):
            self.keep(proof)
        for verdict in result.verdicts:
            if verdict.verdict == "solver":
                for lifting in allowed[bisect_left(allowed, verdict.first) : bisect_left(allowed, verdict.last + 1)]:
                    self.exclude(lifting, verdict.by or "solver")
        usable = result.lifting in self.allowed and self.spec.lifting.fixed in (None, result.lifting)
        if result.lifting is not None and usable:
            by = next((verdict.by for verdict in result.verdicts if verdict.verdict == "found"), None)
            self.record(result.lifting, result.exponents or [], by or "an earlier run")
            self.verify_best(wanted)
            if self.verified is not self.best:
                # Going on without the code could replace the result that holds it.
                raise InputError("time ran out while the code to continue from was verified; allow more time")

    def snapshot(self) -> tuple[Entry | None, int | None, list[Verdict]]:
        """The best code, the lower bound, and the verdict on each allowed N up to the code's."""
        with self._lock:
            best, lower = self.verified, self.lower_bound()
            reached = max([lower or self.floor - 1, *self._excluded])
            last = self.spec.lifting.fixed or (best.lifting if best else self.allowed[-1] if self.bounded else reached)
            # An earlier run may have raised the lower bound past a fixed N, and the verdicts must bear it out.
            last = max([last, *(lifting for lifting in self._excluded if lower is None or lifting < lower)])
            verdicts = []
            for (verdict, by), run in groupby(self.allowed[: bisect_left(self.allowed, last + 1)], self.verdict):
                span = list(run)
                verdicts.append(
                    Verdict.model_validate({"first": span[0], "last": span[-1], "verdict": verdict, "by": by})
                )
            return best, lower, verdicts

    def verdict(self, lifting: int) -> tuple[str, str | None]:
        """What is known of this N, and by which bound or engine."""
        if lifting < self.floor:
            return "bound", next(name for name, floor in self._floors.items() if lifting < floor)
        if lifting in self._parity:
            return "bound", "parity"
        if lifting in self._excluded:
            return "solver", self._excluded[lifting]
        return ("found", self.verified.by) if self.verified and self.verified.lifting == lifting else ("open", None)
