"""Which bases the clique search serves, and up to which N."""

from dataclasses import dataclass

from tradelift.models.arrays import Ints
from tradelift.models.cycles.column_sums import ColumnSums, column_sums
from tradelift.models.matrices.protograph import Protograph

GIRTHS = {1: (8, 10, 12), 2: (8,)}
"""By the weight of the cells. Past these a full base has an inevitable cycle."""
FEWEST_COLUMNS = {1: 5, 2: 4}
"""By the weight of the cells. With fewer, the tree search ends before the lists of columns have paid for themselves."""
MOST_COLUMNS = 32
"""Each has tables of its own, and no search of a wider base ends."""
LARGEST_LIFTING = {(2, 1): 2000, (3, 1): 256, (4, 1): 64, (5, 1): 34, (2, 2): 100}
"""By the rows and the weight. All possible columns are listed and indexed, which here takes some hundred MB."""


@dataclass(frozen=True)
class FullBase:
    """A base whose cells all have one weight. A tall one is turned, which keeps its girth."""

    rows: int
    columns: int
    weight: int
    girth: int
    turned: bool = False

    @property
    def sums(self) -> ColumnSums:
        """Its cycle conditions."""
        return column_sums(self.rows, self.columns, self.weight, self.girth)

    def fits(self, modulus: int) -> bool:
        """Whether the tables stay within memory."""
        return modulus <= LARGEST_LIFTING.get((self.rows, self.weight), 0)

    def is_narrower_than(self, other: "FullBase") -> bool:
        """Whether the other is this base with more columns."""
        return (self.rows, self.weight) == (other.rows, other.weight) and self.columns < other.columns

    def on_edges(self, columns: Ints) -> Ints:
        """From the shifts of each column to those of the base's edges."""
        cells = columns.reshape(self.columns, self.rows, self.weight)
        return (cells if self.turned else cells.transpose(1, 0, 2)).ravel()


def full_base(graph: Protograph, girth: int) -> FullBase | None:
    """None for any other base, and where ties or pins tell rows or columns apart."""
    (rows, columns), weight = sorted(graph.base.shape), int(graph.base.max())
    if graph.moves is not None or graph.pins or (graph.base != weight).any() or girth not in GIRTHS.get(weight, ()):
        return None
    if rows < 2 or not FEWEST_COLUMNS[weight] <= columns <= MOST_COLUMNS:
        return None
    return FullBase(rows, columns, weight, girth, graph.base.shape[0] > graph.base.shape[1])
