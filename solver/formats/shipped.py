"""The instance files that come with the package."""

import difflib
import os
from pathlib import Path

from tradelift import instances
from tradelift.models.errors import InputError

FOLDER = Path(instances.__file__).parent


def shipped_instances() -> dict[str, Path]:
    """Each name and its file, family by family."""
    return {path.stem: path for path in sorted(FOLDER.glob("*/*.toml"))}


def locate(name: str | Path) -> Path:
    """A path that exists, or else the shipped instance or family of this name."""
    if os.path.exists(name):
        return Path(name)
    shipped = shipped_instances()
    known = shipped | {f"{path.parent.name}/{stem}": path for stem, path in shipped.items()}
    known |= {path.parent.name: path.parent for path in shipped.values()}
    if (key := str(name).removesuffix(".toml")) in known:
        return known[key]
    hint = "".join(f"; did you mean {close}?" for close in difflib.get_close_matches(key, known, 1))
    raise InputError(f"no such file or shipped instance{hint}")
