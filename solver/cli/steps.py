"""What commands do alike: load, search with progress, save, print, and exit."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NoReturn, TypeVar, cast

import typer
from pydantic import BaseModel

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.specs.construction import ConstructInstance
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings
from tradelift.models.specs.simulation import SimulateInstance
from tradelift.solver.analysis.code import Code, mother_of
from tradelift.solver.cli.outputs import Outputs
from tradelift.solver.cli.terminal import live, say, warn
from tradelift.solver.formats.loaded import Loaded
from tradelift.solver.formats.options import Purpose, Reading
from tradelift.solver.formats.read import naming, open_file
from tradelift.solver.formats.specs import overridden, to_json, validated
from tradelift.solver.formats.write import CODES, check_output
from tradelift.solver.runtime.budget import Interrupted, preparing
from tradelift.solver.runtime.signals import INTERRUPTED, PATIENCE, Guard

Answer = TypeVar("Answer", bound=BaseModel)

EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}


def settings_from(time_limit: float | None, workers: int | None, seed: int | None, **more: str | None) -> Settings:
    """Settings from the options that were given."""
    return validated(Settings, overridden({}, {"time_limit": time_limit, "workers": workers, "seed": seed, **more}))


def read_instance(
    file: str, purpose: Purpose, changes: Mapping[str, Any] | None = None, reading: Reading | None = None
) -> tuple[Instance, Loaded]:
    """Load an instance and say what it is."""
    with naming(file), preparing():
        loaded = open_file(file, purpose, reading)
        return instance_in(file, loaded, changes), loaded


def instance_in(file: str, loaded: Loaded, changes: Mapping[str, Any] | None = None) -> Instance:
    """The instance of an open file, announced."""
    spec = loaded.instance(changes)
    if isinstance(spec, SimulateInstance):
        raise InputError(
            "this asks for a simulation, which `simulate` and `batch` run; `convert` it to .qc for its code"
        )
    if isinstance(spec, ConstructInstance):
        raise InputError("this asks for a new code, which `construct` and `batch` build; give their result")
    if spec.design is not None:
        groups, index = spec.design.groups_and_index
        subject = f"a design of {len(spec.design.all_blocks)} blocks on {sum(map(len, groups))} points, index {index}"
    elif spec.base.matrix is not None:
        subject = f"a {len(spec.base.matrix)}×{len(spec.base.matrix[0])} base matrix"
        if spec.base.punctured:
            subject += f" with {len(spec.base.punctured)} columns punctured"
    else:
        subject = "the parameters of a design to find"
    if "girth" in (changes or {}):
        subject += f", for girth {spec.girth}"
    _announce(file, loaded, subject)
    return spec


def read_code(file: str, reading: Reading) -> Code:
    """Load a code and say what it is."""
    with naming(file), preparing():
        return code_in(file, open_file(file, "code", reading))


def code_in(file: str, loaded: Loaded) -> Code:
    """The code of an open file, announced."""
    code = loaded.code()
    (rows, columns), size = code.h.shape, code.lifting
    subject = f"H of {rows} rows and {columns} columns"
    subject += f", {rows // size}×{columns // size} blocks of N = {size}" if size else ""
    if len(code.punctured):
        subject += f", {len(code.punctured)} columns punctured"
    if len(code.repeated):
        subject += f", {len(code.repeated)} bits repeated"
    if code.shortened:
        subject += f", {code.shortened} more shortened"
    if not size and (mother_size := mother_of(code).code.lifting):
        subject += f", cut from blocks of N = {mother_size}"
    _announce(file, loaded, subject)
    return code


def _announce(file: str, loaded: Loaded, subject: str) -> None:
    warn("; ".join([f"Loaded {file} as {loaded.kind}: {subject}", *loaded.remarks.all_notes()]) + ".")
    for warning in loaded.remarks.warnings:
        warn(f"warning: {file}: {warning}")


def check_outputs(outputs: Sequence[Path] | None, suffixes: Sequence[str] = CODES, keep: Sequence[str] = ()) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace an input."""
    for path in outputs or ():
        check_output(path, suffixes)
        if os.path.exists(path) and any(os.path.exists(name) and os.path.samefile(path, name) for name in keep):
            raise InputError(f"{path}: this is the input, and would be lost; write to another file")


def run(
    file: str | None,
    search: Callable[[Callable[[Answer], None]], Answer],
    status: Callable[[Answer], str],
    summary: Callable[[Answer], str],
    as_json: bool,
    outputs: Sequence[Path] | None = None,
    shifts_left: bool = False,
    **saving: Any,
) -> NoReturn:
    """Run a search to its end or to Ctrl-C, save what it found, and only then print it."""

    def show(found: Answer) -> None:
        files.latest = found
        update(status(found))

    with Guard() as guard:
        with live("preparing") as update:
            files = Outputs(outputs or (), shifts_left, **saving)
            try:
                with naming(file) if file else nullcontext():
                    answer, interrupted = search(show), False
                guard.hold()
            except Interrupted as stop:
                guard.hold()
                answer, interrupted = cast(Answer, stop.result), True
            except BaseException:
                guard.hold()
                files.abandon()
                raise
            remarks, failures = files.finish(answer)
        # Printing waits for its reader, so it cannot be shielded for ever.
        guard.hold(PATIENCE)
        try:
            say(to_json(answer).rstrip() if as_json else summary(answer))
        except OSError as error:
            failures.append(f"cannot print the result: {error.strerror}")
        for remark in remarks:
            warn(remark)
    if failures:
        raise InputError("\n".join(failures))
    stopped = interrupted or guard.asked
    raise typer.Exit(INTERRUPTED if stopped else EXIT_CODES[answer.status] if isinstance(answer, Result) else 0)


def report_written(path: Path, warnings: Sequence[str] = ()) -> None:
    """Say that a file was written, with any warnings about it."""
    warn("\n".join([f"Wrote {path}.", *(f"warning: {warning}" for warning in warnings)]))
