"""Exhaustive searches of one problem at each N, in shards, which are saved as they go and can be taken up again."""

import hashlib
import threading
from dataclasses import dataclass, field, replace

from tradelift.models.results.lifting import SavedProof
from tradelift.solver.engines.attempt import Attempt, Wanted
from tradelift.solver.lifting.layouts import Layout, Layouts, Shard
from tradelift.solver.lifting.ledger import Ledger
from tradelift.solver.lifting.saved_proofs import START, divided, is_intact, sealed, shards_for
from tradelift.solver.runtime.sources import running_source

SHARD_EFFORT = 0.05
"""Of one job: short enough to be saved often, and long enough to make saving cost nothing."""
LEAST_EFFORT = 1e-4
"""Of a job that finds nothing to do, so that time still passes for its strategy."""


@dataclass(eq=False)
class _Proof:
    """The search at one N. It is laid out by its first job."""

    positions: list[list[int]]
    """For each shard, where it stands; empty once it is exhausted."""
    idle: list[int]
    efforts: list[float] = field(default_factory=list)
    shards: dict[int, Shard] = field(default_factory=dict)
    """Those under way."""
    layout: Layout | None = None
    digest: str = ""
    """Of the problem, the layout and the source."""


class Proofs:
    """For the whole base, or for the named part. With `only`, the other shards are left to other machines."""

    def __init__(
        self, ledger: Ledger, part: str | None, layouts: Layouts, shards: int, only: int | None = None
    ) -> None:
        self.part, self.layouts, self._ledger, self._shards, self._only = part, layouts, ledger, shards, only
        self._lock = threading.Lock()
        self._proofs: dict[int, _Proof] = {}

    def effort(self, lifting: int) -> float:
        """Spent on this N, in this run and in earlier ones."""
        saved = self._saved(lifting)
        return saved.effort if saved else 0.0

    def is_futile(self, lifting: int) -> bool:
        """Whether this N cannot be excluded here, since it has a code or its tables are too large."""
        saved = self._saved(lifting)
        return self.part is not None and saved is not None and not saved.positions

    def is_done(self, lifting: int, number: int) -> bool:
        """Whether a job of this run has found that shard exhausted, and another not."""
        proof = self._proofs.get(lifting)
        return proof is not None and not proof.positions[number] and any(proof.positions)

    def claim(self, lifting: int) -> int | None:
        """The number of a shard that no thread is searching. A saved proof is divided if it has too few."""
        if (proof := self._proofs.get(lifting)) is None:
            saved = self._saved(lifting)
            count, before = shards_for(saved, self._shards), (saved and saved.positions) or [START]
            self._proofs = {n: kept for n, kept in list(self._proofs.items()) if self._ledger.is_open(n)}
            # Those saved as exhausted come last. They are searched only if the saved proof turns out not to fit.
            own = range(count) if self._only is None else [self._only]
            idle = sorted(own, key=lambda number: not before[number % len(before)])
            proof = self._proofs[lifting] = _Proof([START] * count, idle)
        return proof.idle.pop(0) if proof.idle else None

    def search(self, lifting: int, number: int, wanted: Wanted) -> Attempt:
        """Go on with a claimed shard. The attempt is exhausted only once all shards are. Its values are shifts."""
        effort = LEAST_EFFORT
        with self._lock:
            if (proof := self._proofs.get(lifting)) is None or self.is_futile(lifting):
                return Attempt(None, False, effort)
            if (layout := proof.layout) is None:
                if isinstance(found := self.layouts.at(lifting), Attempt):
                    if not found.exhausted:
                        self._give_up(lifting)
                    return replace(found, effort=effort + found.effort)
                self._lay_out(lifting, proof, layout := found)
                effort += layout.effort
        shard = self._shard(proof, layout, number) if proof.positions[number] else None
        attempt = Attempt(None, True, 0.0) if shard is None else shard.run(SHARD_EFFORT, wanted)
        with self._lock:
            proof.efforts[number] += attempt.effort
            if attempt.values is not None:
                self._give_up(lifting)
                return Attempt(layout.shifts(attempt.values), False, effort + attempt.effort)
            if shard is None or attempt.exhausted:
                proof.positions[number] = []
                proof.shards.pop(number, None)
            else:
                proof.positions[number] = shard.position() or proof.positions[number]
                # Only a few shards take turns, since each holds its tables while it is under way.
                proof.idle.insert(self._shards, number)
            if not self.is_futile(lifting):
                self._ledger.keep(sealed(lifting, self.part, proof.digest, proof.positions, proof.efforts))
            return Attempt(None, not any(proof.positions), effort + attempt.effort)

    def _saved(self, lifting: int) -> SavedProof | None:
        return self._ledger.proofs.get((lifting, self.part))

    def _lay_out(self, lifting: int, proof: _Proof, layout: Layout) -> None:
        """Take over the saved positions if they belong to this very search."""
        ledger, saved, count = self._ledger, self._saved(lifting), len(proof.positions)
        question = ledger.base, ledger.graph.moves, ledger.spec.girth, ledger.spec.requirements(), self.part, lifting
        # All of the source counts: even a screen that cuts the same codes at another stage deals out other nodes.
        search = layout.fingerprint, running_source()
        described = repr((question, ledger.spec.base.pins, ledger.graph.punctured, search))
        proof.layout, proof.digest = layout, hashlib.sha256(described.encode()).hexdigest()
        if saved is not None and is_intact(saved) and saved.layout == proof.digest:
            saved = divided(saved, count)
            proof.positions, proof.efforts = list(saved.positions), list(saved.efforts)
        else:
            # The effort only rises, so that a proof which had to start again outranks the one that was dropped.
            proof.efforts = [self.effort(lifting) / count] * count

    def _shard(self, proof: _Proof, layout: Layout, number: int) -> Shard:
        """The claimed shard, at its position if it has such a one, or else at its start."""
        if number not in proof.shards:
            shard = layout.shard(number, len(proof.positions))
            if proof.positions[number] != START and not shard.move_to(proof.positions[number]):
                shard = layout.shard(number, len(proof.positions))
            proof.shards[number] = shard
        return proof.shards[number]

    def _give_up(self, lifting: int) -> None:
        if self.part is not None:
            self._proofs.pop(lifting, None)
            self._ledger.keep(SavedProof(lifting=lifting, part=self.part, effort=0.0, positions=[], seal=""))
