"""The searches that list no conditions: column by column, and edge by edge."""

from itertools import combinations

import numpy as np
import pytest

from tests import oracles
from tests.benchmarks.kept import CITED, kept_codes
from tests.solver.test_engines import always, random_problem
from tests.support import full
from tradelift.models import InputError, Instance, Pin, Settings, limits
from tradelift.models.cycles.colouring import colouring
from tradelift.models.cycles.products import Form, forms
from tradelift.models.cycles.units import cyclic_groups, roots_of_unity, signed_groups
from tradelift.models.matrices.protograph import Protograph
from tradelift.solver import solve
from tradelift.solver.engines.attempt import Attempt
from tradelift.solver.engines.columns import ColumnSearch, Outcome
from tradelift.solver.engines.edges import grow_edges
from tradelift.solver.engines.exhaustive import Dive
from tradelift.solver.lifting.account import Account
from tradelift.solver.lifting.base import build_base
from tradelift.solver.lifting.column_finder import ColumnFinder
from tradelift.solver.lifting.problem import Problem
from tradelift.solver.runtime.budget import Budget, stoppable
from tradelift.solver.verification.circulants import short_girth


def girth_of(shifts, lifting):
    return short_girth((np.asarray(shifts) % lifting)[:, :, None].tolist(), lifting) or np.inf


def first_code(spec, good=lambda result: result.lifting, **settings):
    """A run that ends at its first good result."""
    with stoppable() as budget:
        settings = Settings(workers=1, time_limit=100, **settings)
        return solve(spec, settings, on_progress=lambda result: budget.stop() if good(result) else None)


def test_the_girth_from_exponents_is_that_of_the_matrix():
    generator, seen = np.random.default_rng(0), set()
    for _ in range(60):
        lifting = int(generator.integers(3, 30))
        base = generator.choice([0, 1, 1, 1, 1, 2], (generator.integers(1, 4), generator.integers(1, 4)))
        exponents = [[generator.choice(lifting, weight, replace=False).tolist() for weight in row] for row in base]
        girth = oracles.girth(oracles.expand(exponents, lifting))
        assert short_girth(exponents, lifting) == (girth if girth and girth <= 14 else None)
        seen.add(girth)
    assert seen >= {None, 4, 6, 8, 12}


def test_groups_of_units_are_those_of_brute_force():
    for modulus in range(2, 130):
        for order in (1, 2, 3, 4, 6, 8):
            roots = [a for a in range(modulus) if pow(a, order, modulus) == 1]
            assert roots_of_unity(order, modulus) == roots
            groups = {frozenset(pow(a, k, modulus) for k in range(order)) for a in roots}
            expected = sorted(sorted(group) for group in groups if len(group) == order)
            assert sorted(map(sorted, cyclic_groups(order, modulus))) == expected
    assert signed_groups(4, 15) == [(1, 4, 11, 14)]


@pytest.mark.parametrize(
    ("form", "liftings"),
    [
        (Form(3, 4, 8, "progression", 1, 1), range(7, 13)),
        (Form(4, 4, 8, "progression", 1, 1), range(14, 22)),
        (Form(3, 6, 8, "cycle", 3, 2), range(13, 32)),
        (Form(4, 5, 8, "orbits", 3, 2), range(19, 44)),
        (Form(3, 4, 10, "cycle", 3, 1), range(30, 40)),
        (Form(3, 4, 12, "cycle", 3, 1), (57, 73)),
    ],
)
def test_the_column_search_finds_a_code_exactly_where_its_form_has_one(form, liftings):
    search, answers = ColumnSearch(form.height, form.width, form.girth, np.random.default_rng(0)), set()
    for product in (product for lifting in liftings for product in form.products(lifting)):
        lifting, group = product.lifting, np.array(product.group)

        def reaches(values, product=product, group=group):
            columns = [0] * form.zero + np.outer([1, *values], group).ravel().tolist()
            return girth_of(np.outer(product.factors, columns), product.lifting) >= form.girth

        values = [x for x in range(2, lifting) if x == min(x * group % lifting) and reaches([x])]
        exists = any(map(reaches, combinations(values, form.orbits - 1)))
        outcome = search.run(form, product, 1.0)
        assert (outcome.shifts is not None, outcome.covered) == (exists, 0 if exists else 1), product
        assert not exists or girth_of(outcome.shifts, lifting) >= form.girth
        answers.add(exists)
    assert answers == {False, True}


@pytest.mark.parametrize(("height", "width", "girth", "start"), [(5, 7, 8, 120), (4, 6, 10, 600), (3, 7, 12, 900)])
def test_every_form_gives_codes_of_its_girth(height, width, girth, start):
    search, kinds = ColumnSearch(height, width, girth, np.random.default_rng(0)), set()
    for form in forms(height, width, girth):
        for product in (product for lifting in range(start, start + 6) for product in form.products(lifting)):
            if (shifts := search.run(form, product, 1e-4, blind=product.lifting % 2).shifts) is not None:
                assert shifts.shape == (height, width)
                assert girth_of(shifts, product.lifting) >= girth, (form, product)
                kinds.add((form.rows, form.row_order, form.order))
    assert len(kinds) >= 3


def test_a_borrowed_code_keeps_its_girth_and_gets_its_pins():
    generator = np.random.default_rng(0)
    for _ in range(5):
        base = (generator.random((7, 6)) < 0.5).astype(int)
        pins = [Pin(row=i, column=j, shifts=[i + j]) for i, j in np.argwhere(base)[:3].tolist()]
        graph = Protograph(base, None, pins)
        colours = colouring(graph)
        code = grow_edges(Protograph(np.ones(colours.shape, int)), 8, 200, generator, 0.0, always).values
        exponents = graph.exponents(colours.shifts(code.reshape(colours.shape)) % 200)
        assert (short_girth(exponents, 200) or 8) >= 8
        assert [exponents[pin.row][pin.column] for pin in pins] == [list(pin.shifts) for pin in pins]
    cycle = [Pin(row=i, column=j, shifts=[i * j]) for i in (0, 1) for j in (0, 1)]
    assert colouring(Protograph(np.ones((3, 3), int), None, cycle)) is None


@pytest.mark.parametrize("skip", [0.0, 1.0])
def test_edge_growth_keeps_the_girth_with_ties_pins_and_multiple_edges(skip):
    found = 0
    for seed in range(40):
        conditions = random_problem(seed)
        graph = conditions.graph
        for lifting in (7, 12, 60):
            shifts = grow_edges(graph, conditions.girth, lifting, np.random.default_rng(seed), skip, always).values
            if shifts is not None:
                found += 1
                assert (short_girth(graph.exponents(shifts), lifting) or 99) >= conditions.girth
                assert (shifts == shifts[graph.owners]).all()
                assert (shifts == graph.pinned)[graph.pinned >= 0].all()
    assert found > 50


def test_a_wide_base_gets_a_structured_code_without_its_conditions():
    result = first_code(full(3, 25, 10), lambda result: (result.lifting or np.inf) < 4500)
    assert (result.status, result.girth, result.conditions) == ("feasible", 10, None)
    assert result.verdicts[-1].by.startswith("columns under")


@pytest.mark.parametrize(
    "keys",
    [
        {
            "base": {
                "matrix": [[2, 1, 1, 0, 1], [1, 2, 0, 1, 1], [0, 1, 2, 1, 1]],
                "pins": [Pin(row=0, column=1, shifts=[5])],
            }
        },
        {"base": {"matrix": [[1] * 5] * 3}, "min_distance": 8},
    ],
)
def test_the_limit_on_conditions_binds_only_the_engines_that_list_them(keys, monkeypatch):
    monkeypatch.setattr(limits, "CONDITIONS", 20)
    monkeypatch.setattr("tradelift.solver.lifting.portfolio.LISTED_FIRST", 20)
    monkeypatch.setattr("tradelift.models.cycles.parts.MOST_CONDITIONS", 20)
    spec = Instance(girth=8, **keys)
    result = first_code(spec)
    assert (result.status, result.conditions) == ("feasible", None)
    assert oracles.girth(oracles.expand(result.exponents, result.lifting)) >= 8
    with pytest.raises(InputError, match="past the limit"):
        first_code(spec, engine="local")


def test_an_inevitable_cycle_is_found_without_the_list():
    result = first_code(full(6, 30, 14))
    assert (result.status, len(result.inevitable_cycle)) == ("infeasible", 12)


def test_the_listed_wide_codes_have_their_girth_and_are_below_the_cited_n():
    codes = kept_codes()
    assert len(codes) > 50
    for (rows, columns, girth), (lifting, shifts) in codes.items():
        assert shifts.shape == (rows, columns)
        assert girth_of(shifts, lifting) >= girth
        assert lifting < CITED[rows, columns, girth, 1].lifting


@pytest.fixture
def ring_sieve(monkeypatch):
    """A finder whose beams all fail, with its account."""
    spec, budget = full(3, 7, 10, lifting={"fixed": 133}), Budget()
    account = Account(spec, Settings(), build_base(spec, budget))
    problem, form = Problem(account.ledger, 0, ()), Form(3, 7, 10, "cycle", 3, 1)
    finder = ColumnFinder(problem, colouring(account.ledger.graph), [form], 127, 1.0)
    finder.conditions = account.conditions_or_proof(budget)
    monkeypatch.setattr(ColumnSearch, "run", lambda self, form, product, effort, blind: Outcome(None, 0.0, effort, 1.0))
    return finder, account


def test_the_tree_search_takes_over_a_ring_sieve_from_the_beam(ring_sieve):
    finder, account = ring_sieve
    for _ in range(50):
        if account.ledger.best is None:
            finder.next_job(Budget())()
    assert account.ledger.best.girth == 10


def test_a_job_ends_with_its_budget_although_a_stopped_tree_search_spends_no_effort(ring_sieve, monkeypatch):
    (finder, _), budget, dives = ring_sieve, Budget(), []

    def stopped(self, effort, wanted):
        assert len(dives) < 100, "the job goes on"
        budget.stop()
        dives.append(self)
        return Attempt(None, False, 0.0)

    monkeypatch.setattr(Dive, "run", stopped)
    # Every job would now be endless, since the tree search stays the cheapest candidate.
    while len(dives) < 3:
        finder.next_job(budget)()


@pytest.mark.parametrize(
    ("form", "lifting"), [(Form(3, 6, 10, "cycle", 3, 1), 79), (Form(3, 14, 8, "cycle", 3, 2), 43)]
)
def test_the_beam_enters_one_of_the_nodes_that_a_unit_and_a_constant_exchange(form, lifting):
    product, search = next(form.products(lifting)), ColumnSearch(3, form.width, form.girth, np.random.default_rng(0))
    nodes = {frozenset([0] * form.zero + np.outer([1, x], product.group).ravel().tolist()) for x in range(2, lifting)}
    nodes = [node for node in nodes if girth_of(np.outer(product.factors, list(node)) % lifting, lifting) >= form.girth]
    maps = [(unit, constant) for unit in range(1, lifting) for constant in range(lifting if form.zero else 1)]
    kinds = {min(tuple(sorted((a * c + b) % lifting for c in node)) for a, b in maps) for node in nodes}
    assert search.run(form, product, 5.0).covered == 1
    assert 0 < search._beam.nodes[2] <= len(kinds) < len(nodes)
