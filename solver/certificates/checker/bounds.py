"""The rules that need no cases. Each returns the N that it excludes."""

from typing import Any

from tradelift.solver.certificates.checker import limits
from tradelift.solver.certificates.checker.problem import Problem, numbers, require

Record = dict[str, Any]


def counting(problem: Problem, record: Record) -> range:
    """Two walks with the same ends and the same sum close a cycle, so k short ones need k residues."""
    walks = [problem.walk(walk, problem.girth // 2 - 1) for walk in record["walks"]]
    require(len({(walk.nodes[0], walk.nodes[-1]) for walk in walks}) == 1, "the walks do not have the same ends")
    require(len({tuple(walk.edges) for walk in walks}) == len(walks), "a walk is counted twice")
    return range(1, len(walks))


def three_nodes(problem: Problem, record: Record) -> range:
    """Cycles through two of three nodes meet pairwise. Started there they have the same ends, and no sum is 0."""
    three = set(numbers(record["nodes"], 0, problem.rows + problem.columns - 1, "nodes"))
    require(len(three) == 3, "expected three nodes")
    seen = set()
    for written in record["walks"]:
        nodes, edges = problem.walk(written, problem.girth // 2 - 1)
        require(edges and nodes[0] == nodes[-1] and edges[0] != edges[-1], f"the walk {written} is no cycle")
        require(len(three.intersection(nodes)) >= 2, f"the walk {written} misses two of the three nodes")
        steps = list(zip(nodes, edges, strict=False))
        seen.add(min(tuple(steps[start:] + steps[:start]) for start in range(len(steps))))
    require(len(seen) == len(record["walks"]), "a cycle is counted twice")
    return range(1, len(seen) + 1)


def parity(problem: Problem, record: Record) -> range:
    """N nodes have edges a, b and c to the same three nodes, and N is even.

    Without 4-cycles each of a − b, b − c and a − c takes every residue and so adds up to N/2. But the third is the
    sum of the others.
    """
    centres, tips = set(), set()
    for centre, a, b, c in record["stars"]:
        tips.add(tuple(problem.walk([centre, edge], 1).nodes[-1] for edge in (a, b, c)))
        require(len({a, b, c}) == 3 and centre not in centres, "an edge or a centre is used twice")
        centres.add(centre)
    require(len(tips) == 1, "the stars do not end in the same nodes")
    require(len(centres) % 2 == 0 and problem.girth > 4, "parity needs an even number of stars, and girth 6")
    return range(len(centres), len(centres) + 1)


def pin(problem: Problem, record: Record) -> range:
    """Shifts are below N."""
    require(problem.pinned, "no shift is pinned")
    return range(1, max(problem.pinned.values()) + 1)


def inevitable(problem: Problem, record: Record) -> range:
    """A sum that is 0 whatever the shifts is 0 at every N."""
    require(not problem.closed_sum(record["walk"]), "the sum of the walk is not always 0")
    return range(1, limits.LIFTING + 1)


RULES = {"counting": counting, "three nodes": three_nodes, "parity": parity, "pin": pin, "inevitable": inevitable}
