"""Whether the parity bits follow from the checks one by one, so that encoding takes linear time."""

import numpy as np
from scipy import sparse

from tradelift.models.arrays import Ints, Sparse, components
from tradelift.models.matrices.peeling import stopping_set
from tradelift.models.results.codes import EncoderKind


def encoder_kind(h: Sparse, rank: int) -> EncoderKind:
    """With the last `rank` columns as the parity part. Unless it is `general`, they are independent."""
    parity = np.arange(h.shape[1] - rank, h.shape[1])
    if not len(stopping_set(h[:, parity])):
        return "triangular"
    return "general" if len(stopping_set(with_sums(h, parity)[:, parity])) else "dual-diagonal"


def with_sums(h: Sparse, parity: Ints) -> Sparse:
    """H, and above it the sum of each chain of rows that parity columns of weight 2 link.

    A dual diagonal cancels in that sum, which leaves the one parity bit that starts the chain. Rows with a parity bit
    of their own, as in 5G's extension, are solved last, and so count in no weight.
    """
    core = stopping_set(h[:, parity].T)
    part = h[core][:, parity].tocsc()
    links = part.indptr[:-1][np.diff(part.indptr) == 2]
    count, chains = components(part.indices[links], part.indices[links + 1], len(core))
    members = sparse.csr_array((np.ones(len(core), np.int32), (chains, core)), shape=(count, h.shape[0]))
    sums = members[np.flatnonzero(np.bincount(chains) > 1)] @ h
    sums.data %= 2
    sums.eliminate_zeros()
    return sparse.vstack([sums, h], format="csr")
