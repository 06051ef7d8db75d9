"""Small repeatable work for every kernel. As a program it prints the answers, to compare with and without the JIT."""

import json
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np

from tests.support import array_code, codes_of, full, with_keys
from tradelift.models import Settings, SimulationSpec
from tradelift.models.cycles.full_bases import FullBase
from tradelift.solver import certify, couple, inspect, optimize, simulate, solve
from tradelift.solver.runtime.budget import Budget

ONE = Settings(workers=1)


def solved(spec, **settings):
    result = solve(spec, Settings(workers=1, structure="none", **settings))
    return result.status, result.lifting, result.exponents


def tree_and_certificate():
    result = solve(full(3, 4, 8), Settings(workers=1, engine="exhaustive"))
    with tempfile.TemporaryDirectory() as folder:
        return result.exponents, certify(result, Path(folder, "c.gz")).covered, Path(folder, "c.gz").stat().st_size


def cliques():
    return codes_of(FullBase(3, 4, 1, 8), 9).tolist()


def local():
    return solved(full(3, 5, 8, lifting={"fixed": 15}), engine="local")


def columns():
    return solve(full(3, 8, 10, lifting={"fixed": 271}), Settings(workers=1, structure="ring")).exponents


def growth():
    spec = full(3, 4, 6, lifting={"fixed": 9}, avoid_trapping_sets=[4, 2], min_distance=6)
    return solved(spec, engine="exhaustive")


def measurements():
    found = inspect(array_code(3, 4, 5), ONE, distance=True, trapping_sets=(5, 3))
    return found.model_dump(include={"trapping_sets", "ace_spectrum"}), found.distance.upper_bound


def counts():
    from tradelift.solver.analysis.counts import CountedGraph

    return [some.tolist() for some in CountedGraph(array_code(3, 4, 5).h)._walk(3)]


def decoder():
    rules = [{"ebn0": [2]}, {"crossover": [0.1], "decoder": "min-sum", "schedule": "layered"}]
    rules += [{"ebn0": [2], "bits": "4,4,8", "scale": 0.75}, {"ebn0": [2], "bits": "9,9,16", "schedule": "layered"}]
    specs = [SimulationSpec(max_frames=40, iterations=3, **rule) for rule in rules]
    return [simulate([array_code(3, 4, 5)], spec, ONE).codes[0].points[0].bit_errors for spec in specs]


def floors():
    from tradelift.solver.simulation.channel import Channel
    from tradelift.solver.simulation.floors import impulses
    from tradelift.solver.simulation.floors.mixture import Mixture
    from tradelift.solver.simulation.floors.sampler import Allowance, Sampler
    from tradelift.solver.simulation.subject import Subject

    sampler = Sampler(Subject(array_code(3, 4, 5)), SimulationSpec(ebn0=[5], iterations=2, bits="5,5,7"), ONE)
    with patch.multiple(impulses, GROWN_AT_ONCE=3, MOST_GROWN=3):
        sets = impulses.grown_sets(sampler, Allowance(Budget(), 1))
    [batch] = sampler.batches(Mixture(sets, sampler.graph, Channel(sigma=0.6)), Allowance(Budget(), 1))
    return sets.keys.tolist(), f"{batch.weights.sum():.3g}", batch.causes.sizes.tolist()


def orders():
    spec = with_keys("dgdd-2-4-first", coupling={"slab_rows": 6, "length": 3})
    return couple(spec, Settings(workers=1, engine="local")).orders


def fewest_cycles():
    result = optimize(full(3, 4, 6, lifting={"fixed": 5}, optimize={"objective": "cycles"}), ONE)
    return result.status, result.cycles[0].model_dump()


def predicted():
    from tradelift.solver.lifting.base import build_base
    from tradelift.solver.optimizing import annealer, census, cycle_weights, predictor, unlisted
    from tradelift.solver.optimizing.candidate import Candidate
    from tradelift.solver.optimizing.table import Table

    spec = full(3, 4, 6, lifting={"fixed": 7}, optimize={"objective": "error-rate"})
    table = Table.of(spec, build_base(spec, Budget()).graph)
    with (
        patch.multiple(cycle_weights, TERMS_FOR_AN_EDGE=50),
        patch.multiple(predictor, REFERENCE_STAGES=3),
        patch.multiple(census, PATHS=100, SETS=20),
        patch.multiple(annealer, STEP_WORK=1),
    ):
        judge = predictor.Predictor(table, Budget())
    refined = judge.refine(judge.reference, np.random.default_rng(0), Budget(0.05))
    value = judge.value(Candidate(table, table.on_edges(array_code(3, 4, 7).exponents)))
    return f"{value:.3g}", len(refined), unlisted.walks_through_a_variable(table, 6)


def bases():
    from tradelift.models import ConstructSpec
    from tradelift.models.matrices.skeleton import Skeleton, Weights
    from tradelift.solver.constructing.annealer import Base, BaseAnnealer
    from tradelift.solver.constructing.recipes import Recipe

    goal, rules = ConstructSpec(message_bits=32, length=64, bits="5,5,7", iterations=1), Weights(1, 0, 0, 3, *[99] * 4)
    start, generator = Base(np.array([[2, 1]]), np.arange(1)), np.random.default_rng(0)
    annealers = [BaseAnnealer(Skeleton(1, 2, 2), rules, aim) for aim in Recipe(1, 0.1, *[0] * 8).aims(goal)]
    return [f"{annealer.cool(start, (0.1, 0.1), generator, Budget(0))[0]:.2f}" for annealer in annealers]


def answers():
    solving = tree_and_certificate, cliques, local, columns, growth, orders, fewest_cycles, predicted
    return json.dumps({probe.__name__: probe() for probe in (*solving, measurements, counts, decoder, floors, bases)})


if __name__ == "__main__":
    print(answers())
