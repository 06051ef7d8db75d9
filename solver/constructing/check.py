"""The check of what `construct` has built, from the finished matrix and the spec alone."""

from typing import NamedTuple

import numpy as np

from tradelift.models.designs.trades import matrix_of
from tradelift.models.results.codes import EncoderKind
from tradelift.models.results.common import CodeSize
from tradelift.models.results.construction import ConstructResult
from tradelift.models.specs.construction import CELL_WEIGHT
from tradelift.solver.analysis.code import Code, lifted_code
from tradelift.solver.analysis.cuts import with_cut
from tradelift.solver.analysis.parity import encoder_kind
from tradelift.solver.analysis.puncturing import code_warnings
from tradelift.solver.verification.audit import Audit
from tradelift.solver.verification.code import refusing_malformed, require, verify_code, verify_packing


class Measured(NamedTuple):
    """As a result states them."""

    girth: int | None
    ones: int
    encoder: EncoderKind
    code: CodeSize


def verify_base(result: ConstructResult) -> None:
    """It keeps the limits, and has the shape or the design that was asked for."""
    goal, base = result.spec.construction, np.array(result.base, np.int64)
    require(base.ndim == 2 and base.min() >= 0, "its base is no matrix of weights")
    require(
        len(set(result.punctured) & set(range(base.shape[1]))) == len(result.punctured),
        "its punctured columns are not different columns of its base",
    )
    found = {
        "max_column_weight": base.sum(axis=0).max(),
        "max_row_weight": base.sum(axis=1).max(),
        "max_punctured": len(result.punctured),
        "max_edges": base.sum(),
    }
    for name, value in found.items():
        require(getattr(goal, name) is None or value <= getattr(goal, name), f"{value} is past its {name}")
    require(base.max() <= (goal.max_cell_weight or CELL_WEIGHT), f"{base.max()} is past its max_cell_weight")
    if goal.shape is not None:
        is_asked = (base.shape, len(result.punctured)) == (goal.shape, goal.punctured_columns)
        require(is_asked and base.any(axis=1).all(), "its base has another shape or rate than its spec")
    if result.spec.design is not None:
        p, rows = verify_packing(matrix_of(result.spec).h, result.moves or []).toarray(), result.design_rows or []
        is_kept = len(set(rows)) == len(rows) and np.array_equal(base[rows, : p.shape[1]] > 0, p > 0)
        require(result.spec.base.moves in (None, result.moves), "its copies are not those of base.moves")
        require(is_kept, "its base does not hold the P of its design")


def verified_code(result: ConstructResult) -> tuple[Code, Measured]:
    """An encoder in linear time shows that H has full rank, and peeling that puncturing loses no message bit."""
    goal, lifting, asked = result.spec.construction, result.lifting or 0, result.spec.lifting
    verify_base(result)
    require(lifting in asked.allowed() and asked.fixed in (None, lifting), f"its spec does not allow N = {lifting}")
    girth = verify_code(result.exponents or [], lifting, result.base, 4)
    code = with_cut(lifted_code(result), result.cut)
    (rows, columns), wanted = code.h.shape, (goal.message_bits, goal.sent_length)
    require((columns - rows, code.sent_length) == wanted, f"it has {columns - rows} message bits in {code.sent_length}")
    require((kind := encoder_kind(code.h, rows)) != "general", "it has no encoder in linear time")
    require(not code_warnings(code), "decoding cannot recover its punctured bits")
    require(code.h.nnz <= goal.most_ones, f"{code.h.nnz} is past its max_ones")
    blocks = len(code.punctured) // lifting
    require(goal.max_punctured is None or blocks <= goal.max_punctured, f"{blocks} is past its max_punctured")
    rate = (columns - rows) / code.sent_length
    size = CodeSize(rows=rows, length=columns, rank=rows, dimension=columns - rows, rate=rate)
    return code, Measured(girth, code.h.nnz, kind, size)


def check_constructed(result: ConstructResult, audit: Audit) -> None:
    require(
        result.status == "feasible" if result.base else result.status in ("infeasible", "unknown"),
        "its status is wrong",
    )
    require(result.holds_code == (bool(result.base) and not result.spec.construction.shape), "its code is missing")
    with refusing_malformed():
        if result.holds_code:
            for name, value in verified_code(result)[1]._asdict().items():
                require(
                    getattr(result, name) == value, f"its {name} is {value}, not the stated {getattr(result, name)}"
                )
            audit.checked.append("the code has the size of the spec, keeps its limits, and is encoded in linear time")
            audit.checked.append("its girth and its ones are as stated")
        elif result.base:
            verify_base(result)
            audit.conclusion = "the base has the shape of the spec, and keeps its limits"
            audit.checked.append(audit.conclusion)
        else:
            audit.conclusion = "the result holds no base"
    if result.status == "infeasible":
        audit.not_checked.append("that no base keeps the limits")
    elif result.base:
        audit.not_checked.append("the threshold and the error rates, which `bounds` and `simulate` can confirm")
