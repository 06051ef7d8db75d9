"""NumPy's `.npz` and MATLAB's `.mat`. Beside H they keep `sent`, which is 0 for each punctured column."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy import io as matlab
from scipy import sparse

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.solver.analysis.code import Code


def write_npz(code: Code) -> bytes:
    """`scipy.sparse.load_npz` reads it."""
    buffer, h = io.BytesIO(), code.h
    arrays = {"data": h.data.astype(np.uint8), "indices": h.indices, "indptr": h.indptr, "shape": h.shape}
    np.savez_compressed(buffer, format=b"csr", sent=_sent(code), **arrays)
    return buffer.getvalue()


def write_mat(code: Code) -> bytes:
    """H is a sparse matrix of doubles."""
    buffer = io.BytesIO()
    matlab.savemat(buffer, {"H": code.h.astype(float), "sent": _sent(code)}, do_compression=True)
    return buffer.getvalue()


def read_npz(data: bytes) -> Code:
    """A SciPy sparse matrix, or a dense array named H, or the only array."""
    with _damage_reported(".npz"):
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        limits.require(unpacked, 2 * limits.FILE_BYTES, "bytes when unpacked")
        arrays = np.load(io.BytesIO(data), allow_pickle=False)
        if "format" in arrays and "shape" in arrays:
            limits.require_matrix(arrays["shape"].tolist(), 0)
            return _checked(sparse.load_npz(io.BytesIO(data)), arrays)
        return _checked(arrays[_matrix_name([name for name in arrays if name != "sent"])], arrays)


def read_mat(data: bytes) -> Code:
    """The variable H, or the only matrix."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("this is a version 7.3 file; in MATLAB, save it with '-v7'")
    with _damage_reported(".mat"):
        listed = {name: (shape, kind) for name, shape, kind in matlab.whosmat(io.BytesIO(data))}
        name = _matrix_name([name for name, (shape, _) in listed.items() if min(shape) > 1 or name in "Hh"])
        for shape, kind in (listed[key] for key in (name, "sent") if key in listed):
            limits.require(max(shape), limits.MATRIX_SIDE, "rows or columns")
            if kind not in ("sparse", "logical"):
                limits.require(int(np.prod(shape)), limits.FILE_BYTES // 4, "cells of a dense matrix")
        variables = matlab.loadmat(io.BytesIO(data), variable_names=[name, "sent"], spmatrix=False)
        return _checked(variables[name], variables)


def _sent(code: Code) -> np.ndarray:
    return np.isin(np.arange(code.h.shape[1]), code.punctured, invert=True).astype(np.uint8)


def _matrix_name(names: list[str]) -> str:
    chosen = [name for name in names if name in ("H", "h")] or names
    if len(chosen) != 1:
        raise InputError(f"expected one matrix, or one named H; found {names}")
    return chosen[0]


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
    sent = np.ravel(variables["sent"]) if "sent" in variables else np.ones(matrix.shape[1])
    if len(sent) != matrix.shape[1] or not sent.any():
        raise InputError(f"'sent' must mark each of the {matrix.shape[1]} columns, and some with 1")
    return Code(ones.tocsr().astype(np.int32), punctured=np.flatnonzero(sent == 0))


@contextmanager
def _damage_reported(suffix: str) -> Iterator[None]:
    """The libraries raise errors of many kinds on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"this is no readable {suffix} file: {error}") from None
