"""The picture of a trapping set: circles for variable nodes, empty squares for even checks, filled ones for odd."""

from collections.abc import Sequence
from functools import partial

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from tradelift.models import limits
from tradelift.models.arrays import Ints
from tradelift.models.errors import InputError
from tradelift.solver.analysis.code import Code
from tradelift.solver.formats.pictures import ACCENT, INK, NewAxes, plain

LAYOUT_WORK = 12_000
"""Layouts tried times the square of the nodes, for about a second."""
MOST_LAYOUTS = 10
NUDGES = (0.15, 0.3, 0.5)
"""How far a node may be moved, as parts of the usual edge's length."""
CROWDING = 20
"""What a lack of room costs, in crossings for each length of an edge."""
CLEARANCE = 0.35
"""The room that a node needs from other nodes' edges, as a part of the usual edge's length."""


def trapping_set(code: Code, columns: Sequence[int], new_axes: NewAxes) -> Axes:
    """The subgraph that these columns induce, with their numbers."""
    columns, width = sorted(set(map(int, columns))), code.h.shape[1]
    if not 1 <= len(columns) <= limits.TRAPPING_SET or columns[0] < 0 or columns[-1] >= width:
        raise InputError(f"trapping_set: expected 1 to {limits.TRAPPING_SET} columns from 0 to {width - 1}")
    ones, graph = code.h[:, columns].tocoo(), nx.empty_graph(columns)
    graph.add_edges_from((columns[k], width + int(row)) for row, k in zip(ones.row, ones.col, strict=True))
    even, odd = ([node for node in graph if node >= width and graph.degree[node] % 2 == rest] for rest in (0, 1))
    side = 2.5 + 0.75 * len(graph) ** 0.5
    places, axes, legend = _layout(graph), new_axes((side, side)), []
    nx.draw_networkx_edges(graph, places, ax=axes, edge_color=INK, width=1.1)
    kinds = (
        ("variable node", columns, "o", 300 + 90 * len(str(columns[-1])), "white", INK),
        ("satisfied check", even, "s", 70, "white", INK),
        ("odd check", odd, "s", 90, ACCENT, ACCENT),
    )
    for name, nodes, shape, size, face, rim in kinds:
        nx.draw_networkx_nodes(graph, places, nodes, size, face, shape, ax=axes, edgecolors=rim, linewidths=1.2)
        legend.append(Line2D([], [], ls="", marker=shape, markerfacecolor=face, markeredgecolor=rim, label=name))
    nx.draw_networkx_labels(graph, places, {column: column for column in columns}, ax=axes, font_size=8)
    axes.legend(handles=legend, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False, fontsize=8)
    axes.set_title(f"{plain(code.name)}: a trapping set of class ({len(columns)},{len(odd)})")
    axes.margins(0.06)
    axes.set_aspect("equal")
    axes.set_axis_off()
    return axes


def _layout(graph: nx.Graph) -> dict[int, tuple[float, float]]:
    """The clearest of several spring layouts, with its nodes nudged off each other and off edges."""
    numbered = nx.convert_node_labels_to_integers(graph)
    edges, effort = (
        np.reshape(list(numbered.edges), (-1, 2)).astype(int),
        min(MOST_LAYOUTS, LAYOUT_WORK // len(graph) ** 2),
    )
    springs = (
        nx.kamada_kawai_layout(numbered, pos=nx.random_layout(numbered, seed=seed)) for seed in range(1 + effort)
    )
    points = min((np.array(list(places.values())) @ [1, 1j] for places in springs), key=partial(_clutter, edges))
    if effort and len(edges):
        nudges = np.median(abs(np.diff(points[edges]))) * np.outer(NUDGES, np.exp(0.25j * np.pi * np.arange(8)))
        for node in np.eye(len(points)):
            points = min((points + node * nudge for nudge in [0, *nudges.flat]), key=partial(_clutter, edges))
    return {node: (point.real, point.imag) for node, point in zip(graph, points, strict=True)}


def _clutter(edges: Ints, points: np.ndarray) -> float:
    """The crossings, and how much the nodes crowd. Points are complex numbers."""
    if not len(edges):
        return 0.0
    starts, ends = points[edges.T]
    # Seen from each edge, that edge runs from 0 to 1 on the real axis.
    seen, lengths = (points - starts[:, None]) / (ends - starts)[:, None], abs(ends - starts)
    straddles = seen.imag[:, edges].prod(axis=2) < -1e-9
    from_edges = abs(seen - seen.real.clip(0, 1)) * lengths[:, None]
    np.put_along_axis(from_edges, edges, np.inf, axis=1)
    crowding = np.maximum(0, CLEARANCE - from_edges / np.median(lengths)).sum()
    return round(float((straddles & straddles.T).sum() / 2 + CROWDING * crowding), 6)
