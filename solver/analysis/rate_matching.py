"""Cuts a code to an exact message size and length, as TS 38.212 does with redundancy version 0.

The last message bits are shortened. The bits that are neither shortened nor punctured form a circular buffer, which is
read from its start. Where it is too long, its last parity bits are left out.
"""

import warnings
from dataclasses import replace

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints, spans_of
from tradelift.models.errors import InputError
from tradelift.models.matrices.peeling import stopping_set
from tradelift.models.specs.cut import Cut
from tradelift.solver.analysis.base_graphs import CORE_ROWS, GRAPHS_5G, PUNCTURED_BLOCKS, BaseGraph, graph_for, set_of
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.cuts import with_cut
from tradelift.solver.analysis.message import free_columns

OWN_PUNCTURING = "5G punctures the first two block columns and no others; leave --punctured out"


def rate_match(code: Code, message_bits: int, length: int) -> Code:
    """The code cut to so many message bits and sent bits. A 5G base graph also loses its first two block columns."""
    code, _, doubts = matched(code, message_bits, length)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return code


def matched(code: Code, message_bits: int, length: int) -> tuple[Code, str, list[str]]:
    """The same, with a note on the rule that was followed, and warnings."""
    if not 1 <= message_bits <= length:
        raise InputError(f"expected at least 1 message bit, and no fewer sent bits; got {message_bits},{length}")
    limits.require(length, limits.MATRIX_SIDE, "sent bits")
    blocks = code.with_blocks()
    code = blocks if blocks.lifting != 1 else code
    if (graph := base_graph(code)) is None:
        return _cut(code, message_bits, length), "it is no 5G base graph, so it is cut at its own N", []
    mother, doubts = _mother_5g(code, graph, message_bits, length), _doubts(code, graph, message_bits, length)
    return _cut(mother, message_bits, length), f"it is cut as 5G cuts base graph {graph.number}", doubts


def _cut(code: Code, message_bits: int, length: int) -> Code:
    columns, message = np.arange(code.h.shape[1]), free_columns(code.h)
    if message_bits > len(message):
        raise InputError(f"the code has {len(message)} message bits; got {message_bits}")
    shortened = message[message_bits:]
    buffer = np.setdiff1d(columns, np.append(shortened, code.punctured))
    if not len(buffer):
        raise InputError("every column is punctured or shortened, so nothing would be sent")
    sent = buffer[np.isin(buffer, message, invert=True).argsort(kind="stable")[:length]]
    unsent = np.setdiff1d(columns, np.append(shortened, sent))
    omitted = _needless(code, np.setdiff1d(unsent, message))
    cut = Cut(
        shortened=spans_of(shortened),
        punctured=spans_of(np.setdiff1d(unsent, omitted)),
        omitted=spans_of(omitted),
        repeated=spans_of(np.resize(buffer, length)[len(buffer) :]),
    )
    return with_cut(replace(code, punctured=columns[:0]), cut)


def _needless(code: Code, parity: Ints) -> Ints:
    """Those of these unsent parity bits that end up alone in a check. Such a check never tells the decoder anything."""
    part = code.h[:, parity]
    return np.asarray(parity[part[stopping_set(part.T)].sum(axis=0) == 0])


def base_graph(code: Code) -> BaseGraph | None:
    """By its shape, and by the new parity column that each row of the extension has."""
    rows = code.exponents or [[]]
    if (graph := GRAPHS_5G.get((len(rows), len(rows[0])))) is None:
        return None
    beyond = (row[graph.message_blocks + max(i + 1, CORE_ROWS) :] for i, row in enumerate(rows))
    return None if any(map(any, beyond)) else graph


def _mother_5g(code: Code, graph: BaseGraph, message_bits: int, length: int) -> Code:
    """The block rows whose parity bits are reached."""
    if (size := graph.lifting_for(message_bits)) != code.lifting:
        raise InputError(
            f"for {message_bits} message bits 5G takes N = {size} with shift set {set_of(size)}, and this table is at"
            f" N = {code.lifting}; give the table with all eight sets, and no --lifting"
        )
    unsent = len(PUNCTURED_BLOCKS) * size
    if len(code.punctured) and not np.array_equal(code.punctured, np.arange(unsent)):
        raise InputError(OWN_PUNCTURING)
    exponents = (code.exponents or [])[: max(CORE_ROWS, -(-(length - max(message_bits - unsent, 0)) // size))]
    exponents = [row[: graph.message_blocks + len(exponents)] for row in exponents]
    return Code.from_exponents(exponents, size, code.name, PUNCTURED_BLOCKS)


def _doubts(code: Code, graph: BaseGraph, message_bits: int, length: int) -> list[str]:
    doubts, edges = [], code.h.nnz // (code.lifting or 1)
    if (usual := graph_for(message_bits, length)) != graph.number:
        doubts.append(f"for {message_bits} message bits in {length}, 5G takes base graph {usual}, not {graph.number}")
    if edges != graph.edges:
        doubts.append(f"5G's base graph {graph.number} has {graph.edges} shifts, and this table has {edges}")
    return doubts
