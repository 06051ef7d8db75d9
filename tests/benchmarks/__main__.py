"""`make bench`. Every line gives the measured value beside its target; a miss makes the exit code 1."""

import argparse
import subprocess
import sys
from functools import partial
from pathlib import Path

from tests.benchmarks import (
    batches,
    certificates,
    cliques,
    codes,
    constructing,
    coupling,
    cpsat,
    decoding,
    designs,
    encoding,
    floors,
    inputs,
    lifting,
    optimizing,
    peer,
    requirements,
    startup,
    wide,
)
from tests.support import COMMAND

SUITES = {
    "minima": cpsat.minima,
    "textbook": cpsat.against_the_textbook,
    "startup": startup.startup,
    "published": lifting.published,
    "proofs": lifting.proofs,
    "exclusions": cliques.exclusions,
    "requirements": requirements.requirements,
    "certificates": certificates.certificates,
    "scale": lifting.scale,
    "wide": wide.wide,
    "sample": wide.sample,
    "sweep": wide.sweep,
    "peer": peer.against_the_annealer,
    "optimize": optimizing.searches,
    "error-rates": optimizing.error_rates,
    "wimax": optimizing.wimax,
    "cycles": optimizing.cycles,
    "arrays": optimizing.array_codes,
    "largest": optimizing.largest,
    "predictor": optimizing.predictor,
    "construct": partial(constructing.against_5g, 0),
    "construct-deep": partial(constructing.against_5g, 1),
    "construct-random": constructing.random_sizes,
    "construct-storage": constructing.storage,
    "construct-shapes": constructing.shapes,
    "construct-designs": constructing.designs,
    "construct-longest": constructing.longest,
    "chains": coupling.chains,
    "memories": coupling.memories,
    "designs": designs.designs,
    "files": codes.files,
    "input": inputs.large_input,
    "trapping": codes.trapping_sets,
    "decoder": decoding.decoder,
    "fixed-point": decoding.fixed_point,
    "speed": decoding.speed,
    "encode": encoding.encoders,
    "deep": floors.deep_curves,
    "floors": floors.floors,
    "batch": batches.batches,
}

HEADLINE = ["startup", "published", "proofs", "sample", "certificates", "designs", "decoder", "encode", "wimax"]
"""The rows behind the README's figures, or a sample of them, in under a quarter of an hour."""
PARTS = ("sample", "wimax")
"""These repeat rows of other suites."""

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "suites", nargs="*", metavar="SUITE", help=f"all, or any of {', '.join(SUITES)}; by default {', '.join(HEADLINE)}"
)
parser.add_argument("--peer", type=Path, help="the binary of Lcrypto/Simulated-annealing-lifting-QC-LDPC")
parser.add_argument("--decoder-peer", type=Path, help="the testbench of xdsopl/LDPC, in the folder of its source")
options = parser.parse_args()
names = [name for name in SUITES if name not in PARTS] if options.suites == ["all"] else options.suites or HEADLINE
if unknown := set(names) - set(SUITES):
    parser.error(f"no such suite: {', '.join(unknown)}")
SUITES["peer"] = partial(peer.against_the_annealer, options.peer)
SUITES["speed"] = partial(decoding.speed, options.decoder_peer)

subprocess.run([*COMMAND, "compile"], check=True, stdout=subprocess.DEVNULL)
missed = 0
for name in names:
    print(f"\n{name}", flush=True)
    for case, measured, target, met in SUITES[name]():
        verdict = "" if met is None else "met" if met else "MISSED"
        print(f"  {case:<34} {measured:<72} {target:<24} {verdict}".rstrip(), flush=True)
        missed += verdict == "MISSED"
sys.exit(bool(missed))
