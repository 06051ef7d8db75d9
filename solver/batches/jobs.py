"""Finds the instances behind the paths of a batch."""

import hashlib
import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tradelift.models.errors import InputError
from tradelift.models.results.lifting import SolveResult
from tradelift.models.specs.grid import Grid
from tradelift.models.specs.instance import Instance
from tradelift.solver.batches.trust import check
from tradelift.solver.formats.read import naming, open_file
from tradelift.solver.formats.shipped import locate
from tradelift.solver.formats.specs import overridden, validated

RESULT_SUFFIX = ".result.json"


@dataclass(frozen=True, eq=False)
class Job:
    """One instance, or the error that it gave."""

    name: str
    source: str
    spec: Instance | InputError
    previous: SolveResult | None = None
    """Where the file is itself a result."""


def digest(value: object) -> str:
    """A short name for a value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:10]


def instance_files(paths: Sequence[str | Path]) -> list[Path]:
    """The files named, and the `.toml` and `.json` files below the folders named, each once."""
    files: dict[Path, Path] = {}
    for name in paths:
        with naming(name):
            found = [locate(name)]
            if (folder := found[0]).is_dir():
                found = sorted(
                    path for path in folder.rglob("*") if _is_instance(path.relative_to(folder)) and not path.is_dir()
                )
            if not found:
                raise InputError("the folder holds no .toml or .json instance file")
        files |= {path.resolve(): path for path in found}
    return list(files.values())


def jobs_in(path: Path, changes: Mapping[str, Any], folder: Path) -> Iterator[Job]:
    """The file's instance, or those of its grid. Sources are relative to the folder of results, to move with it."""
    source = os.path.relpath(path.resolve(), folder.resolve())
    try:
        with naming(path):
            loaded = open_file(path, "base")
            keys = loaded.content
            if not isinstance(keys, dict) or "grid" not in keys:
                previous = keys if isinstance(keys, SolveResult) else None
                if previous is not None:
                    check(previous)
                yield Job(_safe(path.stem), source, loaded.instance(changes), previous)
                return
            with naming("grid"):
                grid = validated(Grid, keys.pop("grid"))
                if grid.rows and isinstance(keys.get("base"), dict) and keys["base"].keys() & {"matrix", "cell_weight"}:
                    raise InputError("rows and columns make the matrix, so its cell_weight belongs in the grid too")
            if changes.get("girth") is not None:
                grid = grid.model_copy(update={"girth": None})
    except InputError as error:
        yield Job(_safe(path.stem), source, error)
        return
    for label, point in grid.points():
        spec: Instance | InputError
        try:
            with naming(path):
                spec = validated(Instance, overridden(overridden(keys, point), changes))
        except InputError as error:
            spec = error
        yield Job(_safe(path.stem) + label, f"{source}#{label[1:]}", spec)


def _is_instance(path: Path) -> bool:
    hidden = any(part.startswith(".") for part in path.parts)
    return path.suffix.lower() in (".toml", ".json") and not hidden and not path.name.endswith(RESULT_SUFFIX)


def _safe(stem: str) -> str:
    """A name that is one short part of a path on any system."""
    return (
        re.sub(r"[^\w.+,()=@ -]|^\.", "_", stem.removesuffix(".result") or stem).encode()[:100].decode(errors="ignore")
    )
