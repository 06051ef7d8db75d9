"""The options that say how to read a file, declared once for every command that reads one."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, get_args

from typer import Option

from tradelift.models.errors import InputError
from tradelift.solver.cli.groups import Command, option_group
from tradelift.solver.formats.options import Format, Reading

OPTIONS: dict[str, Any] = {
    "format": Annotated[str | None, Option(metavar="NAME", help=f"What the file is: {', '.join(get_args(Format))}.")],
    "lifting": Annotated[int | None, Option(metavar="N", help="The N of the file's code, if it does not give it.")],
    "transpose": Annotated[bool, Option("--transpose", help="The file has rows and columns exchanged.")],
    "shifts_from": Annotated[
        int, Option(metavar="<0|1>", help="1: in the table, 0 is an empty cell and shifts count from 1.")
    ],
    "scale_from": Annotated[
        int | None, Option(metavar="N", help="The table is for this N, 96 in 802.16e; scale its shifts.")
    ],
    "punctured": Annotated[
        str | None,
        Option(metavar="COLUMNS", help="Not sent: block columns from 0, such as 0,1 or 8-11; or bits:0-99; or none."),
    ],
    "shortened": Annotated[str | None, Option(metavar="COLUMNS", help="Known to be 0; written as for --punctured.")],
    "rate_match": Annotated[
        str | None, Option(metavar="K,N", help="Cut to K message bits and N sent bits; a 5G base graph as 5G does.")
    ],
    "table": Annotated[str | None, Option(metavar="NAME", help="Which of the file's tables, variables or sheets.")],
    "empty": Annotated[str | None, Option(metavar="VALUE", help="What marks an empty cell, such as 255 or NONE.")],
    "shifts_left": Annotated[bool, Option("--shifts-left", help="Tables that are read or written shift to the left.")],
}


def _taking(*names: str) -> Callable[[Command], Command]:
    """These options, as a command's parameter `reading`."""
    return option_group("reading", {name: OPTIONS[name] for name in names}, Reading, Reading)


def with_own_options(argument: str, common: Reading) -> tuple[str, Reading]:
    """The file of an argument such as `bg2.csv:lifting=52:transpose`, and the options with its own in their place."""
    flags = [name.replace("_", "[-_]") for name in OPTIONS if getattr(Reading, name) is False]
    file, *settings = re.split(rf":(?=[A-Za-z_-]+=|(?:{'|'.join(flags)})(?::|$))", argument)
    if os.path.exists(argument):
        return argument, common
    own: dict[str, Any] = {}
    for word, _, value in (setting.partition("=") for setting in settings):
        if (name := word.lstrip("-").replace("-", "_")) not in OPTIONS:
            known = ", ".join(OPTIONS).replace("_", "-")
            raise InputError(f"{argument}: {word!r} is no option for reading a file; those are {known}")
        kind = get_args(OPTIONS[name])[0]
        is_number = int in (kind, *get_args(kind))
        if (kind is bool and value) or (is_number and not re.fullmatch(r"\d{1,9}", value, re.ASCII)):
            raise InputError(f"{argument}: {word} takes {'a whole number' if is_number else 'no value'}; got {value!r}")
        own[name] = int(value) if is_number else kind is bool or value
    try:
        return file, replace(common, **own)
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None


AS_IT_IS = Reading()
"""The default of a command's parameter `reading`."""
reads_code = _taking(*OPTIONS)
_OF_A_BASE = [name for name in OPTIONS if name not in ("shortened", "rate_match")]
lifts_base = _taking(*_OF_A_BASE)
"""For a command that writes a table of shifts."""
reads_base = _taking(*(name for name in _OF_A_BASE if name != "shifts_left"))
reads_pattern = _taking(*(name for name in _OF_A_BASE if name not in ("punctured", "shifts_left")))
"""For a command that cannot honour puncturing."""
reads_design = _taking("format")
