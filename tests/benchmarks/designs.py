"""Packing, defining sets and new designs."""

from tests.benchmarks.measure import Line, process
from tests.support import with_keys
from tradelift.models import Instance, Settings
from tradelift.solver import design, find_design, load_instance, pack

PACKINGS = [("dgdd-2-4-first", 1, True), ("dgdd-2-4-second", 5, True), ("dgdd-4-5", 6, False), ("dgdd-2-7", 8, False)]
TYPES = [(4, 2, 7, 1), (4, 1, 13, 1), (4, 3, 6, 2), (4, 2, 10, 3), (5, 1, 21, 2)]


def designs():
    for name, copies, proved in PACKINGS:
        found = pack(with_keys(name, base={"placement": "permutation"}), Settings(workers=2, time_limit=60))
        measured = f"{found.copies} copies, {found.status}, {found.search_seconds:.1f} s"
        met = found.copies >= copies and (found.status == "optimal" or not proved)
        yield Line(f"pack {name}", measured, f"{copies}{' proved' if proved else ''} in 60 s", met)
    for name, size in (("dgdd-2-4-first", 5), ("dgdd-2-4-second", 3)):
        found = design(load_instance(name), Settings(workers=2, time_limit=120), defining_set=True)
        measured = f"{found.defining_set.size} blocks, {found.status}, {found.search_seconds:.1f} s"
        yield Line(
            f"defining set {name}",
            measured,
            f"{size} proved",
            (found.status, found.defining_set.size) == ("optimal", size),
        )
    requests = [dict(zip(("block_size", "group_size", "groups", "index"), values, strict=True)) for values in TYPES]
    requests.append({"block_size": 5, "group_size": 1, "groups": 131, "index": 1, "regular": True, "girth": 16})
    for keys in requests:
        found = find_design(Instance(find=keys), Settings(workers=2, time_limit=120))
        case = "find k = {block_size}, {group_size}^{groups}, λ = {index}".format(**keys)
        if "regular" in keys:
            case += ", regular"
        target = "girth 16" if "girth" in keys else "120 s"
        yield Line(
            case,
            f"{found.status}, girth {found.girth}, {found.search_seconds:.1f} s",
            target,
            found.status == "feasible",
        )
    run = process("design", "dgdd-15-9")
    yield Line("design dgdd-15-9", f"{run.seconds:.1f} s as a process", "5 s", run.code == 0 and run.seconds < 5)
