"""`tradelift optimize`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from tradelift.solver.cli import options, summaries
from tradelift.solver.cli.decoder import NO_KEYS, DecoderKeys, takes_decoder
from tradelift.solver.cli.reading import AS_IT_IS, lifts_base
from tradelift.solver.cli.terminal import table
from tradelift.solver.formats.options import Reading

if TYPE_CHECKING:
    from tradelift.models.results.optimizing import OptimizeResult


@lifts_base
@takes_decoder
def command(
    file: options.File,
    lifting: Annotated[int | None, Option(metavar="N", help="By default that of the file's code.")] = None,
    objective: Annotated[
        Literal["error-rate", "cycles"] | None, Option(help="What to lower; by default a predictor of the error rate.")
    ] = None,
    keep_columns: Annotated[
        list[str] | None,
        Option(metavar="FIRST:END", help="Keep the shifts of these block columns, from 0 and without END; repeatable."),
    ] = None,
    keep_ranks: Annotated[
        bool | None, Option(help="Keep the given code's dimension, and its parity part invertible; by default yes.")
    ] = None,
    liftings: Annotated[str | None, Option(metavar="N,N,…", help="One table for all these N, modulo each.")] = None,
    girth: Annotated[int | None, Option(help="The least girth; by default 6 is aimed at but not required.")] = None,
    avoid_trapping_sets: options.AvoidTrappingSets = None,
    min_distance: options.MinDistance = None,
    min_ace: options.MinAce = None,
    pin: options.Pins = None,
    cell_weight: options.CellWeight = None,
    column_weight: options.ColumnWeight = None,
    copies: options.Copies = None,
    placement: options.Placement = None,
    tie: options.Tie = None,
    decoding: DecoderKeys = NO_KEYS,
    reading: Reading = AS_IT_IS,
    time_limit: options.MinuteLimit = None,
    workers: options.Workers = None,
    seed: options.VaryingSeed = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Find the code that decodes best, or has the fewest short cycles, at a given N."""
    from tradelift.models import OptimizeResult
    from tradelift.solver import optimize
    from tradelift.solver.cli import quality, steps
    from tradelift.solver.formats.read import naming, open_file
    from tradelift.solver.formats.tables.shifts import Shifts, other_sets
    from tradelift.solver.runtime.budget import preparing

    settings = steps.settings_from(time_limit, workers, seed)
    several = [] if liftings is None else options.numbers(liftings, r"\d+(,\d+)*", "--liftings", "13,26,52")
    sizes = [*several, *([] if lifting is None else [lifting])]
    goal: dict[str, object] = {
        "objective": objective,
        "keep_columns": keep_columns or None,
        "keep_ranks": keep_ranks,
        "four_cycles": None if girth is None else False,
    }
    goal |= {"liftings": sizes if several else [] if sizes else None}
    changes: dict[str, object] = {
        "task": "optimize",
        "girth": girth,
        "base": options.base_keys(cell_weight, column_weight, copies, placement) | options.pin_keys(pin, tie),
        "lifting": {"fixed": None if several else lifting},
        "optimize": goal | dict(decoding),
    }
    changes |= options.requirement_keys(avoid_trapping_sets, min_distance, min_ace)
    with naming(file), preparing():
        loaded = open_file(file, "base", reading)
        if isinstance(table := loaded.content, Shifts) and (table.lifting is None or reading.scale_from):
            # Which shifts such a table means depends on N.
            loaded = open_file(file, "code", replace(reading, lifting=max(sizes, default=None)))
            if table.has_sets:
                loaded.remarks.warnings += other_sets(sizes)
        spec = steps.instance_in(file, loaded, changes | {"code": loaded.code_keys()})
    # A result may be replaced only by a better answer for its own instance.
    earlier = (
        loaded.content.spec.model_copy(update={"code": spec.code})
        if isinstance(loaded.content, OptimizeResult)
        else None
    )
    steps.check_outputs(output, keep=[] if earlier and earlier.question() == spec.question() else [file])
    steps.run(
        file,
        lambda show: quality.warned(optimize(spec, settings, on_progress=show)),
        summaries.headline,
        _summary,
        as_json,
        output,
        reading.shifts_left,
    )


def _summary(result: "OptimizeResult") -> str:
    """The code, beside the one that was given."""
    if result.exponents is None:
        return summaries.opening(result)
    before, given, remarks = result.before, result.spec.code, []
    if before and given and {some.lifting for some in result.cycles} != {given.lifting}:
        remarks.append(f"The code before is the given table, which is for N = {given.lifting}, taken modulo N.")
    if before and not before.allowed:
        remarks.append("The code before does not meet the spec, so the new one need not rank above it.")
    if result.objective == "error-rate":
        remarks.append("The predictor only ranks codes, and less is better; `tradelift simulate` measures error rates.")
    return summaries.paragraphs(
        f"{summaries.opening(result)}\n{summaries.size(result.code, result.girth)}",
        summaries.exponents(f"Exponent matrix, N = {result.lifting}", result.exponents),
        table(result.comparison()),
        "\n".join(remarks),
    )
