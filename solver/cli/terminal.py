"""Text for the terminal. Results go to stdout; progress and warnings go to stderr."""

import errno
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress


def printable(text: str) -> str:
    """Control characters from users' files are shown, not obeyed."""
    return "".join(char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text)


def say(text: str) -> None:
    """Print a result."""
    try:
        print(printable(text), flush=True)
    except OSError as error:
        # A reader that has gone, or a closed terminal, must not keep the files from being saved.
        if error.errno not in (errno.EPIPE, errno.EIO):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def warn(text: str) -> None:
    """Print a remark."""
    with suppress(OSError):
        print(printable(text), file=sys.stderr, flush=True)


def table(rows: Sequence[Sequence[object]], left: Sequence[int] = (0,)) -> str:
    """Aligned columns; those in `left` are flush left. None is shown as a dash."""
    cells = [["-" if cell is None else printable(str(cell)).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(cell.ljust(widths[k]) if k in left else cell.rjust(widths[k]) for k, cell in enumerate(row)).rstrip()
        for row in cells
    )


@contextmanager
def live(first: str) -> Iterator[Callable[[str], None]]:
    """A status that is redrawn with a clock while the block runs, if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    start, lines = time.monotonic(), [first]

    def render() -> Text:
        clock = f"[{time.monotonic() - start:.0f} s; Ctrl-C keeps the best so far] "
        return Text.assemble((clock, "dim"), printable(lines[0]))

    display = Live(get_renderable=render, console=Console(stderr=True), transient=True, redirect_stdout=False)
    display.start()
    try:
        yield lambda text: lines.__setitem__(0, text)
    finally:
        with suppress(OSError):
            display.stop()
