"""Finds the instances behind the paths of a batch."""

import hashlib
import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.specs.grid import Grid
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.requirements import KEYS
from tradelift.solver.formats.options import Reading
from tradelift.solver.formats.read import naming, open_file
from tradelift.solver.formats.shipped import locate
from tradelift.solver.formats.specs import overridden, validated
from tradelift.solver.tasks.stored import check

RESULT_SUFFIX = ".result.json"


@dataclass(frozen=True, eq=False)
class Job:
    """One instance, or the error that it gave."""

    name: str
    source: str
    spec: Instance | InputError
    previous: Result | None = None
    """Where the file is itself a result."""
    warnings: Sequence[str] = ()
    """About how the file was read."""


def digest(value: object) -> str:
    """A short name for a value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:10]


def instance_files(paths: Sequence[str | Path], results: Path) -> tuple[list[Path], list[str]]:
    """The files named and the `.toml` and `.json` files below the folders named, each once; and their other files."""
    files, others = dict[Path, Path](), dict[Path, Path]()
    for name in paths:
        with naming(name):
            found = [locate(name)]
            if (folder := found[0]).is_dir():
                inside = sorted(path for path in folder.rglob("*") if _is_input(path, folder, results))
                found = [path for path in inside if path.suffix.lower() in (".toml", ".json")]
                others |= {path.resolve(): path for path in inside}
                if not found:
                    hint = f"; files of other formats, such as {inside[0].name}, must be named" if inside else ""
                    raise InputError(f"the folder holds no .toml or .json instance file{hint}")
        files |= {path.resolve(): path for path in found}
    return list(files.values()), [str(path) for place, path in others.items() if place not in files]


def jobs_in(path: Path, changes: Mapping[str, Any], folder: Path, reading: Reading) -> Iterator[Job]:
    """The file's instance, or those of its grid. Sources are relative to the folder of results, to move with it."""
    source = source_of(str(path.resolve()), str(folder.resolve()))
    try:
        with naming(path):
            loaded = open_file(path, "base", reading)
            keys = loaded.content
            if not isinstance(keys, dict) or "grid" not in keys:
                previous = keys if isinstance(keys, Result) else None
                if previous is not None:
                    check(previous)
                yield Job(_safe(path.stem), source, loaded.instance(changes), previous, loaded.remarks.warnings)
                return
            with naming("grid"):
                grid = validated(Grid, keys.pop("grid"))
                if grid.rows and isinstance(keys.get("base"), dict) and keys["base"].keys() & {"matrix", "cell_weight"}:
                    raise InputError("rows and columns make the matrix, so its cell_weight belongs in the grid too")
            grid = grid.model_copy(update={key: None for key in ("girth", *KEYS) if changes.get(key) is not None})
    except InputError as error:
        yield Job(_safe(path.stem), source, error)
        return
    for label, point in grid.points():
        spec: Instance | InputError
        try:
            with naming(path):
                spec = replace(loaded, content=overridden(keys, point)).instance(changes)
        except InputError as error:
            spec = error
        yield Job(_safe(path.stem) + label, f"{source}#{label[1:]}", spec)


def source_of(path: str, folder: str) -> str:
    """The way from the folder to the file, written alike on every system. No way leads to another drive of Windows."""
    with suppress(ValueError):
        path = os.path.relpath(path, folder)
    return path.replace(os.path.sep, "/")


def _is_input(path: Path, folder: Path, results: Path) -> bool:
    """Whether it is a file that is neither hidden nor written by a batch."""
    hidden = any(part.startswith((".", "__pycache__")) for part in path.relative_to(folder).parts)
    ours = path.name.endswith((RESULT_SUFFIX, ".earlier")) or path.resolve() == results.resolve() / "summary.csv"
    return not (hidden or ours or path.is_dir())


def _safe(stem: str) -> str:
    """A name that is one short part of a path on any system."""
    return (
        re.sub(r"[^\w.+,()=@ -]|^\.", "_", stem.removesuffix(".result") or stem).encode()[:100].decode(errors="ignore")
    )
