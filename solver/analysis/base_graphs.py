"""The rules by which 3GPP TS 38.212 picks a base graph and a lifting size. The shifts come from the user's table."""

from typing import NamedTuple

from tradelift.models.errors import InputError
from tradelift.models.specs.ones import takes_sparser_graph

SETS_5G = (2, 3, 5, 7, 9, 11, 13, 15)
"""Set k of the 5G tables is for the N that are SETS_5G[k] times a power of 2."""
SIZES_5G = frozenset(odd << power for odd in SETS_5G for power in range(8) if odd << power <= 384)
CORE_ROWS, PUNCTURED_BLOCKS = 4, (0, 1)


class BaseGraph(NamedTuple):
    """One of the two."""

    number: int
    message_blocks: int
    edges: int

    def lifting_for(self, message_bits: int) -> int:
        """The least size at which the block columns that the standard uses hold the message."""
        blocks = self.message_blocks
        if self.number == 2 and message_bits <= 640:
            blocks = 9 if message_bits > 560 else 8 if message_bits > 192 else 6
        if message_bits > (most := blocks * max(SIZES_5G)):
            raise InputError(f"5G's base graph {self.number} takes up to {most} message bits; got {message_bits}")
        return min(size for size in SIZES_5G if blocks * size >= message_bits)


GRAPHS_5G = {(46, 68): BaseGraph(1, 22, 316), (42, 52): BaseGraph(2, 10, 197)}
"""By their rows and columns."""


def graph_for(message_bits: int, length: int) -> int:
    """The number of the base graph that the standard takes."""
    return 2 if takes_sparser_graph(message_bits, length) else 1


def set_of(lifting: int) -> int:
    """The set of 5G's shifts that is for this N."""
    for number, odd in enumerate(SETS_5G):
        if lifting % odd == 0 and (lifting // odd).bit_count() == 1:
            return number
    raise InputError(f"N = {lifting} is no 5G lifting size, which is one of {SETS_5G} times a power of 2")
