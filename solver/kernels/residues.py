"""Arithmetic modulo N for kernels, and hashes of sets of residues."""

from typing import Any

import numpy as np

from tradelift.solver.kernels.jit import Array, helper, routine

MIX: Any = np.int64(0x2545F4914F6CDD1D)
"""An odd constant with well mixed bits, for hashing."""


@helper
def signed(value: Any) -> int:
    """numba makes a float of the sum of a signed and an unsigned number."""
    return int(np.int64(value))


@helper
def times(a: int, b: int, modulus: int) -> int:
    return signed(np.uint64(a) * np.uint64(b) % np.uint64(modulus))


@helper
def plus(a: Any, b: Any, modulus: int) -> np.uint64:
    total = np.uint64(a) + np.uint64(b)
    return min(total, total - np.uint64(modulus))


@helper
def inverse_of(value: int, modulus: int) -> int:
    """The inverse of a unit; 1 for any other value."""
    a, b, x, y = value, modulus, 1, 0
    while b:
        a, b, x, y = b, a % b, y, x - a // b * y
    return x % modulus if a == 1 else 1


@helper
def mixed(value: Any) -> Any:
    """Sums of these are hashes of sets."""
    value = (np.int64(value) + 1) * MIX
    return (value ^ (value >> 29)) * MIX


@routine
def hash_of_image(columns: Array, width: int, modulus: int, factor: int, offset: int) -> int:
    """Of the set of all factor·c + offset."""
    key = 0
    for column in range(width):
        key += mixed(signed(plus(times(factor, columns[column], modulus), offset, modulus)))
    return signed(mixed(key))


@routine
def affine_hash(columns: Array, width: int, modulus: int) -> int:
    """Of the set moved to have the mean 0, and scaled to have equal sums of squares and of cubes, if it can be."""
    offset = squares = cubes = 0
    for column in range(width):
        offset += modulus - signed(columns[column])
    for column in range(width):
        centred = (width * signed(columns[column]) + offset) % modulus
        squares, cubes = squares + centred**2, cubes + centred**3
    squares, cubes = squares % modulus, cubes % modulus
    both = times(squares, cubes, modulus)
    inverse = inverse_of(both, modulus)
    if times(both, inverse, modulus) != 1:
        return hash_of_image(columns, width, modulus, 1, 0)
    unit = times(times(squares, squares, modulus), inverse, modulus)
    return hash_of_image(columns, width, modulus, times(unit, width, modulus), times(unit, offset, modulus))
