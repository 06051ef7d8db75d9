"""Matrix Market."""

import io
import re

import numpy as np
from scipy import sparse
from scipy.io import mmwrite

from tradelift.models import limits
from tradelift.models.arrays import Sparse
from tradelift.models.errors import InputError
from tradelift.solver.formats.text import Text

BANNER = re.compile(r"(?i)%%MatrixMarket\W+matrix\W+(coordinate|array)\W+(pattern|integer|real)\W+(general|symmetric)")


def read_market(text: Text) -> Sparse:
    """A matrix of zeros and ones. SciPy's reader is not used, because it adds up repeated entries in silence."""
    if other := re.search(
        r"(?i)%%MatrixMarket\W+matrix\W+\w+\W+(?:(complex)|\w+\W+(skew|hermit))", text.content[:2000]
    ):
        kind = "complex entries" if other[1] else "a skew-symmetric or Hermitian matrix"
        raise InputError(f"line 1: the file holds {kind}, and H has zeros and ones; save it as 'pattern general'")
    if not (banner := BANNER.search(text.content[:2000])):
        raise InputError("line 1: expected a banner such as '%%MatrixMarket matrix coordinate pattern general'")
    layout, field, symmetry = (word.lower() for word in banner.groups())
    lines = text.data_lines()
    header, listed = next(lines), layout == "coordinate"
    if len(sizes := header.numbers()) != 2 + listed or min(sizes[:2]) < 1:
        raise header.error("expected 'rows columns entries'" if listed else "expected 'rows columns'")
    rows, columns = sizes[:2]
    if symmetry == "symmetric" and rows != columns:
        raise header.error("a symmetric matrix must be square")
    expected = sizes[2] if listed else rows * columns if symmetry == "general" else rows * (rows + 1) // 2
    limits.require_matrix((rows, columns), expected, f"line {header.number}: ")
    places = ((i, j) for j in range(1, columns + 1) for i in range(1 if symmetry == "general" else j, rows + 1))
    ones: set[int] = set()
    count = 0
    for count, line in enumerate(lines, start=1):
        entry = [*(() if listed else next(places, (0, 0))), *line.numbers()]
        if field == "pattern":
            entry.append(1)
        if count > expected or len(entry) != 3:
            raise line.error(f"the header gives {expected} entries" if count > expected else "wrong number of fields")
        i, j, value = entry
        if not (1 <= i <= rows and 1 <= j <= columns) or value not in (0, 1):
            raise line.error(
                f"entries are 0 or 1, at places from (1, 1) to ({rows}, {columns}); got {value} at ({i}, {j})"
            )
        if (i - 1) * columns + j - 1 in ones:
            raise line.error(f"the entry ({i}, {j}) comes twice")
        if value:
            ones.add((i - 1) * columns + j - 1)
        if value and symmetry == "symmetric":
            ones.add((j - 1) * columns + i - 1)
    if count < expected:
        raise header.error(f"the header gives {expected} entries, and {count} follow")
    where = np.divmod(np.fromiter(ones, np.int64), columns)
    return sparse.csr_array((np.ones(len(ones), np.int32), where), shape=(rows, columns))


def write_market(h: Sparse) -> bytes:
    """In coordinate form."""
    buffer = io.BytesIO()
    mmwrite(buffer, h, field="integer", symmetry="general")
    return buffer.getvalue()
