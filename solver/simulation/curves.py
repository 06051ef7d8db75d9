"""The curves of a run: empty ones, those of a stored run that it continues, and how points join them."""

import hashlib
from collections.abc import Iterable, Sequence

import numpy as np

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.models.results.common import CodeSize
from tradelift.models.results.rates import Curve, ErrorRates, Simulation
from tradelift.models.specs.decoder import offset_steps
from tradelift.models.specs.simulation import RUN_KEYS, SimulationSpec
from tradelift.solver.analysis.code import Code, size_of
from tradelift.solver.analysis.cuts import cut_of
from tradelift.solver.analysis.puncturing import code_warnings
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.tally import Tally


def digest_of(code: Code) -> str:
    """Equal for equal H with equal punctured and repeated columns, whatever file they came from."""
    h = code.h.sorted_indices()
    parts = h.shape, h.indptr, h.indices, np.sort(code.punctured), -1 - np.sort(code.repeated)
    return hashlib.sha256(np.concatenate(parts).astype("<i8").tobytes()).hexdigest()[:16]


def checked_size(code: Code) -> CodeSize:
    """Of a code that can be simulated."""
    limits.require(code.h.nnz, limits.DECODED_ONES, f"{code.name}: ones of a matrix to decode")
    size = size_of(code)
    if not size.dimension:
        raise InputError(f"{code.name}: the only word that is sent is 0, so the code has rate 0 and no Eb/N0")
    return size


def empty_curve(code: Code, size: CodeSize, spec: SimulationSpec) -> Curve:
    """With the warnings about the code and its decoder."""
    if len(code.repeated) and spec.crossover and spec.method == "importance":
        raise InputError(f"{code.name}: with repeated bits, floors are estimated on AWGN only")
    warnings, steps = code_warnings(code), offset_steps(spec)
    if spec.bits and abs(spec.offset / spec.llr_step - steps) > 1e-6:
        taken = steps * spec.llr_step
        warnings.append(f"the offset {spec.offset:g} is rounded to {taken:g}, a multiple of the step {spec.llr_step:g}")
    return Curve(
        name=code.name,
        length=size.length,
        dimension=size.dimension,
        punctured=len(code.punctured),
        shortened=code.shortened,
        repeated=len(code.repeated),
        cut=cut_of(code),
        rate=size.rate,
        points=[],
        warnings=warnings,
        digest=digest_of(code),
    )


def simulation_of(spec: SimulationSpec, seed: int, seconds: float, curves: Sequence[Curve]) -> Simulation:
    """The curves, with all that is needed to go on from them."""
    keys = spec.decoder_keys() | spec.model_dump(include=RUN_KEYS)
    keys |= {"channel": "bsc" if spec.crossover else "awgn", "by_esn0": bool(spec.esn0), "levels": spec.levels}
    return Simulation.model_validate(keys | {"seed": seed, "seconds": seconds, "codes": list(curves)})


def point_at(curve: Curve, channel: Channel, estimated: bool = False) -> ErrorRates | None:
    """The counted point there, or the estimated one."""
    place = channel.level, estimated
    return next((point for point in curve.points if _place(point) == place), None)


def with_points(curve: Curve, points: Iterable[ErrorRates]) -> Curve:
    """They replace those of their kind on the same channel."""
    merged = {_place(point): point for point in (*curve.points, *points)}.values()
    return curve.model_copy(update={"points": sorted(merged, key=lambda point: (-point.noise, point.estimated))})


def _place(point: ErrorRates) -> tuple[float, bool]:
    return Channel.of(point).level, point.estimated


def resumed(curves: Sequence[Curve], spec: SimulationSpec, previous: Simulation) -> list[Curve]:
    """The empty curves with the stored points of their codes. Raises InputError unless all of those fit."""
    if any(curve.digest is None for curve in previous.codes):
        raise InputError("an earlier release wrote these error rates, and they do not say of which code; start anew")
    if previous.decoder_keys() != spec.decoder_keys():
        raise InputError(f"it has another decoder: {previous.decoder_name()}; this run has {spec.decoder_name()}")
    if previous.errors_in != spec.errors_in and any(at.estimated for curve in previous.codes for at in curve.points):
        raise InputError(f"its estimates follow the errors in the {previous.errors_in}, so this run must too")
    if not getattr(spec, previous.level_key):
        raise InputError(f"its points are given as {previous.level_key}, so those of this run must be too")
    curves, free = list(curves), list(range(len(curves)))
    for stored in previous.codes:
        place = next((place for place in free if curves[place].digest == stored.digest), None)
        if place is None:
            raise InputError(
                f"it has the curve of another code: {stored.name}, of length {stored.sent_length} and dimension "
                f"{stored.dimension}; give each of its codes, read with the same options"
            )
        check_counts(stored, spec)
        free.remove(place)
        curves[place] = with_points(curves[place], stored.points)
    return curves


def check_counts(curve: Curve, spec: SimulationSpec) -> None:
    """Refuse counted points that no run can have written."""
    for number, point in enumerate(curve.points):
        if not point.estimated and not _is_consistent(point, curve, spec):
            raise InputError(f"{curve.name}: points[{number}] is damaged: its counts and its rates do not agree")
    if len(with_points(curve, []).points) < len(curve.points):
        raise InputError(f"{curve.name}: it is damaged: two points are on the same channel")


def _is_consistent(point: ErrorRates, curve: Curve, spec: SimulationSpec) -> bool:
    for prefix, bits in (("", curve.length), ("message_", curve.dimension)):
        frames, wrong, squares = (
            getattr(point, prefix + key) for key in ("frame_errors", "bit_errors", "bit_error_squares")
        )
        if None in (frames, wrong, squares) or not 0 <= frames <= min(point.frames, wrong) <= squares <= wrong * bits:
            return False
    if not (
        point.frames > 0 and point.noise > 0 and curve.dimension > 0 and 0 <= point.mean_iterations <= spec.iterations
    ):
        return False
    again = Tally(spec, Channel.of(point), curve).add_stored(point).rates()
    return all(getattr(again, key) == getattr(point, key) for key in ("fer", "ber", "message_fer", "message_ber"))
