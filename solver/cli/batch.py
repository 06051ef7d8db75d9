"""`tradelift batch`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from tradelift.solver.cli import options, summaries
from tradelift.solver.cli.reading import AS_IT_IS, reads_base
from tradelift.solver.cli.terminal import live, say, table, warn
from tradelift.solver.formats.options import Reading
from tradelift.solver.runtime.signals import INTERRUPTED

if TYPE_CHECKING:
    from tradelift.models.results.summary import Row

SHOWN = 20
"""So many of the files that were passed over are named; the JSON has all."""


@reads_base
def command(
    # Typer would list this argument with its Python type.
    paths: Annotated[list[str], typer.Argument(metavar="PATH…", hidden=True)],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder of results; a rerun continues in it.")],
    jobs: Annotated[int | None, typer.Option(help="Instances at a time; by default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    girth: options.Girth = None,
    avoid_trapping_sets: options.AvoidTrappingSets = None,
    min_distance: options.MinDistance = None,
    min_ace: options.MinAce = None,
    engine: options.Engine = None,
    reading: Reading = AS_IT_IS,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Wall-clock limit for each instance.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(help="Threads for each instance; by default the cores are shared.")
    ] = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
) -> None:
    """Run many instances, with one result file each and a summary.

    Each PATH is a file, a folder, a shipped instance or a family.
    """
    from tradelift.models.results.summary import BatchSummary, Row
    from tradelift.solver import Interrupted, batch
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.specs import to_json

    settings, code = steps.settings_from(time_limit, workers, seed, engine=engine), 0
    changes = {"girth": girth} | options.requirement_keys(avoid_trapping_sets, min_distance, min_ace)
    try:
        with live("starting") as update:

            def show(done: Sequence[Row], running: Sequence[Row]) -> None:
                lines = [f"  {row.name}: {row.detail or 'running'}" for row in running[:16]]
                update("\n".join([f"{len(done)} done, {len(running)} running", *lines]))

            summary = batch(
                paths,
                output,
                settings,
                jobs=jobs,
                scheduler=scheduler,
                changes=changes,
                reading=vars(reading),
                on_progress=show,
            )
    except Interrupted as stop:
        summary, code = cast(BatchSummary, stop.result), INTERRUPTED
    statuses = {row.status for row in summary.rows[: summary.instances]}
    warn(f"Wrote {output / 'summary.csv'}; {summary.skipped} of {len(summary.rows)} were settled already.")
    if passed := summary.passed_over:
        names = ", ".join(passed if len(passed) <= SHOWN else [*passed[:SHOWN], "…"])
        warn(f"Passed over {len(passed)} files that are not .toml or .json; name one to run it: {names}")
    say(to_json(summary).rstrip() if as_json else _summary(summary.rows))
    raise typer.Exit(code or (2 if "error" in statuses else int("crashed" in statuses)))


def _summary(rows: "Sequence[Row]") -> str:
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
    return summaries.paragraphs(table([header, *cells], left=(0, 1, 12)), "\n".join(notes))
