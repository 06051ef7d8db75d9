"""`tradelift simulate`."""

import math
import re
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from tradelift.models.errors import InputError
from tradelift.solver.cli import decoder as decoding
from tradelift.solver.cli import options, summaries
from tradelift.solver.cli.reading import AS_IT_IS, reads_code, with_own_options
from tradelift.solver.cli.terminal import table, warn
from tradelift.solver.formats.options import Reading

if TYPE_CHECKING:
    from tradelift.models.results.codes import ErrorRates, Simulation

LISTS = ("--ebn0", "--esn0", "--crossover", "--bsc")
"""The options that take several numbers."""


@reads_code
def command(
    # Typer would list this argument with its Python type.
    files: Annotated[list[str], Argument(metavar="FILE…", hidden=True)],
    ebn0: Annotated[
        list[str] | None, Option(metavar="DB…", help="Eb/N0 in dB: 1 1.5 2, or 1,1.5,2, or first:last:step.")
    ] = None,
    esn0: Annotated[list[str] | None, Option(metavar="DB…", help="Or Es/N0 in dB, for each bit sent.")] = None,
    crossover: Annotated[
        list[str] | None,
        Option("--crossover", "--bsc", metavar="P…", help="Or the binary symmetric channel, at these probabilities."),
    ] = None,
    iterations: decoding.Iterations = None,
    decoder: decoding.Rule = None,
    schedule: decoding.Schedule = None,
    scale: decoding.Scale = None,
    offset: decoding.Offset = None,
    frame_errors: Annotated[int | None, Option(help="End a point after this many; by default 100.")] = None,
    max_frames: Annotated[int | None, Option(help="Or after this many frames; by default 10,000,000.")] = None,
    reading: Reading = AS_IT_IS,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Measure error rates for BPSK on AWGN, or on the binary symmetric channel.

    Each FILE is a code. Options for reading one file alone follow its name: bg2.csv:lifting=52:punctured=0,1
    """
    from dataclasses import replace

    from tradelift.models import SimulationSpec
    from tradelift.solver import simulate
    from tradelift.solver.cli import quality, steps
    from tradelift.solver.formats.specs import overridden, validated
    from tradelift.solver.formats.write import CURVES

    settings = steps.settings_from(time_limit, workers, seed)
    sources = [with_own_options(file, reading) for file in files]
    steps.check_outputs(output, CURVES, keep=[file for file, _ in sources])
    given = [(key, texts) for key, texts in (("ebn0", ebn0), ("esn0", esn0), ("crossover", crossover)) if texts]
    if len(given) != 1:
        raise InputError("give either --ebn0 or --crossover, or --esn0")
    key, texts = given[0]
    keys = {key: (levels := [level for text in texts for level in _levels(f"--{key}", text)])}
    ends = {"frame_errors": frame_errors, "max_frames": max_frames}
    spec = validated(
        SimulationSpec, overridden(keys, ends) | decoding.decoder_keys(iterations, decoder, schedule, scale, offset)
    )
    if any(":" in text for text in texts):
        warn(f"The points are --{key} {' '.join(f'{level:g}' for level in levels)}.")
    codes = [steps.read_code(*source) for source in sources]
    if len({code.name for code in codes}) < len(codes):
        codes = [replace(code, name=file) for code, file in zip(codes, files, strict=True)]
    steps.run(
        "simulate",
        lambda show: quality.warned(simulate(codes, spec, settings, on_progress=show)),
        lambda found: "\n" + _summary(found, running=True),
        _summary,
        as_json,
        output,
    )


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


def _summary(simulation: "Simulation", running: bool = False) -> str:
    """A table for each code."""
    parts, by_message = [], any(curve.punctured for curve in simulation.codes)
    for curve in simulation.codes:
        title = f"{curve.name}: length {curve.sent_length}"
        if curve.punctured:
            title += f" sent and {curve.punctured} punctured"
        title += f", dimension {curve.dimension}, rate {curve.rate:.4f}"
        if curve.shortened:
            title += f", {curve.shortened} bits shortened"
        title += f"; {simulation.decoder_name()}"
        rows = [_point_columns(point, by_message) | {"": "" if running else _ending(point)} for point in curve.points]
        body = table([list(rows[0]), *(list(row.values()) for row in rows)], ()) if rows else "no frame was finished"
        parts.append(f"{title}\n{body}")
    return summaries.paragraphs(*parts)


def _point_columns(point: "ErrorRates", by_message: bool) -> dict[str, object]:
    """The interval is that of the rate before it, by which the codes compare."""
    columns: dict[str, object]
    if point.crossover:
        columns = {"crossover": f"{point.crossover:g}"}
    else:
        ebn0, esn0 = (f"{round(level or 0, 3):g}" for level in (point.ebn0, point.esn0))
        columns = {"Eb/N0": ebn0, "Es/N0": esn0, "sigma": f"{point.sigma:.4f}"}
    columns |= {"frames": point.frames, "errors": point.frame_errors, "FER": f"{point.fer:.3e}"}
    message: dict[str, object] = {"message FER": f"{point.message_fer:.3e}"}
    low, high = (by_message and point.message_fer_interval) or point.fer_interval
    interval: dict[str, object] = {"95% interval": f"{low:.2e} to {high:.2e}"}
    columns |= message | interval if by_message else interval | message
    return columns | {"BER": f"{point.ber:.3e}", "message BER": f"{point.message_ber:.3e}"}


def _ending(point: "ErrorRates") -> str:
    return "ended by the clock" if point.timed_out else "" if point.complete else "fewer errors than asked for"
