"""Expands an exponent matrix into its parity-check matrix."""

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Sparse
from tradelift.models.specs.fields import Exponents


def lift(exponents: Exponents, lifting: int) -> Sparse:
    """Shift s puts the 1 of a block's row k in its column (k + s) mod N."""
    edges = [(i, j, shift) for i, row in enumerate(exponents) for j, cell in enumerate(row) if cell for shift in cell]
    shape = (len(exponents) * lifting, len(exponents[0]) * lifting)
    limits.require_matrix(shape, len(edges) * lifting)
    i, j, shift = np.array(edges, dtype=np.int32).reshape(-1, 3).T[:, :, None]
    k = np.arange(lifting, dtype=np.int32)
    places = (i * lifting + k).ravel(), (j * lifting + (k + shift) % lifting).ravel()
    return sparse.csr_array((np.ones(len(places[0]), np.int32), places), shape=shape)
