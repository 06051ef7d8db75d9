from itertools import permutations, product

import numpy as np
import pytest
from scipy import sparse

from tests import oracles
from tests.support import full, with_keys
from tradelift.models import InputError, Instance, Settings, trade_matrix
from tradelift.models.cpsat.orders import orders_model
from tradelift.models.matrices.chain import why_no_chain
from tradelift.models.matrices.stacking import Stacking
from tradelift.solver import Code, couple, load_instance
from tradelift.solver.runtime.cpsat import run_cpsat

QUICK = Settings(workers=1, time_limit=60)


def stack(c, orders, height):
    h = np.zeros((len(c) + (len(orders) - 1) * height, len(orders) * c.shape[1]), int)
    for time, order in enumerate(orders):
        h[time * height : time * height + len(c), time * c.shape[1] : (time + 1) * c.shape[1]] = c[list(order)]
    return h


def chain(name, girth=6, engine="auto", **coupling):
    """The result, once its matrix has been rebuilt from its orders and measured."""
    spec = with_keys(name, girth=girth, coupling=coupling)
    result = couple(spec, QUICK.model_copy(update={"engine": engine}))
    if result.orders:
        matrix = trade_matrix(spec.design.all_blocks)
        h = stack(matrix.c.toarray(), [map(matrix.pairs.index, order) for order in result.orders], result.slab_rows)
        assert (Code.from_result(result).h.toarray() == h).all()
        assert (result.girth, result.code.rank) == (oracles.girth(h), oracles.rank(h))
    return result


def test_the_printed_example_has_two_4_cycles_and_the_repaired_one_none():
    printed = chain("coupled-printed")
    assert (printed.status, printed.girth, printed.memory, printed.constraint_length) == ("infeasible", 4, 2, 24)
    assert [(cycle.rows, cycle.columns) for cycle in printed.short_cycles] == [([5, 9], [3, 10]), ([6, 9], [5, 12])]
    assert (chain("coupled-repaired").status, chain("coupled-repaired").girth) == ("feasible", 6)


@pytest.mark.parametrize("engine", ["cpsat", "local"])
@pytest.mark.parametrize("period", [None, 2])
def test_orders_reach_the_girth_and_have_the_period_asked_for(engine, period):
    result = chain("dgdd-2-4-first", engine=engine, slab_rows=4, length=5, period=period)
    assert (result.status, result.girth, result.period) == ("feasible", 6, period)


@pytest.mark.parametrize(
    ("name", "height", "girth", "period"), [("dgdd-4-5", 8, 6, None), ("dgdd-2-7", 21, 8, None), ("dgdd-2-7", 21, 8, 1)]
)
def test_larger_chains(name, height, girth, period):
    assert chain(name, girth, slab_rows=height, length=9, period=period).girth == girth


@pytest.mark.parametrize("engine", ["cpsat", "local"])
def test_the_first_slab_rule(engine):
    orders = chain("dgdd-2-4-first", engine=engine, slab_rows=4, length=4, first_slab_rule=True).orders
    assert (orders[1][:4], orders[2][:4]) == (orders[0][4:8], orders[0][8:])


def test_slabs_can_follow_the_base_blocks():
    result = chain("dgdd-2-7", length=6, base_block_slabs=True)
    differences = np.ptp(result.orders, axis=2).reshape(6, 3, 14)
    assert not np.ptp(np.minimum(differences, 14 - differences), axis=2).any()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"slab_rows": 1, "length": 50}, "different pairs of rows"),
        ({"slab_rows": 4, "length": 9, "girth": 8}, "three steps"),
        ({"slab_rows": 4, "girth": 10}, "whose girth is 8"),
        ({"slab_rows": 6, "first_slab_rule": True}, "first slab"),
        ({"slab_rows": 4, "period": 1, "first_slab_rule": True}, "must repeat time 1"),
    ],
)
def test_counting_proves_impossible_requests(keys, cause):
    result = chain("dgdd-2-4-first", **keys)
    assert result.status == "infeasible"
    assert cause in result.reason


@pytest.mark.parametrize(("height", "length", "girth", "period"), list(product([1, 2], [2, 3], [6, 8], [None, 1])))
@pytest.mark.parametrize("columns", [[(0, 1), (1, 2), (2, 3), (0, 3)], [(0, 1, 2), (2, 3)]])
def test_the_model_and_the_counting_agree_with_brute_force(columns, height, length, girth, period):
    c = np.array([[row in column for column in columns] for row in range(4)], dtype=np.int64)
    # Orders that give the same columns are the same for the girth.
    orders = list({frozenset(map(bytes, c[list(order)].T)): order for order in permutations(range(4))}.values())
    chains = ([order] * length for order in orders) if period else product(orders, repeat=length)
    exists = any((oracles.girth(stack(c, some, height)) or girth) >= girth for some in chains)
    stacking = Stacking(sparse.csr_array(c), length, height, girth, period)
    outcome = run_cpsat(orders_model(stacking), lambda: True)
    assert (outcome.proved, outcome.answer is not None) == (True, exists)
    assert not (exists and why_no_chain(stacking))


@pytest.mark.parametrize(
    ("coupling", "cause"),
    [
        ({"slab_rows": 5}, "these do: 1, 2, 3, 4, 6, 12"),
        ({"base_block_slabs": True}, "base_blocks"),
        ({"orders": [["57", "57"]]}, r"orders\[0\]\[1\]: '57' comes twice"),
        ({"orders": [["01"]]}, "no row of C"),
        ({"orders": [[[7, 5]]]}, r"the pair \(0,2\) is missing"),
        ({"length": 3, "period": 4}, "longer than the chain"),
        ({"length": 10**9}, "past the limit"),
    ],
)
def test_bad_requests(coupling, cause):
    with pytest.raises(InputError, match=cause):
        couple(with_keys("dgdd-2-4-first", coupling=coupling))


def test_given_orders_must_keep_the_rules_asked_for():
    with pytest.raises(InputError, match="first slab"):
        couple(with_keys(load_instance("coupled-printed"), coupling={"first_slab_rule": True}))


@pytest.mark.parametrize(("columns", "girth", "memory"), [(5, 6, 2), (6, 6, 3), (6, 8, 6), (4, 10, 10)])
def test_least_memories(columns, girth, memory):
    result = couple(full(3, columns, girth), QUICK)
    assert (result.status, result.memory, result.constraint_length) == ("optimal", memory, (memory + 1) * columns)
    assert oracles.girth(Code.from_result(result).h) == result.girth >= girth


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
@pytest.mark.parametrize(
    ("base", "girth"), [([[1, 1, 1], [1, 1, 1]], 10), ([[2, 1], [1, 1]], 8), ([[2, 2, 1]], 6), ([[3]], 6)]
)
def test_the_least_memory_is_that_of_brute_force(base, girth, engine):
    def works(delays):
        h, values = np.zeros((16 * len(base), 12 * len(base[0])), int), iter(delays)
        for (i, j), weight in np.ndenumerate(base):
            for delay in [next(values) for _ in range(weight)]:
                h[(np.arange(12) + delay) * len(base) + i, np.arange(12) * len(base[0]) + j] += 1
        return h.max() == 1 and (oracles.girth(h) or girth) >= girth

    result = couple(Instance(girth=girth, base={"matrix": base}), Settings(engine=engine, time_limit=60))
    assert result.status == "optimal"
    assert works(delay for row in result.exponents for cell in row for delay in cell)
    assert not any(map(works, product(range(result.memory), repeat=int(np.sum(base)))))
