"""Sizes past which a certificate is refused. They bound the checker's memory and its time."""

LINE_BYTES = 16_000_000
UNPACKED_BYTES = 1_000_000_000
LINES = 2_000_000
ARRAY = 16_000_000
"""Entries of any one array."""
WORK = 100_000_000_000
"""Entries of all arrays together."""
LIFTING = 100_000
COEFFICIENT = 10_000_000
"""With these two, no sum overflows 64 bits."""


class TooLarge(Exception):
    """A limit is passed."""


def within(count: int, limit: int, what: str) -> None:
    """Refuse a count above its limit."""
    if count > limit:
        raise TooLarge(f"{what}: {count:,} is past the limit of {limit:,}")
