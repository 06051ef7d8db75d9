"""Writes a generator matrix."""

import json
from pathlib import Path

from tradelift.models.errors import InputError
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.systematic import generator_matrix
from tradelift.solver.formats.matrices.alist import write_alist
from tradelift.solver.formats.write import check_output, save
from tradelift.solver.runtime.atomic import write_atomically

GENERATORS = (".alist", ".mtx", ".npz", ".mat")
POSITIONS = "# Positions of the information bits in the codewords:"
"""AFF3CT looks for this line after the matrix, and without it takes the message to be the first bits."""


def write_generator(code: Code, path: Path) -> tuple[list[int], list[str]]:
    """Write G, and the columns that carry the message to PATH.message.json. Return these, and warnings."""
    check_output(path, GENERATORS)
    g, message = generator_matrix(code.h)
    if not message:
        raise InputError("H has full column rank, so the only codeword is 0 and there is no generator")
    matrix, warnings = Code(g, code.name, punctured=code.punctured, repeated=code.repeated), list[str]()
    if path.suffix.lower() == ".mat":
        from tradelift.solver.formats.matrices.binary import write_mat

        write_atomically(path, write_mat(matrix, "G"))
    elif path.suffix.lower() == ".alist":
        positions = f"\n{POSITIONS}\n{len(message)}\n{' '.join(map(str, message))}\n"
        write_atomically(path, write_alist(g) if message[-1] < len(message) else write_alist(g) + positions)
        if len(code.punctured):
            warnings.append(f"G also has the {len(code.punctured)} punctured columns")
        if len(code.repeated):
            warnings.append(f"G lacks the {len(code.repeated)} repeated bits")
    else:
        warnings = save(matrix, path)
    write_atomically(Path(f"{path}.message.json"), json.dumps({"columns": message}) + "\n")
    return message, warnings
