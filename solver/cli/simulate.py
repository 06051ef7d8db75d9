"""`tradelift simulate`."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from tradelift.models.errors import InputError
from tradelift.solver.cli import options, rates
from tradelift.solver.cli.decoder import NO_KEYS, OPTIONS, DecoderKeys, takes_decoder
from tradelift.solver.cli.reading import AS_IT_IS, reads_code, with_own_options
from tradelift.solver.cli.style import PLAIN, takes_style
from tradelift.solver.cli.terminal import warn
from tradelift.solver.formats.options import Reading
from tradelift.solver.formats.style import Style, check_labels

if TYPE_CHECKING:
    from tradelift.models.results.rates import Simulation
    from tradelift.solver.analysis.code import Code

LISTS = ("--ebn0", "--esn0", "--crossover", "--bsc")
"""The options that take several numbers."""
POINTS = ("ebn0", "esn0", "crossover")


@reads_code
@takes_decoder
@takes_style
def command(
    files: options.Files,
    ebn0: Annotated[
        list[str] | None, Option(metavar="DB…", help="Eb/N0 in dB: 1 1.5 2, or 1,1.5,2, or first:last:step.")
    ] = None,
    esn0: Annotated[list[str] | None, Option(metavar="DB…", help="Or Es/N0 in dB, for each bit sent.")] = None,
    crossover: Annotated[
        list[str] | None,
        Option("--crossover", "--bsc", metavar="P…", help="Or the binary symmetric channel, at these probabilities."),
    ] = None,
    decoding: DecoderKeys = NO_KEYS,
    method: Annotated[
        Literal["counting", "importance"] | None,
        Option(help="Count errors, or estimate a floor by importance sampling, by default in 60 s a point."),
    ] = None,
    frame_errors: Annotated[int | None, Option(help="End a counted point after this many; by default 100.")] = None,
    max_frames: Annotated[int | None, Option(help="Or after this many frames; by default 10,000,000.")] = None,
    errors_in: Annotated[
        Literal["word", "message"] | None,
        Option(help="What --frame-errors counts, and what an estimate follows; by default the whole word."),
    ] = None,
    resume: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Continue these stored curves of the same codes, in place unless -o names a .json."
        ),
    ] = None,
    reading: Reading = AS_IT_IS,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    output: options.Output = None,
    limit: options.Limit = False,
    style: Style = PLAIN,
    as_json: options.Json = False,
) -> None:
    """Measure error rates, or estimate error floors, for BPSK on AWGN or on the binary symmetric channel.

    Each FILE is a code. Options for reading one file alone follow its name: bg2.csv:rate-match=500,1000
    """
    from tradelift.models import SimulationSpec
    from tradelift.solver import simulate
    from tradelift.solver.cli import quality, steps
    from tradelift.solver.formats.specs import overridden, validated
    from tradelift.solver.formats.write import CURVES

    settings = steps.settings_from(time_limit, workers, seed)
    sources = [with_own_options(file, reading) for file in files]
    previous, output = _resuming(resume, output or []) if resume else (None, output)
    steps.check_outputs(output, CURVES, keep=[file for file, _ in sources])
    if style != PLAIN:
        _check_style(style, output or [], len(files))
    given = [(key, texts) for key, texts in (("ebn0", ebn0), ("esn0", esn0), ("crossover", crossover)) if texts]
    points = {key: [level for text in texts for level in _levels(f"--{key}", text)] for key, texts in given}
    codes, table = _read(files, sources)
    stored = table or (_keys_of(previous) if previous else {})
    if len(points) > 1 or not (points or stored.keys() & POINTS):
        raise InputError("give either --ebn0 or --crossover, or --esn0")
    run = {"method": method, "errors_in": errors_in, "frame_errors": frame_errors, "max_frames": max_frames}
    changes = overridden(points | dict(decoding), run)
    spec = validated(SimulationSpec, _changed(stored, changes))
    for key, texts in given:
        if any(":" in text for text in texts):
            warn(f"The points are --{key} {' '.join(f'{level:g}' for level in points[key])}.")
    steps.run(
        f"--resume {resume}" if resume else "simulate",
        lambda show: quality.warned(simulate(codes, spec, settings, previous=previous, on_progress=show)),
        lambda found: "\n" + rates.summary(found, running=True),
        rates.summary,
        as_json,
        output,
        limit=limit,
        style=style,
    )


def _check_style(style: Style, outputs: list[Path], curves: int) -> None:
    """Before the run, and not when its picture is due."""
    from tradelift.solver.formats.draw import check_texts
    from tradelift.solver.formats.write import PICTURES

    if not any(path.suffix.lower() in PICTURES for path in outputs):
        raise InputError("labels, rates, title and size are those of a picture; name one with -o")
    check_labels(style, curves)
    check_texts(style)


def _resuming(path: Path, output: list[Path]) -> tuple["Simulation", list[Path]]:
    """The stored curves, and the outputs with a place where more of them are kept."""
    from tradelift.models import SimulateResult, Simulation
    from tradelift.solver import load_result
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.write import CURVES

    stored = load_result(path)
    if not any(each.suffix.lower() == ".json" for each in output):
        output = [*output, path]
    if isinstance(stored, Simulation):
        return stored, output
    if not isinstance(stored, SimulateResult):
        raise InputError(f"{path}: this is no result of simulate")
    # Only `batch` may write the result of an instance.
    steps.check_outputs(output, CURVES, keep=[str(path)])
    return stored.simulation, output


def _read(files: list[str], sources: list[tuple[str, Reading]]) -> tuple[list["Code"], dict[str, Any]]:
    """The codes, under names that differ, and the keys of the [simulate] table that the files have, if any."""
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.read import naming, open_file
    from tradelift.solver.runtime.budget import preparing

    codes, table = [], dict[str, Any]()
    for file, reading in sources:
        with naming(file), preparing():
            codes.append(steps.code_in(file, loaded := open_file(file, "code", reading)))
            own = loaded.simulation_keys()
            if own and table and own != table:
                raise InputError(
                    "its [simulate] table differs from that of an earlier file; `tradelift batch` runs both"
                )
            table = table or own
    if len({code.name for code in codes}) < len(codes):
        codes = [replace(code, name=file) for code, file in zip(codes, files, strict=True)]
    return codes, table


def _keys_of(previous: "Simulation") -> dict[str, Any]:
    """The spec of the run that wrote it."""
    from tradelift.models.specs.simulation import RUN_KEYS

    ends = previous.model_dump(include=RUN_KEYS, exclude_none=True)
    return previous.decoder_keys() | ends | ({previous.level_key: previous.levels} if previous.levels else {})


def _changed(stored: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Points replace all stored points, and a decoder's option the whole decoder. Another method has its own limit."""
    replaced = {key for group in (POINTS, OPTIONS) if changes.keys() & group for key in group}
    if changes.get("method", stored.get("method")) != stored.get("method"):
        replaced.add("max_frames")
    return {key: value for key, value in stored.items() if key not in replaced} | changes


def spread_lists(arguments: list[str]) -> list[str]:
    """Repeat such an option before each further number that follows it, since the parser takes one value an option."""
    spread, option = list[str](), ""
    for argument in arguments:
        if option in LISTS and re.fullmatch(r"(?:[-+.,:\d]|(?<=\d)[eE])+", argument):
            spread += [argument] if spread[-1] == option else [option, argument]
        else:
            option = argument.partition("=")[0]
            spread.append(argument)
    return spread


def _levels(option: str, text: str) -> list[float]:
    """A range is first:last:step, or MATLAB's first:step:last where ours would give at most one point."""
    try:
        if ":" not in text:
            return [float(word) for word in text.replace(",", " ").split()]
        first, second, third = map(float, text.split(":"))
        ours, matlabs = (
            math.floor((last - first) / step + 1e-9) if step else -1
            for last, step in ((second, third), (third, second))
        )
        steps, step = (ours, third) if ours >= 1 or matlabs < 1 else (matlabs, second)
        if 0 <= steps < 1000:
            return [round(first + k * step, 12) for k in range(steps + 1)]
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{option}: expected numbers, or first:last:step with under 1000 steps; got {text!r}")
