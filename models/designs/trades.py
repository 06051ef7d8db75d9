"""Trades of volume 2 and the matrices C and H, after Section III of "Trade-Based LDPC Codes".

Two blocks trade on {x, y} when x, y are neighbours in one and y, x are neighbours in the other: swapping both
pairs then leaves the cover of every ordered pair as it was.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from tradelift.models.arrays import Sparse
from tradelift.models.errors import InputError
from tradelift.models.specs.balance import Block, point_order
from tradelift.models.specs.design import DesignSpec
from tradelift.models.specs.instance import Instance, Pair

if TYPE_CHECKING:
    import networkx as nx


class Trade(NamedTuple):
    """The pair (x, y) with x < y, the block that has x before y, and the block that has y before x."""

    pair: Pair
    forward: int
    backward: int


@dataclass(frozen=True)
class TradeMatrix:
    """C, with the pair behind each row."""

    pairs: list[Pair]
    c: Sparse

    @property
    def h(self) -> Sparse:
        """C, or its transpose when C has more rows than columns."""
        return self.c.T.tocsr() if self.c.shape[0] > self.c.shape[1] else self.c


def find_trades(blocks: Sequence[Block]) -> list[Trade]:
    """All trades of volume 2, in lexicographic order of their pairs."""
    holders: dict[Pair, list[int]] = defaultdict(list)
    for number, block in enumerate(blocks):
        for pair in pairwise(block):
            holders[pair].append(number)
    rising = [(x, y) for x, y in holders if point_order(x) < point_order(y)]
    return [
        Trade((x, y), forward, backward)
        for x, y in sorted(rising, key=lambda pair: tuple(map(point_order, pair)))
        for forward, backward in product(holders[x, y], holders.get((y, x), []))
    ]


def graph_of_trades(blocks: Sequence[Block]) -> "nx.Graph":
    """A vertex for each block's number and an edge, labelled with its pair, for each trade."""
    import networkx as nx

    graph = nx.empty_graph(len(blocks))
    graph.add_edges_from((trade.forward, trade.backward, {"pair": trade.pair}) for trade in find_trades(blocks))
    return graph


def trade_matrix(blocks: Sequence[Block]) -> TradeMatrix:
    """C: a row for each pair and a column for each block that is in some trade."""
    trades = find_trades(blocks)
    ones = {(trade.pair, block) for trade in trades for block in (trade.forward, trade.backward)}
    row = {pair: number for number, pair in enumerate(dict.fromkeys(trade.pair for trade in trades))}
    column = {block: number for number, block in enumerate(sorted({block for _, block in ones}))}
    places = np.array([(row[pair], column[block]) for pair, block in ones], dtype=np.int64).reshape(-1, 2)
    c = sparse.csr_array((np.ones(len(ones), np.int64), tuple(places.T)), shape=(len(row), len(column)))
    return TradeMatrix(list(row), c)


def design_of(spec: Instance) -> DesignSpec:
    """The design of an instance, for the stages that cannot go on without one."""
    if spec.design is None:
        raise InputError("this needs a [design] table, and the instance has none")
    return spec.design


def matrix_of(spec: Instance) -> TradeMatrix:
    """The C of an instance, which must not be empty."""
    matrix = trade_matrix(design_of(spec).all_blocks)
    if not matrix.pairs:
        raise InputError("design: no two blocks form a trade of volume 2, so C is empty")
    return matrix
