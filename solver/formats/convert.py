"""`convert`."""

import json
from pathlib import Path

import numpy as np

from tradelift.models.errors import InputError
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.systematic import echelon
from tradelift.solver.formats.generator import write_generator
from tradelift.solver.formats.write import save
from tradelift.solver.runtime.atomic import write_atomically


def convert(
    code: Code, path: str | Path, *, encoder: bool = False, generator: bool = False, shifts_left: bool = False
) -> list[str]:
    """Write a code in the format of the path's suffix, and return warnings.

    With `encoder`, dependent rows are dropped and the columns reordered so that the last square block is invertible.
    The rows kept and the order of the columns, both counted from 0, go to PATH.order.json.
    With `generator`, it writes a k×n generator matrix, and the columns that carry the message to PATH.message.json.
    With `shifts_left`, the shifts of a table go to the left.
    """
    if encoder and generator:
        raise InputError("encoder and generator exclude each other")
    if generator:
        return write_generator(code, Path(path))[1]
    if encoder:
        return write_for_encoder(code, Path(path), shifts_left)[1]
    return save(code, path, shifts_left=shifts_left)


def write_for_encoder(code: Code, path: Path, shifts_left: bool) -> tuple[Code, list[str]]:
    """The code as it was written, and warnings."""
    form = echelon(code.h)
    if not form.rows:
        raise InputError("H is all zero, so there is nothing to encode with")
    columns = form.information_columns(code.h.shape[1]) + sorted(form.reduced)
    places = np.argsort(columns)
    punctured, repeated = np.sort(places[code.punctured]), places[code.repeated]
    ready = Code(
        code.h[form.rows][:, columns], code.name, punctured=punctured, shortened=code.shortened, repeated=repeated
    )
    warnings = save(ready, path, shifts_left=shifts_left)
    write_atomically(Path(f"{path}.order.json"), json.dumps({"rows": form.rows, "columns": columns}) + "\n")
    return ready, warnings
