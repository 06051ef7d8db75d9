"""`tradelift find-design`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from tradelift.solver.cli import options, summaries

if TYPE_CHECKING:
    from tradelift.models.results.designs import FindDesignResult


def command(
    block_size: Annotated[int, Option(help="Points in a block.")],
    groups: Annotated[int, Option(help="The number of groups.")],
    group_size: Annotated[int, Option(help="Points in a group; 1 for a plain directed design.")] = 1,
    index: Annotated[int, Option(help="λ: how often each ordered pair is covered.")] = 1,
    girth: Annotated[int | None, Option(help="The least girth of H.")] = None,
    all_in_trades: Annotated[bool, Option("--all-in-trades", help="Every block is in a trade.")] = False,
    regular: Annotated[bool, Option("--regular", help="Every block trades on each pair of neighbours.")] = False,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Find a super-simple directed design; -o writes it as an instance."""
    from tradelift.models import DesignRequest, Instance
    from tradelift.solver import find_design
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.specs import validated

    settings = steps.settings_from(time_limit, workers, seed)
    steps.check_outputs(output)
    sizes = {"block_size": block_size, "group_size": group_size, "groups": groups, "index": index}
    spec = Instance(
        find=validated(DesignRequest, sizes | {"girth": girth, "all_in_trades": all_in_trades, "regular": regular})
    )
    steps.run(
        "find-design",
        lambda show: find_design(spec, settings, on_progress=show),
        lambda found: f"trying {'; '.join(found.groups_tried)}",
        _summary,
        as_json,
        output,
    )


def _summary(result: "FindDesignResult") -> str:
    """The base blocks, or the groups that were tried."""
    from tradelift.models.specs.balance import show

    if result.design is None:
        return summaries.paragraphs(
            summaries.opening(result), result.groups_tried and f"Groups tried: {'; '.join(result.groups_tried)}"
        )
    blocks = " ".join(map(show, result.design.base_blocks or []))
    size = f"{len(result.blocks or [])} blocks; H has {summaries.size(None, result.girth)}"
    return f"{summaries.opening(result)}\n{blocks}\n{size}"
