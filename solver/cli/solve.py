"""`tradelift solve`."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import Exit, Option

from tradelift.models.errors import InputError
from tradelift.solver.cli import options, summaries
from tradelift.solver.cli.reading import AS_IT_IS, lifts_base
from tradelift.solver.cli.terminal import live, table, warn
from tradelift.solver.formats.options import Reading
from tradelift.solver.runtime.clock import clock
from tradelift.solver.runtime.signals import INTERRUPTED

if TYPE_CHECKING:
    from tradelift.models.results.lifting import SolveResult

POINTER = "This is the first code found. For one that decodes well at this N, run `tradelift optimize`."


@lifts_base
def command(
    file: options.File,
    girth: options.Girth = None,
    avoid_trapping_sets: options.AvoidTrappingSets = None,
    min_distance: options.MinDistance = None,
    min_ace: options.MinAce = None,
    lifting: Annotated[int | None, Option(help="Find a code at this N, and do not minimise.")] = None,
    min_lifting: Annotated[int | None, Option(help="Allow no smaller N.")] = None,
    max_lifting: Annotated[int | None, Option(help="Allow no larger N.")] = None,
    liftings: Annotated[str | None, Option(metavar="N,N,…", help="Allow only these N.")] = None,
    multiple_of: Annotated[int | None, Option(help="Allow only the multiples of this number.")] = None,
    pin: options.Pins = None,
    cell_weight: options.CellWeight = None,
    column_weight: options.ColumnWeight = None,
    copies: options.Copies = None,
    placement: options.Placement = None,
    tie: options.Tie = None,
    engine: options.Engine = None,
    structure: Annotated[
        str | None, Option(metavar="<auto|none|any|ring|mirror>", help="Substitutions to search under.")
    ] = None,
    resume: Annotated[Path | None, Option(help="Continue from this result. FILE itself may also be a result.")] = None,
    certificate: Annotated[
        Path | None, Option(metavar="FILE", help="Write evidence for each excluded N here, for verify.")
    ] = None,
    export: Annotated[
        Path | None, Option(metavar="MODEL", help="Only write the problem at --lifting, as .cnf, .pb or .pbtxt.")
    ] = None,
    reading: Reading = AS_IT_IS,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Find the least lifting degree N, and prove it where possible."""
    from tradelift.models.results.lifting import SolveResult
    from tradelift.solver import solve
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.read import load_search, naming
    from tradelift.solver.runtime.atomic import check_writable

    start = clock().now()
    if export and (output or certificate or resume or as_json):
        raise InputError("--export does not search, so -o, --json, --certificate and --resume do not go with it")
    for path in filter(None, (certificate, export)):
        check_writable(path)
        if any(_same_file(path, other) for other in (file, resume, *(output or ())) if other):
            raise InputError(f"{path}: this is also an input or an output, which would be lost; write to another file")
    base = options.base_keys(cell_weight, column_weight, copies, placement) | options.pin_keys(pin, tie)
    allowed = {"fixed": lifting, "minimum": min_lifting, "maximum": max_lifting, "multiple_of": multiple_of}
    values = None if liftings is None else options.numbers(liftings, r"\d+(,\d+)*", "--liftings", "24,32,48")
    settings = steps.settings_from(time_limit, workers, seed, engine=engine, structure=structure)
    changes: dict[str, object] = {"girth": girth, "base": base, "lifting": allowed | {"values": values}}
    changes |= options.requirement_keys(avoid_trapping_sets, min_distance, min_ace)
    spec, loaded = steps.read_instance(file, "base", changes, reading)
    if export:
        from tradelift.solver import export_model

        with naming(file):
            export_model(spec, export, settings)
        steps.report_written(export)
        return
    previous = load_search(resume) if resume else None
    if isinstance(loaded.content, SolveResult) and loaded.content.spec.same_but_for_lifting(spec):
        previous = previous or loaded.content
    if previous is not None and not isinstance(previous, SolveResult):
        raise InputError(f"{resume}: this is no result of solve")
    # A result may be replaced only by more of the answer for its own instance.
    inputs = {file: loaded.content, str(resume or file): previous or loaded.content}
    questions = {name: held.spec.question() for name, held in inputs.items() if isinstance(held, SolveResult)}
    steps.check_outputs(output, keep=[name for name in inputs if questions.get(name) != spec.question()])
    results: list[SolveResult] = []

    def search(show: Callable[[SolveResult], None]) -> SolveResult:
        results.append(solve(spec, settings, previous=previous, on_progress=show))
        return results[0]

    try:
        steps.run(file, search, summaries.headline, _summary, as_json, output, reading.shifts_left)
    except Exit as leaving:
        if certificate and leaving.exit_code == INTERRUPTED:
            warn(f"The search was interrupted, so {certificate} was not written.")
        elif certificate:
            _certify(results[0], certificate, time_limit and time_limit - (clock().now() - start))
        raise


def _same_file(path: Path, other: str | Path) -> bool:
    if os.path.exists(path) and os.path.exists(other):
        return os.path.samefile(path, other)
    return os.path.realpath(path) == os.path.realpath(other)


def _certify(result: "SolveResult", path: Path, seconds: float | None) -> None:
    """The result has been saved and printed by now."""
    from tradelift.models import Coverage, Settings
    from tradelift.solver import Interrupted, certify
    from tradelift.solver.certificates.claims import in_words
    from tradelift.solver.certificates.writer.certify import CONTRADICTED

    settings = Settings(time_limit=None if seconds is None else max(seconds, sys.float_info.min))
    with live("certifying"):
        try:
            coverage, interrupted = certify(result, path, settings), False
        except Interrupted as stop:
            coverage, interrupted = cast(Coverage, stop.result), True
    warn(f"Wrote {path}; it covers {in_words(coverage.covered) if coverage.covered else 'no N'}.")
    for why, runs in coverage.uncovered.items():
        warn(f"warning: not covered: {in_words(runs)}, since {why}")
    if interrupted or CONTRADICTED in coverage.uncovered:
        raise Exit(INTERRUPTED if interrupted else 1)


def _summary(result: "SolveResult") -> str:
    """The code, the verdict on each N, and N beside each bound."""
    lifting, exponents, cited = result.lifting, result.exponents, result.spec.published
    words = {"bound": "excluded by a bound", "solver": "excluded by a solver", "open": "open", "found": "found"}
    verdicts = [
        (f"{v.first}–{v.last}" if v.last > v.first else v.first, words[v.verdict], v.by or "") for v in result.verdicts
    ]
    values = result.bounds.by_name() | {"published": cited and cited.lifting}
    bounds = [(name, value, lifting) for name, value in values.items() if value is not None]
    matrix = None
    if exponents is not None:
        matrix = summaries.exponents("Exponent matrix", exponents)
        if "too large" in matrix and (ties := result.ties()):
            copies = len(ties)
            first = [row[: len(row) // copies] for row in exponents]
            matrix = summaries.exponents(f"Exponent matrix, first of {copies} tied copies", first)
    return summaries.paragraphs(
        summaries.opening(result) + (f"\n{summaries.size(result.code, result.girth)}" if exponents else ""),
        matrix,
        table([("N", "verdict", "by"), *verdicts], left=(0, 1, 2)) if verdicts else None,
        None if result.inevitable_cycle else table([("bound", "value", "N"), *bounds]),
        POINTER if exponents and result.spec.lifting.fixed else None,
    )
