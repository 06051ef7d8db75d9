"""`tradelift encode`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from tradelift.models.errors import InputError
from tradelift.solver.cli import options
from tradelift.solver.cli.decoder import NO_KEYS, DecoderKeys, takes_decoder
from tradelift.solver.cli.reading import AS_IT_IS, reads_code
from tradelift.solver.cli.terminal import live, say, warn
from tradelift.solver.formats.options import Reading, spans

if TYPE_CHECKING:
    from tradelift.models.arrays import Bits
    from tradelift.models.specs.settings import Settings
    from tradelift.models.specs.simulation import SimulationSpec
    from tradelift.solver.analysis.code import Code
    from tradelift.solver.encoding.encoder import Encoder


@reads_code
@takes_decoder
def command(
    file: options.File,
    messages: Annotated[Path | None, Option(metavar="FILE", help="One message a line, as 0 and 1.")] = None,
    random: Annotated[int | None, Option(metavar="COUNT", help="Or draw so many messages.")] = None,
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help="Text, .mem for $readmemh, or .npz; repeatable."),
    ] = None,
    ebn0: Annotated[float | None, Option(metavar="DB", help="Write test vectors for a decoder, at this Eb/N0.")] = None,
    esn0: Annotated[float | None, Option(metavar="DB", help="Or at this Es/N0.")] = None,
    crossover: Annotated[
        float | None, Option("--crossover", "--bsc", metavar="P", help="Or on the binary symmetric channel.")
    ] = None,
    decoding: DecoderKeys = NO_KEYS,
    failing: Annotated[bool, Option("--failing", help="Send each message until the decoder fails on it.")] = False,
    max_frames: Annotated[int | None, Option(help="End that after this many frames; by default 10,000,000.")] = None,
    reading: Reading = AS_IT_IS,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
) -> None:
    """Encode messages, or write test vectors for a decoder. Without -o the words are printed."""
    from tradelift.models import SimulationSpec
    from tradelift.solver.analysis.puncturing import code_warnings
    from tradelift.solver.cli import steps
    from tradelift.solver.encoding.encoder import Encoder
    from tradelift.solver.formats.read import naming
    from tradelift.solver.formats.specs import overridden, validated
    from tradelift.solver.formats.write import text_suffixes

    if (messages is None) == (random is None):
        raise InputError("give either --messages FILE or --random COUNT")
    levels = {"ebn0": ebn0, "esn0": esn0, "crossover": crossover}
    points = {key: [level] for key, level in levels.items() if level is not None}
    if len(points) > 1 or (not points and (decoding or failing or max_frames is not None)):
        raise InputError("test vectors for a decoder need one noise level: --ebn0, --esn0 or --crossover")
    if not output and (points or as_json):
        raise InputError(f"{'test vectors go' if points else 'with --json the words go'} to a file; name it with -o")
    keys = overridden(points | dict(decoding), {"max_frames": max_frames})
    spec, settings = validated(SimulationSpec, keys) if points else None, steps.settings_from(time_limit, None, seed)
    for path in output or ():
        steps.check_outputs([path], text_suffixes(path), keep=[file, str(messages or file)])
    code = steps.read_code(file, reading)
    with naming(file):
        encoder = Encoder(code)
    for warning in code_warnings(code):
        warn(f"warning: {warning}")
    bits = _messages(messages, random or 0, len(encoder.message_columns), code.sent_length, settings.seed)
    if spec is None:
        count, exit_code = _write_words(encoder, bits, output or []), 0
    else:
        count, exit_code = _write_vectors(encoder, code, bits, spec, settings, failing, output or [])
    (say if output else warn)(_summary(code, encoder, count, as_json))
    raise Exit(exit_code)


def _messages(path: Path | None, count: int, width: int, length: int, seed: int) -> "Bits":
    import numpy as np

    from tradelift.models import limits
    from tradelift.solver.encoding.encoder import random_messages
    from tradelift.solver.formats.read import naming
    from tradelift.solver.formats.words import read_messages

    if path is not None:
        with naming(path):
            bits = read_messages(path, width)
            limits.require(len(bits) * length, limits.ENCODED_BITS, "words × bits")
        return bits
    if count < 1:
        raise InputError(f"--random: expected a count from 1; got {count}")
    limits.require(count * max(width, length), limits.ENCODED_BITS, "--random: words × bits")
    return random_messages(count, width, np.random.default_rng(seed))


def _write_words(encoder: "Encoder", messages: "Bits", outputs: list[Path]) -> int:
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.words import lines_of, words_content
    from tradelift.solver.runtime.atomic import write_atomically

    words = encoder.encode(messages)
    for path in outputs:
        write_atomically(path, words_content(messages, words, encoder.message_columns, path.suffix.lower()))
        steps.report_written(path)
    for word in () if outputs else words:
        say(lines_of(word[None]).decode().rstrip())
    return len(words)


def _write_vectors(
    encoder: "Encoder",
    code: "Code",
    messages: "Bits",
    spec: "SimulationSpec",
    settings: "Settings",
    failing: bool,
    outputs: list[Path],
) -> tuple[int, int]:
    """The frames that were written, and the exit code."""
    from tradelift.solver import Interrupted, Vectors, save
    from tradelift.solver.cli import steps
    from tradelift.solver.encoding.vectors import vectors_with
    from tradelift.solver.runtime.signals import INTERRUPTED

    try:
        with live("looking for frames that fail" if failing else "decoding"):
            vectors, exit_code = vectors_with(encoder, code, messages, spec, settings, failing), 0
    except Interrupted as stop:
        assert isinstance(stop.result, Vectors)
        vectors, exit_code = stop.result, INTERRUPTED
    count, wrong = len(vectors.message), int((vectors.decoded != vectors.codeword).any(axis=1).sum())
    for path in outputs if count else ():
        steps.report_written(path, save(vectors, path))
    if count < len(messages):
        warn(f"warning: {count} of {len(messages)} frames were found in {vectors.frames:,}; allow more, or more noise")
    else:
        warn(f"Failures: {wrong} kept, from {vectors.frames:,} frames.")
    return count, exit_code or (0 if count == len(messages) else steps.EXIT_CODES["unknown"])


def _summary(code: "Code", encoder: "Encoder", count: int, as_json: bool) -> str:
    from tradelift.solver.analysis.code import sent_columns

    columns, sent = encoder.message_columns.tolist(), sent_columns(code)
    places = (sent.cumsum() - 1).tolist()
    positions = [places[column] if sent[column] else None for column in columns]
    if as_json:
        sizes = {"words": count, "message_bits": len(columns), "sent_length": code.sent_length}
        return json.dumps(sizes | {"encoder": encoder.kind, "message_columns": columns, "message_positions": positions})
    text = f"{count} {'word' if count == 1 else 'words'} of {code.sent_length} bits, by the {encoder.kind} encoder. "
    if positions == columns:
        return f"{text}The {len(columns)} message bits stand at {spans(columns)}, counted from 0."
    sent_bits = [bit for bit, place in enumerate(positions) if place is not None]
    where = f"bits {spans(sent_bits)} are sent, at {spans([place for place in positions if place is not None])}"
    text += f"The {len(columns)} message bits are columns {spans(columns)} of H, counted from 0"
    return f"{text}; {where if sent_bits else 'none is sent'}."
