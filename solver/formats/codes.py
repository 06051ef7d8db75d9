"""A code in each format, with a warning for whatever of it the format cannot hold."""

from pathlib import Path
from typing import Any

from tradelift.models.arrays import fills_blocks
from tradelift.models.errors import InputError
from tradelift.models.specs.cut import Cut
from tradelift.models.specs.instance import Instance
from tradelift.solver.analysis.code import Code, has_mother, mother_of
from tradelift.solver.analysis.cuts import as_table, cut_of
from tradelift.solver.formats.matrices.alist import write_alist
from tradelift.solver.formats.options import cut_text
from tradelift.solver.formats.specs import validated
from tradelift.solver.formats.tables.latex import write_latex
from tradelift.solver.formats.tables.listings import LISTINGS, write_listing
from tradelift.solver.formats.tables.qc import write_qc
from tradelift.solver.formats.tables.shifts import Shifts, turned

AFF3CT_LIFTING = 32_768
"""It holds shifts in signed 16-bit numbers."""
WHOLE = f".json, .toml, {', '.join(LISTINGS)}"
"""The formats that hold all of a cut."""


def code_content(code: Code, path: Path, warnings: list[str], shifts_left: bool) -> str | bytes:
    """In a format of matrices or of tables."""
    if (suffix := path.suffix.lower()) in LISTINGS:
        return write_listing(_whole_table(code, warnings), code.name, path, shifts_left)
    if suffix in (".qc", ".tex"):
        return _bare_table(code, suffix, warnings, shifts_left)
    warnings += _lost(code, suffix)
    if suffix == ".alist":
        return write_alist(code.h)
    if suffix == ".mtx":
        from tradelift.solver.formats.matrices.market import write_market

        return write_market(code.h)
    from tradelift.solver.formats.matrices.binary import write_mat, write_npz

    return (write_npz if suffix == ".npz" else write_mat)(code)


def as_instance(code: Code, warnings: list[str]) -> Instance:
    """With its base and its [code] table."""
    table = _whole_table(code, warnings)
    base = {"matrix": [[len(cell) for cell in row] for row in table.exponents]}
    return validated(Instance, {"base": base, "code": _keys(table)})


def table_keys(code: Code) -> dict[str, Any]:
    """Its [code] table."""
    return _keys(_whole_table(code, []))


def plain_table(code: Code, suffix: str) -> Code | None:
    """H itself in blocks, or None where the table of the mother code serves better."""
    blocks, whole = code.with_blocks(), mother_of(code).code
    size = blocks.lifting or 1
    if not has_mother(code):
        return blocks
    if blocks.exponents is None or not fills_blocks(code.punctured, size):
        return None
    cut = as_table(code)[1] or Cut()
    loses = cut.omitted or cut.repeated or (cut.punctured and suffix == ".tex")
    return None if loses and size < (whole.lifting or 1) else blocks


def _keys(table: Shifts) -> dict[str, Any]:
    return {key: getattr(table, key) for key in ("exponents", "lifting", "punctured", "cut")}


def _whole_table(code: Code, warnings: list[str]) -> Shifts:
    whole, cut = as_table(code)
    if code.shortened > len(mother_of(code).shortened):
        warnings.append(_without_shortened(code.shortened - len(mother_of(code).shortened)))
    return _shifts(whole, warnings, cut)


def _shifts(code: Code, warnings: list[str], cut: Cut | None = None) -> Shifts:
    if code.exponents is None:
        raise InputError("the matrix has no circulant blocks; write it as .alist, .mtx, .npz or .mat")
    if code.lifting == 1:
        warnings.append("the matrix has no circulant blocks, so it is written with N = 1")
    return Shifts(code.exponents, code.lifting, code.punctured_blocks(), cut=cut)


def _bare_table(code: Code, suffix: str, warnings: list[str], shifts_left: bool) -> str:
    if (plain := plain_table(code, suffix)) is not None:
        table = _shifts(plain, warnings)
        warnings += _lost(code, suffix)
    else:
        table = _whole_table(code, warnings)
        fates = cut_text((table.cut if suffix == ".qc" else cut_of(code)) or Cut())
        warnings.append(f"this is the mother code, since {suffix} cannot mark these bits: {fates}. {WHOLE} can")
    exponents, lifting = table.exponents, table.lifting or 1
    if shifts_left:
        exponents = turned(exponents, lifting)
        warnings.append("its shifts go to the left, which the file does not say; read it with --shifts-left")
    if suffix == ".tex":
        return write_latex(exponents, lifting, warnings)
    if any(len(cell) > 1 for row in exponents for cell in row):
        warnings.append("AFF3CT reads a cell such as 0&5 as 0 without a warning; give it an alist instead")
    if lifting > AFF3CT_LIFTING:
        warnings.append(f"AFF3CT overflows on a .qc file with N above {AFF3CT_LIFTING:,}; give it an alist instead")
    return write_qc(exponents, lifting, table.punctured)


def _lost(code: Code, suffix: str) -> list[str]:
    """By a format that has H as it is decoded."""
    lost = []
    if len(code.punctured) and suffix in (".alist", ".mtx", ".tex"):
        lost.append(f"{suffix} cannot mark the {len(code.punctured)} punctured columns; .npz, .mat, {WHOLE} can")
    if len(code.repeated) and suffix not in (".npz", ".mat"):
        lost.append(f"{suffix} cannot mark the {len(code.repeated)} repeated bits; .npz, .mat, {WHOLE} can")
    return lost + ([_without_shortened(code.shortened)] if code.shortened else [])


def _without_shortened(count: int) -> str:
    return f"the {count} shortened columns are left out of H, and the file does not say where they stood"
