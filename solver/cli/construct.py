"""`tradelift construct`."""

from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from tradelift.solver.cli import options, summaries
from tradelift.solver.cli.decoder import NO_KEYS, DecoderKeys, takes_decoder
from tradelift.solver.cli.terminal import table

if TYPE_CHECKING:
    from tradelift.models.results.construction import ConstructResult


@takes_decoder
def command(
    file: Annotated[
        str | None, Argument(metavar="[FILE]", help="A design whose structure is kept, or an instance of construct.")
    ] = None,
    message_bits: Annotated[int | None, Option(metavar="K", help="From 32 to 100,000.")] = None,
    length: Annotated[int | None, Option(metavar="BITS", help="The bits that are sent.")] = None,
    rate: Annotated[str | None, Option(metavar="R", help="Or the rate, from 1/5 to 0.95.")] = None,
    target_fer: Annotated[
        float | None, Option(metavar="FER", help="The error rate at which the code must be good; by default 1e-5.")
    ] = None,
    decoding: DecoderKeys = NO_KEYS,
    lifting: Annotated[int | None, Option(metavar="N", help="The size of the circulants.")] = None,
    max_lifting: Annotated[int | None, Option(metavar="N", help="Or their largest size.")] = None,
    max_column_weight: int | None = None,
    max_row_weight: int | None = None,
    max_cell_weight: Annotated[int | None, Option(help="The circulants in one cell; by default 3.")] = None,
    max_punctured: Annotated[
        int | None, Option(help="Block columns that are not sent. A shape has just so many, unless --rate says.")
    ] = None,
    max_edges: Annotated[int | None, Option(help="Of the base: the number of circulants.")] = None,
    max_ones: Annotated[int | None, Option(help="Of H; by default 1.2 times those of 5G's code at most.")] = None,
    shape: Annotated[
        str | None, Option(metavar="RxC", help="Search a base alone, by its threshold within --iterations.")
    ] = None,
    objective: Annotated[
        Literal["threshold", "erasure"] | None, Option(help="For a shape: on AWGN, the default, or for erasures.")
    ] = None,
    time_limit: options.MinuteLimit = None,
    workers: options.Workers = None,
    seed: options.VaryingSeed = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Build a code for a message size, a length and a decoder, or search a base of a shape."""
    from tradelift.models import ConstructInstance
    from tradelift.solver import construct
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.read import naming
    from tradelift.solver.formats.specs import overridden, validated
    from tradelift.solver.formats.write import CODES
    from tradelift.solver.runtime.budget import preparing

    settings = steps.settings_from(time_limit, workers, seed)
    goal = {"message_bits": message_bits, "length": length, "rate": rate, "target_fer": target_fer}
    goal |= {"max_column_weight": max_column_weight, "max_row_weight": max_row_weight, "max_edges": max_edges}
    goal |= {"max_cell_weight": max_cell_weight, "max_punctured": max_punctured, "max_ones": max_ones}
    changes = {"construct": goal | {"shape": shape, "objective": objective} | dict(decoding)}
    with naming(file) if file else nullcontext(), preparing():
        keys = _request_in(file, bool(length or rate), "iterations" in decoding) if file else {"construct": {}}
        spec = validated(
            ConstructInstance, overridden(keys, changes | {"lifting": {"fixed": lifting, "maximum": max_lifting}})
        )
    steps.check_outputs(output, (".json", ".toml") if spec.construction.shape else CODES, keep=[file] if file else [])
    steps.run(
        file, lambda show: construct(spec, settings, on_progress=show), summaries.headline, _summary, as_json, output
    )


def _request_in(file: str, has_size: bool, has_iterations: bool) -> dict[str, Any]:
    """The keys of a request, without those that an option replaces under another name; or else the design alone."""
    from tradelift.models import ConstructResult, InputError
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.read import open_file

    loaded = open_file(file, "design")
    if isinstance(loaded.content, ConstructResult):
        keys = loaded.content.spec.model_dump(exclude_defaults=True)
    elif isinstance(loaded.content, dict) and isinstance(loaded.content.get("construct"), dict):
        keys = loaded.instance_keys()
    elif (spec := steps.instance_in(file, loaded)).design is None:
        raise InputError("expected a design, or an instance with a [construct] table; optimize takes a base or a code")
    else:
        return spec.model_dump(include={"name", "design"}, exclude_defaults=True) | {"construct": {}}
    replaced = {"length": has_size, "rate": has_size, "threshold_iterations": has_iterations}
    return keys | {"construct": {key: value for key, value in keys["construct"].items() if not replaced.get(key)}}


def _summary(result: "ConstructResult") -> str:
    """The matrix, and the account."""
    if not result.base:
        return summaries.opening(result)
    matrix = summaries.matrix("Base matrix", result.base)
    if result.exponents is not None:
        shifts = summaries.exponents(f"Exponent matrix, N = {result.lifting}", result.exponents)
        matrix = shifts if "\n" in shifts else summaries.paragraphs(matrix, shifts)
    return summaries.paragraphs(summaries.opening(result), matrix, table(result.account(), left=(0, 1)))
