"""Cycles and matchings in the graph of trades."""

from collections.abc import Callable

import networkx as nx


def count_cyclical_trades(graph: nx.Graph, volume: int, go_on: Callable[[int], bool]) -> int | None:
    """The number of cycles of this length. None if `go_on`, which is told the steps so far, turns false first.

    Each cycle is found from its least vertex, in both directions, along paths that can still get back in time.
    """
    neighbours, total, steps = nx.to_dict_of_lists(graph), 0, 0
    for start in neighbours:
        distance, frontier = {start: 0}, [start]
        for far in range(1, volume // 2 + 1):
            frontier = list({v for u in frontier for v in neighbours[u] if v > start and v not in distance})
            distance.update(dict.fromkeys(frontier, far))
        steps += len(distance)
        paths: list[tuple[int, ...]] = [(start,)]
        while paths:
            path = paths.pop()
            steps += 1
            if steps % 1024 == 0 and not go_on(steps):
                return None
            left = volume - len(path)
            total += not left
            paths += [(*path, v) for v in neighbours[path[-1]] if distance.get(v, volume) <= left and v not in path]
    return total // 2


def shortest_cyclical_trade(graph: nx.Graph) -> list[int] | None:
    """The blocks of one shortest cycle, in order."""
    best: list[int] | None = None
    neighbours = nx.to_dict_of_lists(nx.k_core(graph, 2))
    for start in neighbours:
        paths, queue = {start: [start]}, [start]
        for u in queue:
            if best is not None and 2 * len(paths[u]) - 1 >= len(best):
                break
            for v in neighbours[u]:
                if v > start and v not in paths:
                    paths[v] = [*paths[u], v]
                    queue.append(v)
                elif v > start and u != start and paths[u][1] != paths[v][1]:
                    cycle = paths[u] + paths[v][:0:-1]
                    best = cycle if best is None or len(cycle) < len(best) else best
    return best


def disjoint_trades(graph: nx.Graph) -> list[tuple[int, int]]:
    """A largest set of trades with no block in common."""
    rest, found = graph.copy(), []
    # Some largest matching uses the edge of any vertex of degree 1, which spares the cubic algorithm most vertices.
    leaves = [u for u, degree in rest.degree if degree == 1]
    while leaves:
        u = leaves.pop()
        if u in rest and rest.degree[u] == 1:
            (v,) = rest[u]
            found.append((u, v))
            leaves += rest[v]
            rest.remove_nodes_from((u, v))
    for part in nx.connected_components(rest):
        found += nx.max_weight_matching(nx.Graph(rest.subgraph(part)), maxcardinality=True)
    return sorted((min(pair), max(pair)) for pair in found)
