"""Arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

File = Annotated[str, Argument(metavar="FILE", help="A file, or the name of a shipped instance.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Output = Annotated[
    list[Path] | None, Option("--output", "-o", help="Write here, in the format of the suffix; repeatable.")
]
Girth = Annotated[int | None, Option(help="The least girth.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Wall-clock limit for the whole search.")]
Workers = Annotated[int | None, Option(help="Threads; by default all cores.")]
Seed = Annotated[int | None, Option(help="With one worker, the same seed gives the same result.")]
Engine = Annotated[str | None, Option(help="auto (default), cpsat, local or exhaustive.")]
CellWeight = Annotated[int | None, Option(help="Replace each 1 of P by this weight.")]
ColumnWeight = Annotated[int | None, Option(help="Split this weight over the ones of each column of P.")]
Copies = Annotated[str | None, Option(help="Copies of H in P: a number, or max.")]
Placement = Annotated[str | None, Option(help="How the rows of a copy are moved: shift or permutation.")]
BlockSize = Annotated[int | None, Option("--lifting", help="N, for a file that does not give it.")]
Format = Annotated[
    str | None, Option(help="How to read a file that is ambiguous: base, shifts, dense, blocks, alist, qc, …")
]
Transpose = Annotated[bool, Option("--transpose", help="The file holds H with rows and columns exchanged.")]


def base_keys(
    cell_weight: int | None, column_weight: int | None, copies: str | None, placement: str | None
) -> dict[str, object]:
    """The options that override the [base] table."""
    count = int(copies) if copies and copies.isdecimal() and len(copies) < 10 else copies
    return {"cell_weight": cell_weight, "column_weight": column_weight, "copies": count, "placement": placement}
