"""`tradelift reproduce`."""

import json

from tradelift.solver.cli import options
from tradelift.solver.cli.terminal import live, say, table


def command(as_json: options.Json = False) -> None:
    """Set each figure of the paper beside the computed one."""
    from tradelift.solver import reproduce

    with live("computing the paper's examples"):
        figures = reproduce()
    if as_json:
        return say(
            json.dumps({"figures": [figure._asdict() | {"agrees": figure.agrees} for figure in figures]}, indent=2)
        )
    rows = [(*figure, "" if figure.agrees else "DIFFERS") for figure in figures]
    say(table([("instance", "figure", "printed", "computed", ""), *rows], left=range(5)))
    return say(f"\n{sum(not figure.agrees for figure in figures)} of {len(figures)} figures differ.")
