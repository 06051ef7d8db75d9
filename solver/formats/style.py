"""What a user may choose of a picture. It imports little, since `--help` needs it."""

from collections.abc import Sequence
from dataclasses import dataclass

from tradelift.models.errors import InputError

RATES = ("fer", "ber", "message_fer", "message_ber")
SMALLEST, LARGEST = 1, 40
"""Inches of a side."""


@dataclass(frozen=True)
class Style:
    """The texts are Matplotlib's, so `$…$` is mathematics. `size` is width and height in inches."""

    labels: Sequence[str] = ()
    """Of the curves, in their order."""
    rates: Sequence[str] = ()
    title: str | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    size: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.labels, str):
            raise InputError(f"labels: expected a list with one for each curve; got {self.labels!r:.60}")
        if not set(self.rates) <= set(RATES) or len(set(self.rates)) < len(self.rates):
            raise InputError(f"--rates: expected some of {','.join(RATES)}, each once; got {self.rates!r:.60}")
        if self.size is not None and (
            len(self.size) != 2 or not all(SMALLEST <= side <= LARGEST for side in self.size)
        ):
            raise InputError(f"--size: expected width and height from {SMALLEST} to {LARGEST} inches; got {self.size}")


def check_labels(style: Style, curves: int) -> None:
    """Refuse labels that are not one for each curve."""
    if style.labels and len(style.labels) != curves:
        raise InputError(f"--label: expected one for each of the {curves} curves; got {len(style.labels)}")
