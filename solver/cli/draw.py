"""`tradelift draw`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from tradelift.solver.cli import options


def command(
    file: options.File,
    output: Annotated[Path, Option("--output", "-o", help="A .png, .svg or .pdf file.")],
    trades: Annotated[bool, Option("--trades", help="Draw a design's graph of trades, not the pattern of H.")] = False,
    lifting: options.BlockSize = None,
    format: options.Format = None,
    transpose: options.Transpose = False,
) -> None:
    """Draw the pattern of H, a graph of trades, or stored error rates."""
    from tradelift.models import Simulation
    from tradelift.solver import design, save
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.read import naming, open_file
    from tradelift.solver.formats.specs import validated
    from tradelift.solver.formats.write import PICTURES

    steps.check_outputs([output], PICTURES)
    with naming(file):
        loaded = open_file(file, "design" if trades else "code", lifting=lifting, format=format, transpose=transpose)
        if trades:
            save(design(steps.instance_in(file, loaded), max_volume=3), output)
        elif isinstance(loaded.content, dict) and "codes" in loaded.content:
            save(validated(Simulation, loaded.content), output)
        else:
            save(steps.code_in(file, loaded, lifting), output)
    steps.report_written(output)
