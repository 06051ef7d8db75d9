"""Messages and words as lines of 0 and 1, and test vectors for a testbench or for NumPy."""

import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tradelift.models.arrays import Bits
from tradelift.models.errors import InputError
from tradelift.solver.encoding.vectors import FRAME_KEYS, Vectors
from tradelift.solver.formats.source import read_bytes
from tradelift.solver.formats.text import Line, Text

MEMORIES = (".mem", ".hex")
DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)


def read_messages(path: Path, width: int) -> Bits:
    """One a line. Its bits stand side by side, or each apart from the next as a table has them."""
    rows = []
    for number, text in enumerate(Text.decode(read_bytes(path)).content.split("\n"), start=1):
        line = Line(number, text.strip())
        if not line.text or re.match(r"(?:#|%|//)(?![01]+$)", line.text):
            continue
        is_table = re.fullmatch(r"[01](?:(?:[ \t]*+[,;][ \t]*+|[ \t]++)[01])++[,;]?", line.text)
        bits = re.sub(r"[^01]", "", line.text) if is_table else line.text
        if bits.encode(errors="replace").translate(None, b"01"):
            other = re.search(r"[^01\s,;]", text)
            place = other.start() if other else len(text) - len(text.lstrip().lstrip("01"))
            raise line.error(f"character {place + 1} is {text[place]!r}; expected only 0 and 1")
        if len(bits) != width:
            raise line.error(f"expected a message of {width} bits; found {len(bits)}")
        rows.append(bits)
    if not rows:
        raise InputError("the file holds no message")
    return np.frombuffer("".join(rows).encode(), np.uint8).reshape(-1, width) - np.uint8(ord("0"))


def lines_of(words: Bits) -> bytes:
    """One a line."""
    return np.pad(words | np.uint8(ord("0")), ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()


def words_content(messages: Bits, words: Bits, message_columns: np.ndarray, suffix: str) -> bytes:
    """What tests an encoder."""
    if suffix == ".npz":
        return _archive({"message": messages, "word": words, "message_columns": message_columns})
    return _memory({"message": messages, "word": words}, 1, []) if suffix in MEMORIES else lines_of(words)


def vectors_content(vectors: Vectors, suffix: str) -> bytes:
    """What tests a decoder."""
    spec = vectors.spec
    key = "crossover" if spec.crossover else "esn0" if spec.esn0 else "ebn0"
    if suffix == ".npz":
        arrays = {name: getattr(vectors, name) for name in (*FRAME_KEYS, "message_columns", "mother_columns")}
        decoder = {name: value for name, value in spec.decoder_keys().items() if value is not None}
        decoder["most_iterations"] = decoder.pop("iterations")
        return _archive(arrays | decoder | {key: spec.levels[0]})
    fields = {name: getattr(vectors, name) for name in ("message", "word", "channel", "decoded")}
    if spec.bits:
        width, numbers = max(spec.bits.channel, spec.iterations.bit_length()), "in two's complement"
    else:
        width, numbers, fields["channel"] = 32, "LLRs in IEEE 754", vectors.channel.view(np.int32)
    remarks = [
        f"Decoder: {spec.decoder_name()}; {key} {spec.levels[0]:g}.",
        f"Channel values are {numbers}, and a positive one means the bit 0.",
    ]
    return _memory(fields | {"iterations": vectors.iterations[:, None]}, width, remarks)


def _archive(arrays: Mapping[str, Any]) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def _memory(fields: Mapping[str, np.ndarray], width: int, remarks: Sequence[str]) -> bytes:
    """For `$readmemh`: one memory, with the entries of each frame in turn and a line for each of its fields."""
    sizes, frames, digits = [array.shape[1] for array in fields.values()], len(fields["word"]), -(-width // 4)
    head = [
        f"Test vectors by tradelift: {frames} frames of {sum(sizes)} entries each.",
        f"reg [{4 * digits - 1}:0] vectors [0:{frames * sum(sizes) - 1}];",
        *(f"{name}: {sizes[k]} from entry {sum(sizes[:k])} of a frame" for k, name in enumerate(fields)),
        *remarks,
    ]
    lines = []
    for array in fields.values():
        entries = np.full((*array.shape, digits + 1), ord(" "), np.uint8)
        for place in range(digits):
            entries[:, :, digits - 1 - place] = DIGITS[array.astype(np.int32) >> 4 * place & 15]
        entries[:, -1, -1] = ord("\n")
        lines.append(entries.reshape(frames, array.shape[1] * (digits + 1)))
    return "".join(f"// {line}\n" for line in head).encode() + np.hstack(lines).tobytes()
