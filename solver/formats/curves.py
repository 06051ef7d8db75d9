"""The picture of error rates."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tradelift.models.results.codes import ErrorRates, Simulation
from tradelift.solver.formats.pictures import FAINT, plain


class _Mark(NamedTuple):
    """What is drawn of a point."""

    level: float
    fer: float
    low: float
    high: float
    ber: float
    timed_out: bool


def plot(simulation: Simulation) -> Figure:
    """Frame error rates with their intervals, and bit error rates.

    Where a code is punctured they are those of the messages, since bits that are never sent may well stay wrong.
    """
    figure = Figure(figsize=(6.4, 4.6))
    axes, drawn, handles = figure.subplots(), list[_Mark](), list[Any]()
    points = [point for curve in simulation.codes for point in curve.points]
    punctured = any(curve.punctured for curve in simulation.codes)
    # Curves of earlier releases may lack the message's frame errors, or its bit errors too.
    frames, bits = (
        "message_" if punctured and all(getattr(point, key) is not None for point in points) else ""
        for key in ("message_fer", "message_ber")
    )
    for number, curve in enumerate(simulation.codes):
        marks = [_mark(point, simulation.by_esn0, frames, bits) for point in curve.points]
        label = f"{plain(curve.name)} ({curve.sent_length}, {curve.dimension}), rate {curve.rate:.3f}"
        handles.append(_draw(axes, marks, f"C{number}", label))
        drawn += marks
    if any(not mark.fer for mark in drawn):
        handles.append(Line2D([], [], color="grey", marker="v", linestyle="", label="no error: upper bound"))
    if any(mark.timed_out for mark in drawn):
        handles.append(Line2D([], [], color="grey", marker="o", mfc="white", linestyle="", label="ended by the clock"))
    if drawn:
        axes.set_yscale("log")
    if simulation.channel == "bsc":
        axes.invert_xaxis()
        axes.set_xlabel("crossover probability")
    else:
        axes.set_xlabel("Es/N0 (dB)" if simulation.by_esn0 else "Eb/N0 (dB)")
    axes.set_ylabel(f"{frames}FER (solid) and {bits}BER (dashed)".replace("_", " "))
    axes.set_title(simulation.decoder_name().capitalize(), fontsize=11)
    axes.grid(which="both", color=FAINT, linewidth=0.3)
    axes.legend(handles=handles, fontsize=8, loc="best")
    return figure


def _mark(point: ErrorRates, by_esn0: bool, frames: str, bits: str) -> _Mark:
    """`frames` and `bits` are the prefixes of the keys to draw."""
    level = point.crossover or (point.esn0 if by_esn0 else point.ebn0) or 0.0
    fer, (low, high) = getattr(point, f"{frames}fer"), getattr(point, f"{frames}fer_interval")
    return _Mark(level, fer, low, high, getattr(point, f"{bits}ber"), point.timed_out)


def _draw(axes: Axes, marks: list[_Mark], color: str, label: str) -> Any:
    """One curve, and its handle for the legend."""
    levels, fer, low, high, ber, _ = np.reshape([mark for mark in marks if mark.fer], (-1, len(_Mark._fields))).T
    spans = np.abs([fer - low, high - fer])
    handle = axes.errorbar(levels, fer, spans, color=color, marker="o", markersize=4, capsize=2, label=label)
    axes.plot(levels[ber > 0], ber[ber > 0], "--", color=color)
    for mark in marks:
        if mark.timed_out or not mark.fer:
            shape, face = "o" if mark.fer else "v", "white" if mark.timed_out else color
            axes.plot(mark.level, mark.fer or mark.high, shape, color=color, mfc=face, markersize=5.5, zorder=3)
    return handle
