"""`make bench`. Every line gives the measured value beside its target; a miss makes the exit code 1."""

import argparse
import subprocess
import sys
from pathlib import Path

from tests.benchmarks import (
    batches,
    certificates,
    codes,
    coupling,
    cpsat,
    designs,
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
    "requirements": requirements.requirements,
    "certificates": certificates.certificates,
    "scale": lifting.scale,
    "wide": wide.wide,
    "sweep": wide.sweep,
    "peer": peer.against_the_annealer,
    "optimize": optimizing.searches,
    "error-rates": optimizing.error_rates,
    "cycles": optimizing.cycles,
    "arrays": optimizing.array_codes,
    "largest": optimizing.largest,
    "predictor": optimizing.predictor,
    "chains": coupling.chains,
    "memories": coupling.memories,
    "designs": designs.designs,
    "files": codes.files,
    "input": inputs.large_input,
    "trapping": codes.trapping_sets,
    "decoder": codes.decoder,
    "batch": batches.batches,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; by default all but sweep")
parser.add_argument("--peer", type=Path, help="the binary of Lcrypto/Simulated-annealing-lifting-QC-LDPC")
options = parser.parse_args()
if unknown := set(options.suites) - set(SUITES):
    parser.error(f"no such suite: {', '.join(unknown)}")

subprocess.run([*COMMAND, "compile"], check=True, stdout=subprocess.DEVNULL)
missed = 0
for name in options.suites or [name for name in SUITES if name != "sweep"]:
    print(f"\n{name}", flush=True)
    for case, measured, target, met in SUITES[name](*[options.peer] * (name == "peer")):
        verdict = "" if met is None else "met" if met else "MISSED"
        print(f"  {case:<34} {measured:<72} {target:<24} {verdict}".rstrip(), flush=True)
        missed += verdict == "MISSED"
sys.exit(bool(missed))
