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


def run(arguments: list[str]) -> int:
    """Run a command and return its exit code."""
    try:
        app(spread_ebn0(arguments), prog_name="tradelift")
    except SystemExit as leaving:
        return leaving.code if isinstance(leaving.code, int) else 1
    except (InputError, MemoryError, OSError) as error:
        warn(f"error: {str(error) or 'out of memory'}")
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def main() -> None:
    """The `tradelift` command. A request to terminate, or a closed terminal, is handled like Ctrl-C."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    code = run(sys.argv[1:])
    # A search that was stopped may still be inside a step that cannot be cut short. All output has been flushed.
    if threading.active_count() > 1:
        os._exit(code)
    sys.exit(code)
