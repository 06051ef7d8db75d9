"""The public names, parameters, options and JSON keys, one a line.

`fixtures/surface.txt` has those of the releases 10d136e and 4398247, and `surface.txt` those added since.
`python -m tests.surface` rewrites the second after a deliberate change.
"""

import contextlib
import inspect
import io
import re
from pathlib import Path

from pydantic import BaseModel

from tradelift import models, solver
from tradelift.models.results.summary import BatchSummary
from tradelift.solver.cli.main import run

RELEASED, ADDED = (Path(__file__).parent / folder / "surface.txt" for folder in ("fixtures", "."))


def _parameters(name, function):
    yield f"{name}()"
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name.startswith("_"):
            continue
        where = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else place
        yield f"{name}({where}: {parameter.name}{'' if parameter.default is parameter.empty else '='})"


def _members(name, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("tradelift")]
    for member in {member for base in own for member in vars(base) if not member.startswith(("_", "model_"))}:
        value = getattr(kind, member)
        yield from _parameters(f"{name}.{member}", value) if callable(value) else [f"{name}.{member}"]


def _keys(kind):
    """Those of the model and of the models within it."""
    schema = kind.model_json_schema()
    for name, table in {kind.__name__: schema, **schema.get("$defs", {})}.items():
        yield from (f"json {name}.{key}" for key in table.get("properties", ()))


def _names(package):
    for short in package.__all__:
        name, value = f"{package.__name__.removeprefix('tradelift.')}.{short}", getattr(package, short)
        yield name
        if inspect.isclass(value):
            yield from _members(name, value)
        if inspect.isclass(value) and issubclass(value, BaseModel):
            yield from _keys(value)
        elif not (inspect.isclass(value) and issubclass(value, BaseException)):
            yield from _parameters(name, value)


def _help(*command):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        run([*command, "--help"])
    return text.getvalue()


def _options():
    for command in re.findall(r"^  ([a-z][\w-]*)", _help().partition("Commands:")[2], re.MULTILINE):
        yield f"tradelift {command}"
        for flags in re.findall(r"^  (-.*?)(?:  |$)", _help(command), re.MULTILINE):
            yield from (f"tradelift {command} {flag}" for flag in re.findall(r"(?<![\w<|])-[\w-]+", flags))


def surface():
    return {*_names(models), *_names(solver), *_keys(BatchSummary), *_options()}


def recorded(path):
    return set(path.read_text().splitlines())


if __name__ == "__main__":
    ADDED.write_text("".join(f"{line}\n" for line in sorted(surface() - recorded(RELEASED))))
