"""The speed of the encoders, on one core."""

import statistics
import time

import numpy as np

from tests.benchmarks.measure import Line
from tests.support import CODE_FILES, public_codes
from tradelift.solver import Encoder, encode, load_code

WORDS, REPEATS = 10_000, 5
CASES = [
    ("5G_bg1.csv", {"lifting": 384}, 2),
    ("5G_bg1.csv", {"rate_match": (8448, 25344)}, 2),
    ("wifi_1296_r12.qc", {}, None),
    ("ccsds_c2_8176.qc", {}, None),
    ("ar4ja_8192_4096.qc", {}, None),
]


def encoders():
    """Each call of `encode` builds and checks its encoder anew."""
    for name, options, seconds in CASES if public_codes() else ():
        encoder, times = Encoder(code := load_code(CODE_FILES / name, **options)), []
        messages = np.random.default_rng(0).integers(2, size=(WORDS, len(encoder.message_columns)), dtype=np.uint8)
        for _ in range(REPEATS):
            start = time.perf_counter()
            words = encode(code, messages)
            times.append(time.perf_counter() - start)
        whole = encoder.codewords(messages[::100])
        is_right = not (code.h @ whole.T % 2).any() and (np.delete(whole, code.punctured, 1) == words[::100]).all()
        median = statistics.median(times)
        measured = (
            f"{WORDS:,} words of {words.shape[1]} bits in {median:.2f} s, at most {max(times):.2f}; {encoder.kind}"
        )
        met = bool(is_right and median <= seconds) if seconds else None if is_right else False
        yield Line(f"{name} {' '.join(options)}", measured, f"{seconds} s" if seconds else "", met)
