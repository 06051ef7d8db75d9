"""`solve` as a task. A piece of an instance is one N, or one shard of the proof at an N."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

from tradelift.models.errors import WrongCode
from tradelift.models.results.lifting import SolveResult
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings, reseeded
from tradelift.solver.analysis.code import Code, lifted_code, with_size
from tradelift.solver.lifting.check import check_solved, verified_girth
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.tasks.contract import Details, Piece, Task, lifted_details
from tradelift.solver.verification.audit import Audit
from tradelift.solver.verification.requirements import verify_requirements

Progress = Callable[[SolveResult], None]


class Solve(Task[SolveResult]):
    result = SolveResult
    has_certificates = compares_codes = True
    function = "tradelift.solver:solve"

    def continued(
        self, spec: Instance, settings: Settings, previous: SolveResult | None, on_progress: Progress
    ) -> SolveResult:
        """`solve` changes its seed and adds the earlier time by itself."""
        return self.search(spec, settings, previous, on_progress)

    def code(self, result: SolveResult) -> Code:
        verified_girth(result, result.exponents or [], result.lifting or 1)
        return lifted_code(result)

    def check(self, result: SolveResult, audit: Audit) -> None:
        check_solved(result, audit)

    def check_bounds(self, result: SolveResult, budget: Budget) -> None:
        from tradelift.solver.lifting.merging import check_bounds

        check_bounds(result, budget)

    def completed(self, result: SolveResult, seconds: float) -> SolveResult:
        return with_size(result, seconds)

    def merged(self, stored: SolveResult, new: SolveResult) -> SolveResult:
        from tradelift.solver.lifting.merging import merged

        same_base = (stored.base, stored.moves) == (new.base, new.moves)
        return merged(stored, new) if same_base else super().merged(stored, new)

    def carried_over(self, result: SolveResult, spec: Instance) -> SolveResult | None:
        from tradelift.solver.lifting.merging import carried_over

        return carried_over(result, spec)

    def is_outdone_by(self, result: SolveResult, code: Code, budget: Budget) -> bool:
        limits = result.spec.lifting
        if code.exponents is None or code.lifting is None or limits.fixed is not None:
            return False
        if code.lifting not in limits.allowed() or code.lifting >= (result.lifting or math.inf):
            return False
        try:
            verified_girth(result, code.exponents, code.lifting)
            with suppress(TimeoutError):
                verify_requirements(code.exponents, code.lifting, result.spec, budget.running)
        except WrongCode:
            return False
        return True

    def is_divided(self, spec: Instance, settings: Settings, result: SolveResult | None) -> bool:
        from tradelift.solver.lifting.pieces import has_hard_proof

        proves = settings.engine in ("auto", "exhaustive") and settings.structure in ("auto", "none")
        return proves and result is not None and has_hard_proof(result)

    def open_pieces(self, result: SolveResult, workers: int) -> Sequence[Piece]:
        from tradelift.solver.lifting.pieces import proof_pieces

        return () if result.settled else proof_pieces(result, workers)

    def side_pieces(self, result: SolveResult) -> Sequence[Piece] | None:
        from tradelift.solver.lifting.pieces import single_liftings

        return None if result.settled or result.base_cut_short else single_liftings(result)

    def run_piece(
        self, spec: Instance, piece: Piece, settings: Settings, previous: SolveResult | None, on_progress: Progress
    ) -> SolveResult:
        from tradelift.solver.lifting.pieces import ProofPiece
        from tradelift.solver.lifting.solve import solve_piece

        if isinstance(piece, int):
            fixed = spec.model_copy(update={"lifting": spec.lifting.model_copy(update={"fixed": piece})})
            return self.search(fixed, settings, previous, on_progress)
        shard = ProofPiece(*piece)
        # The finders go on beside each piece, and should not all make the same choices.
        return solve_piece(spec, reseeded(settings, shard.shard), previous, on_progress, shard)

    def as_whole(self, result: SolveResult, spec: Instance) -> SolveResult:
        from tradelift.solver.lifting.merging import restated

        return result if result.spec.lifting == spec.lifting else restated(result, spec)

    def details(self, result: SolveResult) -> Details:
        return lifted_details(result, f"girth {result.spec.girth}")
