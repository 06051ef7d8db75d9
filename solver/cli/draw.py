"""`tradelift draw`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from tradelift.solver.cli import options
from tradelift.solver.cli.reading import AS_IT_IS, reads_code
from tradelift.solver.cli.style import PLAIN, takes_style
from tradelift.solver.formats.options import Reading
from tradelift.solver.formats.style import Style


@reads_code
@takes_style
def command(
    files: options.Files,
    output: Annotated[Path, Option("--output", "-o", help="A .png, .svg or .pdf file.")],
    trades: Annotated[bool, Option("--trades", help="Draw a design's graph of trades, not the pattern of H.")] = False,
    trapping_set: Annotated[
        str | None, Option(metavar="A,B", help="Draw a trapping set of A variable nodes and B odd checks.")
    ] = None,
    limit: options.Limit = False,
    time_limit: options.TimeLimit = None,
    style: Style = PLAIN,
    reading: Reading = AS_IT_IS,
) -> None:
    """Draw the pattern of H, a trapping set, a graph of trades, or stored error rates.

    FILE is a file, or the name of a shipped instance. Several files of error rates go into one plot.
    """
    from tradelift.models import InputError, SimulateResult, Simulation
    from tradelift.solver import design, save
    from tradelift.solver.analysis.inspection import SEARCH_SECONDS
    from tradelift.solver.analysis.trapping import example_of_class
    from tradelift.solver.cli import quality, steps
    from tradelift.solver.formats.read import naming, open_file
    from tradelift.solver.formats.write import PICTURES
    from tradelift.solver.runtime.budget import Budget

    steps.check_outputs([output], PICTURES)
    if trades and trapping_set is not None:
        raise InputError("--trades and --trapping-set exclude each other")
    sizes = None if trapping_set is None else quality.trapping_class("--trapping-set", trapping_set)
    seconds = steps.settings_from(time_limit, None, None).time_limit or SEARCH_SECONDS
    rates = list[Simulation | SimulateResult]()
    for file in files:
        with naming(file):
            loaded = open_file(file, "design" if trades else "code", reading)
            if isinstance(loaded.content, Simulation | SimulateResult) and not (trades or sizes):
                if reading != Reading(reading.format):
                    raise InputError("these are stored error rates, which take no option for reading a code")
                rates.append(loaded.content)
            elif limit or len(files) > 1:
                raise InputError(f"{'--limit goes' if limit else 'several files go'} with stored error rates")
    if rates:
        steps.report_written(output, save(rates, output, limit=limit, style=style))
        return
    with naming(file):
        if trades:
            save(design(steps.instance_in(file, loaded), max_volume=3), output, style=style)
        else:
            code = steps.code_in(file, loaded)
            columns = sizes and example_of_class(code, *sizes, Budget(seconds).running)
            save(code, output, trapping_set=columns, style=style)
    steps.report_written(output)
