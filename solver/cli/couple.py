"""`tradelift couple`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from tradelift.solver.cli import options, summaries
from tradelift.solver.cli.reading import AS_IT_IS, reads_pattern
from tradelift.solver.cli.terminal import table
from tradelift.solver.formats.options import Reading

if TYPE_CHECKING:
    from tradelift.models.results.coupling import CoupleResult


@reads_pattern
def command(
    file: options.File,
    girth: options.Girth = None,
    slab_rows: Annotated[int | None, Option(help="m, the height of a slab.")] = None,
    length: Annotated[int | None, Option(help="L, the number of times.")] = None,
    period: Annotated[int | None, Option(help="Let the orders repeat with this period.")] = None,
    first_slab_rule: Annotated[
        bool | None, Option("--first-slab-rule", help="The first slab at time t is slab t − 1 of time 1.")
    ] = None,
    base_block_slabs: Annotated[
        bool | None, Option("--base-block-slabs", help="Each slab holds one developed pair of a base block.")
    ] = None,
    engine: options.Engine = None,
    reading: Reading = AS_IT_IS,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Build a spatially coupled code from a design or a base matrix."""
    from tradelift.solver import couple
    from tradelift.solver.cli import steps

    settings = steps.settings_from(time_limit, workers, seed, engine=engine)
    steps.check_outputs(output, keep=[file])
    sizes = {"slab_rows": slab_rows, "length": length, "period": period}
    coupling = sizes | {"first_slab_rule": first_slab_rule, "base_block_slabs": base_block_slabs}
    spec, _ = steps.read_instance(file, "base", {"girth": girth, "coupling": coupling}, reading)
    steps.run(
        file,
        lambda show: couple(spec, settings, on_progress=show),
        lambda found: found.reason if found.code else "searching",
        _summary,
        as_json,
        output,
    )


def _summary(result: "CoupleResult") -> str:
    """The chain, and the paper's comparison."""
    other, lines = result.comparison, [summaries.opening(result)]
    if result.code is not None:
        period = "no period below its length" if result.period is None else f"period {result.period}"
        lines += [
            summaries.size(result.code, result.girth),
            f"{result.length} times, slabs of {result.slab_rows} rows, {period}",
        ]
    lines += [f"short cycle: {summaries.of_cycle(cycle)}" for cycle in result.short_cycles]
    rows = [
        ("", "memory", "constraint length"),
        ("this chain", result.memory, result.constraint_length),
        ("the paper's necessary condition", other.necessary_memory, None),
        (
            f"least for time-invariant ({other.column_weight},{other.row_weight}) at girth 6",
            other.time_invariant_memory,
            other.time_invariant_constraint_length,
        ),
    ]
    orders = None
    if result.orders is not None:
        short = all(len(str(point)) == 1 for pair in result.orders[0] for point in pair)
        texts = [
            " ".join(f"{x}{y}" if short else f"{x},{y}" for x, y in order) for order in result.orders[: result.period]
        ]
        fits = len(texts) <= 12 and len(texts[0]) <= summaries.WIDEST
        orders = (
            "\n".join(f"t = {t}: {text}" for t, text in enumerate(texts, 1))
            if fits
            else "For the orders, see --json or -o."
        )
    return summaries.paragraphs(
        "\n".join(lines), orders, result.exponents and summaries.exponents("Delays", result.exponents), table(rows)
    )
