"""The columns in which sets are held.

A cut within a block leaves H without circulants, though most cyclic shifts of a set are still sets. So sets are held
in the columns of the mother code, where those that were cut away have no check and no noise. A shift that is no set
any more only wastes some frames.
"""

import numpy as np
from scipy import sparse

from tradelift.models.arrays import Ints, both_ways
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.solver.analysis.code import Code, mother_of, sent_columns
from tradelift.solver.kernels.floors import Graph
from tradelift.solver.kernels.frames import Outcomes
from tradelift.solver.simulation.channel import Channel
from tradelift.solver.simulation.receiver import Receiver
from tradelift.solver.simulation.subject import Subject


def graph_of(code: Code) -> tuple[Graph, Ints]:
    """With the circulant blocks, whether or not the file named them; and its column for each column of H."""
    (whole, kept, _), h, block = mother_of(code), code.h, code.with_blocks().lifting or 1
    if (whole.lifting or 1) <= block:
        kept = np.arange(h.shape[1])
    else:
        h, block = (
            sparse.csr_array((h.data, kept[h.indices], h.indptr), (h.shape[0], whole.h.shape[1])),
            whole.lifting or 1,
        )
    row_starts, row_columns, starts, checks = both_ways(h)
    sent = np.isin(np.arange(h.shape[1]), kept[sent_columns(code)])
    return Graph(row_starts, row_columns, starts, checks, sent, block), kept


class WideReceiver(Receiver):
    """Its signals and histories have the graph's columns, of which H keeps these."""

    def __init__(self, subject: Subject, spec: DecoderSpec, kept: Ints, width: int, channel: Channel) -> None:
        super().__init__(subject, spec, channel)
        self._kept, self._width = kept, width

    def signals(self, frames: int, generator: np.random.Generator) -> np.ndarray:
        return self._widened(super().signals(frames, generator), 1)

    def grouped(self, rows: np.ndarray) -> np.ndarray:
        return self._widened(super().grouped(rows[:, self._kept]), 1)

    def detected(self, signals: np.ndarray) -> np.ndarray:
        return super().detected(signals.take(self._kept, axis=1))

    def decode(
        self, values: np.ndarray, frames: int, coins: np.random.Generator | None, history: bool = False
    ) -> Outcomes:
        outcomes = super().decode(values, frames, coins, history)
        return outcomes._replace(history=self._widened(outcomes.history, 0))

    def _widened(self, narrow: np.ndarray, filler: int) -> np.ndarray:
        wide = np.full((len(narrow), self._width, *narrow.shape[2:]), filler, narrow.dtype)
        wide[:, self._kept] = narrow
        return wide
