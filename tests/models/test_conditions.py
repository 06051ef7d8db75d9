import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import oracles
from tradelift.models import InputError, Pin
from tradelift.models.cycles.automorphisms import find_automorphisms, is_automorphism
from tradelift.models.cycles.conditions import InevitableCycle, cycle_conditions
from tradelift.models.cycles.substitution import families, substitute
from tradelift.models.cycles.symmetry import Symmetry
from tradelift.models.designs.trades import matrix_of
from tradelift.models.matrices.protograph import Protograph
from tradelift.solver import load_instance


@given(st.integers(0, 10**6), st.sampled_from([6, 8, 10, 12, 14]))
def test_the_conditions_hold_exactly_when_the_girth_is_reached(seed, girth):
    generator = np.random.default_rng(seed)
    graph = Protograph(generator.choice([0, 1, 1, 1, 2], (3, 3)) | np.eye(3, dtype=int)[::-1] * (girth < 10))
    if not graph.base.any():
        return
    conditions = cycle_conditions(graph, girth)
    for lifting in generator.integers(4, 60, 4).tolist():
        shifts = np.concatenate([generator.choice(lifting, weight, replace=False) for weight in graph.base.flat])
        reached = (oracles.girth(oracles.expand(graph.exponents(shifts), lifting)) or girth) >= girth
        if isinstance(conditions, InevitableCycle):
            assert not reached
        else:
            assert (conditions.sums @ (conditions.gauge.from_edges @ shifts) % lifting).all() == reached


@pytest.mark.parametrize(
    ("base", "cap"), [([[3]], 6), ([[2, 2]], 8), ([[2], [2]], 8), ([[2, 1], [1, 1]], 10), ([[1, 1, 1], [1, 1, 1]], 12)]
)
def test_inevitable_cycles_cap_the_girth(base, cap):
    graph = Protograph(np.array(base))
    assert not isinstance(cycle_conditions(graph, cap), InevitableCycle)
    assert len(cycle_conditions(graph, cap + 2).cells) == cap


def test_an_inevitable_cycle_is_found_even_where_the_conditions_are_too_many():
    graph = Protograph(np.ones((20, 40), int))
    assert len(cycle_conditions(graph, 14).cells) == 12
    with pytest.raises(InputError, match=r"already give [\d,]+ conditions"):
        cycle_conditions(graph, 12)


def test_pins_can_make_a_cycle_inevitable():
    pins = [Pin(row=i, column=j, shifts=[3]) for i in range(2) for j in range(2)]
    assert "pins" in cycle_conditions(Protograph(np.ones((2, 3), int), pins=pins), 6).cause


def test_a_trade_base_needs_only_the_differences_in_its_cells():
    base = 2 * matrix_of(load_instance("dgdd-2-4-first")).h.toarray()
    conditions = cycle_conditions(Protograph(base), 8)
    assert (conditions.variables, conditions.widest) == (24, 3)
    assert len(Symmetry(conditions).rules.halved) == 24


def test_automorphisms_are_found_and_others_are_refused():
    graph = Protograph(np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]]))
    orbit = {0}
    for _ in range(6):
        orbit |= {int(image[edge]) for image in find_automorphisms(graph).others for edge in orbit}
    assert orbit == set(range(6))
    assert not is_automorphism(graph, np.array([1, 0, 2, 3, 4, 5]))
    pinned = Protograph(np.ones((1, 2), int), pins=[Pin(row=0, column=0, shifts=[1])])
    assert not is_automorphism(pinned, np.array([1, 0]))


@pytest.mark.parametrize("lifting", [36, 37, 39])
def test_a_substitution_makes_its_automorphism_multiply_the_shifts(lifting):
    conditions = cycle_conditions(Protograph(np.ones((3, 4), int)), 8)
    tried = 0
    for family in families(Symmetry(conditions), "any"):
        for multiplier in family.multipliers(lifting):
            if narrowed := substitute(conditions, family, lifting, multiplier):
                basis = narrowed.basis.toarray()
                assert not ((family.linear @ basis - multiplier * basis) % lifting).any()
                tried += 1
    assert tried > 3
