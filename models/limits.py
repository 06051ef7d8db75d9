"""Sizes past which input is refused. docs/limits.md lists them for users."""

from tradelift.models.errors import InputError

FILE_BYTES = 200_000_000
INSTANCE_BYTES = 20_000_000
SHEET_BYTES = 12_000_000
BLOCK_BYTES = 3_000_000
TABLE_BYTES = 80_000_000
TABLE_SIDE = 100_000
TABLE_CELLS = 12_000_000
TABLE_WORDS = 200_000
TABLE_BRACKETS = 200_000
LATEX_CELLS = 500_000
SKIPPED_LINES = 10_000
TEXT_MARKS = 1_000_000
TOML_VALUES = 4_100_000
TOML_MARKS = 600_000
JSON_VALUES = 16_000_000
BLOCKS = 20_000
BLOCK_SIZE = 16
POINTS = 2_000
BASE_SIDE = 4_000
BASE_CELLS = 2_000_000
BASE_EDGES = 50_000
CELL_WEIGHT = 64
GIRTH = 64
LIFTING = 100_000
CONDITIONS = 2_000_000
MATRIX_SIDE = 2_000_000
MATRIX_ONES = 20_000_000
MOVED_ROWS = 4_000
DECODED_ONES = 2_000_000
DENSE_BITS = 2_000_000_000
GENERATOR_BITS = 200_000_000
ENCODED_BITS = 1_000_000_000
VECTOR_VALUES = 50_000_000
TRAPPING_SET = 100
ACE_LENGTH = 1_000
MEMORY = 5_000
CHAIN_PAIRS = 200_000_000
GRID = 10_000
WORKERS = 256
SHARDS = 4096
MESSAGE_BITS = 100_000
SHAPE_SIDE = 200


def require(count: int, limit: int, what: str) -> None:
    """Refuse a count above its limit."""
    if count > limit:
        raise InputError(f"{what}: {count:,} is past the limit of {limit:,}")


def require_base(shape: tuple[int, ...], edges: int) -> None:
    """Refuse a base matrix that is too large to search."""
    rows, columns = shape
    require(max(rows, columns), BASE_SIDE, "rows or columns of the base matrix")
    require(rows * columns, BASE_CELLS, "cells of the base matrix")
    require(edges, BASE_EDGES, "edges of the base matrix")


def require_matrix(shape: tuple[int, ...], ones: int, place: str = "") -> None:
    """Refuse a parity-check matrix that is too large to build."""
    require(max(shape), MATRIX_SIDE, f"{place}rows or columns of the parity-check matrix")
    require(ones, MATRIX_ONES, f"{place}ones of the parity-check matrix")
