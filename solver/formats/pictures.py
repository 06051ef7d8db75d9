"""Pictures: the graph of trades and the pattern of H."""

import io
import math
import threading
import warnings
from collections.abc import Callable, Sequence
from itertools import islice

import networkx as nx
import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tradelift.models.arrays import Sparse
from tradelift.models.designs.trades import graph_of_trades
from tradelift.models.specs.balance import show
from tradelift.models.specs.design import DesignSpec
from tradelift.solver.analysis.code import Code

INK, ACCENT, FAINT = "#1f3a5f", "#d1495b", "#b8c2cc"
LABELLED_BLOCKS = 16
PIXELS = 1200
_RENDERING = threading.Lock()
"""Matplotlib's settings are shared by all threads."""
NewAxes = Callable[[tuple[float, float]], Axes]
"""Gives the axes to draw on. It is told the inches that suit the picture."""


def render(figure: Figure, suffix: str, exact_size: bool = False) -> bytes:
    """The picture as PNG, SVG or PDF. A PDF has TrueType fonts, since publishers refuse Matplotlib's Type 3."""
    buffer = io.BytesIO()
    with _RENDERING, rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        figure.savefig(buffer, format=suffix.lstrip("."), dpi=150, bbox_inches=None if exact_size else "tight")
    return buffer.getvalue()


def plain(name: str) -> str:
    """A user's name as a label that is not read as mathematics or as a hidden legend entry."""
    return visible("".join(filter(str.isprintable, name[:60])).replace("$", r"\$"))


def visible(label: str) -> str:
    """Matplotlib leaves a label out of the legend if it begins with an underscore."""
    return f" {label}" if label.startswith("_") else label


def trades(design: DesignSpec, disjoint: Sequence[tuple[int, int]], new_axes: NewAxes) -> Axes:
    """The graph of trades, with a largest set of disjoint trades in bold."""
    blocks = design.all_blocks
    graph, small = graph_of_trades(blocks), len(blocks) <= LABELLED_BLOCKS
    places = _layout(graph)
    axes = new_axes((6, 5.2) if small else (9, 8))
    width = 1.2 if len(blocks) < 500 else 0.15
    nx.draw_networkx_edges(graph, places, ax=axes, edge_color=FAINT, width=width)
    nx.draw_networkx_edges(graph, places, list(disjoint), ax=axes, edge_color=ACCENT, width=2 * width)
    if small:
        box = {"boxstyle": "round,pad=0.3", "facecolor": "white", "edgecolor": INK}
        nx.draw_networkx_labels(graph, places, dict(enumerate(map(show, blocks))), ax=axes, font_size=9, bbox=box)
        pairs = {(u, v): "{{{},{}}}".format(*pair) for u, v, pair in graph.edges(data="pair")}
        for (u, v), label in pairs.items():
            # Long edges cross near their middles, so their labels stand nearer to one end.
            along = 0.25 if math.dist(places[u], places[v]) > 1.2 and graph.degree[u] > 2 else 0.5
            at = (1 - along) * places[u] + along * places[v]
            axes.text(at[0], at[1], label, fontsize=7, ha="center", va="center", backgroundcolor="white")
    else:
        nx.draw_networkx_nodes(graph, places, ax=axes, node_size=max(2, 2000 // len(blocks)), node_color=INK)
    axes.set_title(f"{len(blocks)} blocks, {graph.number_of_edges()} trades, {len(disjoint)} disjoint ones in red")
    axes.margins(0.1)
    axes.set_aspect("equal")
    axes.set_axis_off()
    return axes


def _layout(graph: nx.Graph) -> dict[int, np.ndarray]:
    """Each connected part in a square of its own: a small one on a circle along a long cycle."""
    parts = [graph.subgraph(part) for part in sorted(nx.connected_components(graph), key=len, reverse=True)]
    across, places = math.ceil(math.sqrt(len(parts))), dict[int, np.ndarray]()
    for number, part in enumerate(parts):
        if 12 < len(part) <= 250:
            spread = nx.kamada_kawai_layout(part)
        else:
            cycle: list[int] = max(islice(nx.simple_cycles(part), 2000), key=len, default=[]) if len(part) <= 12 else []
            spread = nx.circular_layout(list(dict.fromkeys([*cycle, *nx.dfs_preorder_nodes(part)])))
        corner = 3.0 * np.array([number % across, -(number // across)])
        places |= {node: place + corner for node, place in spread.items()}
    return places


def raster(h: Sparse, pixels: int = PIXELS) -> np.ndarray:
    """Which squares of H hold a 1, with at most so many squares to a side."""
    scale, ones = -(-max(h.shape) // pixels), h.tocoo()
    image = np.zeros([-(-side // scale) for side in h.shape], dtype=bool)
    image[ones.row // scale, ones.col // scale] = True
    return image


def pattern(code: Code, new_axes: NewAxes) -> Axes:
    """The ones of H, with lines between its circulant blocks."""
    code = code.with_blocks()
    rows, columns = code.h.shape
    axes = new_axes((10, 1 + min(9, 10 * rows / columns)))
    axes.imshow(raster(code.h), cmap="Blues", vmin=0, vmax=1, interpolation="none", extent=(0, columns, rows, 0))
    if (size := code.lifting or 1) > 1 and max(rows, columns) <= 100 * size:
        axes.vlines(range(size, columns, size), 0, rows, color=FAINT, linewidth=0.4)
        axes.hlines(range(size, rows, size), 0, columns, color=FAINT, linewidth=0.4)
    title = f"{plain(code.name)}: H is {rows}×{columns}"
    axes.set(xlabel="column", ylabel="row", title=f"{title}, N = {size}" if size > 1 else title)
    return axes
