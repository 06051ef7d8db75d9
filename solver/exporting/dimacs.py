"""Clauses, with a Boolean for each value of a shift and of each partial sum. Sums share their halves."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

from tradelift.solver.certificates.checker.limits import within
from tradelift.solver.certificates.writer.walks import Sum
from tradelift.solver.exporting.question import Question

MOST_CLAUSES = 10_000_000
"""About 200 MB."""
TRUE = 1

Values = list[tuple[int, int]]
"""Pairs of a Boolean and the residue that a sum has if it is true."""


def write_dimacs(question: Question) -> str:
    """The comments lead back from a solution to the shifts."""
    formula = _Formula(question)
    lines = [f"c A quasi-cyclic code of girth at least {question.girth} with N = {question.lifting}."]
    lines.append("c 'shift ROW COLUMN FIRST' gives that cell the shift s below N for which FIRST + s is true.")
    for (row, column), owner in zip(question.cells, question.owners, strict=True):
        lines.append(f"c shift {row} {column} {formula.first[owner]}")
    lines.append(f"p cnf {formula.variables} {formula.clauses}")
    return "\n".join(lines) + "\n" + "".join(formula.text)


class _Formula:
    def __init__(self, question: Question) -> None:
        self.lifting = lifting = question.lifting
        self.variables, self.clauses = TRUE, 0
        self.text: list[str] = []
        self._known: dict[Sum, Values] = {(): [(TRUE, 0)]}
        self._add(1, [str(TRUE)])
        self.first = {owner: self._new() for owner in dict.fromkeys(question.owners)}
        for owner, first in self.first.items():
            booleans = range(first, first + lifting)
            if (shift := question.fixed.get(owner)) is None:
                self._add(1, [" ".join(map(str, booleans))])
                self._add(lifting * (lifting - 1) // 2, (f"-{a} -{b}" for a, b in combinations(booleans, 2)))
            elif shift < lifting:
                self._add(lifting, (str(each if each == first + shift else -each) for each in booleans))
            else:
                self._add(1, [str(-TRUE)])
        for terms, constant in question.sums:
            left, right = self._halves(terms)
            giving = defaultdict(list)
            for b, residue in right:
                giving[residue].append(b)
            pairs = [f"-{a} -{b}" for a, residue in left for b in giving[-(residue + constant) % lifting]]
            self._add(len(pairs), pairs)

    def _new(self) -> int:
        self.variables += self.lifting
        return self.variables - self.lifting + 1

    def _add(self, count: int, clauses: Iterable[str]) -> None:
        self.clauses += count
        within(self.clauses, MOST_CLAUSES, "clauses (a CP-SAT model is far smaller)")
        self.text.append("".join(f"{clause} 0\n" for clause in clauses))

    def _halves(self, terms: Sum) -> tuple[Values, Values]:
        return self._values(terms[: len(terms) // 2]), self._values(terms[len(terms) // 2 :])

    def _values(self, terms: Sum) -> Values:
        lifting = self.lifting
        if terms in self._known:
            return self._known[terms]
        variable, coefficient = terms[0]
        if len(terms) == 1:
            values = [(self.first[variable] + shift, coefficient * shift % lifting) for shift in range(lifting)]
        elif coefficient < 0:
            negated = self._values(tuple((variable, -factor) for variable, factor in terms))
            values = [(boolean, -residue % lifting) for boolean, residue in negated]
        else:
            (left, right), first = self._halves(terms), self._new()
            self._add(lifting**2, (f"-{a} -{b} {first + (r + s) % lifting}" for a, r in left for b, s in right))
            values = [(first + residue, residue) for residue in range(lifting)]
        self._known[terms] = values
        return values
