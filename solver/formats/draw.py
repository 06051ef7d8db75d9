"""`draw`."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.results.designs import DesignResult
from tradelift.models.results.rates import SimulateResult, Simulation
from tradelift.solver.analysis.code import Code
from tradelift.solver.formats import curves, pictures, subgraphs
from tradelift.solver.formats.style import Style


def draw(
    item: Code | Result | Simulation | Sequence[Simulation | SimulateResult],
    ax: Axes | None = None,
    *,
    style: Style | None = None,
    limit: bool = False,
    trapping_set: Sequence[int] | None = None,
) -> Axes:
    """Draw error rates, a design's trades, or a code's H or `trapping_set`, on these axes or in a new pyplot figure."""
    style = style or Style()

    def new_axes(size: tuple[float, float]) -> Axes:
        from matplotlib import pyplot

        return pyplot.figure(figsize=style.size or size, layout="constrained").subplots()

    return _drawn(item, new_axes if ax is None else lambda size: ax, style, limit, trapping_set)


def picture(item: object, suffix: str, style: Style, limit: bool, trapping_set: Sequence[int] | None) -> bytes:
    """The same as a file's content. It leaves pyplot alone, and so works in any thread."""
    figure = Figure(layout="constrained" if style.size else None)

    def new_axes(size: tuple[float, float]) -> Axes:
        figure.set_size_inches(style.size or size)
        return figure.subplots()

    _drawn(item, new_axes, style, limit, trapping_set)
    return pictures.render(figure, suffix, exact_size=bool(style.size))


def check_texts(style: Style) -> None:
    """Matplotlib would find a fault in their mathematics only when it renders them."""
    for text in (*style.labels, style.title, style.xlabel, style.ylabel):
        for line in text.split("\n") if text and "$" in text else ():
            try:
                if (line.count("$") - line.count("\\$")) % 2 == 0:
                    MathTextParser("path").parse(line)
            except (ValueError, RecursionError):
                raise InputError(f"{text!r:.80} is no mathematics that can be drawn; write \\$ for a dollar") from None


def simulations_in(item: object) -> list[Simulation]:
    """Empty unless it is error rates, or a list of them."""
    items = item if isinstance(item, list | tuple) else [item]
    found = [each.simulation if isinstance(each, SimulateResult) else each for each in items]
    simulations = [each for each in found if isinstance(each, Simulation)]
    return simulations if len(simulations) == len(found) else []


def _drawn(
    item: object, new_axes: pictures.NewAxes, style: Style, limit: bool, trapping_set: Sequence[int] | None
) -> Axes:
    check_texts(style)
    if trapping_set is None and (simulations := simulations_in(item)):
        axes = curves.plot(simulations, new_axes, style, limit)
    elif not isinstance(item, Code | Result):
        wanted = "a code, a result or error rates" if trapping_set is None else "for trapping_set a code or a result"
        raise InputError(f"expected {wanted} to draw; got {type(item).__name__}")
    elif style.labels or style.rates:
        raise InputError("--label and --rates go with error rates")
    elif trapping_set is None and isinstance(item, DesignResult) and item.spec.design is not None:
        axes = pictures.trades(item.spec.design, item.disjoint_trades, new_axes)
    else:
        code = item if isinstance(item, Code) else Code.from_result(item)
        if trapping_set is None:
            axes = pictures.pattern(code, new_axes)
        else:
            axes = subgraphs.trapping_set(code, trapping_set, new_axes)
    for text, given in ((axes.title, style.title), (axes.xaxis.label, style.xlabel), (axes.yaxis.label, style.ylabel)):
        if given is not None:
            text.set_text(given)
    return axes
