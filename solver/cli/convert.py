"""`tradelift convert`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tradelift.solver.cli import options


def command(
    file: options.File,
    output: Annotated[Path, Argument(metavar="OUT", help="The suffix picks the format.")],
    lifting: options.BlockSize = None,
    encoder: Annotated[
        bool,
        Option(
            "--encoder", help="Drop dependent rows, and reorder columns so that the last square block is invertible."
        ),
    ] = False,
    format: options.Format = None,
    transpose: options.Transpose = False,
) -> None:
    """Write a code, a base matrix or a block list in another format."""
    from tradelift.models.results.common import Result
    from tradelift.solver import convert, save
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.read import naming, open_file

    steps.check_outputs([output], keep=[file])
    with naming(file):
        loaded = open_file(file, "code", lifting=lifting, format=format, transpose=transpose)
        as_document = output.suffix.lower() in (".toml", ".json") and not encoder and lifting is None
        if as_document and isinstance(loaded.content, dict):
            warnings = save(steps.instance_in(file, loaded), output)
        elif as_document and isinstance(loaded.content, Result):
            steps.instance_in(file, loaded)
            warnings = save(loaded.content, output)
        else:
            warnings = convert(steps.code_in(file, loaded, lifting), output, encoder=encoder)
    steps.report_written(output, warnings)
    if encoder:
        steps.report_written(Path(f"{output}.order.json"))
