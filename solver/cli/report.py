"""`tradelift report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tradelift.solver.cli.terminal import warn


def command(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder that batch wrote.")],
    output: Annotated[Path, Option("--output", "-o", help="The .html file.")],
) -> None:
    """Write one self-contained HTML page about a folder of results."""
    from tradelift.solver import report

    warn(f"Loaded {len(report(folder, output))} instances from {folder}.\nWrote {output}.")
