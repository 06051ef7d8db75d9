"""What commands do alike: load, search with progress, print, save, and exit."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn, TypeVar, cast

import typer
from pydantic import BaseModel

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.code import Code
from tradelift.solver.cli.terminal import live, say, warn
from tradelift.solver.formats.read import Loaded, naming, open_file
from tradelift.solver.formats.sniff import Purpose
from tradelift.solver.formats.specs import overridden, to_json, validated
from tradelift.solver.formats.write import CODES, check_output, save
from tradelift.solver.runtime.budget import Interrupted

Answer = TypeVar("Answer", bound=BaseModel)

EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}


def settings_from(time_limit: float | None, workers: int | None, seed: int | None, **more: str | None) -> Settings:
    """Settings from the options that were given."""
    return validated(Settings, overridden({}, {"time_limit": time_limit, "workers": workers, "seed": seed, **more}))


def read_instance(
    file: str, purpose: Purpose, changes: Mapping[str, Any] | None = None, format: str | None = None
) -> tuple[Instance, Loaded]:
    """Load an instance and say what it is."""
    with naming(file):
        loaded = open_file(file, purpose, format=format)
        return instance_in(file, loaded, changes), loaded


def instance_in(file: str, loaded: Loaded, changes: Mapping[str, Any] | None = None) -> Instance:
    """The instance of an open file, announced."""
    spec = loaded.instance(changes)
    if spec.design is not None:
        groups, index = spec.design.groups_and_index
        subject = f"a design of {len(spec.design.all_blocks)} blocks on {sum(map(len, groups))} points, index {index}"
    elif spec.base.matrix is not None:
        subject = f"a {len(spec.base.matrix)}×{len(spec.base.matrix[0])} base matrix"
        subject += f" with {len(spec.base.punctured)} columns punctured" * bool(spec.base.punctured)
    else:
        subject = "the parameters of a design to find"
    _announce(file, loaded, subject + f", for girth {spec.girth}" * ("girth" in (changes or {})))
    return spec


def read_code(file: str, lifting: int | None, format: str | None, transpose: bool) -> Code:
    """Load a code and say what it is."""
    with naming(file):
        loaded = open_file(file, "code", lifting=lifting, format=format, transpose=transpose)
        return code_in(file, loaded, lifting)


def code_in(file: str, loaded: Loaded, lifting: int | None) -> Code:
    """The code of an open file, announced."""
    code = loaded.code(lifting)
    subject = f"H of {code.h.shape[0]} rows and {code.h.shape[1]} columns" + f", N = {code.lifting}" * bool(
        code.lifting
    )
    _announce(file, loaded, subject + f", {len(code.punctured)} columns punctured" * bool(len(code.punctured)))
    return code


def _announce(file: str, loaded: Loaded, subject: str) -> None:
    warn("; ".join([f"Loaded {file} as {loaded.kind}: {subject}", *loaded.notes]) + ".")


def check_outputs(outputs: Sequence[Path] | None, suffixes: Sequence[str] = CODES, keep: Sequence[str] = ()) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace an input."""
    for path in outputs or ():
        check_output(path, suffixes)
        if os.path.exists(path) and any(os.path.exists(name) and os.path.samefile(path, name) for name in keep):
            raise InputError(f"{path}: this is the input, and would be lost; write to another file")


def run(
    file: str,
    search: Callable[[Callable[[Answer], None]], Answer],
    status: Callable[[Answer], str],
    summary: Callable[[Answer], str],
    as_json: bool,
    outputs: Sequence[Path] | None = None,
) -> NoReturn:
    """Run a search to its end or to Ctrl-C, and deliver what it found."""
    with naming(file), live("preparing") as update:
        try:
            answer, interrupted = search(lambda found: update(status(found))), False
        except Interrupted as stop:
            answer, interrupted = cast(Answer, stop.result), True
    say(to_json(answer).rstrip() if as_json else summary(answer))
    failures = []
    for path in outputs or ():
        try:
            with naming(path):
                _save(answer, path)
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))
    raise typer.Exit(130 if interrupted else EXIT_CODES[answer.status] if isinstance(answer, Result) else 0)


def _save(answer: Any, path: Path) -> None:
    has_code = any(getattr(answer, key, None) for key in ("exponents", "orders", "design"))
    if getattr(answer, "status", None) in ("infeasible", "unknown") and not has_code and path.suffix.lower() != ".json":
        warn(f"There is no code, so {path} was not written.")
    else:
        report_written(path, save(answer, path))


def report_written(path: Path, warnings: Sequence[str] = ()) -> None:
    """Say that a file was written, with any warnings about it."""
    warn("\n".join([f"Wrote {path}.", *(f"warning: {warning}" for warning in warnings)]))
