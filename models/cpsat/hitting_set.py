"""The fewest blocks that meet every known trade. No defining set is smaller, since it must meet them all."""

from collections.abc import Iterable, Sequence

from ortools.sat.python.cp_model import CpModel

from tradelift.models.cpsat.formulation import Formulation


def hitting_set_model(blocks: int, trades: Iterable[Sequence[int]], least: int) -> Formulation[set[int]]:
    """The model; its answer is the chosen block numbers. `least` is a bound that is already proved."""
    model = CpModel()
    chosen = [model.new_bool_var("") for _ in range(blocks)]
    for trade in trades:
        model.add_bool_or([chosen[block] for block in trade])
    size = model.new_int_var(least, blocks, "")
    model.add(size == sum(chosen))
    model.minimize(size)
    return Formulation(model, lambda solver: {k for k in range(blocks) if solver.boolean_value(chosen[k])}, linear=True)
