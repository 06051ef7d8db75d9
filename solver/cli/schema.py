"""`tradelift schema`."""

import json
from typing import Annotated, Literal

from typer import Argument

from tradelift.solver.cli.terminal import say


def command(
    kind: Annotated[
        Literal["instance", "result"] | None, Argument(help="By default both, under these two keys.")
    ] = None,
) -> None:
    """Print the JSON Schema of instance and result files."""
    from tradelift.solver import schema

    say(json.dumps(schema(kind) if kind else {"instance": schema("instance"), "result": schema("result")}, indent=2))
