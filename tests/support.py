"""What tests and benchmarks share."""

import json
import os
import sys
import time
from pathlib import Path

import numpy as np

from tradelift.models import Instance
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.solver import Code, load_instance
from tradelift.solver.formats.specs import overridden
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.subject import Subject

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "tradelift.solver"]
CODE_FILES = Path(os.environ.get("TRADELIFT_CODE_FILES", ROOT.parent / "shared" / "files"))


def public_codes():
    """The index of the public code files, which are not part of this repository; empty if they are absent."""
    index = CODE_FILES / "index.json"
    return [entry for entry in json.loads(index.read_text()) if entry["rank"]] if index.exists() else []


def public_file(name):
    """Its path. The test is skipped where the public code files are absent."""
    if not (CODE_FILES / name).exists():
        import pytest

        pytest.skip("the public code files are absent")
    return CODE_FILES / name


def same_code(one, other):
    """In H, and in how each column is sent."""
    marks = [(code.h.shape, code.punctured.tolist(), sorted(code.repeated)) for code in (one, other)]
    return marks[0] == marks[1] and not (one.h != other.h).nnz


def staircase_code(lifting=7):
    """A 4×9 table with a dual-diagonal core of three rows, one row of extension, and a punctured first column."""
    table = [[1, 3, -1, 2, 5, 1, 0, -1, -1], [4, -1, 6, 0, 2, 0, 0, 0, -1], [-1, 2, 5, 1, 0, 1, -1, 0, -1]]
    table.append([3, 6, -1, -1, 1, -1, 4, -1, 0])
    return Code.from_exponents([[[s] if s >= 0 else [] for s in row] for row in table], lifting, "stairs", [0])


def full(rows, columns, girth=6, weight=1, **keys):
    """The instance of a fully connected base."""
    return with_keys(Instance(base={"matrix": np.full((rows, columns), weight).tolist()}), girth=girth, **keys)


def array_code(rows, columns, lifting):
    return Code.from_exponents([[[i * j % lifting] for j in range(columns)] for i in range(rows)], lifting)


def codes_of(base, lifting, shards=1):
    """All that the clique search finds on a `FullBase`, as shifts by code, column, row and edge."""
    from tradelift.solver.engines.cliques import CliquePlan

    plan, found = CliquePlan(base, lifting), []
    for number in range(shards):
        shard = plan.shard(number, shards)
        while not (attempt := shard.run(10.0, lambda: True)).exhausted:
            found += [] if attempt.values is None else [plan.seeds.shifts[attempt.values]]
    return np.array(found, int).reshape(-1, base.columns, base.rows, base.weight)


def drawn_axes(item, **options):
    from matplotlib.figure import Figure

    from tradelift.solver import draw

    return draw(item, Figure().subplots(), **options)


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def with_keys(spec, **keys):
    """An instance, or a shipped one by name, with some keys changed."""
    spec = load_instance(spec) if isinstance(spec, str) else spec
    return Instance.model_validate(overridden(spec.model_dump(exclude_defaults=True), keys))


def wait_for(condition, seconds=90):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def received_llrs(code, frames, generator, **channel):
    """A row of natural LLRs for each frame, on the channel with this `sigma` or `crossover`."""
    from tradelift.solver.simulation.receiver import Receiver

    receiver = Receiver(Subject(code), DecoderSpec(), Channel(**channel))
    return receiver.rows(receiver.receive(frames, generator), np.arange(frames)) * np.float32(np.log(2))


def decode_frames(code, llrs, spec, message=None, sent=None, crossover=None, history=False):
    """A tie is wrong where the word `sent` has a 1."""
    from tradelift.solver.simulation.receiver import Receiver

    words, coins = (None, None) if sent is None else (-np.array(sent, np.uint64), np.random.default_rng(0))
    receiver = Receiver(Subject(code, message, words), spec, Channel(crossover=crossover))
    values = receiver.detected(receiver.grouped(llrs)) if crossover else receiver.grouped(receiver.quantized(llrs))
    return receiver.decode(values, len(llrs), coins, history)


def ldpc_frame_errors(code, ratios):
    """Which frames the `ldpc` package fails to decode in 50 iterations of sum-product."""
    import ldpc

    options = {"max_iter": 50, "bp_method": "product_sum", "input_vector_type": "received_vector"}
    decoder, failed = ldpc.BpDecoder(code.h.toarray().astype(np.uint8), error_rate=0.1, **options), []
    for frame in ratios.astype(float):
        decoder.update_channel_probs(1 / (1 + np.exp(np.abs(frame))))
        failed.append(decoder.decode((frame < 0).astype(np.uint8)).any())
    return np.array(failed)
