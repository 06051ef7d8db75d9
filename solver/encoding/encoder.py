"""`encode`."""

import numpy as np
from numpy.typing import ArrayLike

from tradelift.models.arrays import Bits, Ints
from tradelift.models.errors import InputError, WrongCode
from tradelift.models.results.codes import EncoderKind
from tradelift.solver.analysis.code import Code, sent_order
from tradelift.solver.analysis.message import free_columns
from tradelift.solver.analysis.parity import encoder_kind
from tradelift.solver.encoding.steps import WORDS, program_for

CHECKED_WORDS = 64
"""The encoder is linear, so a wrong one passes so many random messages with a probability of at most 2⁻⁶⁴."""


class Encoder:
    """A systematic encoder for any H. Bit k of a message stands in column `message_columns[k]` of H."""

    def __init__(self, code: Code) -> None:
        self.message_columns: Ints = free_columns(code.h)
        self._columns, self._sent = np.arange(code.h.shape[1]), sent_order(code)
        if not len(self.message_columns):
            raise InputError("H has full column rank, so the only codeword is 0 and there is no message")
        parity = np.setdiff1d(self._columns, self.message_columns)
        self.kind: EncoderKind = encoder_kind(code.h, len(parity))
        self._program = program_for(code.h, parity)
        messages = random_messages(CHECKED_WORDS, len(self.message_columns), np.random.default_rng(0))
        words = self.codewords(messages)
        if (code.h @ words.T % 2).any() or (words[:, self.message_columns] != messages).any():
            raise WrongCode("the encoder's words are no codewords of their messages")

    def encode(self, messages: ArrayLike) -> Bits:
        """The bits that are sent, for one message or for a row of each."""
        return self._encoded(messages, self._sent)

    def codewords(self, messages: ArrayLike) -> Bits:
        """The bit of each column of H, whether it is sent or not."""
        return self._encoded(messages, self._columns)

    def _encoded(self, messages: ArrayLike, columns: Ints) -> Bits:
        bits = checked_messages(messages, len(self.message_columns))
        rows = np.atleast_2d(bits)
        words = np.empty((len(rows), len(columns)), np.uint8)
        for first in range(0, len(rows), WORDS):
            state = self._program.run(self.message_columns, _sliced(rows[first : first + WORDS]))
            _unslice(state[columns], words[first : first + WORDS])
        return words if bits.ndim == 2 else words[0]


def encode(code: Code, messages: ArrayLike) -> Bits:
    """The bits that are sent, for one message of zeros and ones or for a row of each. `Encoder` serves many calls."""
    return Encoder(code).encode(messages)


def random_messages(count: int, bits: int, generator: np.random.Generator) -> Bits:
    """A row for each."""
    return np.unpackbits(generator.integers(256, size=(count, -(-bits // 8)), dtype=np.uint8), axis=1, count=bits)


def checked_messages(messages: ArrayLike, width: int) -> Bits:
    """As bytes."""
    try:
        bits = np.asarray(messages)
    except ValueError:
        raise InputError(f"messages: expected rows of {width} bits; got rows of unequal length") from None
    if bits.ndim not in (1, 2) or bits.shape[-1] != width or bits.dtype.kind not in "biuf":
        raise InputError(f"messages: expected {width} bits, or rows of as many; got {bits.dtype} of shape {bits.shape}")
    if not (bits.dtype.kind in "bu" and bits.max(initial=0) <= 1) and (wrong := (bits != 0) & (bits != 1)).any():
        place = np.argwhere(wrong)[0]
        raise InputError(f"messages: expected zeros and ones; got {bits[tuple(place)]} at {place.tolist()}")
    return bits.astype(np.uint8, copy=False)


def _sliced(rows: Bits) -> np.ndarray:
    """A row of 64-bit numbers for each column. Bit k of its bytes holds the k-th eighth of the words.

    That order lets whole rows be packed at once, which is several times as fast as `np.packbits` across rows.
    """
    eighth = 8 * -(-len(rows) // 64)
    packed = np.zeros((eighth, rows.shape[1]), np.uint8)
    for bit in range(8):
        some = rows[bit * eighth : (bit + 1) * eighth]
        packed[: len(some)] |= some * np.uint8(1 << bit)
    return np.ascontiguousarray(packed.T).view(np.uint64)


def _unslice(state: np.ndarray, rows: Bits) -> None:
    packed = np.ascontiguousarray(state.view(np.uint8).T)
    for bit in range(8):
        some = rows[bit * len(packed) : (bit + 1) * len(packed)]
        np.not_equal(packed[: len(some)] & np.uint8(1 << bit), 0, out=some.view(bool))
