"""Divides an instance among the workers of a cluster: by N while many are open, and then by the shards of a proof."""

from itertools import chain
from typing import NamedTuple

from tradelift.models.results.lifting import SavedProof, SolveResult
from tradelift.solver.lifting.saved_proofs import divided, is_intact, shards_for

NARROW_GAP = 8
"""With no more N open, a proof of the minimum may be within reach: each N costs about twice the one before."""
HARD_EFFORT = 2.0
"""A proof that has taken less is not divided, since each piece costs its worker some tenths of a second."""
PIECES_PER_WORKER = 8
"""Enough for workers of unequal speed to end at about the same time, and for more of them to join."""


class ProofPiece(NamedTuple):
    """One shard of the exhaustive search of the whole base."""

    lifting: int
    shard: int
    shards: int


def open_liftings(result: SolveResult) -> list[int]:
    """The N that the result leaves to be searched, upwards."""
    limits = result.spec.lifting
    allowed = limits.allowed() if limits.fixed is None else [limits.fixed]
    spans = (range(verdict.first, verdict.last + 1) for verdict in result.verdicts if verdict.verdict == "open")
    return [lifting for lifting in chain.from_iterable(spans) if lifting in allowed]


def single_liftings(result: SolveResult) -> list[int]:
    """From both ends of the open interval, and the least N last, since the main search is proving that one."""
    liftings = open_liftings(result) if result.spec.lifting.fixed is None else []
    ends = chain.from_iterable(zip(liftings[:0:-1], liftings[1:], strict=True))
    return list(dict.fromkeys([*ends, *liftings[:1]]))


def has_hard_proof(result: SolveResult) -> bool:
    """Whether few N are open, and the proof of the least is under way and worth dividing."""
    liftings = open_liftings(result)
    proof = _proof_at(result, liftings[0]) if 0 < len(liftings) <= NARROW_GAP else None
    return proof is not None and proof.effort >= HARD_EFFORT


def proof_pieces(result: SolveResult, workers: int) -> list[ProofPiece]:
    """The shards that are not exhausted, N by N upwards.

    Once all shards of an N are, its first is given out again. Only a search may exclude the N, and it does so when it
    finds that they are of its own layout.
    """
    pieces = []
    for lifting in open_liftings(result)[:NARROW_GAP]:
        proof = _proof_at(result, lifting)
        # A proof is divided again only when the cluster has doubled, so that its pieces seldom change.
        enough = proof is not None and 2 * len(proof.positions) > PIECES_PER_WORKER * workers
        shards = shards_for(proof, 1 if enough else PIECES_PER_WORKER * workers)
        left = [k for k, at in enumerate(divided(proof, shards).positions) if at] if proof else range(shards)
        pieces += [ProofPiece(lifting, shard, shards) for shard in left or [0]]
    return pieces


def _proof_at(result: SolveResult, lifting: int) -> SavedProof | None:
    whole = (proof for proof in result.proofs if (proof.lifting, proof.part) == (lifting, None))
    return next(filter(is_intact, whole), None)
