from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tradelift.models import trade_matrix
from tradelift.models.designs.cyclical import count_cyclical_trades, disjoint_trades, shortest_cyclical_trade
from tradelift.solver import load_instance


def test_c_of_the_second_design_is_the_printed_one():
    matrix = trade_matrix(load_instance("dgdd-2-4-second").design.all_blocks)
    assert matrix.pairs == [(0, 2), (0, 3), (1, 4), (5, 6), (5, 7)]
    assert [row.nonzero()[0].tolist() for row in matrix.c.toarray()] == [[1, 4], [0, 6], [3, 7], [0, 5], [1, 2]]


@pytest.mark.parametrize(("name", "shape"), [("dgdd-2-4-first", (8, 12)), ("dgdd-2-10", (120, 180))])
def test_h_is_never_tall(name, shape):
    assert trade_matrix(load_instance(name).design.all_blocks).h.shape == shape


@given(st.integers(0, 10**6), st.integers(0, 20))
def test_cycles_and_matchings_agree_with_networkx(seed, edges):
    graph = nx.gnm_random_graph(11, edges, seed=seed)
    lengths = Counter(map(len, nx.simple_cycles(graph)))
    assert [count_cyclical_trades(graph, k, lambda steps: True) for k in range(3, 10)] == [
        lengths[k] for k in range(3, 10)
    ]
    shortest = shortest_cyclical_trade(graph)
    assert (shortest and len(set(shortest))) == min(lengths, default=None)
    assert not shortest or nx.is_path(graph, [*shortest, shortest[0]])
    matching = set(disjoint_trades(graph))
    assert nx.is_matching(graph, matching)
    assert len(matching) == len(nx.max_weight_matching(graph))
