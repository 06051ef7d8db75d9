"""From a mother code and a `Cut` to the code that is decoded and sent, and back."""

from dataclasses import replace

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints, runs, spans_of
from tradelift.models.errors import InputError
from tradelift.models.matrices.peeling import stopping_set
from tradelift.models.specs.cut import Cut
from tradelift.solver.analysis.code import Code, in_rounds, mother_of, without_columns


def with_cut(mother: Code, cut: Cut | None) -> Code:
    """The columns that are punctured already stay so."""
    if cut is None:
        return mother
    columns = {fate: _columns(fate, spans, mother.h.shape[1]) for fate, spans in cut}
    punctured, repeated = np.union1d(mother.punctured, columns["punctured"]), columns["repeated"]
    shortened, omitted = np.unique(columns["shortened"]), np.unique(columns["omitted"])
    if len(both := np.intersect1d(repeated, np.append(punctured, omitted))):
        raise InputError(f"column {both[0]} of H is repeated, but is not sent")
    checks = stopping_set(mother.h[:, omitted].T)
    if len(checks) + len(omitted) != mother.h.shape[0]:
        raise InputError("each omitted column must be a parity bit that has a check of its own")
    if not len(checks):
        raise InputError("no parity bit is sent, so no check is left")
    return without_columns(replace(mother, punctured=punctured, repeated=repeated), shortened, omitted, checks)


def cut_of(code: Code) -> Cut | None:
    """In the columns of its mother code; None if each of those is sent once."""
    whole, kept, shortened = mother_of(code)
    cut = Cut(
        shortened=spans_of(shortened),
        punctured=spans_of(kept[np.sort(code.punctured)]),
        omitted=spans_of(np.setdiff1d(np.arange(whole.h.shape[1]), np.append(kept, shortened))),
        repeated=spans_of(kept[in_rounds(code.repeated)]),
    )
    return cut if cut != Cut() else None


def as_table(code: Code) -> tuple[Code, Cut | None]:
    """The mother code in circulant blocks with its wholly punctured block columns, and the rest of the cut."""
    whole, kept, _ = mother_of(code)
    whole, punctured = whole.with_blocks(), kept[np.sort(code.punctured)]
    blocks = punctured // (whole.lifting or 1)
    in_block = np.bincount(blocks)[blocks] == (whole.lifting or 1)
    rest = (cut_of(code) or Cut()).model_copy(update={"punctured": spans_of(punctured[~in_block])})
    return replace(whole, name=code.name, punctured=punctured[in_block]), rest if rest != Cut() else None


def _columns(fate: str, spans: list[list[int]], width: int) -> Ints:
    firsts, lasts = np.array(spans, np.int64).reshape(-1, 2).T
    if lasts.max(initial=0) >= width:
        raise InputError(f"the {fate} columns must be among 0 to {width - 1}; got {lasts.max()}")
    limits.require(int((lasts - firsts + 1).sum()), limits.MATRIX_SIDE, f"{fate} bits")
    return runs(firsts, lasts - firsts + 1)
