"""`tradelift verify`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from tradelift.solver.cli import options
from tradelift.solver.cli.terminal import say

EXIT_CODES = {"valid": 0, "rejected": 1, "incomplete": 4}


def command(
    file: Annotated[Path, Argument(metavar="RESULT", help="A result, as JSON.")],
    certificate: Annotated[
        Path | None, Option(metavar="FILE", help="Also check the N that it excludes, by this certificate.")
    ] = None,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Wall-clock limit for the checks.")] = None,
    as_json: options.Json = False,
) -> None:
    """Check a result's code against its spec, and with a certificate its minimum."""
    from tradelift.solver import verify
    from tradelift.solver.cli import steps
    from tradelift.solver.formats.read import load_search
    from tradelift.solver.formats.specs import to_json

    settings, result = steps.settings_from(time_limit, None, None), load_search(file)
    found = verify(result, certificate, settings)
    lines = [f"{found.status}: {found.reason}"]
    lines += [f"  checked      {claim}" for claim in found.checked]
    lines += [f"  not checked  {claim}" for claim in found.not_checked]
    say(to_json(found).rstrip() if as_json else "\n".join(lines))
    raise Exit(EXIT_CODES[found.status])
