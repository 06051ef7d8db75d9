"""Results as short readable text."""

from collections.abc import Sequence

from tradelift.models.results.codes import ErrorRates, Simulation
from tradelift.models.results.common import CodeSize, Cycle, Result
from tradelift.models.results.coupling import CoupleResult
from tradelift.models.results.designs import DesignResult, FindDesignResult, PackResult
from tradelift.models.results.lifting import Bounds, SolveResult
from tradelift.models.results.optimizing import OptimizeResult
from tradelift.models.results.summary import Row
from tradelift.models.specs.balance import show
from tradelift.models.specs.fields import Exponents
from tradelift.solver.cli.terminal import table

WIDEST = 160
TALLEST = 48
POINTER = "This is the first code found. For one that decodes well at this N, run `tradelift optimize`."
FORMULAS = {
    "girth6_general": "max(2X, 2Y, Z)",
    "girth6_trade": "max(2X, 2Y)",
    "girth8_general": "max(2X', 2Y', M + Z')",
    "girth8_trade": "max(2X', 2Y', M)",
    "counting": "largest all-different group",
}


def headline(result: Result) -> str:
    """The status and its reason."""
    return f"{result.status}: {result.reason}"


def _opening(result: Result) -> str:
    return f"{headline(result)} ({result.search_seconds:.2f} s)"


def _size(code: CodeSize | None, girth: int | None) -> str:
    size = "" if code is None else f"length {code.length}, dimension {code.dimension}, rate {code.rate:.4f}, "
    return size + (f"girth {girth}" if girth else "no cycle")


def _matrix(title: str, cells: Sequence[Sequence[object]]) -> str:
    if len(cells) <= TALLEST and len(cells[0]) <= WIDEST // 2:
        text = table([[cell or "." for cell in row] for row in cells], left=())
        if max(map(len, text.splitlines())) <= WIDEST:
            return f"{title}:\n{text}"
    return f"{title}: {len(cells)}×{len(cells[0])}, too large to show; see --json or -o."


def _exponents(title: str, exponents: Exponents) -> str:
    return _matrix(title, [[",".join(map(str, cell)) for cell in row] for row in exponents])


def of_cycle(cycle: Cycle) -> str:
    """Its rows and columns."""
    return f"rows {', '.join(map(str, cycle.rows))} × columns {', '.join(map(str, cycle.columns))}"


def _paragraphs(*parts: object) -> str:
    return "\n\n".join(str(part) for part in parts if part)


def of_bounds(bounds: Bounds) -> str:
    """Each bound on N with the terms, the thresholds, and the ceiling on the distance."""
    rows = [
        (name, value, FORMULAS[name] if value is not None else "does not apply")
        for name, value in bounds.by_name().items()
    ]
    terms = ", ".join(f"{name} = {value}" for name, value in bounds.terms.items() if value is not None)
    ebn0, erasure = (bounds.threshold.ebn0, bounds.threshold.erasure) if bounds.threshold else (None, None)
    ceiling = bounds.distance_ceiling
    quality = [
        ("threshold, BPSK on AWGN", "none" if ebn0 is None else f"Eb/N0 = {ebn0:.2f} dB"),
        ("threshold, erasures", "none" if erasure is None else f"{erasure:.4f}"),
        ("minimum distance", "no ceiling found" if ceiling is None else f"at most {ceiling}, at every N"),
    ]
    return _paragraphs(table([("bound", "N ≥", ""), *rows], left=(0, 2)), terms, table(quality, left=(0, 1)))


def of_solve(result: SolveResult) -> str:
    """The code, the verdict on each N, and N beside each bound."""
    lifting, exponents, cited = result.lifting, result.exponents, result.spec.published
    words = {"bound": "excluded by a bound", "solver": "excluded by a solver", "open": "open", "found": "found"}
    verdicts = [
        (f"{v.first}" + f"–{v.last}" * (v.last > v.first), words[v.verdict], v.by or "") for v in result.verdicts
    ]
    values = result.bounds.by_name() | {"published": cited and cited.lifting}
    bounds = [(name, value, lifting) for name, value in values.items() if value is not None]
    matrix = None
    if exponents is not None:
        matrix = _exponents("Exponent matrix", exponents)
        if "too large" in matrix and result.spec.base.tie and (copies := len(result.moves or [0])) > 1:
            first = [row[: len(row) // copies] for row in exponents]
            matrix = _exponents(f"Exponent matrix, first of {copies} tied copies", first)
    return _paragraphs(
        _opening(result) + (f"\n{_size(result.code, result.girth)}" if exponents else ""),
        matrix,
        table([("N", "verdict", "by"), *verdicts], left=(0, 1, 2)) if verdicts else None,
        None if result.inevitable_cycle else table([("bound", "value", "N"), *bounds]),
        POINTER if exponents and result.spec.lifting.fixed else None,
    )


def of_optimize(result: OptimizeResult) -> str:
    """The code, beside the one that was given."""
    if result.exponents is None:
        return _opening(result)
    before, given, remarks = result.before, result.spec.code, []
    if before and given and {some.lifting for some in result.cycles} != {given.lifting}:
        remarks.append(f"The code before is the given table, which is for N = {given.lifting}, taken modulo N.")
    if before and not before.allowed:
        remarks.append("The code before does not meet the spec, so the new one need not rank above it.")
    if result.objective == "error-rate":
        remarks.append("The predictor only ranks codes, and less is better; `tradelift simulate` measures error rates.")
    return _paragraphs(
        f"{_opening(result)}\n{_size(result.code, result.girth)}",
        _exponents(f"Exponent matrix, N = {result.lifting}", result.exponents),
        table(result.comparison()),
        "\n".join(remarks),
    )


def of_design(result: DesignResult) -> str:
    """The design, its trades and its code."""
    sizes = [len(group) for group in result.groups]
    kind = " ".join(f"{size}^{sizes.count(size)}" for size in sorted(set(sizes)))
    shortest, found = result.shortest_cyclical_trade, result.defining_set
    rows = [
        ("design", f"type {kind}, index {result.index}, {result.points} points, {result.blocks} blocks"),
        ("trades of volume 2", f"{result.trades}, of which at most {len(result.disjoint_trades)} are disjoint"),
        ("C", f"{result.c_shape[0]}×{result.c_shape[1]}, rank {result.rank}"),
        ("code of H", _size(result.code, result.girth)),
        (
            "cyclical trades",
            ", ".join(f"{count} of volume {volume}" for volume, count in result.cyclical_trades.items()),
        ),
        ("a shortest one", " ".join(map(show, shortest)) if shortest else "none"),
        ("defining sets", f"at least {result.defining_lower_bound} blocks, to meet every trade of volume 2"),
    ]
    if found is not None:
        half = {True: "are", False: "are not", None: "may be"}[found.half_needed]
        rows.append(
            (
                "smallest found",
                f"{found.size} blocks: " + (" ".join(map(show, found.blocks)) if found.size <= 40 else "see --json"),
            )
        )
        rows.append(("", f"at least {found.lower_bound} are needed; half of the blocks {half} needed"))
    cycle = f"the shortest cyclical trade has volume {len(shortest)}" if shortest else "there is no cyclical trade"
    remark = f"The girth and the trades disagree: {cycle}, but the girth of H is {result.girth or 'infinite'}."
    return _paragraphs(_opening(result), table(rows, left=(0, 1)), remark if result.girth_disagrees else None)


def of_pack(result: PackResult) -> str:
    """The copies and P."""
    shifts = f"; shifts {', '.join(map(str, result.shifts))}" if result.shifts else ""
    counts = (
        f"copies {result.copies}, upper bound {result.upper_bound}, counting bound {result.counting_bound or 'none'}"
    )
    return _paragraphs(f"{_opening(result)}\n{counts}{shifts}", result.matrix and _matrix("P", result.matrix))


def of_couple(result: CoupleResult) -> str:
    """The chain, and the paper's comparison."""
    other, lines = result.comparison, [_opening(result)]
    if result.code is not None:
        period = "no period below its length" if result.period is None else f"period {result.period}"
        lines += [
            _size(result.code, result.girth),
            f"{result.length} times, slabs of {result.slab_rows} rows, {period}",
        ]
    lines += [f"short cycle: {of_cycle(cycle)}" for cycle in result.short_cycles]
    rows = [
        ("", "memory", "constraint length"),
        ("this chain", result.memory, result.constraint_length),
        ("the paper's necessary condition", other.necessary_memory, None),
        (
            f"least for time-invariant ({other.column_weight},{other.row_weight}) at girth 6",
            other.time_invariant_memory,
            other.time_invariant_constraint_length,
        ),
    ]
    orders = None
    if result.orders is not None:
        short = all(len(str(point)) == 1 for pair in result.orders[0] for point in pair)
        texts = [
            " ".join(f"{x}{y}" if short else f"{x},{y}" for x, y in order) for order in result.orders[: result.period]
        ]
        fits = len(texts) <= 12 and len(texts[0]) <= WIDEST
        orders = (
            "\n".join(f"t = {t}: {text}" for t, text in enumerate(texts, 1))
            if fits
            else "For the orders, see --json or -o."
        )
    return _paragraphs(
        "\n".join(lines), orders, result.exponents and _exponents("Delays", result.exponents), table(rows)
    )


def of_find_design(result: FindDesignResult) -> str:
    """The base blocks, or the groups that were tried."""
    if result.design is None:
        return _paragraphs(_opening(result), result.groups_tried and f"Groups tried: {'; '.join(result.groups_tried)}")
    blocks = " ".join(map(show, result.design.base_blocks or []))
    return f"{_opening(result)}\n{blocks}\n{len(result.blocks or [])} blocks; H has {_size(None, result.girth)}"


def of_simulation(simulation: Simulation, running: bool = False) -> str:
    """A table for each code."""
    parts, by_message = [], any(curve.punctured for curve in simulation.codes)
    for curve in simulation.codes:
        title = f"{curve.name}: length {curve.sent_length}"
        if curve.punctured:
            title += f" sent and {curve.punctured} punctured"
        title += f", dimension {curve.dimension}, rate {curve.rate:.4f}"
        title += f", {curve.shortened} bits shortened" * bool(curve.shortened) + f"; {simulation.decoder_name()}"
        rows = [_point_columns(point, by_message) | {"": "" if running else _ending(point)} for point in curve.points]
        body = table([list(rows[0]), *(list(row.values()) for row in rows)], ()) if rows else "no frame was finished"
        parts.append(f"{title}\n{body}")
    return _paragraphs(*parts)


def _point_columns(point: ErrorRates, by_message: bool) -> dict[str, object]:
    """The interval is that of the rate before it, by which the codes compare."""
    columns: dict[str, object]
    if point.crossover:
        columns = {"crossover": f"{point.crossover:g}"}
    else:
        ebn0, esn0 = (f"{round(level or 0, 3):g}" for level in (point.ebn0, point.esn0))
        columns = {"Eb/N0": ebn0, "Es/N0": esn0, "sigma": f"{point.sigma:.4f}"}
    columns |= {"frames": point.frames, "errors": point.frame_errors, "FER": f"{point.fer:.3e}"}
    message: dict[str, object] = {"message FER": f"{point.message_fer:.3e}"}
    low, high = (by_message and point.message_fer_interval) or point.fer_interval
    interval: dict[str, object] = {"95% interval": f"{low:.2e} to {high:.2e}"}
    columns |= message | interval if by_message else interval | message
    return columns | {"BER": f"{point.ber:.3e}", "message BER": f"{point.message_ber:.3e}"}


def _ending(point: ErrorRates) -> str:
    return "ended by the clock" if point.timed_out else "" if point.complete else "fewer errors than asked for"


def of_rows(rows: Sequence[Row]) -> str:
    """N against the bounds, and below it what went wrong."""
    header = (
        "instance",
        "status",
        "N",
        "lower",
        "g6",
        "g6 trade",
        "g8",
        "g8 trade",
        "counting",
        "published",
        "gap",
        "s",
        "",
    )
    cells = [
        (*row.model_dump(exclude={"task", "detail", "note"}).values(), "" if row.task == "solve" else row.detail)
        for row in rows
    ]
    notes = [f"{row.name}: {row.note}".replace("\n", " ") for row in rows if row.note]
    return _paragraphs(table([header, *cells], left=(0, 1, 12)), "\n".join(notes))
