"""The text of a certificate, packed as it grows, and held to the checker's limits."""

import json
import zlib
from typing import Any, NamedTuple

from tradelift.solver.certificates.checker import limits

GZIP = 31
"""zlib's name for that wrapping."""
MARGIN = 0.9
"""The share of each limit that is used, which leaves room for the last record and for the checker's small arrays."""


class Cost(NamedTuple):
    """To a checker."""

    lines: int = 0
    size: int = 0
    work: int = 0


class Lines:
    """One member of a gzip file. Its cost includes that of the members before it."""

    def __init__(self, before: "Lines | None" = None) -> None:
        self.cost: Cost = before.cost if before else Cost()
        self._packer, self._packed = zlib.compressobj(wbits=GZIP), bytearray()

    def add(self, record: dict[str, Any], work: int = 0) -> None:
        """Raises TooLarge, and adds nothing, if a checker would refuse the certificate."""
        text = json.dumps(record, separators=(",", ":")).encode() + b"\n"
        cost = Cost(self.cost.lines + 1, self.cost.size + len(text), self.cost.work + work)
        limits.within(len(text), limits.LINE_BYTES, "bytes of a line")
        limits.within(cost.lines, int(MARGIN * limits.LINES), "lines")
        limits.within(cost.size, int(MARGIN * limits.UNPACKED_BYTES), "unpacked bytes")
        limits.within(cost.work, int(MARGIN * limits.WORK), "entries of all arrays")
        self.cost = cost
        self._packed += self._packer.compress(text)

    def finish(self) -> bytes:
        """The member, to which nothing can then be added."""
        return bytes(self._packed) + self._packer.flush()
