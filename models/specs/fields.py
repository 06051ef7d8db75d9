"""The base class and the field types that all specs use."""

from typing import Annotated, ClassVar, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator

from tradelift.models import limits

Cell = TypeVar("Cell")


class Frozen(BaseModel):
    """Immutable, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class TaskTable(Frozen):
    """The spec of one task. As a table of an instance, it asks for that task."""

    task: ClassVar[str]


def unset(value: object) -> bool:
    """A key that is not set is not written, so releases that do not know it can read the result."""
    return not value


def _even(girth: int) -> int:
    if girth % 2:
        raise ValueError(f"the cycles of a Tanner graph are even, so the girth must be too; got {girth}")
    return girth


def _point(value: object) -> object:
    if isinstance(value, str | float) and str(value).lower() in ("inf", "∞"):
        return "inf"
    if type(value) is not int or value < 0:
        raise ValueError(f'a point is a whole number from 0, or "inf"; got {value!r}')
    return value


def _copies(value: object) -> object:
    if value != "max" and (type(value) is not int or value < 1):
        raise ValueError(f'must be a whole number from 1, or "max"; got {value!r}')
    return value


def rectangular(matrix: list[list[Cell]]) -> list[list[Cell]]:
    """Refuse an empty or ragged matrix."""
    if not matrix or not matrix[0]:
        raise ValueError("the matrix is empty")
    for number, row in enumerate(matrix):
        if len(row) != len(matrix[0]):
            raise ValueError(f"the matrix is ragged: row {number} has {len(row)} cells and row 0 has {len(matrix[0])}")
    return matrix


Natural = Annotated[int, Field(strict=True, ge=0)]
Positive = Annotated[int, Field(strict=True, ge=1)]
Lifting = Annotated[int, Field(strict=True, ge=1, le=limits.LIFTING)]
Shift = Annotated[int, Field(strict=True, ge=0, lt=limits.LIFTING)]
Girth = Annotated[int, Field(strict=True, ge=6, le=limits.GIRTH), AfterValidator(_even)]
Point = Annotated[int | Literal["inf"], PlainValidator(_point, json_schema_input_type=int | Literal["inf"])]
Copies = Annotated[int | Literal["max"], PlainValidator(_copies, json_schema_input_type=int | Literal["max"])]
Exponents = list[list[list[int]]]
"""Rows of cells, each a list of shifts."""
Moves = list[list[int]]
"""For each copy, the row of P in which each row of H stands. The first copy is not moved."""
