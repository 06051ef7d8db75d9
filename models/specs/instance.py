"""The contents of an instance file."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.models.specs.cut import Cut
from tradelift.models.specs.design import DesignRequest, DesignSpec
from tradelift.models.specs.fields import (
    Copies,
    Frozen,
    Girth,
    Lifting,
    Natural,
    Point,
    Positive,
    Shift,
    TaskTable,
    rectangular,
    unset,
)
from tradelift.models.specs.goal import OptimizeSpec
from tradelift.models.specs.requirements import KEYS, AceLimits, LeastDistance, TrappingRanges

Weight = Annotated[Natural, Field(le=limits.CELL_WEIGHT)]
Pair = tuple[Point, Point]


class Pin(Frozen):
    """Shifts that one cell must hold. Rows and columns count from 0."""

    row: Natural
    column: Natural
    shifts: Annotated[list[Shift], Field(min_length=1)]


class BaseSpec(Frozen):
    """A base matrix, given directly or built from copies of the design's H."""

    matrix: Annotated[list[list[Weight]], AfterValidator(rectangular)] | None = None
    cell_weight: Annotated[Weight, Field(ge=1)] | None = Field(
        default=None, description="Replaces each 1 of P; default 1."
    )
    column_weight: Annotated[Weight, Field(ge=1)] | None = Field(
        default=None, description="Split over each column's ones."
    )
    copies: Copies = 1
    placement: Literal["shift", "permutation"] = "shift"
    tie: bool = Field(default=True, description="Each copy takes the shifts of the first, moved with its rows.")
    moves: Annotated[list[list[Natural]], Field(min_length=1)] | None = Field(
        default=None, description="P itself: for each copy, the row of P in which each row of H stands."
    )
    punctured: list[Natural] = Field(default=[], description="The columns of the base that are not sent.")
    pins: list[Pin] = Field(default=[], description="Shifts that are given, not searched for.")

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        given = [key for key in ("matrix", "cell_weight", "column_weight") if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"{given[0]} and {given[1]} exclude each other")
        packs = self.copies != 1 or self.placement != "shift"
        if self.moves is not None and packs:
            raise ValueError("moves gives P itself, so copies and placement do not go with it")
        if self.matrix is not None:
            if packs or self.moves is not None:
                raise ValueError("copies, placement and moves go with a design, not with a matrix")
            edges = sum(map(sum, self.matrix))
            limits.require_base((len(self.matrix), len(self.matrix[0])), edges)
            if not edges:
                raise ValueError("the matrix is all zero")
        return self

    def within(self, columns: int) -> Self:
        """With the pins and punctured columns that a base of so many columns has."""
        pins, punctured = [pin for pin in self.pins if pin.column < columns], [j for j in self.punctured if j < columns]
        return self.model_copy(update={"pins": pins, "punctured": punctured})


class LiftingSpec(Frozen):
    """Which N may be used. All given limits hold together."""

    fixed: Lifting | None = Field(default=None, description="Find a code at this N and do not minimise.")
    minimum: Lifting = 1
    maximum: Lifting | None = None
    values: Annotated[list[Lifting], Field(min_length=1)] | None = None
    multiple_of: Lifting = 1

    def allowed(self) -> list[int] | range:
        """The N over which the minimum is taken, in rising order."""
        first = -(-self.minimum // self.multiple_of) * self.multiple_of
        span = range(first, (self.maximum or limits.LIFTING) + 1, self.multiple_of)
        return span if self.values is None else sorted({value for value in self.values if value in span})

    @model_validator(mode="after")
    def _allows_some(self) -> Self:
        if not self.allowed() or (self.fixed is not None and self.fixed not in self.allowed()):
            raise ValueError("no N meets all of these limits")
        return self


class CouplingSpec(TaskTable):
    """A terminated spatially coupled chain."""

    task = "couple"

    slab_rows: Positive | None = Field(
        default=None, description="m; by default the greatest height that gives two slabs."
    )
    length: Positive | None = Field(default=None, description="L; by default 10, or the number of orders given.")
    period: Positive | None = None
    first_slab_rule: bool = Field(default=False, description="The first slab at time t is slab t − 1 of time 1.")
    base_block_slabs: bool = Field(default=False, description="Each slab holds one developed pair of a base block.")
    orders: Annotated[list[list[Pair | str]], Field(min_length=1)] | None = Field(
        default=None, description='The rows of C at each time, as pairs: [5, 7], "57" or "5,7".'
    )


def chain_length(coupling: CouplingSpec) -> int:
    return coupling.length or (len(coupling.orders) if coupling.orders else 10)


class Published(Frozen):
    """Cited values, shown for comparison. No search reads them."""

    model_config = ConfigDict(extra="allow")

    lifting: Positive | None = None
    memory: Natural | None = None
    source: str | None = None


def _listed(cell: object) -> object:
    return cell if type(cell) is not int else [] if cell == -1 else [cell]


Cell = Annotated[list[Shift], BeforeValidator(_listed, json_schema_input_type=list[Shift] | int)]


class KnownCode(Frozen):
    """A code kept beside its instance, for `inspect`, `convert` and `simulate`, and for `optimize` to improve on."""

    lifting: Lifting
    exponents: Annotated[list[list[Cell]], AfterValidator(rectangular)] = Field(
        description="Each cell is a list of shifts, or one shift, or -1 if it is empty."
    )
    punctured: list[Natural] = Field(default=[], description="The block columns that are not sent.")
    cut: Cut | None = Field(default=None, exclude_if=unset, description="What else is not sent once, bit by bit.")
    command: str | None = Field(default=None, description="The command that found it.")


def _keys_of(table: object) -> object:
    return table.model_dump(exclude_defaults=True) if isinstance(table, Frozen) else table


class Instance(Frozen):
    """One problem."""

    name: str | None = None
    notes: str | None = None
    task: str | None = Field(default=None, description="What `batch` runs; by default it follows from the tables.")
    girth: Girth = Field(default=6, description="At least this.")
    avoid_trapping_sets: TrappingRanges = Field(
        default=[], exclude_if=unset, description="[A, B]: no set of at most A nodes has at most B odd checks."
    )
    min_distance: LeastDistance | None = Field(default=None, exclude_if=unset, description="Of the code that is sent.")
    min_ace: AceLimits = Field(
        default=[], exclude_if=unset, description="[LENGTH, ACE]: every cycle up to that length has at least that ACE."
    )
    design: DesignSpec | None = None
    base: BaseSpec = BaseSpec()
    lifting: LiftingSpec = LiftingSpec()
    optimize: OptimizeSpec | None = Field(default=None, exclude_if=unset)
    coupling: CouplingSpec | None = None
    find: DesignRequest | None = None
    published: Published | None = None
    code: KnownCode | None = None

    @model_validator(mode="before")
    @classmethod
    def _completes_a_goal(cls, keys: Any) -> Any:
        """For `optimize`: note whether a girth is given, which a stored spec hides, and puncture as the code does."""
        if not isinstance(keys, dict) or (keys.get("optimize") is None and keys.get("task") != "optimize"):
            return keys
        goal, base, code = (_keys_of(keys.get(name) or {}) for name in ("optimize", "base", "code"))
        if isinstance(goal, dict) and goal.get("four_cycles") is None:
            goal = goal | {"four_cycles": "girth" not in keys}
        if isinstance(base, dict) and isinstance(code, dict) and code.get("punctured") and not base.get("punctured"):
            keys = keys | {"base": base | {"punctured": code["punctured"]}}
        return keys | {"optimize": goal}

    @model_validator(mode="after")
    def _has_one_subject(self) -> Self:
        self._check_subject()
        if (task := self.default_task()) in ("design", "pack", "couple", "find-design", "simulate"):
            self.refuse_requirements(task)
        return self

    def _check_subject(self) -> None:
        if [self.design, self.base.matrix, self.find].count(None) != 2:
            raise ValueError("give exactly one of a [design] table, a matrix under [base], and a [find] table")

    def requirements(self) -> dict[str, Any]:
        """The keys that ask for more than the girth, where they are set."""
        return {key: getattr(self, key) for key in KEYS if getattr(self, key)}

    def refuse_requirements(self, task: str) -> None:
        """For a task that would ignore them."""
        for key in self.requirements():
            raise InputError(f"{key}: {task} cannot meet this requirement; solve and optimize can")

    def goal(self) -> OptimizeSpec:
        """The [optimize] table, or its defaults."""
        return self.optimize or OptimizeSpec(four_cycles="girth" not in self.model_fields_set)

    def tolerates_four_cycles(self) -> bool:
        """Whether `optimize` only aims at girth 6, since some N are too small for it. Requirements rest on it."""
        return self.girth == 6 and bool(self.goal().four_cycles) and not self.requirements()

    def optimized_liftings(self) -> list[int]:
        """The N that `optimize` works at, in rising order."""
        several, fixed = self.goal().liftings, self.lifting.fixed
        liftings = sorted(set(several)) or ([fixed] if fixed else [self.code.lifting] if self.code else [])
        if not liftings:
            raise InputError("optimize needs N: pass --lifting, set lifting.fixed, or give a code")
        if outside := [lifting for lifting in liftings if lifting not in self.lifting.allowed()]:
            raise InputError(f"N = {outside[0]} is not among those that [lifting] allows")
        return liftings

    def default_task(self) -> str:
        """What `batch` runs on this instance."""
        if self.task is not None:
            return self.task
        if tables := [table for _, table in self if isinstance(table, TaskTable)]:
            return tables[-1].task
        if self.base.matrix or self.base.cell_weight or self.base.column_weight or self.lifting != LiftingSpec():
            return "solve"
        if self.requirements():
            return "solve"
        return "design" if self.base == BaseSpec() else "pack"

    def question(self) -> dict[str, object]:
        """The keys that decide the answer: everything but names, notes and values kept for comparison."""
        aside = {"name", "notes", "task", "published", "code"}
        keys = self.model_dump(mode="json", exclude=aside, exclude_defaults=True)
        if self.optimize is not None and self.code is not None:
            keys["code"] = self.code.model_dump(exclude={"command"})
        return keys

    def same_but_for_lifting(self, other: "Instance") -> bool:
        """Whether what is known of some N for one instance also holds for the other."""
        aside = dict.fromkeys(("lifting", "optimize", "code"))
        return self.question() | aside == other.question() | aside
