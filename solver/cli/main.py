"""The entry point. Command files import the rest of the package only when they run, so `--help` is quick."""

import gc
import os
import sys
import threading
from importlib import import_module
from typing import Annotated

import typer

from tradelift.models.errors import InputError
from tradelift.solver.cli.simulate import spread_lists
from tradelift.solver.cli.terminal import prepare_streams, warn
from tradelift.solver.runtime.budget import OutOfTime, stoppable
from tradelift.solver.runtime.signals import INTERRUPTED, Guard, ignore_stops, stop_like_ctrl_c
from tradelift.solver.tasks.registry import TASKS

OTHER_COMMANDS = (
    *("bounds", "verify", "inspect", "convert", "encode", "draw"),
    *("batch", "report", "instances", "reproduce", "schema", "compile"),
)
FIRST_COLLECTION = 400_000
"""Objects. Imports make about this many and free none, so looking among them for garbage is in vain."""


def commands() -> list[str]:
    """Each is the function `command` in the module of its name."""
    return [*TASKS, *OTHER_COMMANDS]


def _application(arguments: list[str]) -> typer.Typer:
    """With only the command that is named, since typer prepares the options of all that it is given."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_options)
    for name in [name for name in arguments[:1] if name in commands()] or commands():
        app.command(name)(import_module(f"tradelift.solver.cli.{name.replace('-', '_')}").command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tradelift {version('tradelift')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Design quasi-cyclic and spatially coupled LDPC codes, and prove their least lifting degree."""


def run(arguments: list[str]) -> int:
    """Run a command and return its exit code."""
    try:
        with stoppable():
            _application(arguments)(spread_lists(arguments), prog_name="tradelift")
    except SystemExit as leaving:
        return leaving.code if isinstance(leaving.code, int) else 1
    except OutOfTime as error:
        warn(f"unknown: {error}")
        return 4
    except (InputError, MemoryError, OSError) as error:
        warn(f"error: {str(error) or 'out of memory'}")
        return 2
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _put_off_collecting() -> None:
    """Let the garbage collector start late, and work as usual from then on."""
    usual = gc.get_threshold()

    def as_usual(phase: str, details: object) -> None:
        gc.set_threshold(*usual)
        gc.callbacks.remove(as_usual)

    gc.set_threshold(FIRST_COLLECTION)
    gc.callbacks.append(as_usual)


def main() -> None:
    """The `tradelift` command. A request to terminate, or a closed terminal, is handled like Ctrl-C."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _put_off_collecting()
    prepare_streams()
    stop_like_ctrl_c()
    with Guard():
        code = run(sys.argv[1:])
        ignore_stops()
    # A search that was stopped may still be inside a step that cannot be cut short. All output has been flushed.
    if threading.active_count() > 1:
        os._exit(code)
    # Python would take apart every module before it leaves.
    gc.freeze()
    sys.exit(code)
