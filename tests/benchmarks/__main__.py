"""`make bench`. Every line gives the measured value beside its target; a miss makes the exit code 1."""

import argparse
import subprocess
import sys
from pathlib import Path

from tests.benchmarks import batches, codes, coupling, cpsat, designs, lifting, peer
from tests.support import COMMAND

SUITES = {
    "minima": cpsat.minima,
    "textbook": cpsat.against_the_textbook,
    "startup": cpsat.startup,
    "published": lifting.published,
    "proofs": lifting.proofs,
    "scale": lifting.scale,
    "peer": peer.against_the_annealer,
    "chains": coupling.chains,
    "memories": coupling.memories,
    "designs": designs.designs,
    "files": codes.files,
    "decoder": codes.decoder,
    "batch": batches.batches,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; by default all")
parser.add_argument("--peer", type=Path, help="the binary of Lcrypto/Simulated-annealing-lifting-QC-LDPC")
options = parser.parse_args()
if unknown := set(options.suites) - set(SUITES):
    parser.error(f"no such suite: {', '.join(unknown)}")

subprocess.run([*COMMAND, "compile"], check=True, stdout=subprocess.DEVNULL)
missed = 0
for name in options.suites or SUITES:
    print(f"\n{name}", flush=True)
    for case, measured, target, met in SUITES[name](*[options.peer] * (name == "peer")):
        verdict = "" if met is None else "met" if met else "MISSED"
        print(f"  {case:<34} {measured:<72} {target:<24} {verdict}".rstrip(), flush=True)
        missed += verdict == "MISSED"
sys.exit(bool(missed))
