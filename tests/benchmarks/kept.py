"""The table docs/wide-codes.csv. Run with a folder of results, this enters those that improve on it."""

import csv
import math
import re
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tests.support import ROOT
from tradelift.solver import load_result

PAGE = ROOT / "docs" / "codes.md"
TABLE = ROOT / "docs" / "wide-codes.csv"
SHIPPED = re.compile(r"^\| `full-(\d+)x(\d+)-g(\d+)` \| \**(\d+)", re.MULTILINE)


class Cited(NamedTuple):
    lifting: int
    least: int
    """1 if no smaller N is possible."""
    source: int


def _cited():
    _, *rows = csv.reader(Path(__file__).with_name("cited.csv").read_text().splitlines())
    numbers = (map(int, row) for row in rows)
    return {(rows, columns, girth, weight): Cited(*rest) for rows, columns, weight, girth, *rest in numbers}


CITED = _cited()


def kept_codes():
    """By rows, columns and girth: N and the matrix of shifts."""
    _, *rows = csv.reader(TABLE.read_text().splitlines())
    return {tuple(map(int, key)): (int(lifting), _read(text) % int(lifting)) for *key, lifting, _, _, text in rows}


def shipped_liftings():
    """By rows, columns and girth: the N of the page's table of shipped instances."""
    return {tuple(map(int, key)): int(lifting) for *key, lifting in SHIPPED.findall(PAGE.read_text(encoding="utf-8"))}


def enter(codes):
    """Rewrite the table with the least N of each row, among its own codes and these pairs of a key and a code.

    A row is left out if a shipped instance has as good a code.
    """
    best = kept_codes()
    for key, code in codes:
        if code[0] < min(CITED[(*key, 1)].lifting, best.get(key, (math.inf,))[0]):
            best[key] = code
    lines, shipped = TABLE.read_text().splitlines()[:1], shipped_liftings()
    for (rows, columns, girth), (lifting, shifts) in sorted(best.items(), key=lambda item: (item[0][2], item[0])):
        if shipped.get((rows, columns, girth), math.inf) <= lifting:
            continue
        cited = CITED[rows, columns, girth, 1]
        cells = rows, columns, girth, lifting, cited.lifting, cited.source, _write(shifts, lifting)
        lines.append(",".join(map(str, cells)))
    TABLE.write_text("\n".join(lines) + "\n")


def _read(text):
    parts = [list(map(int, part.split())) for part in re.split("[;x]", text)]
    return np.pad(np.outer(*parts) if "x" in text else parts, (1, 0))


def _write(shifts, lifting):
    inner = ((shifts - shifts[0] - shifts[:, :1] + shifts[0, 0]) % lifting)[1:, 1:]
    for row, column in np.argwhere(np.gcd(inner, lifting) == 1)[:1]:
        factors = inner[:, column] * pow(int(inner[row, column]), -1, lifting) % lifting
        if (np.outer(factors, inner[row]) % lifting == inner).all():
            return " x ".join(" ".join(map(str, part)) for part in (factors, sorted(inner[row])))
    return "; ".join(" ".join(map(str, row)) for row in inner)


if __name__ == "__main__":
    results = (load_result(path) for path in sorted(Path(sys.argv[1]).glob("*.json")))
    enter(
        ((*np.shape(result.base), result.spec.girth), (result.lifting, np.array(result.exponents)[:, :, 0]))
        for result in results
        if np.max(result.base) == 1
    )
