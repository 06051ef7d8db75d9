"""`tradelift design`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from tradelift.solver.cli import options, summaries
from tradelift.solver.cli.reading import AS_IT_IS, reads_design
from tradelift.solver.cli.terminal import table
from tradelift.solver.formats.options import Reading

if TYPE_CHECKING:
    from tradelift.models.results.designs import DesignResult


@reads_design
def command(
    file: options.File,
    max_volume: Annotated[int | None, Option(help="Count cyclical trades up to this volume; by default 8.")] = None,
    defining_set: Annotated[bool, Option("--defining-set", help="Find a smallest defining set.")] = False,
    reading: Reading = AS_IT_IS,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Check a design, and show its trades and its code."""
    from tradelift.solver import design
    from tradelift.solver.cli import steps

    settings = steps.settings_from(time_limit, workers, seed)
    steps.check_outputs(output, keep=[file])
    spec, _ = steps.read_instance(file, "design", reading=reading)
    steps.run(
        file,
        lambda show: design(spec, settings, max_volume=max_volume, defining_set=defining_set, on_progress=show),
        lambda found: found.reason if found.defining_set else "counting trades",
        _summary,
        as_json,
        output,
    )


def _summary(result: "DesignResult") -> str:
    """The design, its trades and its code."""
    from tradelift.models.specs.balance import show

    sizes = [len(group) for group in result.groups]
    kind = " ".join(f"{size}^{sizes.count(size)}" for size in sorted(set(sizes)))
    shortest, found = result.shortest_cyclical_trade, result.defining_set
    rows = [
        ("design", f"type {kind}, index {result.index}, {result.points} points, {result.blocks} blocks"),
        ("trades of volume 2", f"{result.trades}, of which at most {len(result.disjoint_trades)} are disjoint"),
        ("C", f"{result.c_shape[0]}×{result.c_shape[1]}, rank {result.rank}"),
        ("code of H", summaries.size(result.code, result.girth)),
        (
            "cyclical trades",
            ", ".join(f"{count} of volume {volume}" for volume, count in result.cyclical_trades.items()),
        ),
        ("a shortest one", " ".join(map(show, shortest)) if shortest else "none"),
        ("defining sets", f"at least {result.defining_lower_bound} blocks, to meet every trade of volume 2"),
    ]
    if found is not None:
        half = {True: "are", False: "are not", None: "may be"}[found.half_needed]
        rows.append(
            (
                "smallest found",
                f"{found.size} blocks: " + (" ".join(map(show, found.blocks)) if found.size <= 40 else "see --json"),
            )
        )
        rows.append(("", f"at least {found.lower_bound} are needed; half of the blocks {half} needed"))
    cycle = f"the shortest cyclical trade has volume {len(shortest)}" if shortest else "there is no cyclical trade"
    remark = f"The girth and the trades disagree: {cycle}, but the girth of H is {result.girth or 'infinite'}."
    return summaries.paragraphs(
        summaries.opening(result), table(rows, left=(0, 1)), remark if result.girth_disagrees else None
    )
