"""Runs the search for N: a first code at once, then the strategies that suit the problem and the settings."""

from collections.abc import Sequence

import numpy as np

from tradelift.models import limits
from tradelift.models.cycles.colouring import colouring
from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.products import GIRTHS, forms
from tradelift.models.cycles.substitution import families
from tradelift.models.cycles.symmetry import Symmetry
from tradelift.models.cycles.system import system_at
from tradelift.models.errors import InputError
from tradelift.models.matrices.bounds import counting_bound, three_row_bound
from tradelift.solver.lifting.account import Account
from tradelift.solver.lifting.column_finder import ColumnFinder
from tradelift.solver.lifting.edge_finder import EdgeFinder
from tradelift.solver.lifting.first_code import first_code_by_edges, first_code_from_list
from tradelift.solver.lifting.list_finder import ListFinder
from tradelift.solver.lifting.part_prover import PartProver
from tradelift.solver.lifting.pieces import ProofPiece
from tradelift.solver.lifting.problem import ListedProblem, Problem
from tradelift.solver.lifting.provers import CPSAT_CONDITIONS, CpsatProver, PieceProver, TreeProver
from tradelift.solver.lifting.release import Release
from tradelift.solver.lifting.scheduler import run_portfolio
from tradelift.solver.lifting.strategy import Strategy
from tradelift.solver.runtime.budget import Background, Budget
from tradelift.solver.runtime.compiling import ensure_compiled, is_compiled

ENGINES = {"auto": ("exhaustive", "local"), "cpsat": ("cpsat",), "local": ("local",), "exhaustive": ("exhaustive",)}

# Which strategies run, by the number of cycle conditions.
FEW_FOR_COLUMNS = 1_000
"""Below this the column search is left out: the engines on the list find the least N before its kernel has loaded."""
LISTED_FIRST_IF_FULL, LISTED_FIRST = 30_000, 500_000
"""Above these, for a full base and for any other, a first code is searched before the conditions are listed."""
LISTED_IF_FULL = 400_000
"""Above this a full base is never listed, since the engines on the list do not improve on the column search there."""
TINY = 60
"""Up to this CP-SAT suits a problem of any girth; see `_suits_cpsat`."""
CPSAT_OPENS = 20_000
"""Up to this a problem that suits CP-SAT is given to it alone at first, which often ends the search."""
CPSAT_PROVES = 100_000
"""Up to this CP-SAT is one of the provers on a problem that suits it."""
CPSAT_TRIES = 50_000
"""Up to this it gets a small share of the time on other problems too."""
BORROWED_FLOOR = 3
"""The column search lifts a full base and takes the code's part. It is left out where that base's lower bound on N is
this many times the problem's own."""

# Efforts, which are of the order of seconds; see `strategy.py`.
HEAD_START = 1e-5
"""The column search runs alone for this much for each condition, a few times what listing that condition costs."""
OPENING_EFFORT = 0.6
"""How long CP-SAT runs alone at first: about as long as the kernels take to load."""
STAND_IN_EFFORT = 0.2
"""While the kernels compile, CP-SAT first tries each N for this long; short, so that it gets through the easy N."""

# Shares of the time, and delays: a strategy starts once each other has had its own share times the delay as effort.
COLUMNS_SHARE, SUBSTITUTIONS_SHARE, PLAIN_SHARE = 0.5, 0.4, 0.1
"""What each finder keeps however long it fails. The column search wins on most full bases, substitutions on narrow
ones at girth 8, and the plain search on few."""
OUTRUN_CONDITIONS, OUTRUN_WEIGHT = 10_000, 8.0
"""On a full base past girth 8 with more than OUTRUN_CONDITIONS, the column search's share is multiplied by
OUTRUN_WEIGHT. No other finder beats it there, and the provers end only the first few N."""
EXHAUSTIVE_WEIGHT = 10.0
"""Under `--engine exhaustive` the share of the clique search is multiplied by this, since a proof is what is wanted."""
CPSAT_ALONE = 3.0, 0.0
"""The share and delay of CP-SAT's prover under `--engine cpsat`, where it does better than CP-SAT's finder."""
CPSAT_SUITED, CPSAT_UNSUITED = (0.7, 1.0), (0.03, 20.0)
"""The same beside the kernels. The delay spares a problem that they settle quickly the import of OR-Tools."""
SUBSTITUTIONS_DELAY, TREE_DELAY, PARTS_DELAY = 0.05, 0.1, 0.3
"""These wait so that an easy problem ends before the symmetries and the parts that they need are worked out."""


class Portfolio:
    """One run on an account. Given a piece of a proof, it proves only that, and ends with it."""

    def __init__(self, account: Account, seed: int, budget: Budget, piece: ProofPiece | None = None) -> None:
        self._account, self._ledger, self._settings, self._budget = account, account.ledger, account.settings, budget
        self._problem, self._piece = Problem(account.ledger, seed, account.requirements), piece
        self._forced = self._settings.structure not in ("auto", "none")
        self._full = bool((self._ledger.graph.base == 1).all())

    @property
    def lists_first(self) -> bool:
        """Whether the run needs the list of conditions from its start, or loses nothing by waiting for it."""
        count = self._account.count
        if self._settings.engine != "auto" or self._settings.structure == "mirror":
            return True
        if self._forced or self._problem.requirements or self._piece is not None:
            return count <= limits.CONDITIONS
        return count <= (LISTED_FIRST_IF_FULL if self._full else LISTED_FIRST)

    def run(self, conditions: Conditions | None) -> None:
        """Work until the ledger is settled, the budget is over, or no engine has anything left to try."""
        if conditions is None:
            self._run_unlisted()
        else:
            self._run_listed(conditions, self._column_finder())
        self._ledger.verify_best(self._budget.running)

    def _run_unlisted(self) -> None:
        ledger, budget, count, columns = self._ledger, self._budget, self._account.count, self._column_finder()
        if self._forced and not columns:
            raise InputError(
                f"structure: '{self._settings.structure}' needs the list of conditions on this base, "
                f"and they are past the limit of {limits.CONDITIONS:,}; use auto"
            )
        if not self._forced and not (columns and self._full and is_compiled("columns")):
            first_code_by_edges(self._problem, budget)
            ledger.verify_best(budget.running)
        if columns and not self._compiled("columns"):
            return
        if columns and self._full:
            self._run(columns, HEAD_START * min(count, LISTED_IF_FULL))
        if ledger.settled or budget.over:
            return
        if count <= (LISTED_IF_FULL if columns and self._full and ledger.best else limits.CONDITIONS):
            if (conditions := self._account.conditions_or_proof(budget)) is not None:
                self._run_listed(conditions, columns)
        elif self._forced:
            self._run(columns)
        elif self._compiled("lifting"):
            edges = [] if columns and self._full and ledger.best else [EdgeFinder(self._problem)]
            self._run([*columns, *edges, PartProver(self._problem, None, self._settings.workers)])

    def _run_listed(self, conditions: Conditions, columns: Sequence[ColumnFinder]) -> None:
        ledger, budget, settings = self._ledger, self._budget, self._settings
        problem = ListedProblem(
            ledger, self._problem.seed, self._problem.requirements, conditions, Symmetry(conditions)
        )
        if self._forced and not families(problem.symmetry, settings.structure):
            raise InputError(
                f"structure: this base, with its ties and pins, has no symmetry for '{settings.structure}'"
            )
        if settings.engine == "cpsat" and (count := conditions.sums.shape[0]) > CPSAT_CONDITIONS:
            raise InputError(
                f"engine: {count:,} conditions are past the limit of {CPSAT_CONDITIONS:,} for cpsat; use auto"
            )
        automatic = settings.engine == "auto" and not self._forced
        start = first_code_from_list(problem, budget, keep=automatic or not (self._forced or ledger.bounded))
        if not problem.screened or not is_compiled("lifting"):
            # The strategies will not start at once, and the first code should not wait for them.
            ledger.verify_best(budget.running)
        if automatic and _suits_cpsat(problem, CPSAT_OPENS):
            run_portfolio(
                ledger, [CpsatProver(problem, 1.0, first_effort=OPENING_EFFORT / 2)], 1, budget, OPENING_EFFORT
            )
        # A single worker waits for the kernels, so that its seed gives the same code as ever.
        shares_work = settings.workers > 1
        stand_in = [CpsatProver(problem, 1.0, first_effort=STAND_IN_EFFORT)] if automatic and shares_work else []
        if ledger.settled or not (settings.engine == "cpsat" or self._compiled("lifting", stand_in)):
            return
        strategies = self._on_the_list(problem, start)
        if not columns or self._compiled("columns", strategies if shares_work else []):
            for finder in columns:
                finder.conditions = conditions
            self._run([*columns, *strategies])

    def _run(self, strategies: Sequence[Strategy], effort: float = np.inf) -> None:
        """All start level, also one that has run before."""
        outrun = self._full and self._ledger.spec.girth > 8 and self._account.count > OUTRUN_CONDITIONS
        for strategy in strategies:
            strategy.virtual_time = strategy.delay
            if outrun and isinstance(strategy, ColumnFinder) and self._ledger.spec.lifting.fixed is None:
                strategy.weight = OUTRUN_WEIGHT
        if self._problem.requirements:
            strategies = [Release(self._ledger, self._budget, self._settings.time_limit), *strategies]
        run_portfolio(self._ledger, strategies, self._settings.workers, self._budget, effort)

    def _column_finder(self) -> list[ColumnFinder]:
        """One, or none if it does not apply or has no chance."""
        ledger, structure, count = self._ledger, self._settings.structure, self._account.count
        listed, girth = count <= limits.CONDITIONS, ledger.spec.girth
        if self._settings.engine != "auto" or structure in ("none", "mirror") or count < FEW_FOR_COLUMNS:
            return []
        if girth not in GIRTHS or (listed and self._problem.screened) or (colours := colouring(ledger.graph)) is None:
            return []
        usable = [form for form in forms(*colours.shape, girth) if structure != "ring" or form.is_ring_sieve]
        full = np.ones(colours.shape, np.int64)
        floor = max(counting_bound(full, girth), three_row_bound(full) if girth >= 10 else 1) if usable else 0
        if not usable or (listed and floor > BORROWED_FLOOR * ledger.floor):
            return []
        return [ColumnFinder(self._problem, colours, usable, floor, COLUMNS_SHARE if self._full else PLAIN_SHARE)]

    def _on_the_list(self, problem: ListedProblem, start: int) -> list[Strategy]:
        engine, structure, workers = self._settings.engine, self._settings.structure, self._settings.workers
        engines = ("exhaustive",) if engine == "auto" and _dives_alone(problem, start) else ENGINES[engine]
        strategies: list[Strategy] = []
        if not self._forced:
            strategies.append(ListFinder(problem, lambda: [None], engines, start, PLAIN_SHARE))
            if engine in ("auto", "exhaustive"):
                strategies.append(self._tree_prover(problem))
                strategies.append(PartProver(problem, problem.conditions, workers, PARTS_DELAY))
            if engine == "cpsat":
                strategies.append(CpsatProver(problem, *CPSAT_ALONE))
            elif engine == "auto" and _suits_cpsat(problem, CPSAT_PROVES):
                strategies.append(CpsatProver(problem, *CPSAT_SUITED))
            elif engine == "auto" and problem.conditions.sums.shape[0] <= CPSAT_TRIES:
                strategies.append(CpsatProver(problem, *CPSAT_UNSUITED))
        if self._forced or (structure, engine) == ("auto", "auto"):
            arguments = engines, start, SUBSTITUTIONS_SHARE, SUBSTITUTIONS_DELAY
            strategies.append(ListFinder(problem, lambda: families(problem.symmetry, structure), *arguments))
        return strategies

    def _tree_prover(self, problem: ListedProblem) -> Strategy:
        if self._piece is not None:
            prover: Strategy = PieceProver(problem, self._piece)
        else:
            prover = TreeProver(problem, self._settings.workers, 0.0 if problem.full_base else TREE_DELAY)
        if self._settings.engine == "exhaustive" and problem.full_base:
            prover.weight = EXHAUSTIVE_WEIGHT
        return prover

    def _compiled(self, group: str, meanwhile: Sequence[Strategy] = ()) -> bool:
        """Load a group of kernels, and go on with other work if it must be compiled. False if the run ends first."""
        if is_compiled(group):
            return ensure_compiled(group, self._budget.running)
        waiting = self._budget.part()

        def compile_kernels() -> None:
            try:
                ensure_compiled(group, lambda: waiting.running() and not self._ledger.settled)
            finally:
                waiting.stop()

        task = Background(compile_kernels)
        run_portfolio(self._ledger, meanwhile, 1, waiting)
        task.result()
        return is_compiled(group) and ensure_compiled(group, self._budget.running)


def _dives_alone(problem: ListedProblem, start: int) -> bool:
    """Local search changes earlier block columns, which a screen must look at again; it serves where no tree fits."""
    from tradelift.solver.engines.plan import fits

    return problem.screened and (system := system_at(problem.conditions, start)) is not None and fits(system)


def _suits_cpsat(problem: ListedProblem, most_conditions: int) -> bool:
    """Girth 6, conditions on three variables at most, and tiny problems: there CP-SAT often ends the search.

    Under a screen it solves anew for each nogood, and the tree search is far quicker.
    """
    conditions = problem.conditions
    count = conditions.sums.shape[0]
    if problem.screened:
        return False
    return count <= TINY or (count <= most_conditions and (conditions.girth == 6 or conditions.widest <= 3))
