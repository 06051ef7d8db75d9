"""Error rates as plain records, for a CSV file, a data frame or a notebook."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tradelift.models.results.rates import Curve, ErrorRates, Simulation

COLUMNS = (
    *("code", "rate", "ebn0", "sigma", "frames", "frame_errors", "fer", "fer_low", "fer_high"),
    *("bit_errors", "ber", "ber_low", "ber_high", "complete"),
    *("message_bit_errors", "message_ber", "message_ber_low", "message_ber_high"),
    *("crossover", "decoder", "schedule", "scale", "offset", "iterations"),
    *("message_frame_errors", "message_fer", "message_fer_low", "message_fer_high"),
    *("esn0", "timed_out", "sent_length", "dimension"),
    *("bits", "step", "cap", "limit", "gap", "estimated", "trusted", "explained", "effective_samples"),
    "message_trusted",
)
"""New ones go to the end, since scripts pick columns by their place."""
SHOWN = ("code", "ebn0", "crossover", "frames", "frame_errors", "fer", "fer_low", "fer_high", "message_fer")
"""In a notebook, with a last column that says whether a point was counted."""
Record = dict[str, object]


def records_of(curve: "Curve", simulation: "Simulation | None" = None) -> list[Record]:
    """One for each point. Without the simulation they lack the decoder."""
    shared: Record = {"code": curve.name, "rate": curve.rate, "sent_length": curve.sent_length}
    shared["dimension"] = curve.dimension
    if simulation is not None:
        shared |= simulation.decoder_keys() | {"bits": simulation.bits and ",".join(map(str, simulation.bits))}
    rows = (shared | _point_keys(point) for point in curve.points)
    return [{column: row[column] for column in COLUMNS if column in row} for row in rows]


def shown_rows(curve: "Curve") -> list[list[object]]:
    """The cells under `SHOWN`, and how each point was found."""
    return [
        [*(record[key] for key in SHOWN), _source(point)]
        for point, record in zip(curve.points, records_of(curve), strict=True)
    ]


def _source(point: "ErrorRates") -> str:
    if not point.estimated:
        return "counted"
    if not point.is_trusted(False):
        return "estimated; fer is a lower estimate" if point.is_trusted(True) else "a lower estimate, not to be trusted"
    return "estimated" if point.is_trusted(True) else "estimated; message_fer is a lower estimate"


def _point_keys(point: "ErrorRates") -> Record:
    keys = dict(point)
    for rate in ("fer", "ber", "message_fer", "message_ber"):
        keys[f"{rate}_low"], keys[f"{rate}_high"] = getattr(point, f"{rate}_interval") or (None, None)
    trust = ("trusted", "message_trusted", "explained", "effective_samples")
    return keys | {key: getattr(point.estimate, key, None) for key in trust}
