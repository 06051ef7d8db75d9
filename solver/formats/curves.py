"""The picture of error rates."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.container import ErrorbarContainer
from matplotlib.lines import Line2D

from tradelift.models.errors import InputError
from tradelift.models.results.rates import Curve, ErrorRates, FloorCheck, Simulation
from tradelift.solver.formats.pictures import FAINT, NewAxes, plain, visible
from tradelift.solver.formats.style import Style, check_labels
from tradelift.solver.simulation.limit import best_fer

KEYS: dict[str, dict[str, Any]] = {
    "no error: upper bound": {"marker": "v", "linestyle": ""},
    "ended by the clock": {"marker": "o", "mfc": "white", "linestyle": ""},
    "estimated": {"marker": "s", "markersize": 4, "linestyle": "--"},
    "lower estimate: do not trust": {"marker": "^", "mfc": "white", "linestyle": "--"},
    "limit for this length and dimension": {"linewidth": 0.8, "linestyle": "-."},
}
"""What the legend may have to explain, and its style."""
NO_ERROR, TIMED_OUT, ESTIMATED, DOUBTFUL, LIMIT = KEYS
LINES: tuple[dict[str, Any], ...] = (
    {"linestyle": "-", "marker": "o"},
    {"linestyle": ":"},
    {"linestyle": "-", "linewidth": 0.6, "marker": "x", "markersize": 4},
    {"linestyle": ":", "linewidth": 0.8, "marker": "+", "markersize": 5},
)
"""Of each rate that is drawn, in turn."""
NAMES = {"fer": "FER", "ber": "BER", "message_fer": "message FER", "message_ber": "message BER"}
NEUTRAL = "grey"
NARROW = 4.5
"""Inches. Below this width, as in one column of a journal, the type is smaller."""


class _Mark(NamedTuple):
    """What is drawn of one rate at a point."""

    level: float
    rate: float
    low: float
    high: float
    key: str | None


def plot(simulations: Sequence[Simulation], new_axes: NewAxes, style: Style, limit: bool = False) -> Axes:
    """The first rate with its intervals, the other rates as lines, and if asked the limit of each code."""
    curves = [curve for simulation in simulations for curve in simulation.codes]
    if len({simulation.channel for simulation in simulations}) != 1:
        raise InputError("expected error rates that are all on AWGN, or all on the binary symmetric channel")
    labels, rates = _labels(simulations, style), _rates(simulations, style)
    by_esn0, is_hard = all(each.by_esn0 for each in simulations), simulations[0].channel == "bsc"
    axes, used, handles = new_axes((6.4, 4.6)), set[str | None](), list[Any]()
    colors = []
    # A check that followed the messages has not counted the words.
    checks = [each.errors_in == "word" or "fer" not in rates for each in simulations for _ in each.codes]
    for curve, label, with_checks in zip(curves, labels, checks, strict=True):
        counted, estimated = _counts(curve, with_checks), [point for point in curve.points if point.estimated]
        marks, estimates = (_marks(points, by_esn0, rates[0]) for points in (counted, estimated))
        handles.append(_draw_counted(axes, marks, label))
        colors.append(color := handles[-1].lines[0].get_color())
        _draw_estimated(axes, [mark for mark in estimates if mark.rate], color)
        used |= {mark.key for mark in marks + estimates}
        for rate, line in zip(rates[1:], LINES[1:], strict=False):
            if others := [mark[:2] for mark in _marks(counted, by_esn0, rate) if mark.rate]:
                axes.plot(*zip(*others, strict=True), color=color, **line)
                used.add(rate)
    if any(curve.points for curve in curves):
        axes.set_yscale("log")
        if limit and not is_hard:
            _draw_limits(axes, curves, colors, by_esn0)
            used.add(LIMIT)
    keys = {NAMES[rate]: line for rate, line in zip(rates[1:], LINES[1:], strict=False) if rate in used}
    keys |= {key: line for key, line in KEYS.items() if key in used}
    handles += [Line2D([], [], color=NEUTRAL, label=key, **line) for key, line in keys.items()]
    if is_hard and not axes.xaxis_inverted():
        axes.invert_xaxis()
    decoders = {simulation.decoder_name().capitalize() for simulation in simulations}
    axes.set_xlabel("crossover probability" if is_hard else "Es/N0 (dB)" if by_esn0 else "Eb/N0 (dB)")
    axes.set_ylabel(", ".join(NAMES[rate] for rate in rates if rate == rates[0] or rate in used))
    _finish(axes, decoders.pop() if len(decoders) == 1 else "", handles)
    return axes


def _finish(axes: Axes, title: str, handles: list[Any]) -> None:
    """The legend keeps what the axes had before. With labels of several lines it would hide curves, and goes below."""
    inches = axes.figure.bbox.width / axes.figure.dpi
    points = 8 if inches < NARROW else 11 if len(title) < 70 else 9
    axes.set_title(textwrap.fill(title, int(125 * inches / points)), fontsize=points)
    if inches < NARROW:
        axes.tick_params(which="both", labelsize=points)
        for axis in (axes.xaxis, axes.yaxis):
            axis.label.set_fontsize(points)
    axes.grid(which="both", color=FAINT, linewidth=0.3)
    earlier = [handle for handle in axes.get_legend_handles_labels()[0] if handle not in handles]
    is_large = any("\n" in handle.get_label() for handle in handles)
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15)} if is_large else {"loc": "best"}
    axes.legend(handles=earlier + handles, fontsize=6.5 if inches < NARROW else 8, **place)


def _labels(simulations: Sequence[Simulation], style: Style) -> list[str]:
    """Where the decoders differ, each label names its own."""
    pairs = [(curve, simulation.decoder_name()) for simulation in simulations for curve in simulation.codes]
    check_labels(style, len(pairs))
    differ = len({decoder for _, decoder in pairs}) > 1
    return [visible(label) for label in style.labels] or [
        f"{plain(curve.name)} ({curve.sent_length}, {curve.dimension}), rate {curve.rate:.3f}"
        + (f"\n{decoder}" if differ else "")
        for curve, decoder in pairs
    ]


def _rates(simulations: Sequence[Simulation], style: Style) -> Sequence[str]:
    """Where a code is punctured they are those of the messages, since bits that are never sent may well stay wrong."""
    curves = [curve for simulation in simulations for curve in simulation.codes]
    # Curves of earlier releases may lack the message's frame errors, or its bit errors too.
    known = [rate for rate in NAMES if all(getattr(at, rate) is not None for curve in curves for at in curve.points)]
    if missing := [rate for rate in style.rates if rate not in known]:
        raise InputError(f"--rates: an earlier release wrote these error rates, and did not measure {missing[0]}")
    by_message = any(simulation.compares_messages for simulation in simulations)
    usual = [f"message_{rate}" if by_message and f"message_{rate}" in known else rate for rate in ("fer", "ber")]
    return style.rates or usual


def _counts(curve: Curve, with_checks: bool) -> list[ErrorRates | FloorCheck]:
    """The counted points, and on other channels the counts that checked the estimates."""
    checks = [point.estimate.check for point in curve.points if with_checks and point.estimate and point.estimate.check]
    counts: list[ErrorRates | FloorCheck] = [*checks, *(point for point in curve.points if not point.estimated)]
    by_level = {count.crossover or round(count.ebn0 or 0, 3): count for count in counts}
    return [by_level[level] for level in sorted(by_level)]


def _marks(points: Sequence[ErrorRates | FloorCheck], by_esn0: bool, rate: str) -> list[_Mark]:
    """The count that checks an estimate has no bit error rates."""
    marks = []
    for point in (point for point in points if hasattr(point, rate)):
        level, value = point.crossover or (point.esn0 if by_esn0 else point.ebn0) or 0.0, getattr(point, rate)
        key = None if value else NO_ERROR
        if isinstance(point, ErrorRates) and point.estimated:
            key = ESTIMATED if point.is_trusted(rate.startswith("message")) else DOUBTFUL
        elif isinstance(point, ErrorRates) and point.timed_out and value:
            key = TIMED_OUT
        low, high = getattr(point, f"{rate}_interval") or (value, value)
        marks.append(_Mark(level, value, low, high, key))
    return marks


def _draw_counted(axes: Axes, marks: list[_Mark], label: str) -> ErrorbarContainer:
    """One curve, in the next colour of the axes."""
    levels, rates, low, high = np.reshape([mark[:4] for mark in marks if mark.rate], (-1, 4)).T
    spans = np.abs([rates - low, high - rates])
    handle = axes.errorbar(levels, rates, spans, markersize=4, capsize=2, label=label, **LINES[0])
    for mark in marks:
        if mark.key is not None:
            color = handle.lines[0].get_color()
            axes.plot(mark.level, mark.rate or mark.high, color=color, markersize=5.5, zorder=3, **KEYS[mark.key])
    return handle


def _draw_estimated(axes: Axes, marks: list[_Mark], color: str) -> None:
    """A lower estimate points up, and has no interval."""
    if marks:
        axes.plot([mark.level for mark in marks], [mark.rate for mark in marks], "--", color=color)
    for mark in marks:
        spans = np.abs([[mark.rate - mark.low], [mark.high - mark.rate]]) if mark.key == ESTIMATED else None
        axes.errorbar(mark.level, mark.rate, spans, color=color, capsize=2, **KEYS[mark.key or ESTIMATED])


def _draw_limits(axes: Axes, curves: Sequence[Curve], colors: Sequence[str], by_esn0: bool) -> None:
    """Over the error rates that the picture has already. A limit that all codes share has the colour of none."""
    if len({(curve.sent_length, curve.dimension) for curve in curves}) == 1:
        curves, colors = curves[:1], [NEUTRAL]
    (lowest, highest), esn0 = axes.get_ylim(), np.linspace(-25, 20, 901)
    for curve, color in zip(curves, colors, strict=True):
        fer = np.array(
            [best_fer(curve.sent_length, curve.dimension, sigma) for sigma in (2 * 10 ** (esn0 / 10)) ** -0.5]
        )
        above = (fer > lowest).argmin()
        shown = slice(max(np.count_nonzero(fer[:above] > min(highest, 0.9)) - 1, 0), above + 1)
        levels = esn0 if by_esn0 else esn0 - 10 * np.log10(curve.rate)
        axes.plot(levels[shown], fer[shown], color=color, **KEYS[LIMIT])
    axes.set_ylim(lowest, highest)
