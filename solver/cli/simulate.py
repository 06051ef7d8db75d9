"""`tradelift simulate`."""

import re
from typing import Annotated

from typer import Argument, Option

from tradelift.models.errors import InputError
from tradelift.solver.cli import options


def command(
    files: Annotated[list[str], Argument(metavar="FILE…", help="The codes.")],
    ebn0: Annotated[list[str], Option(metavar="DB…", help="Eb/N0 in dB: 1 1.5 2, or 1,1.5,2, or first:last:step.")],
    iterations: Annotated[int | None, Option(help="At most this many; by default 50.")] = None,
    frame_errors: Annotated[int | None, Option(help="End a point after this many; by default 100.")] = None,
    max_frames: Annotated[int | None, Option(help="Or after this many frames; by default 10,000,000.")] = None,
    lifting: options.BlockSize = None,
    format: options.Format = None,
    transpose: options.Transpose = False,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Measure error rates under sum-product decoding of BPSK on AWGN."""
    from dataclasses import replace

    from tradelift.models import SimulationSpec
    from tradelift.solver import simulate
    from tradelift.solver.cli import steps, summaries
    from tradelift.solver.formats.specs import overridden, validated
    from tradelift.solver.formats.write import CURVES

    settings = steps.settings_from(time_limit, workers, seed)
    steps.check_outputs(output, CURVES, keep=files)
    ends = {"iterations": iterations, "frame_errors": frame_errors, "max_frames": max_frames}
    spec = validated(SimulationSpec, overridden({"ebn0": [value for text in ebn0 for value in _decibels(text)]}, ends))
    codes = [steps.read_code(file, lifting, format, transpose) for file in files]
    if len({code.name for code in codes}) < len(codes):
        codes = [replace(code, name=file) for code, file in zip(codes, files, strict=True)]
    steps.run(
        "simulate",
        lambda show: simulate(codes, spec, settings, on_progress=show),
        lambda found: "\n" + summaries.of_simulation(found),
        summaries.of_simulation,
        as_json,
        output,
    )


def spread_ebn0(arguments: list[str]) -> list[str]:
    """Repeat `--ebn0` before each further number that follows it, since the parser takes one value an option."""
    spread, listing = list[str](), False
    for argument in arguments:
        if listing and re.fullmatch(r"[-+.,:\d]+", argument):
            spread += [argument] if spread[-1] == "--ebn0" else ["--ebn0", argument]
        else:
            listing = argument.partition("=")[0] == "--ebn0"
            spread.append(argument)
    return spread


def _decibels(text: str) -> list[float]:
    try:
        if ":" not in text:
            return [float(word) for word in text.replace(",", " ").split()]
        first, last, step = map(float, text.split(":"))
        if step > 0 and 0 <= (steps := int((last - first) / step + 1e-9)) < 1000:
            return [round(first + k * step, 6) for k in range(steps + 1)]
    except (ValueError, OverflowError):
        pass
    raise InputError(f"--ebn0: expected numbers, or first:last:step with under 1000 steps; got {text!r}")
