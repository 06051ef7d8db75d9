"""What both formats say."""

from dataclasses import dataclass
from typing import Self

from tradelift.solver.certificates.checker.limits import ARRAY
from tradelift.solver.certificates.writer.system import LARGEST_PART, as_matrix, find_drops
from tradelift.solver.certificates.writer.walks import ONE, Sum, Walker


@dataclass(frozen=True)
class Question:
    """Shifts below N such that no sum is 0 modulo N."""

    lifting: int
    girth: int
    cells: list[tuple[int, int]]
    """Of each edge."""
    owners: list[int]
    """The edge whose shift each edge takes."""
    fixed: dict[int, int]
    """The shifts that are pinned, and those that can be held at 0 without changing which sums occur."""
    sums: list[tuple[Sum, int]]
    """The terms of the other shifts, and the constant."""

    @classmethod
    def of(cls, walker: Walker, lifting: int) -> Self:
        """For the whole base."""
        graph = walker.graph
        sums = list(dict.fromkeys(terms for terms, _ in walker.closed(range(len(walker.ends)), walker.girth - 2)))
        variables = sorted({variable for variable, _ in walker.terms} - {ONE})
        owners = graph.owners.tolist()
        fixed = {owner: pin for owner, pin in zip(owners, graph.pinned.tolist(), strict=True) if pin >= 0}
        if len(variables) <= LARGEST_PART and len(variables) * len(sums) <= ARRAY:
            fixed |= {variables[place]: 0 for place in find_drops(as_matrix(sums, variables)) if place != ONE}
        split = [
            (tuple(term for term in terms if term[0] != ONE and term[0] not in fixed), dict(terms).get(ONE, 0))
            for terms in sums
        ]
        cells = list(zip(graph.rows.tolist(), graph.columns.tolist(), strict=True))
        return cls(lifting, walker.girth, cells, owners, fixed, split)
