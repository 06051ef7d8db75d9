"""`simulate` as a task."""

from collections.abc import Callable
from contextlib import suppress

from tradelift.models.errors import InputError, WrongCode
from tradelift.models.results.rates import ErrorRates, SimulateResult
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings
from tradelift.models.specs.simulation import SimulateInstance
from tradelift.solver.analysis.code import Code
from tradelift.solver.simulation import pieces
from tradelift.solver.simulation.curves import check_counts, digest_of, resumed, with_points
from tradelift.solver.simulation.instances import code_of, result_of
from tradelift.solver.tasks.contract import Details, Piece, Task
from tradelift.solver.verification.audit import Audit


class Simulate(Task[SimulateResult]):
    spec = SimulateInstance
    result = SimulateResult
    function = "tradelift.solver.simulation.running:simulate_instance"

    def code(self, result: SimulateResult) -> Code:
        return code_of(result.spec)

    def check(self, result: SimulateResult, audit: Audit) -> None:
        try:
            again = _for_instance(result, result.spec)
        except InputError as fault:
            raise WrongCode(str(fault)) from None
        if again.status != result.status:
            raise WrongCode(f"its status is {result.status}, but {again.reason}")
        audit.conclusion = "the error rates belong to the code and the decoder of the spec"
        audit.checked += [audit.conclusion, "each counted rate follows from its counts"]
        audit.not_checked.append("the counts and the estimates themselves, which only another simulation can confirm")

    def continued(
        self,
        spec: Instance,
        settings: Settings,
        previous: SimulateResult | None,
        on_progress: Callable[[SimulateResult], None],
    ) -> SimulateResult:
        """With the same noise, from the frame at which the earlier run ended."""
        return self.search(spec, settings, previous, on_progress)

    def merged(self, stored: SimulateResult, new: SimulateResult) -> SimulateResult:
        """Under one seed, the longer of two counts holds the shorter."""
        if stored.simulation.seed != new.simulation.seed:
            return super().merged(stored, new)
        (old,), (curve,) = stored.simulation.codes, new.simulation.codes
        points = sorted([*old.points, *curve.points], key=lambda at: (at.estimated and not at.timed_out, at.frames))
        seconds = max(stored.simulation.seconds, new.simulation.seconds)
        simulation = new.simulation.model_copy(update={"codes": [with_points(curve, points)], "seconds": seconds})
        return result_of(new.spec, stored.settings, simulation, [*stored.ahead, *new.ahead])

    def carried_over(self, result: SimulateResult, spec: Instance) -> SimulateResult | None:
        """To other points, limits or methods."""
        with suppress(InputError):
            return _for_instance(result, spec) if isinstance(spec, SimulateInstance) else None
        return None

    def is_divided(self, spec: Instance, settings: Settings, result: SimulateResult | None) -> bool:
        return isinstance(spec, SimulateInstance) and spec.simulate.method == "counting"

    def open_pieces(self, result: SimulateResult, workers: int) -> list[int]:
        return pieces.open_pieces(result)

    def run_piece(
        self,
        spec: Instance,
        piece: Piece,
        settings: Settings,
        previous: SimulateResult | None,
        on_progress: Callable[[SimulateResult], None],
    ) -> SimulateResult:
        return self.continued(spec.model_copy(update={"piece": piece}), settings, previous, on_progress)

    def as_whole(self, result: SimulateResult, spec: Instance) -> SimulateResult:
        return result.model_copy(update={"spec": spec})

    def details(self, result: SimulateResult) -> Details:
        (curve,) = result.simulation.codes
        by_message, level = (
            result.simulation.compares_messages,
            "crossover" if result.simulation.channel == "bsc" else "Eb/N0 in dB",
        )
        rates = ["FER", "message FER"][:: -1 if by_message else 1]
        rows = [_row(point, by_message) for point in curve.points]
        return Details(
            asked=[result.simulation.decoder_name()],
            lines=[f"Length {curve.sent_length}, dimension {curve.dimension}, rate {curve.rate:.4f}.", *curve.warnings],
            table=[[level, rates[0], "95% interval", rates[1], "from"], *rows] if rows else (),
            remark=" ".join(f"At {_level(at)}: {at.estimate.reason}." for at in curve.points if at.estimate),
        )


def _for_instance(result: SimulateResult, spec: SimulateInstance) -> SimulateResult:
    """Raises InputError unless its counts are sound, and of this instance's code and decoder."""
    simulation, goal = result.simulation, spec.simulate
    if len(simulation.codes) != 1:
        raise InputError(f"it must have one curve; it has {len(simulation.codes)}")
    curve = simulation.codes[0].model_copy(update={"points": []})
    resumed([curve.model_copy(update={"digest": digest_of(code_of(spec))})], goal, simulation)
    for stretch in result.ahead:
        check_counts(curve.model_copy(update={"points": [stretch.counts]}), goal)
    return result_of(spec, result.settings, simulation, result.ahead)


def _level(point: ErrorRates) -> str:
    return f"{point.crossover or round(point.ebn0 or 0, 3):g}"


def _row(point: ErrorRates, by_message: bool) -> list[object]:
    """With the interval of the rate by which the code is judged, which comes first."""
    source = f"{point.failures(by_message)} errors counted in {point.frames:,} frames"
    if point.estimate is not None:
        source = "an estimate" if point.is_trusted(by_message) else "a lower estimate, not to be trusted"
    low, high = (by_message and point.message_fer_interval) or point.fer_interval
    first, second = (
        f"{'' if point.is_trusted(message) else '≥ '}{(point.message_fer or 0) if message else point.fer:.2e}"
        for message in (by_message, not by_message)
    )
    return [_level(point), first, f"{low:.2e} to {high:.2e}", second, source]
