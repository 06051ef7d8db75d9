"""`tradelift bounds`."""

from typing import TYPE_CHECKING

from tradelift.solver.cli import options, summaries
from tradelift.solver.cli.reading import AS_IT_IS, reads_base
from tradelift.solver.cli.terminal import table
from tradelift.solver.formats.options import Reading

if TYPE_CHECKING:
    from tradelift.models.results.lifting import Bounds

FORMULAS = {
    "girth6_general": "max(2X, 2Y, Z)",
    "girth6_trade": "max(2X, 2Y)",
    "girth8_general": "max(2X', 2Y', M + Z')",
    "girth8_trade": "max(2X', 2Y', M)",
    "counting": "largest all-different group",
}


@reads_base
def command(
    file: options.File,
    girth: options.Girth = None,
    cell_weight: options.CellWeight = None,
    column_weight: options.ColumnWeight = None,
    copies: options.Copies = None,
    placement: options.Placement = None,
    reading: Reading = AS_IT_IS,
    as_json: options.Json = False,
) -> None:
    """Show a base's lower bounds on N, its decoding threshold and its ceiling on the distance."""
    from tradelift.solver import bounds
    from tradelift.solver.cli import quality, steps

    changes = {"girth": girth, "base": options.base_keys(cell_weight, column_weight, copies, placement)}
    spec, _ = steps.read_instance(file, "base", changes, reading)
    steps.run(file, lambda show: quality.warned(bounds(spec)), _summary, _summary, as_json)


def _summary(bounds: "Bounds") -> str:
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
    return summaries.paragraphs(table([("bound", "N ≥", ""), *rows], left=(0, 2)), terms, table(quality, left=(0, 1)))
