"""What every formulation returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from ortools.sat.python.cp_model import CpModel, CpSolver

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Formulation(Generic[Answer]):
    """A model, and how to read the answer from a solver that has found a solution."""

    model: CpModel
    read: Callable[[CpSolver], Answer]
    linear: bool = False
    """Whether the linear relaxation is worth its cost."""
    presolve: bool = True
