"""Lists walks of the base graph and their sums. Nodes are the rows and then the columns."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from tradelift.models.matrices.protograph import Protograph
from tradelift.solver.certificates.checker.limits import within

ONE = -1
"""Stands for the constant 1 among the variables."""
STEPS_BETWEEN_LOOKS = 4096
"""At the clock."""
MOST_CLOSED_WALKS = 2_000_000
"""They take about half a minute to list."""

Links = dict[int, list[tuple[int, int]]]
"""For each node, its edges with their other ends."""
Walk = tuple[int, ...]
"""The first node, and then the edges."""
Sum = tuple[tuple[int, int], ...]
"""Variables in rising order, with their coefficients. A variable is the number of an edge that no other owns."""


@dataclass(frozen=True)
class Walker:
    """Its walks never turn straight back on an edge. It raises TimeoutError once `wanted` is false."""

    graph: Protograph
    girth: int
    wanted: Callable[[], bool]

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        """The two nodes of each edge."""
        return list(zip(self.graph.rows.tolist(), (self.graph.columns + len(self.graph.base)).tolist(), strict=True))

    @cached_property
    def terms(self) -> list[tuple[int, int]]:
        """The shift of each edge, as a variable and its coefficient."""
        shifts = zip(self.graph.owners.tolist(), self.graph.pinned.tolist(), strict=True)
        return [(owner, 1) if pin < 0 else (ONE, pin) for owner, pin in shifts]

    @cached_property
    def links(self) -> Links:
        """Of the whole base."""
        links: Links = defaultdict(list)
        for edge in range(len(self.ends)):
            self._link(links, edge)
        return links

    def between(self, start: int, end: int, longest: int) -> Iterator[Walk]:
        """The walks of at most this many edges."""
        return self._continued(self.links, (start,), start, end, longest)

    def closed(self, edges: Iterable[int], longest: int) -> Iterator[tuple[Sum, Walk]]:
        """The closed walks on these edges, each from the last of its edges in this list, with their sums up to sign."""
        links: Links = defaultdict(list)
        count = 0
        for edge in edges:
            self._link(links, edge)
            row, column = self.ends[edge]
            for walk in self._continued(links, (row, edge), column, row, longest):
                if walk[-1] != edge:
                    within(count := count + 1, MOST_CLOSED_WALKS, "closed walks")
                    yield self._sum(walk), walk

    def _link(self, links: Links, edge: int) -> None:
        row, column = self.ends[edge]
        links[row].append((edge, column))
        links[column].append((edge, row))

    def _continued(self, links: Links, begun: Walk, node: int, end: int, longest: int) -> Iterator[Walk]:
        distances, level = {end: 0}, [end]
        for distance in range(1, longest):
            level = list({other for near in level for _, other in links[near] if other not in distances})
            distances |= dict.fromkeys(level, distance)
        stack, steps = [(begun, node)], 0
        while stack:
            if steps % STEPS_BETWEEN_LOOKS == 0 and not self.wanted():
                raise TimeoutError
            (walk, node), steps = stack.pop(), steps + 1
            if node == end:
                yield walk
            left, last = longest - len(walk), walk[-1] if len(walk) > 1 else None
            stack += [
                ((*walk, edge), other)
                for edge, other in links[node]
                if distances.get(other, longest) <= left and edge != last
            ]

    def _sum(self, walk: Walk) -> Sum:
        total: Counter[int] = Counter()
        for step, edge in enumerate(walk[1:]):
            variable, coefficient = self.terms[edge]
            total[variable] += -coefficient if step % 2 else coefficient
        terms = sorted(term for term in total.items() if term[1])
        return tuple(terms if not terms or terms[-1][1] > 0 else [(variable, -factor) for variable, factor in terms])
