"""`tradelift inspect`."""

from typing import Annotated

from typer import Option

from tradelift.solver.cli import options


def command(
    file: options.File,
    lifting: options.BlockSize = None,
    distance: Annotated[
        bool, Option("--distance", help="Search for the minimum distance, for 60 s by default.")
    ] = False,
    format: options.Format = None,
    transpose: options.Transpose = False,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
) -> None:
    """Measure a code: degrees, rank, rate, girth, cycles and distance."""
    from tradelift.solver import inspect
    from tradelift.solver.cli import steps, summaries

    settings = steps.settings_from(time_limit, workers, seed)
    code = steps.read_code(file, lifting, format, transpose)
    steps.run(
        file,
        lambda show: inspect(code, settings, distance=distance, on_progress=show),
        lambda found: f"minimum distance: {summaries.of_distance(found)}",
        summaries.of_inspection,
        as_json,
    )
