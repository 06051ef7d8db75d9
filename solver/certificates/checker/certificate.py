"""Reads a certificate line by line, and returns the N that it excludes."""

import gzip
import json
import zlib
from collections.abc import Callable, Iterator
from io import BufferedIOBase, BufferedReader
from typing import NamedTuple

import numpy as np

from tradelift.solver.certificates.checker import limits
from tradelift.solver.certificates.checker.bounds import RULES, Record
from tradelift.solver.certificates.checker.cases import System, Tree
from tradelift.solver.certificates.checker.problem import Problem, Rejected, numbers, require


class Proved(NamedTuple):
    """The N up to `limits.LIFTING` that have no code, and those that the certificate says it leaves out."""

    excluded: set[int]
    uncovered: set[int]


def check(problem: Problem, file: BufferedReader, wanted: Callable[[], bool] = lambda: True) -> Proved:
    """Raises Rejected or TooLarge with the line and the cause, and TimeoutError once `wanted` is false."""
    checker = _Checker(problem, wanted)
    try:
        return checker.run(gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file)
    except (Rejected, limits.TooLarge) as error:
        raise type(error)(f"line {checker.line}: {error}") from None
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise Rejected(f"line {checker.line}: the file is truncated or damaged ({error})") from None
    except KeyError as error:
        raise Rejected(f"line {checker.line}: the key {error} is missing") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise Rejected(f"line {checker.line}: this is no record of a certificate ({error!s:.80})") from None


class _Checker:
    def __init__(self, problem: Problem, wanted: Callable[[], bool]) -> None:
        self.problem, self.wanted = problem, wanted
        self.line = self.work = 0

    def run(self, file: BufferedIOBase) -> Proved:
        records = self.records(file)
        head = next(records)
        require(head.get("certificate") == 1, "this is no certificate of format 1")
        for key, stated in self.problem.statement.items():
            require(head[key] == stated, f"this is the certificate of another problem: it differs in its {key}")

        excluded, system = np.zeros(limits.LIFTING + 1, bool), None
        while (record := next(records))["rule"] != "end":
            if record["rule"] == "system":
                system = System(self.problem, record, self.spend)
            elif record["rule"] == "tree" and system is not None:
                [lifting] = numbers([record["lifting"]], 1, limits.LIFTING, "N")
                tree = Tree(system, lifting, self.spend)
                while len(tree.open):
                    record = next(records)
                    require(record["rule"] == "cases", f"{len(tree.open)} cases of N = {lifting} are left open")
                    tree.settle(record)
                excluded[lifting] = True
            else:
                require(record["rule"] in RULES, f"the rule {record['rule']!r:.40} is unknown or out of place")
                span = RULES[record["rule"]](self.problem, record)
                excluded[span.start : span.stop] = True
        require(not file.read(1), "the certificate goes on after its end")
        uncovered = numbers(record["uncovered"], 1, limits.LIFTING, "uncovered")
        return Proved(set(np.flatnonzero(excluded).tolist()), set(uncovered))

    def records(self, file: BufferedIOBase) -> Iterator[Record]:
        size = 0
        while True:
            self.line += 1
            text = file.readline(limits.LINE_BYTES + 1)
            size += len(text)
            limits.within(len(text), limits.LINE_BYTES, "bytes of a line")
            limits.within(size, limits.UNPACKED_BYTES, "unpacked bytes")
            limits.within(self.line, limits.LINES, "lines")
            self.spend(0)
            require(text, "the certificate is truncated: it has no end")
            record = json.loads(text)
            require(type(record) is dict, "this is no record of a certificate")
            yield record

    def spend(self, entries: int) -> None:
        self.work += entries
        limits.within(entries, limits.ARRAY, "entries of an array")
        limits.within(self.work, limits.WORK, "entries of all arrays")
        if not self.wanted():
            raise TimeoutError
