"""`tradelift solve`."""

import re
from pathlib import Path
from typing import Annotated

from typer import Option

from tradelift.models.errors import InputError
from tradelift.solver.cli import options


def command(
    file: options.File,
    girth: options.Girth = None,
    lifting: Annotated[int | None, Option(help="Find a code at this N, and do not minimise.")] = None,
    min_lifting: Annotated[int | None, Option(help="Allow no smaller N.")] = None,
    max_lifting: Annotated[int | None, Option(help="Allow no larger N.")] = None,
    liftings: Annotated[str | None, Option(metavar="N,N,…", help="Allow only these N.")] = None,
    multiple_of: Annotated[int | None, Option(help="Allow only the multiples of this number.")] = None,
    pin: Annotated[
        list[str] | None, Option(metavar="ROW,COLUMN=SHIFT", help="Fix a cell's shifts; repeatable.")
    ] = None,
    cell_weight: options.CellWeight = None,
    column_weight: options.ColumnWeight = None,
    copies: options.Copies = None,
    placement: options.Placement = None,
    tie: Annotated[bool | None, Option("--tie/--no-tie", help="Whether copies share their shifts.")] = None,
    engine: options.Engine = None,
    structure: Annotated[
        str | None, Option(help="Substitutions to search under: auto, none, any, ring or mirror.")
    ] = None,
    resume: Annotated[Path | None, Option(help="Continue from this result. FILE itself may also be a result.")] = None,
    format: options.Format = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Find the least lifting degree N, and prove it where possible."""
    from tradelift.models.results.lifting import SolveResult
    from tradelift.solver import load_result, solve
    from tradelift.solver.cli import steps, summaries

    base = options.base_keys(cell_weight, column_weight, copies, placement) | {"tie": tie}
    base["pins"] = [_pin(text) for text in pin] if pin else None
    allowed = {"fixed": lifting, "minimum": min_lifting, "maximum": max_lifting, "multiple_of": multiple_of}
    values = None if liftings is None else _numbers(liftings, r"\d+(,\d+)*", "--liftings", "24,32,48")
    settings = steps.settings_from(time_limit, workers, seed, engine=engine, structure=structure)
    changes = {"girth": girth, "base": base, "lifting": allowed | {"values": values}}
    spec, loaded = steps.read_instance(file, "base", changes, format)
    previous = load_result(resume) if resume else None
    if isinstance(loaded.content, SolveResult) and loaded.content.spec.same_but_for_lifting(spec):
        previous = previous or loaded.content
    if previous is not None and not isinstance(previous, SolveResult):
        raise InputError(f"{resume}: this is no result of solve")
    # A result may be replaced only by more of the answer to its own question.
    inputs = {file: loaded.content, str(resume or file): previous or loaded.content}
    questions = {name: held.spec.question() for name, held in inputs.items() if isinstance(held, SolveResult)}
    steps.check_outputs(output, keep=[name for name in inputs if questions.get(name) != spec.question()])
    steps.run(
        file,
        lambda show: solve(spec, settings, previous=previous, on_progress=show),
        summaries.headline,
        summaries.of_solve,
        as_json,
        output,
    )


def _numbers(text: str, pattern: str, option: str, example: str) -> list[int]:
    if len(text) > 4000 or not re.fullmatch(pattern, text.replace(" ", "")) or re.search(r"\d \d", text):
        raise InputError(f"{option}: expected something like {example}; got {text!r}")
    return [int(number) for number in re.findall(r"\d+", text)]


def _pin(text: str) -> dict[str, object]:
    row, column, *shifts = _numbers(text, r"\d+,\d+=\d+([,&]\d+)*", "--pin", "0,12=1 or 0,12=1,5")
    return {"row": row, "column": column, "shifts": shifts}
