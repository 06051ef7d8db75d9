from collections import Counter, defaultdict

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from tests import oracles
from tests.support import drawn_axes
from tradelift.solver import Code, save
from tradelift.solver.analysis import ace, inspection, trapping
from tradelift.solver.formats import subgraphs

seeds = st.integers(0, 10**6)
TANNER = Code.from_exponents([[[pow(2, j, 31) * pow(5, i, 31)] for j in range(5)] for i in range(3)], 31, "Tanner")


def small_code(seed, circulant):
    """At most 12 columns, of any weight from 0, with multiple edges and 4-cycles."""
    generator = np.random.default_rng(seed)
    if not circulant:
        return Code(sparse.csr_array((generator.random((10, 11)) < generator.uniform(0.2, 0.4)).astype(np.int32)))
    lifting = int(generator.choice([2, 3, 4, 6]))
    weights = generator.choice([0, 1, 1, 1, 2], (generator.integers(2, 4), 12 // lifting))
    return Code.from_exponents(
        [[generator.choice(lifting, w, replace=False).tolist() for w in row] for row in weights], lifting
    )


def all_sets(h):
    """For each (a, b), every set with whether it is absorbing and fully so."""
    subsets = np.arange(1, 2 ** h.shape[1])[:, None] >> np.arange(h.shape[1]) & 1
    degrees = subsets @ h.T
    leafless = ((degrees == 2) @ h >= 2 * subsets).all(axis=1) & (degrees <= 2).all(axis=1)
    found = defaultdict(dict)
    for subset, degree in zip(subsets[leafless], degrees[leafless], strict=True):
        columns = np.flatnonzero(subset)
        if nx.is_connected(nx.from_numpy_array(h[:, columns].T @ h[:, columns])):
            odd = (degree == 1) @ h
            content = (2 * odd < h.sum(axis=0)) | (odd == 0)
            found[len(columns), (degree == 1).sum()][tuple(columns)] = content[columns].all(), content.all()
    return found


@pytest.mark.parametrize("circulant", [False, True])
@given(seeds, st.integers(1, 12), st.integers(0, 7))
def test_counts_agree_with_all_subsets(circulant, seed, a_max, b_max):
    code = small_code(seed, circulant)
    sets = {(a, b): found for (a, b), found in all_sets(code.h.toarray()).items() if a <= a_max and b <= b_max}
    *_, (classes, reached) = trapping.count_trapping_sets(code, a_max, b_max)
    assert (reached.complete, reached.complete_to) == (True, a_max)
    assert {(c.a, c.b): [c.count, c.absorbing, c.fully_absorbing] for c in classes} == {
        key: [len(found), *np.sum(list(found.values()), axis=0)] for key, found in sets.items()
    }
    assert all(sets[c.a, c.b][tuple(c.example)] == max(sets[c.a, c.b].values()) for c in classes)
    smallest = [list(columns) for (a, _), found in sets.items() for columns in found if a == min(sets)[0]]
    assert trapping.find_trapping_set(code, a_max, b_max) in (smallest or [None])


def test_the_published_counts_of_the_tanner_code():
    """Hashemi and Banihashemi, arXiv:1510.04954, Table XXII."""
    *_, (classes, _) = trapping.count_trapping_sets(TANNER, 9, 4)
    assert [(c.a, c.b, c.count, c.fully_absorbing) for c in classes] == [
        (4, 4, 465, 0),
        (5, 3, 155, 155),
        (6, 4, 930, 0),
        (7, 3, 930, 0),
        (8, 2, 465, 465),
        (8, 4, 5115, 1395),
        (9, 3, 1860, 930),
    ]


def test_a_search_that_is_cut_short_claims_only_what_it_finished(monkeypatch):
    *_, (whole, _) = trapping.count_trapping_sets(TANNER, 8, 4)
    monkeypatch.setattr(trapping, "WORK", 40_000)
    counts, partial = {(c.a, c.b): c.count for c in whole}, 0
    for classes, reached in trapping.count_trapping_sets(TANNER, 8, 4):
        assert [c for c in classes if c.complete] == [c for c in whole if c.a <= reached.complete_to]
        assert all(0 < c.count <= counts[c.a, c.b] for c in classes)
        assert reached.complete == (classes == whole)
        partial += any(c.count < counts[c.a, c.b] for c in classes)
    assert partial
    with pytest.raises(TimeoutError):
        trapping.find_trapping_set(TANNER, 7, 2, lambda: False)


@given(seeds, st.booleans())
def test_the_ace_spectrum_agrees_with_networkx(seed, circulant):
    code = small_code(seed, circulant)
    longest = 8 if code.h.nnz < 36 else 6
    rows, graph, cycles = code.h.shape[0], oracles.tanner_graph(code.h), defaultdict(Counter)
    for cycle in nx.simple_cycles(graph, length_bound=longest):
        cycles[len(cycle)][sum(graph.degree[node] - 2 for node in cycle if node >= rows)] += 1
    expected = [(length, *min(cycles[length].items())) for length in sorted(cycles)]
    spectrum = list(ace.ace_spectrum(code, range(4, longest + 1, 2)))
    assert [(c.length, c.ace, c.count) for c in spectrum] == expected
    for c in spectrum:
        assert code.h[c.example.rows, c.example.columns].all()
        assert code.h[np.roll(c.example.rows, -1), c.example.columns].all()
        assert code.h[:, c.example.columns].sum() - c.length == c.ace
    below = ace.find_cycle_below(code, longest, 3)
    assert (below and (below.length, below.ace, below.count)) == next((e for e in expected if e[1] < 3), None)


def test_inspect_says_how_far_it_came(cli, monkeypatch):
    save(TANNER, "tanner.qc")
    whole = cli("inspect", "tanner.qc", "--trapping-sets", "5,3", "--ace-length", 10, "--json").json
    assert [(c["a"], c["b"], c["count"]) for c in whole["trapping_sets"]] == [(5, 3, 155)]
    assert [(c["length"], c["ace"], c["count"]) for c in whole["ace_spectrum"]] == [(8, 4, 465), (10, 5, 3720)]
    assert (whole["trapping_range"]["complete"], whole["ace_complete_to"]) == (True, 10)
    monkeypatch.setattr(ace, "STEPS", 100)
    monkeypatch.setattr(inspection, "ACE_PIECES", 1)
    run = cli("inspect", "tanner.qc", "--trapping-sets", "60,60", "--time-limit", 0.2)
    assert (run.code, "cut short" in run.out, "complete to length 6" in run.out) == (0, True, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("inspect --trapping-sets 0,2", "A, the most variable nodes, must be from 1 to 100; got 0"),
        ("inspect --trapping-sets 4,-1", "B, the most odd checks, must be from 0 to 100; got -1"),
        ("inspect --trapping-sets 1000,3", "got 1000"),
        ("inspect --trapping-sets 4", "--trapping-sets: expected A,B"),
        ("inspect --ace-length 7", "must be even"),
        ("draw --trapping-set 6,3 -o set.svg", "there is no (6,3) trapping set; smaller classes: (5,3)"),
        ("draw --trapping-set 5,3 --trades -o set.svg", "exclude each other"),
    ],
)
def test_bad_ranges_are_refused(cli, arguments, cause):
    save(TANNER, "tanner.qc")
    run = cli(*arguments.split(), "tanner.qc")
    assert (run.code, cause in run.err) == (2, True)


def test_the_picture_has_a_mark_for_each_node(monkeypatch):
    monkeypatch.setattr(subgraphs, "LAYOUT_WORK", 0)
    edges, *marks = drawn_axes(TANNER, trapping_set=trapping.example_of_class(TANNER, 5, 3)).collections
    assert [len(edges.get_segments()), *(len(kind.get_offsets()) for kind in marks)] == [15, 5, 6, 3]
