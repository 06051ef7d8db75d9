"""The options that shape a picture."""

import re
from typing import Annotated, Any

from typer import Option

from tradelift.models.errors import InputError
from tradelift.solver.cli.groups import option_group
from tradelift.solver.formats.style import RATES, Style

OPTIONS: dict[str, Any] = {
    "label": Annotated[list[str] | None, Option(metavar="TEXT", help="In the legend; one for each curve, in order.")],
    "rates": Annotated[str | None, Option(metavar="NAMES", help=f"The rates to draw: some of {','.join(RATES)}.")],
    "title": Annotated[str | None, Option(metavar="TEXT", help='Of the picture; "" for none.')],
    "xlabel": Annotated[str | None, Option(metavar="TEXT", help="Below the picture. $…$ is mathematics.")],
    "ylabel": Annotated[str | None, Option(metavar="TEXT", help="Beside it.")],
    "size": Annotated[str | None, Option(metavar="WxH", help="Of the picture, in inches, such as 3.5x2.6.")],
}
PLAIN = Style()
"""The default of a command's parameter `style`."""


def _style(label: list[str] | None, rates: str | None, size: str | None, **texts: str | None) -> Style:
    sides = re.fullmatch(r"(\d{1,3}(?:\.\d+)?) ?[x×X,] ?(\d{1,3}(?:\.\d+)?)", size or "", re.ASCII)
    if size is not None and not sides:
        raise InputError(f"--size: expected width and height in inches, such as 3.5x2.6; got {size!r:.60}")
    names = () if rates is None else re.split(r", *", rates.strip().lower().replace("-", "_"))
    return Style(tuple(label or ()), tuple(names), size=sides and (float(sides[1]), float(sides[2])), **texts)


takes_style = option_group("style", OPTIONS, _style)
