"""What an open file holds, as an instance or as a code, with the reading options applied."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tradelift.models import limits
from tradelift.models.designs.trades import matrix_of
from tradelift.models.errors import InputError
from tradelift.models.results.common import Answer, LiftedResult, Result
from tradelift.models.results.construction import ConstructResult
from tradelift.models.results.rates import Simulation
from tradelift.models.specs.construction import ConstructInstance
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.simulation import SimulateInstance
from tradelift.solver.analysis.code import Code, has_mother, mother_of
from tradelift.solver.analysis.cuts import as_table, with_cut
from tradelift.solver.analysis.rate_matching import OWN_PUNCTURING, base_graph, matched
from tradelift.solver.formats.options import Chosen, Reading, choose, spans
from tradelift.solver.formats.specs import instance_from, overridden
from tradelift.solver.formats.tables.bases import Weights
from tradelift.solver.formats.tables.markers import without_marker_number
from tradelift.solver.formats.tables.shifts import Shifts, turned
from tradelift.solver.formats.text import Remarks
from tradelift.solver.simulation.instances import code_of

ONLY_RATES = "these are error rates, with no code and no search; `tradelift draw` plots them"
Content = dict[str, Any] | Result | Simulation | Weights | Shifts | Code
"""The keys of an instance, a result, error rates, a base matrix, an exponent matrix, or a finished code."""


@dataclass
class Loaded:
    """A file's content."""

    path: Path
    kind: str
    content: Content
    reading: Reading
    remarks: Remarks

    def __post_init__(self) -> None:
        content, reading = self.content, self.reading
        if reading.declares_shifts and not isinstance(content, Shifts):
            raise InputError(
                f"--shifts-from, --scale-from and --empty go with a table of shifts, and this is {self.kind}"
            )
        if reading.transpose and (isinstance(content, dict | Answer) or len(content.punctured) or self._is_cut()):
            raise InputError(f"only a matrix with no punctured column can be transposed, and this is {self.kind}")
        if isinstance(content, Shifts):
            content = without_marker_number(content, reading, self.remarks)
            self.content = content = content.from_zero(reading, self.remarks)
            shape = len(content.exponents), len(content.exponents[0])
        elif isinstance(content, Weights):
            if reading.transpose:
                self.content = content = Weights([list(column) for column in zip(*content.matrix, strict=True)])
            shape = len(content.matrix), len(content.matrix[0])
        elif isinstance(content, Code):
            self.content = content = Code(content.h.T.tocsr()) if reading.transpose else content
            shape = content.h.shape
        else:
            return
        if shape[0] > shape[1]:
            hint = "" if reading.transpose else "; if the file has them exchanged, pass --transpose"
            self.remarks.warnings.append(f"the matrix has more rows than columns{hint}")

    @property
    def has_table(self) -> bool:
        """Whether its code is a table of shifts that someone may have written by hand, and no result of ours."""
        return isinstance(self.content, Shifts) or (isinstance(self.content, dict) and "code" in self.content)

    def _is_cut(self) -> bool:
        """Whether the file says more of its bits than which are punctured."""
        content = self.content
        if isinstance(content, dict):
            return isinstance(table := content.get("code"), dict) and bool(table.get("cut"))
        if isinstance(content, Shifts | ConstructResult):
            return content.cut is not None
        return isinstance(content, Code) and len(content.repeated) > 0

    def instance(self, changes: Mapping[str, Any] | None = None) -> Instance:
        """The instance that the file describes or answers. A code gives its base matrix, to be lifted anew."""
        for option, given in (("--shortened", self.reading.shortened), ("--rate-match", self.reading.rate_match)):
            if given is not None:
                raise InputError(f"{option} goes with a finished code, not with a base matrix or a design")
        keys = overridden(self.instance_keys(), changes or {})
        # Without changes an instance is only handed on, and a simulation honours the cut.
        if self._is_cut() and "simulate" not in keys and (changes is not None or "code" not in keys):
            self.remarks.warnings.append("the whole mother code is taken, without the cut to a message size and length")
            keys |= {"code": keys["code"] | {"cut": None}} if "code" in keys else {}
        spec = instance_from(keys)
        if self.reading.punctured is None:
            return spec
        if str(self.reading.punctured).startswith("bits:"):
            raise InputError("--punctured: a base matrix has block columns, not bits")
        # The base of a design is not built yet. It checks its punctured columns when it is.
        count = len(spec.base.matrix[0]) if spec.base.matrix else limits.BASE_SIDE
        base = {"punctured": choose("--punctured", self.reading.punctured, count, 1).columns}
        return instance_from(overridden(keys, {"base": base}))

    def instance_keys(self) -> dict[str, Any]:
        """Those of `instance`, before any option changes them."""
        content = self.content
        if isinstance(content, Simulation):
            raise InputError(ONLY_RATES)
        if isinstance(content, Result):
            return content.input_keys()
        if isinstance(content, dict):
            if "grid" in content:
                raise InputError("grid: the file stands for many instances; run it with `tradelift batch`")
            return content
        if isinstance(content, Weights):
            return {"base": {"matrix": content.matrix, "punctured": content.punctured}}
        blocks = content if isinstance(content, Shifts) else content.with_blocks(self.reading.lifting)
        if blocks.exponents is None:
            raise InputError("the matrix has no circulant blocks, and is too large to be a base matrix itself")
        if blocks.lifting not in (None, 1):
            self.remarks.notes.append(f"it is the base of a code with N = {blocks.lifting}")
        punctured = blocks.punctured if isinstance(blocks, Shifts) else blocks.punctured_blocks()
        return {"base": {"matrix": [list(map(len, row)) for row in blocks.exponents], "punctured": punctured}}

    def code(self) -> Code:
        """The code that the file holds. An instance gives its `[code]` table, or else its design's H."""
        code, reading = self._own_code(), self.reading
        if reading.lifting is not None:
            whole = mother_of(code).code
            if whole.lifting not in (None, reading.lifting):
                raise InputError(f"the file gives N = {whole.lifting}, not {reading.lifting}")
            code = code if has_mother(code) else code.with_blocks(reading.lifting)
        size, whole = code.lifting or 1, mother_of(code).code
        for option, given in (("--punctured", reading.punctured), ("--shortened", reading.shortened)):
            if size < (whole.lifting or 1) and given is not None and not str(given).startswith(("bits:", "none")):
                raise InputError(f"{option}: the file's cut leaves H no block columns; name its columns after bits:")
        blocks = code.h.shape[1] // size
        if reading.punctured is not None:
            chosen = self._noted("punctured", choose("--punctured", reading.punctured, blocks, size))
            punctured = np.array(chosen.bits(), np.int64)
            code = replace(code, punctured=punctured, repeated=code.repeated[~np.isin(code.repeated, punctured)])
        if reading.shortened is not None:
            code = code.shorten(self._noted("shortened", choose("--shortened", reading.shortened, blocks, size)).bits())
            self.remarks.notes.append("the other columns are numbered without the shortened ones")
        if reading.matched_size is not None:
            try:
                if reading.punctured is not None and not len(code.punctured) and base_graph(code):
                    raise InputError(OWN_PUNCTURING)
                code, note, doubts = matched(code, *reading.matched_size)
            except InputError as error:
                raise InputError(f"--rate-match: {error}") from None
            self.remarks.notes.append(note)
            self.remarks.warnings += doubts
        return replace(code, name=self.path.stem)

    def code_keys(self) -> dict[str, object] | None:
        """The [code] table of an instance, if the file holds a quasi-cyclic code."""
        content = self.content
        lifted = isinstance(content, LiftedResult) and content.holds_code
        if not (lifted or isinstance(content, Code) or self.has_table):
            return None
        code = as_table(self.code())[0] if self._is_cut() else self.code().with_blocks()
        if code.lifting in (None, 1):
            return None
        return {"lifting": code.lifting, "exponents": code.exponents, "punctured": code.punctured_blocks()}

    def simulation_keys(self) -> dict[str, Any]:
        """The [simulate] table of an instance, or of the one that a result answers; empty if there is none."""
        return dict(self.instance_keys().get("simulate", {})) if isinstance(self.content, dict | Result) else {}

    def _noted(self, fate: str, chosen: Chosen) -> Chosen:
        unit = "block columns" if chosen.width > 1 else "bits"
        self.remarks.notes.append(f"{fate} {unit}: {spans(chosen.columns) or 'none'}")
        return chosen

    def _own_code(self) -> Code:
        content, reading = self.content, self.reading
        if isinstance(content, Simulation):
            raise InputError(ONLY_RATES)
        if isinstance(content, dict):
            spec = instance_from(self.instance_keys())
            if isinstance(spec, SimulateInstance) and spec.checks is not None:
                return code_of(spec)
            if spec.code is None and isinstance(spec, ConstructInstance):
                raise InputError("this asks for a code and holds none; `tradelift construct -o` writes one")
            if spec.code is None and spec.design is not None:
                self.remarks.notes.append("the code is the design's H")
                return Code(matrix_of(spec).h)
            if spec.code is not None:
                content = Shifts(spec.code.exponents, spec.code.lifting, spec.code.punctured, cut=spec.code.cut)
        if isinstance(content, dict | Weights):
            hint = "; if it holds shifts, pass --lifting" if isinstance(content, Weights) else ""
            raise InputError(f"this describes a problem and holds no code; `tradelift solve -o` writes one{hint}")
        if isinstance(content, Result):
            return Code.from_result(content)
        if isinstance(content, Code):
            return content
        size = content.lifting or reading.lifting
        if reading.scale_from is not None and content.lifting == reading.scale_from:
            size = reading.lifting or size
        if size is None:
            raise InputError(f"{self.kind} does not give one plain N; pass --lifting")
        exponents = content.at(size, reading.scale_from, self.remarks)
        if reading.shifts_left and not content.has_direction:
            self.remarks.notes.append("the shifts go to the left")
            exponents = turned(exponents, size)
        return with_cut(Code.from_exponents(exponents, size, punctured=content.punctured), content.cut)
