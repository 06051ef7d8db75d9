"""`tradelift instances`."""

import json
import tomllib
from typing import Annotated

from typer import Argument

from tradelift.solver.cli import options
from tradelift.solver.cli.terminal import say, table


def command(
    name: Annotated[str | None, Argument(help="Print this instance's file, or list this family.")] = None,
    as_json: options.Json = False,
) -> None:
    """List the shipped instances, or print one to start from."""
    from tradelift.solver.formats.shipped import locate, shipped_instances

    paths = list(shipped_instances().values())
    if name is not None:
        if (chosen := locate(name)).is_file():
            return say(chosen.read_text(encoding="utf-8", errors="replace").rstrip())
        paths = [path for path in paths if path.parent.name == chosen.name]
    header = ("name", "family", "title")
    rows = [(path.stem, path.parent.name, tomllib.loads(path.read_text(encoding="utf-8"))["name"]) for path in paths]
    listed = [dict(zip(header, row, strict=True)) for row in rows]
    return say(json.dumps(listed, indent=2) if as_json else table([header, *rows], left=(0, 1, 2)))
