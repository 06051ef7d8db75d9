"""`tradelift pack`."""

from typing import TYPE_CHECKING

from tradelift.solver.cli import options, summaries
from tradelift.solver.cli.reading import AS_IT_IS, reads_design
from tradelift.solver.formats.options import Reading

if TYPE_CHECKING:
    from tradelift.models.results.designs import PackResult


@reads_design
def command(
    file: options.File,
    placement: options.Placement = None,
    engine: options.Engine = None,
    reading: Reading = AS_IT_IS,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Find the matrix P with the most copies of a design's H."""
    from tradelift.solver import pack
    from tradelift.solver.cli import steps

    settings = steps.settings_from(time_limit, workers, seed, engine=engine)
    steps.check_outputs(output, keep=[file])
    spec, _ = steps.read_instance(file, "design", {"base": {"placement": placement}}, reading)
    steps.run(
        file,
        lambda show: pack(spec, settings, on_progress=show),
        summaries.headline,
        _summary,
        as_json,
        output,
    )


def _summary(result: "PackResult") -> str:
    """The copies and P."""
    shifts = f"; shifts {', '.join(map(str, result.shifts))}" if result.shifts else ""
    counts = (
        f"copies {result.copies}, upper bound {result.upper_bound}, counting bound {result.counting_bound or 'none'}"
    )
    return summaries.paragraphs(
        f"{summaries.opening(result)}\n{counts}{shifts}", result.matrix and summaries.matrix("P", result.matrix)
    )
