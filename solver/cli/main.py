"""The entry point. Command files import the rest of the package only when they run, so `--help` is quick."""

import os
import signal
import sys
import threading
from importlib import import_module
from typing import Annotated

import typer

from tradelift.models.errors import InputError
from tradelift.solver.cli.simulate import spread_ebn0
from tradelift.solver.cli.terminal import warn

COMMANDS = (
    *("solve", "bounds", "design", "pack", "couple", "find-design"),
    *("inspect", "convert", "simulate", "draw"),
    *("batch", "report", "instances", "reproduce", "schema", "compile"),
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for name in COMMANDS:
    app.command(name)(import_module(f"tradelift.solver.cli.{name.replace('-', '_')}").command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tradelift {version('tradelift')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Design quasi-cyclic and spatially coupled LDPC codes, and prove their least lifting degree."""


def main() -> None:
    """Run a command and exit with its code. A request to terminate is handled like Ctrl-C."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    code = 0
    try:
        try:
            app(spread_ebn0(sys.argv[1:]), prog_name="tradelift")
        except SystemExit as leaving:
            code = leaving.code if isinstance(leaving.code, int) else 1
        sys.stdout.flush()
    except InputError as error:
        code = 2
        warn(f"error: {error}")
    except (MemoryError, OSError) as error:
        code = 2
        warn(f"error: {str(error) or 'out of memory'}")
    except KeyboardInterrupt:
        code = 130
    # A search that was stopped may still be inside a step that cannot be cut short.
    if threading.active_count() > 1:
        os._exit(code)
    sys.exit(code)
