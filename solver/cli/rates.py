"""The summary of error rates."""

from typing import TYPE_CHECKING

from tradelift.solver.cli import summaries
from tradelift.solver.cli.terminal import table

if TYPE_CHECKING:
    from tradelift.models.results.rates import Curve, ErrorRates, Estimate, Simulation

SHOWN_CLASSES = 6


def summary(simulation: "Simulation", running: bool = False) -> str:
    """For each code a table of its counted points, and one of its estimates."""
    parts, by_message, follows_message = [], simulation.compares_messages, simulation.errors_in == "message"
    for curve in simulation.codes:
        counted = [
            _counted_columns(point, by_message, follows_message) | {"": "" if running else _ending(point)}
            for point in curve.points
            if point.estimate is None
        ]
        estimates = [(point, point.estimate) for point in curve.points if point.estimate is not None]
        lines = [f"{_title(curve)}; {simulation.decoder_name()}", _table(counted)]
        if estimates:
            rows = [_estimated_columns(*pair, by_message) for pair in estimates]
            lines += ["Estimated by importance sampling, not counted:", _table(rows)]
            lines += [] if running else [_account(*pair) for pair in estimates]
        parts.append("\n".join(filter(None, [*lines, "" if curve.points else "no frame was finished"])))
    return summaries.paragraphs(*parts)


def _title(curve: "Curve") -> str:
    title = f"{curve.name}: length {curve.sent_length}"
    if curve.punctured:
        title += f" sent and {curve.punctured} punctured"
    if curve.repeated:
        title += f", {curve.repeated} of those sent are repeats"
    title += f", dimension {curve.dimension}, rate {curve.rate:.4f}"
    return title + (f", {curve.shortened} bits shortened" if curve.shortened else "")


def _table(rows: list[dict[str, object]]) -> str:
    return table([list(rows[0]), *(list(row.values()) for row in rows)], ()) if rows else ""


def _channel_columns(point: "ErrorRates") -> dict[str, object]:
    if point.crossover:
        return {"crossover": f"{point.crossover:g}"}
    ebn0, esn0 = (f"{round(level or 0, 3):g}" for level in (point.ebn0, point.esn0))
    return {"Eb/N0": ebn0, "Es/N0": esn0, "sigma": f"{point.sigma:.4f}"}


def _rate_columns(point: "ErrorRates", by_message: bool) -> dict[str, object]:
    """The interval is that of the rate before it, by which the codes compare."""
    message: dict[str, object] = {"message FER": f"{'' if point.is_trusted(True) else '≥ '}{point.message_fer:.3e}"}
    low, high = (by_message and point.message_fer_interval) or point.fer_interval
    interval: dict[str, object] = {"95% interval": f"{low:.2e} to {high:.2e}"}
    return {"FER": f"{'' if point.is_trusted(False) else '≥ '}{point.fer:.3e}"} | (
        message | interval if by_message else interval | message
    )


def _gap_column(point: "ErrorRates") -> dict[str, object]:
    return {} if point.crossover else {"gap to limit": None if point.gap is None else f"{point.gap:.2f} dB"}


def _counted_columns(point: "ErrorRates", by_message: bool, follows_message: bool) -> dict[str, object]:
    errors = "wrong messages" if follows_message else "errors"
    counts: dict[str, object] = {"frames": point.frames, errors: point.failures(follows_message)}
    bits: dict[str, object] = {"BER": f"{point.ber:.3e}", "message BER": f"{point.message_ber:.3e}"}
    return _channel_columns(point) | counts | _rate_columns(point, by_message) | bits | _gap_column(point)


def _ending(point: "ErrorRates") -> str:
    return "ended by the clock" if point.timed_out else "" if point.complete else "fewer errors than asked for"


def _estimated_columns(point: "ErrorRates", estimate: "Estimate", by_message: bool) -> dict[str, object]:
    support: dict[str, object] = {
        "effective samples": round(estimate.effective_samples),
        "explained": None if estimate.explained is None else f"{estimate.explained:.0%}",
    }
    verdict: dict[str, object] = {"": "checked" if point.is_trusted(by_message) else "DO NOT TRUST"}
    return _channel_columns(point) | _rate_columns(point, by_message) | support | _gap_column(point) | verdict


def _account(point: "ErrorRates", estimate: "Estimate") -> str:
    """Why it is trusted or not, and the classes that carry it."""
    where = f"At crossover {point.crossover:g}" if point.crossover else f"At Eb/N0 {round(point.ebn0 or 0, 3):g} dB"
    doubt = (
        "" if estimate.trusted or estimate.message_trusted else " this is a lower estimate, which may be far too low"
    )
    apart = estimate.trusted and not estimate.message_trusted
    messages = " Most failures spare the message, so its FER is only a lower estimate." if apart else ""
    shown = estimate.classes[:SHOWN_CLASSES]
    shares = [
        f"({each.a},{each.b}) {each.share:.0%}" if each.b else f"codewords of weight {each.a} {each.share:.0%}"
        for each in shown
    ]
    if (rest := 1 - sum(each.share for each in shown)) >= 0.005 and shown:
        shares.append(f"others {rest:.0%}")
    return f"{where}{doubt}: {estimate.reason}.{messages}" + (f"\n  Carried by {', '.join(shares)}." if shares else "")
