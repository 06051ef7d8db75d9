"""NumPy's `.npz` and `.npy`, MATLAB's `.mat` and Neal's `.pchk`.

Beside H, `sent` is 0 for each punctured column, and `repeats`, if it is there, says how often each is sent again.
"""

import io
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy import io as matlab
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Ints
from tradelift.models.errors import InputError
from tradelift.solver.analysis.code import Code, sent_columns
from tradelift.solver.formats.options import Purpose, one_named
from tradelift.solver.formats.source import check_archive, damage_reported
from tradelift.solver.formats.tables.table import Row, Table
from tradelift.solver.formats.text import Line

PCHK = 0x5080
MARKS = ("sent", "repeats")
LOW_DENSITY = 1 / 3
"""A matrix with a greater share of ones is no H of an LDPC code, though it may be a base."""


class Stored(NamedTuple):
    """The matrix of a file of arrays, and its other variables."""

    name: str
    matrix: Any
    others: Mapping[str, Any]

    def is_h(self, bare: bool, purpose: Purpose) -> bool:
        """Whether it is stored as H is, or is too large for anything else. A `bare` array is judged like a text."""
        if sparse.issparse(self.matrix) or self.matrix.size > limits.BASE_CELLS:
            return True
        if bare or self.matrix.dtype.kind not in "biuf" or not np.isin(self.matrix, (0, 1)).all():
            return False
        return purpose == "code" or self.name in ("H", "h") or bool(self.matrix.sum() <= LOW_DENSITY * self.matrix.size)

    def code(self) -> Code:
        """The matrix as H."""
        with damage_reported("matrix"):
            return _checked(self.matrix, self.others)

    def table(self) -> tuple[Table, str]:
        """The matrix as a table whose lines are its rows, and the single numbers beside it as settings."""
        limits.require(int(np.prod(self.matrix.shape)), limits.BASE_CELLS, "cells of the table")
        matrix = self.matrix.toarray() if sparse.issparse(self.matrix) else self.matrix
        if matrix.ndim != 2 or not matrix.size or matrix.dtype.kind not in "biufO":
            raise InputError(f"expected a matrix of numbers; got {matrix.dtype} of shape {matrix.shape}")
        word = str if matrix.dtype.kind != "O" else lambda cell: f"<{'&'.join(map(str, np.ravel(cell).tolist()))}>"
        rows = (matrix.astype(np.uint8) if matrix.dtype == bool else matrix).tolist()
        table = Table([Row(Line(k, ""), list(map(word, row))) for k, row in enumerate(rows, start=1)], enclosed=True)
        single = {name: np.ravel(value) for name, value in self.others.items() if np.size(value) == 1}
        return table, "\n".join(f"{name} = {value[0]}" for name, value in single.items())

    def punctured(self) -> list[int]:
        """The columns that `sent` marks with 0."""
        return list(_unsent(self.others, self.matrix.shape[1]).tolist())


def write_npz(code: Code) -> bytes:
    """`scipy.sparse.load_npz` reads it."""
    buffer, h = io.BytesIO(), code.h
    arrays = {"data": h.data.astype(np.uint8), "indices": h.indices, "indptr": h.indptr, "shape": h.shape}
    np.savez_compressed(buffer, format=b"csr", **_marks(code), **arrays)
    return buffer.getvalue()


def write_mat(code: Code, name: str = "H") -> bytes:
    """A sparse logical matrix, as MATLAB's encoder requires."""
    buffer = io.BytesIO()
    matlab.savemat(buffer, {name: code.h.astype(bool), **_marks(code)}, do_compression=True)
    return buffer.getvalue()


def read_npy(data: bytes) -> Stored:
    """One array."""
    with damage_reported(".npy"):
        return Stored("", np.load(io.BytesIO(data), allow_pickle=False), {})


def read_npz(data: bytes, wanted: str | None) -> Stored:
    """A SciPy sparse matrix; or the dense array that is wanted, or H, or the only matrix."""
    with damage_reported(".npz"):
        check_archive(data, 2 * limits.FILE_BYTES)
        arrays = dict(np.load(io.BytesIO(data), allow_pickle=False))
        if "format" in arrays and "shape" in arrays and wanted is None:
            limits.require_matrix(arrays["shape"].tolist(), 0)
            return Stored("", sparse.load_npz(io.BytesIO(data)), arrays)
        name = matrix_name([name for name, array in arrays.items() if name not in MARKS and array.ndim > 1], wanted)
        return Stored(name, arrays.pop(name), arrays)


def read_mat(data: bytes, wanted: str | None) -> Stored:
    """The variable that is wanted, or H, or the only matrix."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("this is a version 7.3 file; in MATLAB, save it with '-v7'")
    with damage_reported(".mat"):
        listed = {name: (shape, kind) for name, shape, kind in _variables_in(data)}
        name = matrix_name(
            [
                name
                for name, (shape, kind) in listed.items()
                if kind != "char" and (min(shape) > 1 or name in ("H", "h", wanted))
            ],
            wanted,
        )
        for shape, kind in (listed[key] for key in (name, *MARKS) if key in listed):
            limits.require(max(shape), limits.MATRIX_SIDE, "rows or columns")
            if kind not in ("sparse", "logical"):
                limits.require(int(np.prod(shape)), limits.FILE_BYTES // 4, "cells of a dense matrix")
        single = [key for key, (shape, kind) in listed.items() if shape == (1, 1) and kind not in ("struct", "cell")]
        variables = matlab.loadmat(io.BytesIO(data), variable_names=[name, *MARKS, *single], spmatrix=False)
        return Stored(name, variables[name], {key: variables[key] for key in (*MARKS, *single) if key in variables})


def read_pchk(data: bytes) -> Stored:
    """32-bit words: a mark, the rows, the columns, then minus each row before its columns, from 1, and a last 0."""
    words = np.frombuffer(data[: len(data) // 4 * 4], "<i4").astype(np.int64)
    if len(data) % 4 or len(words) < 4 or words[0] != PCHK or min(words[1:3]) < 1 or words[-1]:
        raise InputError("this is no whole .pchk file: it must begin with 0x5080 and the sizes, and end with 0")
    shape, body = (int(words[1]), int(words[2])), words[3:-1]
    limits.require_matrix(shape, int(np.count_nonzero(body > 0)))
    wrong = (body == 0) | (body < -shape[0]) | (body > shape[1]) | ((np.arange(len(body)) == 0) & (body > 0))
    if wrong.any():
        raise InputError(f"byte {4 * (3 + int(wrong.argmax()))}: expected a row or a column of {shape[0]}×{shape[1]}")
    places = -body[body < 0][np.cumsum(body < 0)[body > 0] - 1] - 1, body[body > 0] - 1
    return Stored("", sparse.coo_array((np.ones(len(places[0]), np.int32), places), shape=shape), {})


def _marks(code: Code) -> dict[str, Any]:
    repeats = {"repeats": np.bincount(code.repeated, minlength=code.h.shape[1])} if len(code.repeated) else {}
    return {"sent": sent_columns(code).astype(np.uint8)} | repeats


def matrix_name(names: list[str], wanted: str | None) -> str:
    """The one that is wanted, or H, or the only one."""
    named_h = [name for name in names if name in ("H", "h") and wanted is None]
    return one_named("matrix, or one named H", named_h or names, wanted)


def _variables_in(data: bytes) -> list[tuple[str, tuple[int, ...], str]]:
    """Name, shape and kind of each. SciPy cannot list an object, such as a string, so those are left out."""
    with suppress(TypeError):
        return list(matlab.whosmat(io.BytesIO(data)))
    listed = []
    for _, variable in matlab.matlab.varmats_from_mat(io.BytesIO(data)):
        with suppress(TypeError):
            listed += matlab.whosmat(variable)
    return listed


def _checked(matrix: Any, variables: Mapping[str, Any]) -> Code:
    if matrix.ndim != 2 or 0 in matrix.shape or matrix.dtype.kind not in "biuf":
        raise InputError(f"H must be a matrix of numbers; got {matrix.dtype} of shape {matrix.shape}")
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    limits.require_matrix(matrix.shape, matrix.nnz if sparse.issparse(matrix) else int(np.count_nonzero(matrix)))
    ones = sparse.coo_array(matrix).astype(float)
    ones.sum_duplicates()
    ones.eliminate_zeros()
    if len(wrong := np.flatnonzero(ones.data != 1)):
        place = int(ones.row[wrong[0]]), int(ones.col[wrong[0]])
        raise InputError(f"H must hold zeros and ones; entry {place}, counted from 0, is {ones.data[wrong[0]]:g}")
    punctured = _unsent(variables, matrix.shape[1])
    repeated = _repeated(variables, matrix.shape[1], punctured)
    return Code(ones.tocsr().astype(np.int32), punctured=punctured, repeated=repeated)


def _repeated(variables: Mapping[str, Any], columns: int, punctured: Ints) -> Ints:
    """A workspace may have its own variable of that name, so it counts only beside `sent`."""
    repeats = np.ravel(variables["repeats"]) if variables.keys() >= set(MARKS) else np.zeros(columns)
    if len(repeats) != columns or (repeats != abs(repeats) // 1).any() or repeats[punctured].any():
        raise InputError(f"'repeats' must have a whole number from 0 for each of the {columns} columns, 0 if unsent")
    limits.require(int(repeats.sum(dtype=float)), limits.MATRIX_SIDE, "repeated bits")
    return np.repeat(np.arange(columns), repeats.astype(np.int64))


def _unsent(variables: Mapping[str, Any], columns: int) -> Any:
    sent = np.ravel(variables["sent"]) if "sent" in variables else np.ones(columns)
    if len(sent) != columns or not sent.any():
        raise InputError(f"'sent' must mark each of the {columns} columns, and some with 1")
    return np.flatnonzero(sent == 0)
