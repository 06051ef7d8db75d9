"""Divides one hard instance among idle workers: its pieces one by one, and the whole search under other seeds."""

from collections.abc import Collection

from tradelift.models.results.common import Result
from tradelift.models.specs.settings import Settings, reseeded
from tradelift.solver.batches.worker import Request
from tradelift.solver.tasks.contract import Piece
from tradelift.solver.tasks.registry import task_of

WHOLE_EVERY = 3
"""One helper in so many takes the whole instance, since only a whole search can jump to a far better code."""


def helper_request(result: Result, settings: Settings, taken: Collection[Piece | None], number: int) -> Request | None:
    """The work of the next helper beside the whole search, if its task has any. Others have the pieces `taken`."""
    if (pieces := task_of(result).side_pieces(result)) is None:
        return None
    piece = None if number % WHOLE_EVERY == 1 else next((piece for piece in pieces if piece not in taken), None)
    return Request(result.spec, reseeded(settings, number + 1), result, piece)


def piece_request(result: Result, settings: Settings, taken: Collection[Piece | None], workers: int) -> Request | None:
    """The next piece of a divided instance, if one is left."""
    piece = next((piece for piece in task_of(result).open_pieces(result, workers) if piece not in taken), None)
    return None if piece is None else Request(result.spec, settings, result, piece)
