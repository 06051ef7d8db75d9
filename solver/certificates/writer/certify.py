"""`certify`: proves again, with evidence, each N that a result excludes."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from tradelift.models.errors import InputError, WrongCode
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.results.lifting import SolveResult
from tradelift.models.results.verification import Coverage
from tradelift.models.specs.settings import Settings
from tradelift.solver.certificates.checker.limits import TooLarge
from tradelift.solver.certificates.claims import excluded_by, problem_of, runs_of
from tradelift.solver.certificates.writer.bounds import witnesses
from tradelift.solver.certificates.writer.lines import Lines
from tradelift.solver.certificates.writer.system import parts
from tradelift.solver.certificates.writer.walks import Walker
from tradelift.solver.runtime.atomic import check_writable, write_atomically
from tradelift.solver.runtime.budget import Budget, Interrupted
from tradelift.solver.runtime.compiling import ensure_compiled
from tradelift.solver.verification.base import check_base

BOUND_SECONDS = 1.0
"""The bounds get this long even if the time limit is spent, so that an open result still has them certified."""
CONTRADICTED = "a code exists, so the result is wrong"


def certify(result: SolveResult, path: str | Path, settings: Settings | None = None) -> Coverage:
    """Write a certificate for the N that the result excludes. It names those that it cannot cover.

    At the time limit and at Ctrl-C, what is proved so far is written.
    """
    if not isinstance(result, SolveResult):
        raise InputError("only a result of solve has a certificate")
    check_writable(path := Path(path))
    try:
        check_base(result)
        statement, claimed = problem_of(result).statement, excluded_by(result)
    except WrongCode as error:
        raise InputError(f"the result is damaged: {error}") from None
    seconds = settings.time_limit if settings else None
    writer, interrupted = _Writer(result, claimed, Budget(seconds)), False
    writer.lines.add({"certificate": 1, **statement})
    why = ""
    try:
        writer.prove_bounds(Budget(seconds and max(seconds, BOUND_SECONDS)))
        writer.prove_by_cases()
    except TimeoutError:
        why = "time ran out"
    except TooLarge as error:
        why = f"the proof is too large ({error})"
    except KeyboardInterrupt:
        why, interrupted = "the search was interrupted", True
    writer.gaps[why] += writer.left
    uncovered = {lifting for liftings in writer.gaps.values() for lifting in liftings}
    end = Lines()
    end.add({"rule": "end", "uncovered": sorted(uncovered)})
    write_atomically(path, b"".join(lines.finish() for lines in (*writer.members, end)))
    coverage = Coverage(
        covered=runs_of(set(claimed) - uncovered, result.spec),
        uncovered={why: runs_of(liftings, result.spec) for why, liftings in writer.gaps.items() if liftings},
    )
    if interrupted:
        raise Interrupted(coverage)
    return coverage


class _Writer:
    """An N stays in `left` until its proof is among the `members`, or it is among the `gaps`."""

    def __init__(self, result: SolveResult, claimed: list[int], budget: Budget) -> None:
        self.result, self.budget, self.left = result, budget, set(claimed)
        self.graph = Protograph(np.array(result.base, np.int64), result.ties(), result.base_spec().pins)
        self.members = [Lines()]
        self.gaps: dict[str, list[int]] = defaultdict(list)

    @property
    def lines(self) -> Lines:
        return self.members[-1]

    def prove_bounds(self, budget: Budget) -> None:
        walker = Walker(self.graph, self.result.spec.girth, budget.running)
        for record, excluded in witnesses(walker, self.left, self.result.inevitable_cycle):
            if not self.left.isdisjoint(excluded):
                self.lines.add(record)
                self.left.difference_update(excluded)

    def prove_by_cases(self) -> None:
        """Upwards, on a part of the base until that has a solution, and from then on on the next larger one."""
        if not self.left:
            return
        if not ensure_compiled("cases", self.budget.running):
            raise TimeoutError
        from tradelift.solver.certificates.writer.tree import Prover, Tree

        walker = Walker(self.graph, self.result.spec.girth, self.budget.running)
        for edges in parts(walker):
            prover, written, known_sums = Prover(walker, edges), False, None
            for lifting in sorted(self.left):
                # Shifts that work at one N work at many larger ones, where requirements may exclude thousands.
                if known_sums is None or not (known_sums % lifting).all():
                    head = Lines(self.lines)
                    if not written:
                        prover.write_system(head)
                    tree = Tree(prover, lifting, Lines(head))
                    tree.search(self.budget.running)
                    if tree.solution is None:
                        self.members += [tree.lines] if written else [head, tree.lines]
                        self.left.remove(lifting)
                        written = True
                        continue
                    known_sums = prover.system.sums @ tree.solution
                if len(edges) < len(walker.ends):
                    break
                self.gaps[self._why_solvable()].append(lifting)
                self.left.remove(lifting)
            if not self.left:
                return
        raise TooLarge(f"the densest {len(edges)} edges of the base do not suffice")

    def _why_solvable(self) -> str:
        if self.result.spec.requirements():
            return "the girth alone allows a code, and requirements cannot be certified"
        return CONTRADICTED
