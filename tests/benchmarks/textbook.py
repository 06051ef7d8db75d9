"""The baseline: an integer for each edge, and a modulo constraint for each closed walk."""

import time

from ortools.sat.python import cp_model

from tradelift.models.cycles.conditions import cycle_conditions


def settle(graph, girth, first, seconds):
    """The seconds to go up from N = first to the least N with a code, or None if time runs out."""
    start, lifting = time.perf_counter(), first
    sums = cycle_conditions(graph, girth, reduce=False).sums.tolil()
    while (left := seconds - (time.perf_counter() - start)) > 0:
        model = cp_model.CpModel()
        shifts = [model.new_int_var(0, lifting - 1, "") for _ in graph.rows]
        for edges, signs in zip(sums.rows, sums.data, strict=True):
            # The added multiple of N keeps the dividend positive, since CP-SAT's remainder takes its sign.
            total = model.new_int_var(0, 2 * girth * lifting, "")
            model.add(
                total == cp_model.LinearExpr.weighted_sum([shifts[edge] for edge in edges], signs) + girth * lifting
            )
            model.add_modulo_equality(model.new_int_var(1, lifting - 1, ""), total, lifting)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 2, left
        status = solver.solve(model)
        if status == cp_model.OPTIMAL:
            return time.perf_counter() - start
        lifting += status == cp_model.INFEASIBLE
    return None
