"""`tradelift convert`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from tradelift.solver.cli import options
from tradelift.solver.cli.reading import AS_IT_IS, reads_code
from tradelift.solver.cli.terminal import say
from tradelift.solver.formats.options import Reading, spans

if TYPE_CHECKING:
    from tradelift.solver.formats.loaded import Loaded


@reads_code
def command(
    file: options.File,
    output: Annotated[Path, Argument(metavar="OUT", help="The suffix picks the format.")],
    encoder: Annotated[
        bool,
        Option(
            "--encoder", help="Drop dependent rows, and reorder columns so that the last square block is invertible."
        ),
    ] = False,
    generator: Annotated[
        bool, Option("--generator", help="Write a k×n generator matrix, and say which columns carry the message.")
    ] = False,
    reading: Reading = AS_IT_IS,
) -> None:
    """Write a code, a base matrix or a block list in another format."""
    from tradelift.models.errors import InputError
    from tradelift.models.results.common import Result
    from tradelift.solver import save
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.aff3ct import flags_needed
    from tradelift.solver.formats.convert import write_for_encoder
    from tradelift.solver.formats.generator import GENERATORS, write_generator
    from tradelift.solver.formats.read import naming, open_file
    from tradelift.solver.formats.tables.bases import Weights
    from tradelift.solver.formats.write import CODES

    if encoder and generator:
        raise InputError("--encoder and --generator exclude each other")
    steps.check_outputs([output], GENERATORS if generator else CODES, keep=[file])
    with naming(file):
        loaded = open_file(file, "code", reading)
        content = loaded.content
        has_code = isinstance(content, Result) or loaded.has_table
        is_cut = reading.shortened or reading.rate_match or (has_code and reading.punctured)
        changes_code = encoder or reading.shifts_left or reading.lifting or is_cut
        as_document = output.suffix.lower() in (".toml", ".json") and not changes_code
        if generator:
            message, warnings = write_generator(steps.code_in(file, loaded), output)
        elif as_document and isinstance(content, dict | Weights):
            warnings = save(steps.instance_in(file, loaded), output)
        elif as_document and isinstance(content, Result):
            steps.instance_in(file, loaded)
            warnings = save(content, output)
        else:
            writes_left = _writes_left(loaded, output)
            code = steps.code_in(file, loaded)
            if encoder:
                code, warnings = write_for_encoder(code, output, writes_left)
            else:
                warnings = save(code, output, shifts_left=writes_left)
            warnings += flags_needed(code, output)
    steps.report_written(output, warnings)
    if encoder:
        steps.report_written(Path(f"{output}.order.json"))
    if generator:
        steps.report_written(Path(f"{output}.message.json"))
        say(f"The {len(message)} message bits are in columns {spans(message)}, counted from 0.")


def _writes_left(loaded: "Loaded", output: Path) -> bool:
    """Whether `--shifts-left` is about the output. If so, it is taken from the options for reading.

    From one bare table to another the shifts are turned once, which serves either direction. A listing states its
    direction, so there it matters which side is meant.
    """
    from tradelift.solver.formats.tables.listings import LISTINGS
    from tradelift.solver.formats.tables.shifts import Shifts

    content, is_listing = loaded.content, output.suffix.lower() in LISTINGS
    if not loaded.reading.shifts_left:
        return False
    is_bare = isinstance(content, Shifts) and not (content.has_direction or (content.has_sets and is_listing))
    if is_bare and is_listing:
        loaded.remarks.warnings.append(
            f"--shifts-left is taken to describe this table, and {output} shifts to the right; to write one that shifts"
            " to the left, convert without the option first"
        )
    if is_bare or (isinstance(content, dict) and loaded.has_table and not is_listing):
        return False
    loaded.reading = replace(loaded.reading, shifts_left=False)
    return True
