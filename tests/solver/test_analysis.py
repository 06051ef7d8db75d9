from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from tests import oracles
from tests.support import CODE_FILES, public_codes
from tradelift.models import Settings
from tradelift.solver import Code, inspect, load_code
from tradelift.solver.analysis import rank

seeds = st.integers(0, 10**6)


def random_code(seed, most_lifting=6):
    generator = np.random.default_rng(seed)
    lifting, weights = int(generator.integers(2, most_lifting)), generator.choice([0, 1, 1, 1, 2], (2, 3))
    return Code.from_exponents(
        [[generator.choice(lifting, w, replace=False).tolist() for w in row] for row in weights], lifting
    )


def test_shifts_go_to_the_right():
    h = Code.from_exponents([[[0], [], [1], [2]], [[2], [1], [], [0]]], 3).h.toarray()
    rows = "100000010001 010000001100 001000100010 001010000100 100001000010 010100000001"
    assert ["".join(map(str, row)) for row in h] == rows.split()


@given(seeds, st.booleans())
def test_girth_and_cycle_counts_agree_with_networkx(seed, circulant):
    h = (np.random.default_rng(seed).random((7, 10)) < 0.27).astype(np.int32)
    code = random_code(seed) if circulant else Code(sparse.csr_array(h))
    found, graph = inspect(code), oracles.tanner_graph(code.h)
    assert (found.girth, found.rank) == (oracles.girth(code.h), oracles.rank(code.h.toarray()))
    if found.girth:
        lengths = Counter(map(len, nx.simple_cycles(graph, length_bound=found.girth + 2)))
        assert (found.shortest_cycles, found.next_cycles) == (lengths[found.girth], lengths[found.girth + 2])
        rows, columns = found.shortest_cycle.rows, found.shortest_cycle.columns
        assert len(set(rows)) == len(set(columns)) == found.girth // 2
        assert code.h[rows, columns].all()
        assert code.h[[*rows[1:], rows[0]], columns].all()


@given(seeds)
def test_rank_of_dense_and_deficient_matrices(seed):
    generator = np.random.default_rng(seed)
    rows, inner, columns = generator.integers(1, 150, 3)
    h = generator.integers(0, 2, (rows, inner)) @ generator.integers(0, 2, (inner, columns)) % 2
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rank, "LANES", 16)
        assert rank.gf2_rank(sparse.csr_array(h)) == oracles.rank(h)


@given(seeds, st.booleans())
def test_distance_agrees_with_brute_force(seed, circulant):
    h = (np.random.default_rng(seed).random((9, 13)) < 0.4).astype(np.int32)
    code = random_code(seed) if circulant else Code(sparse.csr_array(h))
    found = inspect(code, distance=True).distance
    assert (found.exact, found.upper_bound) == (True, oracles.minimum_distance(code.h.toarray()))


def test_a_distance_that_is_not_proved_says_so():
    shifts = np.random.default_rng(0).integers(0, 101, (4, 8, 1)).tolist()
    code = Code.from_exponents(shifts, 101)
    found = inspect(code, Settings(time_limit=2), distance=True).distance
    assert not found.exact
    assert found.lower_bound < found.upper_bound == len(found.codeword)
    assert not (code.h[:, found.codeword].sum(axis=1) % 2).any()


@pytest.mark.parametrize(
    ("name", "expected"),
    [("regular-3-24", (205, 1640, 205)), ("regular-4-6", (56, 84, 48)), ("base-2x3", (24, 36, 22))],
)
def test_the_printed_exponent_matrices(name, expected):
    found = inspect(load_code(name))
    assert (found.rows, found.columns, found.rank, found.girth) == (*expected, 6)


@pytest.mark.parametrize(
    "entry",
    public_codes() or [pytest.param({}, marks=pytest.mark.skip("no public code files"))],
    ids=lambda e: e.get("file"),
)
def test_public_codes(entry):
    sizes = [entry, *entry.get("other_liftings", [])]
    for size in sizes:
        found = inspect(load_code(CODE_FILES / entry["file"], lifting=size["N"] if len(sizes) > 1 else None))
        assert (found.lifting, found.rank, found.girth, found.shortest_cycles) == tuple(
            size[key] for key in ("N", "rank", "girth", "shortest_cycles")
        )
