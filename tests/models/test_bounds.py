from itertools import chain

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import oracles
from tests.support import full, with_keys
from tradelift.models import d_matrix, delta_matrix
from tradelift.models.matrices import differences
from tradelift.models.matrices.bounds import parity_exclusions, three_row_bound
from tradelift.models.matrices.protograph import Protograph
from tradelift.solver import bounds


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        (with_keys("regular-3-24"), (40, 40, None, None, 41)),
        (with_keys("trade-2-4-g8"), (6, 6, 12, 12, 16)),
        (with_keys("trade-4-5-g8"), (8, 8, 16, 16, 20)),
        (full(2, 2, 8, 2), (8, None, 16, None, 20)),
        (full(2, 3, 6, 2), (12, None, 20, None, 12)),
        (with_keys("base-3x4"), (13, None, None, None, 13)),
    ],
)
def test_the_five_bounds(spec, expected):
    assert tuple(bounds(spec).by_name().values()) == expected


def test_the_terms():
    assert bounds(full(2, 5, 8, 2)).terms == {"X": 5, "Y": 2, "Z": 20, "X'": 10, "Y'": 4, "M": 20, "Z'": 8}


def test_the_three_row_bound_is_the_published_one_and_holds_for_four_rows():
    assert [three_row_bound(np.ones((3, n), int)) for n in (4, 5, 6)] == [37, 61, 91]
    assert three_row_bound(np.ones((4, 7), int)) == 127


@pytest.mark.parametrize(
    "base", [[[1, 1], [1, 1], [1, 1]], [[1, 1, 0], [1, 1, 1], [0, 1, 1]], [[2, 1], [1, 1], [0, 1]]]
)
def test_nothing_exists_below_the_three_row_bound(base):
    assert not oracles.has_code(base, three_row_bound(np.array(base)) - 1, 10)


def test_parity_excludes_only_what_brute_force_does():
    base = np.ones((3, 4), int)
    assert parity_exclusions(base) == {4}
    assert not oracles.has_code(base, 4, 6)
    assert parity_exclusions(np.ones((3, 5), int)) == parity_exclusions(np.ones((2, 2), int)) == set()


def test_d_and_delta():
    exponents = [[[0, 1], [3]], [[0, 7], []]]
    assert d_matrix(exponents, 12) == [[[11, 1], []], [[5, 7], []]]
    assert delta_matrix(exponents, 12) == {(0, 1): [[0, 5, 1, 6], []]}


@given(st.integers(0, 10**6))
def test_the_named_conditions_are_exact_at_girth_6_and_necessary_at_girth_8(seed):
    generator = np.random.default_rng(seed)
    graph, lifting = Protograph(generator.integers(1, 3, (2, 2))), int(generator.integers(6, 40))
    shifts = np.concatenate([generator.choice(lifting, weight, replace=False) for weight in graph.base.flat])
    girth = oracles.girth(oracles.expand(graph.exponents(shifts), lifting))

    def hold(groups):
        sums = ([(shifts[[*walk[::2]]].sum() - shifts[[*walk[1::2]]].sum()) % lifting for walk in g] for g in groups)
        return all(len(set(values)) == len(values) for values in sums)

    no_repeat = chain(differences.rows_of_d(graph), differences.columns_of_d(graph), differences.rows_of_delta(graph))
    assert hold(no_repeat) == (girth >= 6)
    assert hold(differences.girth8_delta_conditions(graph)) or girth < 8
