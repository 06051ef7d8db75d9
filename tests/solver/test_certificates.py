"""Certificates: true claims are certified, and no false claim or damaged proof is accepted."""

import copy
import gzip
import io
import json
import random
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from tests import oracles
from tests.support import ROOT, full, with_keys
from tradelift.models import InputError, Instance, OptimizeResult, Settings
from tradelift.solver import Interrupted, certify, couple, load_instance, load_result, save, solve, verify
from tradelift.solver.certificates.checker import limits
from tradelift.solver.certificates.checker.certificate import check
from tradelift.solver.certificates.checker.problem import Problem, Rejected
from tradelift.solver.certificates.claims import problem_of
from tradelift.solver.certificates.writer.certify import CONTRADICTED

ONE_WORKER = Settings(workers=1)
PINS = [{"row": i, "column": j, "shifts": [9 * i * j]} for i in (0, 1) for j in (0, 1)]
SPECS = {
    "cases": lambda: full(3, 4, 8),
    "double": lambda: Instance(girth=8, base={"matrix": [[2, 2], [1, 1]]}),
    "parity": lambda: full(3, 4),
    "three nodes": lambda: full(3, 3, 10),
    "pin": lambda: full(3, 3, 8, base={"pins": PINS}),
    "inevitable": lambda: full(2, 3, 14),
    "tied": lambda: with_keys("regular-3-24"),
}


@cache
def solved(name):
    return load_result(ROOT / "tests/fixtures/solve-1.json") if name == "tied" else solve(SPECS[name](), ONE_WORKER)


def records_of(result, folder):
    certify(result, path := folder / "certificate")
    return [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]


def text_of(records):
    return "".join(json.dumps(record) + "\n" for record in records).encode()


def excluded(problem, records):
    return check(problem, io.BufferedReader(io.BytesIO(text_of(records)))).excluded


def claiming(spec, base, below, moves=None):
    """A result that says, true or not, that no N below this one has a code."""
    keys = {"spec": spec, "base": base, "moves": moves, "status": "unknown", "lower_bound": below, "verdicts": []}
    return solved("cases").model_copy(update=keys | dict.fromkeys(("lifting", "exponents", "girth", "code")))


@pytest.mark.parametrize("name", SPECS)
def test_every_rule_is_written_and_accepted(name, tmp_path):
    result = solved(name)
    rule = {"double": "cases", "tied": "counting"}.get(name, name)
    assert rule in {record.get("rule") for record in records_of(result, tmp_path)}
    found = verify(result, tmp_path / "certificate")
    assert (found.status, found.uncovered, found.minimum_proved) == ("valid", [], name != "inevitable")
    assert found.covered == [(1, (result.lifting or limits.LIFTING + 1) - 1)]


def small_problem(seed):
    """A base that brute force can settle, with pins or tied copies at times."""
    chance = random.Random(seed)
    if seed % 6 == 0:
        spec = with_keys("dgdd-2-4-second", girth=8, base={"moves": [[0, 1, 2, 3, 4], [1, 2, 3, 4, 0]]})
        base = np.minimum(solved("tied").base, 1)[:, :16].tolist()
        pins = [{"row": 1, "column": 0, "shifts": [chance.randrange(3)]}] if seed % 12 == 0 else []
        return with_keys(spec, girth=8 + 2 * (seed % 18 == 0), base={"pins": pins}), base, spec.base.moves, 4
    while True:
        rows, columns = chance.randint(1, 3), chance.randint(2, 4)
        base = [[chance.choice((0, 1, 1, 1, 1, 2, 2, 3)) for _ in range(columns)] for _ in range(rows)]
        if 4 <= sum(map(sum, base)) <= 7:
            break
    cells = chance.sample(np.argwhere(base).tolist(), chance.choice((0, 0, 1, 2)))
    pins = [{"row": i, "column": j, "shifts": chance.sample(range(5), chance.randint(1, base[i][j]))} for i, j in cells]
    return Instance(girth=chance.choice((6, 8, 8, 10)), base={"matrix": base, "pins": pins}), base, None, 9


@pytest.mark.parametrize("seed", range(60))
def test_exactly_the_true_claims_are_certified(seed, tmp_path):
    spec, base, moves, below = small_problem(seed)
    result = claiming(spec, base, below, moves)
    impossible = {n for n in range(1, below) if not oracles.has_code(base, n, spec.girth, moves, spec.base.pins)}
    records = records_of(result, tmp_path)
    assert excluded(problem_of(result), records) & set(range(below)) == impossible
    assert set(records[-1]["uncovered"]) == set(range(1, below)) - impossible
    assert (verify(result, tmp_path / "certificate").status == "valid") == (len(impossible) == below - 1)


def mutated(records, chance):
    """One number is changed, or one item of a list is removed or doubled."""
    records = copy.deepcopy(records)
    while True:
        holder, key = records, chance.randrange(1, len(records) - 1)
        while isinstance(inner := holder[key], list | dict) and inner and chance.random() < 0.93:
            holder, key = inner, chance.choice(list(inner) if isinstance(inner, dict) else range(len(inner)))
        if type(holder[key]) is int and chance.random() < 0.8:
            holder[key] = chance.choice((holder[key] + 1, holder[key] - 1, -holder[key] - 1))
            return records
        if isinstance(holder, list):
            holder[key : key + 1] = [holder[key]] * chance.choice((0, 2))
            return records


@pytest.mark.parametrize("name", ["cases", "double", "parity", "three nodes", "pin", "tied"])
def test_no_mutation_excludes_an_n_that_has_a_code(name, tmp_path):
    result, chance = solved(name), random.Random(name)
    problem, records, refused = problem_of(result), records_of(result, tmp_path), 0
    # Half of the mutations are of a forgery: the last tree, moved to the N of the code.
    forged = copy.deepcopy(records)
    for tree in [record for record in forged if record.get("rule") == "tree"][-1:]:
        tree["lifting"] = result.lifting
    for original in [records, forged] * 21:
        try:
            proved = excluded(problem, mutated(original, chance))
        except Rejected:
            refused += 1
        else:
            assert result.lifting not in proved
            refused += not proved >= set(range(1, result.lifting))
    assert refused >= 28


def test_a_tree_with_any_case_or_line_removed_is_rejected(tmp_path):
    result = solved("cases")
    records = records_of(result, tmp_path)
    variants = [records[:line] + records[line + 1 :] for line in range(len(records))]
    for line, record in enumerate(records):
        for case, label in enumerate(record.get("labels", [])):
            labels, cut = record["labels"], sum(earlier < 0 for earlier in record["labels"][:case])
            units = record["units"][:cut] + record["units"][cut + (label < 0) :]
            shorter = record | {"labels": labels[:case] + labels[case + 1 :], "units": units}
            variants.append([*records[:line], shorter, *records[line + 1 :]])
    for variant in random.Random(0).sample(variants, 30):
        (path := tmp_path / "variant").write_bytes(text_of(variant))
        assert verify(result, path).status == "rejected"


# Two rows and three columns: the edges of row 0 are 0, 1, 2, and the columns are the nodes 2, 3, 4.
WALKS = [[0, 0, 3, 4, 1], [0, 0, 3, 5, 2], [0, 1, 4, 5, 2]]
DROPS = [[0, [[4, 1], [5, 1]]], [1, [[4, -1]]], [2, [[5, -1]]], [3, [[4, -1], [5, -1]]]]
SYSTEM = {"rule": "system", "variables": list(range(6)), "walks": WALKS, "drops": DROPS}
SYSTEM |= {"maps": [[], [[0, [[1, 1]]], [1, [[0, 1]]]]]}


def tree(lifting, *lines):
    cases = [{"rule": "cases", "labels": labels, "units": units} for labels, units in lines]
    return [SYSTEM, {"rule": "tree", "lifting": lifting}, *cases]


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([{"rule": "counting", "walks": [[0, 0, 3], [0, 0, 3]]}], "counted twice"),
        ([{"rule": "counting", "walks": [[0, 0, 3], [0, 1]]}], "same ends"),
        ([{"rule": "counting", "walks": [[0], [0, 0, 0]]}], "turns straight back"),
        ([{"rule": "counting", "walks": [[0, 3, 0]]}], "does not meet"),
        ([{"rule": "counting", "walks": [[0], WALKS[0]]}], "at most 2"),
        ([{"rule": "counting", "walks": [[0, -1]]}], "expected 0 to 5"),
        ([{"rule": "parity", "stars": [[0, 0, 1, 2], [0, 0, 1, 2]]}], "used twice"),
        ([{"rule": "parity", "stars": [[0, 0, 1, 2], [1, 3, 5, 4]]}], "same nodes"),
        ([{"rule": "parity", "stars": [[0, 0, 1, 2]]}], "even number"),
        ([{"rule": "pin"}], "no shift is pinned"),
        ([{"rule": "inevitable", "walk": WALKS[0]}], "not always 0"),
        ([{"rule": "inevitable", "walk": [0]}], "not closed"),
        ([SYSTEM | {"walks": [[0, 0, 3]]}], "not closed"),
        ([SYSTEM | {"walks": [[0, 0, 3, 4, 1, 0, 3, 4, 1]]}], "at most 4"),
        ([SYSTEM | {"variables": [0, 1, 2, 3, 4]}], "not listed"),
        ([SYSTEM | {"drops": [*DROPS, [4, [[5, 1]]]]}], "changes a sum"),
        ([SYSTEM | {"drops": [*DROPS, [4, [[4, 1]]]]}], "into itself"),
        ([SYSTEM | {"maps": [[[0, []]]]}], "no symmetry"),
        (tree(3), "left open"),
        (tree(3, ([0], []), ([1, 1], []), ([0, 0], [])), "has a value"),
        (tree(3, ([0], []), ([-1, -1], [2, 2])), "larger"),
        (tree(3, ([0], []), ([-1, -1], [1, 2])), "as it is"),
        (tree(3, ([0], []), ([-2, -1], [1, 2])), "does not have"),
        (tree(4, ([0], []), ([1, -1, -1], [2, 3])), "shares a factor"),
        (tree(3, ([0, 0], [])), "2 labels for 1"),
        ([{"rule": "tree", "lifting": 3}], "out of place"),
        ([{"rule": "counting"}], "is missing"),
        ([{"rule": "counting", "walks": 7}], "no record"),
        ([{"rule": "end", "uncovered": []}], "after its end"),
    ],
)
def test_each_false_step_is_rejected_with_its_reason(steps, reason):
    problem = Problem(6, [[1] * 3] * 2, None, [])
    with pytest.raises(Rejected, match=rf"line \d+: .*{reason}"):
        excluded(problem, [{"certificate": 1, **problem.statement}, *steps, {"rule": "end", "uncovered": []}])


@pytest.mark.parametrize(
    ("walks", "nodes", "reason"),
    [
        ([WALKS[0], [1, 4, 1, 0, 3]], [0, 1, 4], "counted twice"),
        ([WALKS[0]], [0, 4, 4], "three nodes"),
        ([[0, 0, 3]], [0, 1, 2], "no cycle"),
        ([WALKS[0]], [0, 4, 5], "misses two"),
    ],
)
def test_false_cycles_through_three_nodes_are_rejected(walks, nodes, reason):
    problem = Problem(10, [[1, 1, 1, 0]] * 2, None, [])
    step = {"rule": "three nodes", "nodes": nodes, "walks": walks}
    with pytest.raises(Rejected, match=reason):
        excluded(problem, [{"certificate": 1, **problem.statement}, step])


def test_units_are_refused_where_pins_give_constants():
    problem = Problem(6, [[3]], None, [(0, 0, [0, 1])])
    system = {"rule": "system", "variables": [2], "walks": [[0, 0, 1], [0, 1, 2]], "drops": [], "maps": [[]]}
    steps = [system, *tree(3, ([0], []), ([-1], [2]))[1:]]
    with pytest.raises(Rejected, match="sums have constants"):
        excluded(problem, [{"certificate": 1, **problem.statement}, *steps])


def test_the_certificate_in_the_manual_is_accepted():
    page = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")
    records = [json.loads(line) for line in page.split("```json\n")[1].split("```")[0].splitlines()]
    assert excluded(Problem(6, [[1] * 3] * 2, None, []), records) == {1, 2}


def altered(result, path, value):
    keys = holder = result.model_dump(mode="json")
    *outer, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in outer:
        holder = holder[step]
    holder[last] = value
    return type(result).model_validate(keys)


@pytest.mark.parametrize(
    ("name", "path", "value", "reason"),
    [
        ("cases", "lifting", 10, "lower bound is 9"),
        ("cases", "girth", 10, "not the stated 10"),
        ("cases", "spec.girth", 10, "girth is 8, not 10"),
        ("cases", "spec.girth", 6, "another problem: it differs in its girth"),
        ("cases", "base.0.0", 0, "not that of its spec"),
        ("cases", "spec.base.matrix.0.0", 2, "not that of its spec"),
        ("cases", "exponents.0.0", [], "do not fit"),
        ("cases", "lower_bound", 8, "called optimal"),
        ("cases", "status", "infeasible", "not infeasible"),
        ("cases", "verdicts.0.verdict", "open", "leave open"),
        ("cases", "verdicts.0.last", 9, "where it has a code"),
        ("cases", "code.dimension", 1, "its size is"),
        ("cases", "spec.lifting.maximum", 8, "does not allow"),
        ("cases", "spec.min_distance", 30, "codeword"),
        ("pin", "spec.base.pins", [], "differs in its pins"),
        ("pin", "spec.base.pins.3.shifts", [8], "lacks its pinned"),
        ("pin", "spec.base.pins.3.row", 7, "do not fit"),
        ("tied", "spec.base.tie", False, "differs in its ties"),
        ("tied", "spec.base.column_weight", 4, "not that of its spec"),
        ("tied", "spec.base.copies", 4, "5 copies, not 4"),
        ("tied", "base_cut_short", True, "cut short"),
        ("tied", "exponents.0.1", [1], "not tied"),
        ("tied", "moves.1", [0, 0, 0, 0, 0], "row permutations"),
    ],
)
def test_an_altered_result_is_rejected(name, path, value, reason, tmp_path):
    certify(solved(name), certificate := tmp_path / "certificate")
    found = verify(altered(solved(name), path, value), certificate)
    assert (found.status, found.minimum_proved) == ("rejected", False)
    assert reason in found.reason


def test_a_false_minimum_is_caught_by_both_commands(cli):
    true = solve(full(3, 4, 8, lifting={"minimum": 10}), ONE_WORKER)
    save(altered(true, "spec.lifting.minimum", 1), "false.json")
    certify(solved("cases"), "nine")
    assert cli("verify", "false.json").code == 0
    found = cli("verify", "false.json", "--certificate", "nine")
    assert found.code == 1
    assert "excludes N = 9, for which nine has no proof" in found.out
    assert certify(load_result("false.json"), "own").uncovered == {CONTRADICTED: [(9, 9)]}
    assert cli("verify", "false.json", "--certificate", "own").code == 4


def test_a_truncated_certificate_is_rejected(tmp_path):
    certify(result := solved("cases"), path := tmp_path / "certificate")
    packed = path.read_bytes()
    for whole in (packed, gzip.decompress(packed)[:-1]):
        for size in [0, 1, len(whole) - 1, *random.Random(0).sample(range(len(whole)), 12)]:
            path.write_bytes(whole[:size])
            assert verify(result, path).status == "rejected"


def test_huge_and_malformed_certificates_are_refused(tmp_path, monkeypatch):
    records, path = records_of(result := solved("cases"), tmp_path), tmp_path / "bad"
    for content in (b"[" * 100_000, b"\xff\x00", b"7\n", b"\x1f\x8bnot gzip at all"):
        path.write_bytes(content)
        assert verify(result, path).status == "rejected"
    wide = {"rule": "system", "variables": [0] * 5000, "walks": [], "drops": [], "maps": []}
    for content, limit in ((b" " * 2 * limits.LINE_BYTES, "bytes of a line"), (text_of([records[0], wide]), "array")):
        path.write_bytes(gzip.compress(content, 1))
        with pytest.raises(InputError, match=f"bad: line .*{limit}.* past the limit"):
            verify(result, path)
    for name, small in (("UNPACKED_BYTES", 1000), ("LINES", 5), ("WORK", 1000)):
        with monkeypatch.context() as patch:
            patch.setattr(limits, name, small)
            with pytest.raises(InputError, match="past the limit"):
                verify(result, tmp_path / "certificate")
    with pytest.raises(InputError, match="missing: cannot read"):
        verify(result, tmp_path / "missing")


def test_a_proof_that_is_cut_short_says_so_and_never_passes(tmp_path, monkeypatch):
    result, path = solved("cases"), tmp_path / "certificate"
    assert certify(result, path, Settings(time_limit=1e-9)).uncovered == {"time ran out": [(7, 8)]}
    found = verify(result, path)
    assert (found.status, found.uncovered, found.minimum_proved) == ("incomplete", [(7, 8)], False)
    with monkeypatch.context() as patch:
        patch.setattr(limits, "WORK", 1000)
        assert "too large" in next(iter(certify(result, path).uncovered))
        assert verify(result, path).status == "incomplete"

    def interrupt(tree):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("tradelift.solver.certificates.writer.tree.Tree.step", interrupt)
        with pytest.raises(Interrupted):
            certify(result, path)
    assert verify(result, path).covered == [(1, 6)]
    certify(result, path)
    assert verify(result, path, Settings(time_limit=1e-9)).status == "incomplete"


def test_exclusions_that_rest_on_a_requirement_are_not_covered(cli):
    save(full(3, 3, 6, min_distance=8), "spec.toml")
    run = cli("solve", "spec.toml", "--workers", 1, "-o", "r.json", "--certificate", "proof")
    assert run.code == 0
    assert "it covers N = 1–2" in run.err
    assert "not covered: N = 3" in run.err
    found = cli("verify", "r.json", "--certificate", "proof", "--json")
    assert (found.code, found.json["uncovered"][0][0]) == (4, 3)
    assert "it has distance at least 8" in found.json["checked"]


def test_resumed_and_limited_results_are_covered(cli):
    save(solved("cases"), "r.json")
    assert cli("solve", "r.json", "-o", "r.json", "--certificate", "proof").code == 0
    assert "valid: N = 9 is the least" in cli("verify", "r.json", "--certificate", "proof").out
    assert cli("solve", "full-3x4-g8", "--lifting", 8, "-o", "none.json", "--certificate", "proof").code == 3
    assert cli("verify", "none.json", "--certificate", "proof", "--json").json["covered"] == [[1, 6], [8, 8]]
    before = Path("r.json").read_bytes()
    for arguments in (["r.json"], ["full-3x4-g8", "-o", "r.json"]):
        assert cli("solve", *arguments, "--certificate", "r.json").code == 2
    assert Path("r.json").read_bytes() == before


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "fixtures").glob("*.json")), ids=lambda path: path.stem)
def test_every_kind_of_stored_result_is_valid(cli, path):
    found = cli("verify", path, "--json")
    assert (found.code, found.json["minimum_proved"]) == (0, False)
    assert found.json["checked"]


def test_other_kinds_of_result_are_checked(cli):
    keys = {"status": "feasible", "reason": "", "objective": "cycles", "base": [[1] * 3] * 2, "moves": None}
    keys |= {"lifting": 13, "exponents": [[[0], [0], [0]], [[0], [1], [3]]], "girth": 12}
    save(OptimizeResult(spec=full(2, 3, 8, lifting={"fixed": 13}), settings=ONE_WORKER, **keys), "r.json")
    assert verify(result := load_result("r.json")).status == "valid"
    for path, value in (("girth", 6), ("exponents", [[[0]] * 3] * 2), ("lifting", 14), ("spec.base.matrix.0.0", 2)):
        assert verify(altered(result, path, value)).status == "rejected"
    assert cli("verify", "r.json", "--certificate", "r.json").code == 2
    chain = load_result(ROOT / "tests" / "fixtures" / "couple-1.json")
    assert verify(altered(chain, "girth", 20)).status == "rejected"
    assert verify(altered(chain, "syndrome_matrices", None)).reason == "it is not feasible"


def test_a_chain_must_be_one_of_its_spec():
    printed, repaired = (couple(load_instance(f"coupled-{name}")) for name in ("printed", "repaired"))
    delays = couple(full(2, 3, 8, coupling={"length": 3}), ONE_WORKER)
    assert {verify(result).status for result in (printed, repaired, delays)} == {"valid"}
    for result, path, value, reason in (
        (printed, "status", "feasible", "lacks girth 6"),
        (repaired, "status", "infeasible", "has girth 6"),
        (repaired, "spec", printed.spec.model_dump(mode="json"), "not those of its spec"),
        (repaired, "orders.0.0", repaired.orders[0][1], "comes twice"),
        (repaired, "memory", 0, "its memory"),
        (delays, "spec.base.matrix", [[1] * 4] * 3, "do not fit the base"),
        (delays, "exponents", delays.exponents[::-1], "not those of its orders or delays"),
    ):
        assert reason in verify(altered(result, path, value)).reason, path


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("period", 1, "the period 1"),
        ("first_slab_rule", True, "the first slab"),
        ("base_block_slabs", True, "the base blocks"),
        ("slab_rows", 7, "the rows that its spec asks for"),
        ("length", 4, "its length"),
    ],
)
def test_a_chain_must_keep_each_rule_of_its_spec(key, value, reason):
    free, ruled = (
        couple(with_keys("dgdd-2-7", coupling={"length": 3, "slab_rows": 14} | rule), ONE_WORKER)
        for rule in ({}, {key: value})
    )
    assert (verify(free).status, verify(ruled).status) == ("valid", "valid")
    assert reason in verify(altered(free, f"spec.coupling.{key}", value)).reason


def test_what_is_said_of_ties_and_of_no_answer_is_listed_as_unchecked():
    tied = solve(with_keys("packed-2-4-g6", base={"copies": 2}), ONE_WORKER)
    assert any("free copies" in line for line in verify(tied).not_checked)
    assert "that no answer exists" in verify(couple(full(2, 3, 14), ONE_WORKER)).not_checked
