"""Seals, divides and joins the proofs under way.

Shard k of n has the branches whose number is k modulo n. So it divides into the shards k, k + n, … of a multiple of n,
each of which is at least as far as it was.
"""

import hashlib
import math
from collections.abc import Iterable

from tradelift.models import limits
from tradelift.models.results.lifting import SavedProof

START = [0, 0]
"""The position of a shard that has not begun."""


def sealed(lifting: int, part: str | None, layout: str, positions: list[list[int]], efforts: list[float]) -> SavedProof:
    """A copy of where the shards stand."""
    efforts = [round(effort, 6) for effort in efforts]
    return SavedProof(
        lifting=lifting,
        part=part,
        effort=round(sum(efforts), 4),
        positions=positions,
        seal=_seal(layout, positions, efforts),
        layout=layout,
        efforts=efforts,
    )


def is_intact(proof: SavedProof) -> bool:
    """Whether it is as a search saved it."""
    whole = 0 < len(proof.positions) == len(proof.efforts)
    return whole and proof.seal == _seal(proof.layout, proof.positions, proof.efforts)


def shards_for(proof: SavedProof | None, wanted: int) -> int:
    """The least number of shards from `wanted` on that the proof divides into, as far as the limit allows."""
    have = len(proof.positions) if proof is not None and is_intact(proof) else 1
    return have * min(math.ceil(wanted / have), limits.SHARDS // have)


def divided(proof: SavedProof, shards: int) -> SavedProof:
    """An intact proof in a multiple of its shards."""
    times = shards // len(proof.positions)
    efforts = [effort / times for effort in proof.efforts]
    return sealed(proof.lifting, proof.part, proof.layout, proof.positions * times, efforts * times)


def furthest(proofs: Iterable[SavedProof]) -> list[SavedProof]:
    """For each N and part, all that these searches have done."""
    kept: dict[tuple[int, str | None], SavedProof] = {}
    for proof in proofs:
        key = proof.lifting, proof.part
        kept[key] = _joined(kept[key], proof) if key in kept else proof
    return list(kept.values())


def _joined(one: SavedProof, other: SavedProof) -> SavedProof:
    """Shard by shard if they are of one search, or else the one with more effort."""
    shards = math.lcm(len(one.positions), len(other.positions))
    if one.layout != other.layout or shards > limits.SHARDS or not (is_intact(one) and is_intact(other)):
        return max(other, one, key=lambda proof: (not proof.positions, is_intact(proof), proof.effort))
    both = (zip(some.positions, some.efforts, strict=True) for some in (divided(one, shards), divided(other, shards)))
    best = [max(pair, key=lambda shard: (not shard[0], shard)) for pair in zip(*both, strict=True)]
    return sealed(one.lifting, one.part, one.layout, [at for at, _ in best], [effort for _, effort in best])


def _seal(layout: str, positions: list[list[int]], efforts: list[float]) -> str:
    return hashlib.sha256(f"{layout}{positions}{efforts}".encode()).hexdigest()
