"""Exhaustive searches of one problem at each N, in shards, which are saved as they go and can be taken up again."""

import hashlib
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from tradelift.models.cycles.symmetry import Symmetry
from tradelift.models.cycles.system import System, system_at
from tradelift.models.results.lifting import SavedProof
from tradelift.solver.engines.attempt import Attempt, Wanted
from tradelift.solver.lifting.ledger import Ledger
from tradelift.solver.requirements.screen import RequirementScreen

if TYPE_CHECKING:
    from tradelift.solver.engines.exhaustive import Shard
    from tradelift.solver.engines.leaders import Leaders

SHARD_EFFORT = 0.05
"""Of one job: short enough to be saved often, and long enough to make saving cost nothing."""
LEAST_EFFORT = 1e-4
"""Of a job that finds nothing to do, so that time still passes for its strategy."""
PART_EFFORT = 0.05
"""About what it costs to list the conditions of a part and to find its symmetries."""
START = (0, 0)
"""The position of a shard that has not begun."""


@dataclass(eq=False)
class _Proof:
    """The search at one N. It is laid out by its first job."""

    positions: list[list[int]]
    """For each shard, where it stands; empty once it is exhausted."""
    idle: list[int]
    effort: float = 0.0
    shards: list["Shard"] = field(default_factory=list)
    layout: str = ""


class Proofs:
    """For the whole base, or for the named part. A job calls `symmetry`, which may have to list conditions."""

    def __init__(
        self,
        ledger: Ledger,
        part: str | None,
        symmetry: Callable[[], Symmetry | None],
        screen: Callable[[int], RequirementScreen | None],
        shards: int,
    ) -> None:
        self.part, self._ledger, self._find_symmetry, self._screen, self._shards = (
            part,
            ledger,
            symmetry,
            screen,
            shards,
        )
        self._lock = threading.Lock()
        self._proofs: dict[int, _Proof] = {}

    def effort(self, lifting: int) -> float:
        """Spent on this N, in this run and in earlier ones."""
        saved = self._ledger.proofs.get((lifting, self.part))
        return saved.effort if saved else 0.0

    def is_futile(self, lifting: int) -> bool:
        """Whether this N cannot be excluded here, since it has a code or its tables are too large."""
        saved = self._ledger.proofs.get((lifting, self.part))
        return self.part is not None and saved is not None and not saved.positions

    def claim(self, lifting: int) -> int | None:
        """The number of a shard that no thread is searching. A saved proof keeps its own number of shards."""
        if (proof := self._proofs.get(lifting)) is None:
            saved = self._ledger.proofs.get((lifting, self.part))
            count = len(saved.positions) if saved and saved.positions else self._shards
            self._proofs = {n: kept for n, kept in list(self._proofs.items()) if self._ledger.is_open(n)}
            proof = self._proofs[lifting] = _Proof([list(START) for _ in range(count)], list(range(count)))
        return proof.idle.pop(0) if proof.idle else None

    def search(self, lifting: int, number: int, wanted: Wanted) -> Attempt:
        """Go on with a claimed shard. The attempt is exhausted only once all shards are."""
        from tradelift.solver.engines.exhaustive import setup_effort
        from tradelift.solver.engines.plan import fits

        effort = LEAST_EFFORT
        with self._lock:
            if (proof := self._proofs.get(lifting)) is None or self.is_futile(lifting):
                return Attempt(None, False, effort)
            if not proof.shards:
                if self.part is not None and "_symmetry" not in vars(self):
                    effort += PART_EFFORT
                system = system_at(self._symmetry.conditions, lifting) if self._symmetry else None
                if self._symmetry is not None and system is None:
                    return Attempt(None, True, effort)
                if self._symmetry is None or system is None or not fits(system):
                    self._give_up(lifting)
                    return Attempt(None, False, effort)
                self._lay_out(proof, self._symmetry, system)
                effort += setup_effort(system)
            finished = not proof.positions[number]
        shard = proof.shards[number]
        attempt = Attempt(None, True, 0.0) if finished else shard.run(SHARD_EFFORT, wanted)
        with self._lock:
            proof.effort += attempt.effort
            if attempt.values is not None:
                self._give_up(lifting)
            elif not self.is_futile(lifting):
                proof.positions[number] = [] if attempt.exhausted else shard.position() or proof.positions[number]
                self._save(lifting, proof)
                if not attempt.exhausted:
                    proof.idle.append(number)
            return Attempt(attempt.values, not any(proof.positions), effort + attempt.effort)

    @cached_property
    def _symmetry(self) -> Symmetry | None:
        return self._find_symmetry()

    @cached_property
    def _leaders(self) -> "Leaders":
        from tradelift.solver.engines.leaders import make_leaders

        assert self._symmetry is not None
        return make_leaders(self._symmetry.images, self._symmetry.conditions.variables)

    def _lay_out(self, proof: _Proof, symmetry: Symmetry, system: System) -> None:
        """Make the shards, and move them to their saved positions if those belong to this very search."""
        from tradelift.solver.engines.exhaustive import Shard
        from tradelift.solver.engines.plan import make_plan

        ledger, lifting, count = self._ledger, system.modulus, len(proof.positions)
        plan = make_plan(system, symmetry.rules)

        def fresh() -> list[Shard]:
            return [Shard(plan, self._leaders, number, count, self._screen(lifting)) for number in range(count)]

        proof.shards, saved = fresh(), ledger.proofs.get((lifting, self.part))
        question = ledger.base, ledger.graph.moves, ledger.spec.girth, ledger.spec.requirements(), self.part
        proof.layout = repr((question, ledger.spec.base.pins, ledger.graph.punctured, proof.shards[0].fingerprint()))
        # The effort only rises, so that a proof which had to start again outranks the one that was dropped.
        proof.effort = saved.effort if saved else 0.0
        if saved and len(saved.positions) == count and saved.seal == _seal(proof.layout, saved.positions):
            if all(not at or shard.move_to(at) for shard, at in zip(proof.shards, saved.positions, strict=True)):
                proof.positions = [list(at) for at in saved.positions]
            else:
                proof.shards = fresh()

    def _save(self, lifting: int, proof: _Proof) -> None:
        positions, effort = [list(at) for at in proof.positions], round(proof.effort, 4)
        seal = _seal(proof.layout, positions)
        self._ledger.keep(SavedProof(lifting=lifting, part=self.part, effort=effort, positions=positions, seal=seal))

    def _give_up(self, lifting: int) -> None:
        if self.part is not None:
            self._proofs.pop(lifting, None)
            self._ledger.keep(SavedProof(lifting=lifting, part=self.part, effort=0.0, positions=[], seal=""))


def _seal(layout: str, positions: list[list[int]]) -> str:
    return hashlib.sha256(f"{layout}{positions}".encode()).hexdigest()
