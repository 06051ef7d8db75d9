"""Opens any file that the commands take."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.designs.trades import matrix_of
from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.results.designs import FindDesignResult, PackResult
from tradelift.models.specs.instance import Instance
from tradelift.solver.analysis.code import Code
from tradelift.solver.formats.alist import read_alist
from tradelift.solver.formats.blocks import read_blocks
from tradelift.solver.formats.documents import parse_document
from tradelift.solver.formats.latex import read_latex
from tradelift.solver.formats.shipped import locate
from tradelift.solver.formats.sionna import read_sionna
from tradelift.solver.formats.sniff import FORMATS, Purpose, format_by_content, format_by_suffix
from tradelift.solver.formats.specs import overridden, result_from, validated
from tradelift.solver.formats.tables import Shifts, read_base, read_qc, read_shifts, unsent_columns
from tradelift.solver.formats.text import Text

NAMES = {
    "toml": "an instance",
    "json": "an instance",
    "alist": "an alist",
    "qc": "a .qc file",
    "mtx": "a Matrix Market file",
    "npz": "a NumPy archive",
    "mat": "a MATLAB file",
    "tex": "a LaTeX exponent matrix",
    "blocks": "a block list",
    "base": "a base matrix",
    "sionna": "Sionna's 5G table",
    "shifts": "a shift table",
    "dense": "a matrix of zeros and ones",
}


@contextmanager
def naming(path: str | Path) -> Iterator[None]:
    """Put the file's name before any error in its content."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(f"{path}: ") else f"{path}: {error}") from None


@dataclass
class Loaded:
    """A file's content: the keys of an instance, a result, shifts, or a finished code."""

    path: Path
    kind: str
    content: dict[str, Any] | Result | Shifts | Code
    notes: list[str] = field(default_factory=list)

    def instance(self, changes: Mapping[str, Any] | None = None) -> Instance:
        """The instance that the file describes or answers. A code gives its base matrix, to be lifted anew."""
        content = self.content
        if isinstance(content, FindDesignResult) and content.design is not None:
            keys: dict[str, Any] = {"design": content.design}
        elif isinstance(content, Result):
            keys = content.spec.model_dump(exclude_defaults=True)
            if isinstance(content, PackResult):
                kept = {key: value for key, value in keys.get("base", {}).items() if key not in ("copies", "placement")}
                tieable = all(len(set(places)) == len(places) for places in zip(*content.moves, strict=False))
                keys["base"] = kept | {"moves": content.moves} | ({} if tieable else {"tie": False})
        elif isinstance(content, dict):
            if "grid" in content:
                raise InputError("grid: the file stands for many instances; run it with `tradelift batch`")
            keys = content
        else:
            blocks = content if isinstance(content, Shifts) else content.with_blocks()
            if blocks.exponents is None:
                raise InputError("the matrix has no circulant blocks, and is too large to be a base matrix itself")
            punctured = blocks.punctured if isinstance(blocks, Shifts) else blocks.punctured_blocks()
            keys = {
                "base": {"matrix": [[len(cell) for cell in row] for row in blocks.exponents], "punctured": punctured}
            }
        return validated(Instance, overridden(keys, changes or {}))

    def code(self, lifting: int | None = None) -> Code:
        """The code that the file holds. An instance gives its `[code]` table, or else its design's H."""
        content = self.content
        if isinstance(content, dict):
            spec = self.instance()
            if spec.code is None and spec.design is None:
                raise InputError("this describes a problem and holds no code; `tradelift solve -o` writes one")
            if spec.code is None:
                self.notes.append("the code is the design's H")
                content = Code(matrix_of(spec).h)
            else:
                content = Shifts(spec.code.exponents, spec.code.lifting, spec.code.punctured)
        if isinstance(content, Result):
            content = Code.from_result(content)
        if isinstance(content, Shifts):
            size = content.lifting or lifting
            if size is None:
                raise InputError(f"{self.kind} does not give one plain N; pass --lifting")
            content = Code.from_exponents(content.exponents, size, punctured=content.punctured)
        if lifting is not None and content.lifting not in (None, lifting):
            raise InputError(f"the file gives N = {content.lifting}, not {lifting}")
        return replace(content if lifting is None else content.with_blocks(lifting), name=self.path.stem)


def open_file(
    name: str | Path,
    purpose: Purpose,
    *,
    lifting: int | None = None,
    format: str | None = None,
    transpose: bool = False,
) -> Loaded:
    """Read a file or a shipped instance. `lifting` is the N of a table that does not give its own."""
    if format is not None and format not in FORMATS:
        raise InputError(f"format: expected one of {', '.join(FORMATS)}; got {format!r}")
    path = locate(name)
    format, data = format or format_by_suffix(path), read_bytes(path)
    if format in ("npz", "mat"):
        from tradelift.solver.formats.binary import read_mat, read_npz

        loaded = Loaded(path, NAMES[format], (read_npz if format == "npz" else read_mat)(data))
    else:
        text = Text.decode(data)
        if lifting is None and purpose == "code" and (sized := re.fullmatch(r"NR_\d_\d_(\d+)\.txt", path.name)):
            lifting = int(sized[1])
            text.notes.append(f"N = {lifting} is taken from the file's name")
        format = format or format_by_content(text, purpose, lifting is not None)
        content = _parse(text, format, lifting)
        loaded = Loaded(path, "a result" if isinstance(content, Result) else NAMES[format], content, text.notes)
    if transpose:
        if not isinstance(loaded.content, Code) or len(loaded.content.punctured):
            raise InputError(f"only a plain matrix can be transposed, and this is {loaded.kind}")
        loaded.content = Code(loaded.content.h.T.tocsr())
    elif isinstance(loaded.content, Code) and loaded.content.h.shape[0] > loaded.content.h.shape[1]:
        loaded.notes.append("H has more rows than columns; if the file lists rows first, pass --transpose")
    return loaded


def read_bytes(path: Path) -> bytes:
    """The file's content, within the limit on size."""
    try:
        limits.require(
            path.stat().st_size, limits.INSTANCE_BYTES if path.suffix == ".toml" else limits.FILE_BYTES, "bytes"
        )
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None
    limits.require(len(data), limits.FILE_BYTES, "bytes")
    return data


def _parse(text: Text, format: str, lifting: int | None) -> dict[str, Any] | Result | Shifts | Code:
    match format:
        case "toml" | "json":
            keys = parse_document(text, format == "json")
            return result_from(keys) if "format" in keys or "status" in keys else keys
        case "blocks":
            return {"design": read_blocks(text)}
        case "base":
            weights = read_base(text)
            return {"base": {"matrix": weights, "punctured": unsent_columns(text, len(weights[0]))}}
        case "qc":
            return read_qc(text)
        case "tex":
            return read_latex(text, lifting)
        case "sionna":
            return read_sionna(text, lifting)
        case "alist":
            return Code(read_alist(text))
        case "mtx":
            from tradelift.solver.formats.market import read_market

            return Code(read_market(text))
        case "shifts":
            return read_shifts(text, lifting)
    matrix = np.array(read_base(text), dtype=np.int32)
    if matrix.max() > 1:
        raise InputError(f"H must hold zeros and ones; found {matrix.max()}")
    return Code(sparse.csr_array(matrix))


def load_instance(name: str | Path) -> Instance:
    """The instance in a file, or a shipped one by name. A base matrix, a block list or a code also gives one."""
    with naming(name):
        return open_file(name, "base").instance()


def load_code(
    name: str | Path, *, lifting: int | None = None, format: str | None = None, transpose: bool = False
) -> Code:
    """The code in a file of any format that holds one."""
    with naming(name):
        return open_file(name, "code", lifting=lifting, format=format, transpose=transpose).code(lifting)


def load_result(path: str | Path) -> Result:
    """A stored result."""
    with naming(path):
        return result_from(parse_document(Text.decode(read_bytes(Path(path))), as_json=True))
