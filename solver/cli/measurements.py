"""What `inspect` measures, as short readable text."""

from typing import Any

from tradelift.models.results.codes import Inspection, TrappingRange
from tradelift.solver.cli.summaries import of_cycle
from tradelift.solver.cli.terminal import table
from tradelift.solver.formats.options import cut_text

ENCODERS = {
    "triangular": "triangular, in linear time",
    "dual-diagonal": "dual-diagonal, in linear time",
    "general": "general, by elimination",
}


def of_progress(found: Inspection) -> str:
    """How far the searches have come."""
    parts = [f"ACE: complete to length {found.ace_complete_to}"]
    if found.trapping_range is not None:
        parts.append(f"trapping sets: complete to a = {found.trapping_range.complete_to}")
    if found.distance is not None:
        parts.append(f"minimum distance: {of_distance(found)}")
    return "; ".join(parts)


def of_figures(figures: dict[str, Any]) -> str:
    """Some first measurements, and what is measured next. Nothing for the last, since the whole follows at once."""
    if "row_degrees" in figures:
        return f"column weights {_weights(figures['column_degrees'])}; row weights {_weights(figures['row_degrees'])}"
    if "girth" in figures:
        return f"girth {figures['girth'] or 'infinite'}, {figures['shortest_cycles']} shortest cycles; finding the rank"
    return ""


def _weights(degrees: dict[int, int]) -> str:
    return ", ".join(f"{count} of {weight}" for weight, count in degrees.items())


def of_distance(found: Inspection) -> str:
    """What is known of the minimum distance."""
    distance = found.distance
    if distance is None or not found.dimension:
        return "the only codeword is 0"
    if distance.exact:
        return f"{distance.upper_bound} (exact)"
    upper = "no codeword found yet" if distance.upper_bound is None else f"at most {distance.upper_bound} (upper bound)"
    return f"{upper}; at least {distance.lower_bound}"


def of_inspection(found: Inspection) -> str:
    """The measurements."""
    lost = found.columns - found.rank - found.dimension
    is_cut = found.cut is not None and bool(found.cut.shortened or found.cut.omitted)
    blocks = f", {'cut from ' if is_cut else ''}circulant blocks of N = {found.lifting}" if found.lifting else ""
    losses = f", and {lost} more lost to puncturing" if lost else ""
    punctured = f", with {found.punctured} columns punctured" if found.punctured else ""
    rows = [
        ("H", f"{found.rows}×{found.columns}{blocks}"),
        ("column weights", _weights(found.column_degrees)),
        ("row weights", _weights(found.row_degrees)),
        ("rank", f"{found.rank}; dimension {found.dimension}{losses}"),
        ("rate", f"{found.rate:.4f}{punctured}"),
    ]
    if found.shortened:
        rows.append(("shortened", f"{found.shortened} bits, which H and all figures leave out"))
    if found.cut is not None:
        rows += [
            ("sent", f"{found.sent_length} bits"),
            ("mother code's bits" if is_cut else "bits", cut_text(found.cut)),
        ]
    rows.append(("encoder", ENCODERS[found.encoder or "general"]))
    rows.append(("girth", f"{found.girth or 'no cycle'}"))
    if found.girth and found.shortest_cycle:
        counts = f"{found.shortest_cycles} of length {found.girth}, {found.next_cycles} of length {found.girth + 2}"
        rows += [("cycles", counts), ("a shortest one", of_cycle(found.shortest_cycle))]
    if found.distance is not None:
        rows.append(("minimum distance", of_distance(found)))
        if found.distance.codeword:
            unsent = len(found.distance.codeword) - (found.distance.upper_bound or 0) if not found.repeated else 0
            ones = ", ".join(map(str, found.distance.codeword))
            rows.append(("lightest codeword", f"columns {ones} ({unsent} punctured)" if unsent else f"columns {ones}"))
    return "\n\n".join(filter(None, [table(rows, left=(0, 1)), _of_ace(found), _of_trapping_sets(found)]))


def _of_ace(found: Inspection) -> str:
    if found.girth is None:
        return ""
    rows = [(cycles.length, cycles.ace, cycles.count) for cycles in found.ace_spectrum]
    title = f"ACE spectrum, complete to length {found.ace_complete_to}"
    return f"{title}:\n{table([('length', 'least ACE', 'cycles'), *rows], ())}" if rows else f"{title}: no cycle"


def _of_trapping_sets(found: Inspection) -> str:
    if (reached := found.trapping_range) is None:
        return ""
    title = f"Leafless elementary trapping sets with a ≤ {reached.a_max} and b ≤ {reached.b_max}:"
    rows = [
        (
            f"({sets.a},{sets.b})",
            *(f"{'' if sets.complete else '≥ '}{n}" for n in (sets.count, sets.absorbing, sets.fully_absorbing)),
            ", ".join(map(str, sets.example)),
        )
        for sets in found.trapping_sets or []
    ]
    header = "(a,b)", "count", "absorbing", "fully absorbing", "columns of one"
    body = f"\n{table([header, *rows], (0, 4))}" if rows else " none" if reached.complete else " none found"
    return title + body + _cut_short(reached)


def _cut_short(reached: TrappingRange) -> str:
    remark = f"\nThe search was cut short: the counts are complete only for a ≤ {reached.complete_to}."
    return "" if reached.complete else remark
