"""Beam search for a code on a full base with the shifts r_i·c_j. It lists no cycle conditions.

Given the row factors r, a code is a set of multipliers c, and it grows by one orbit of a group of units at a time.
A cycle through the columns x and y says a·x + b·y + s = 0, where s is a sum over the columns already chosen. One
table of those s for each pair (a, b) tells which candidates each candidate would leave, and that number ranks it.
Cycles that differ by a unit are the same condition, so a group on the rows shrinks the tables without being named.
The tables miss cycles that meet a candidate's orbit twice, so a node is entered only after an exact test.
"""

from typing import Annotated, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import (
    Array,
    Indices,
    Int,
    Longs,
    count_ones,
    helper,
    kernel,
    lowest_one,
    random_below,
    routine,
)
from tradelift.solver.kernels.residues import MIX, affine_hash, hash_of_image, inverse_of, mixed, plus, signed, times

Table = Annotated[Array, "u4[:, ::1]"]
FOUND, CUT, EXHAUSTED = range(3)
"""A code; none, with nodes left out; none in the whole tree."""
CONDITIONS, TABLES, WORK, SETTLED = range(4)
"""The entries of `counters`. The last counts row factors whose tree was exhausted."""
HOPELESS, UNRANKED, RANKED = range(3)
"""The scores of a candidate that leaves too few others, of one that was not looked at, and the least of the rest."""
FEW = 128
"""Up to this many candidates, those that go with one of them fit into two words."""
ONE = np.uint64(1)
OVERHEAD, INVERSE_WORK = 60, 50
"""The work of a node or of a row of a table, apart from its loops; and that of an inverse."""
LEAST_PARENTS = 4
"""A node ranks only so many of its candidates that its level can afford this many nodes."""
LEAST_TRIES = 8
"""A level that has no node yet may try this many, or take twice its time, before the search gives up."""


class Structure(NamedTuple):
    """What is searched. The columns are 0, if `zero` is 1, the group itself, and more of its orbits."""

    modulus: Int
    factors: Indices
    given: Int
    """The row factors from this one on are drawn at random, as orbits of `row_group`."""
    row_group: Indices
    group: Indices
    zero: Int
    orbits: Int
    walks: Table
    """The rows of each closed walk of the longest forbidden length. Repeated columns give the shorter ones."""


class Sums(NamedTuple):
    """The tables of a node."""

    conditions: Table
    """A table's number, and the coefficients of the columns already chosen."""
    pairs: Table
    """The coefficients (a, b) of each table."""
    closing: Annotated[Array, "u1[::1]"]
    """For each table, the values of a·x + b·y that close a cycle."""
    terms: Table
    keys: Longs
    numbers: Indices
    """With `keys`, a hash table."""


class Paths(NamedTuple):
    """The walks that leave the newest column, for the exact test."""

    shifts: Table
    sums: Table
    ends: Table
    befores: Table
    seen: Longs
    """For each sum, the work done when its end node was begun."""


class Beam(NamedTuple):
    """Every candidate of every node entered. A candidate that is entered is itself a node."""

    values: Indices
    scores: Indices
    parents: Indices
    firsts: Indices
    ends: Indices
    """With `firsts`, where a node's own candidates stand."""
    order: Indices
    places: Indices
    """By score while sorting, and by value while ranking."""
    entered: Longs
    """Hashes of the nodes, since each is reached in many orders and guises."""
    partners: Annotated[Array, "u8[:, ::1]"]
    """For each of a few candidates, a bit for each that goes with it."""
    spare: Indices
    columns: Indices
    nodes: Longs
    """How many nodes were entered, by their number of orbits."""
    counters: Longs
    random: Annotated[Array, "u8[::1]"]


@helper
def _slot(keys: Array, size: int, key: int) -> int:
    place: int = (key * MIX >> 32) & (size - 1)
    while keys[place] and keys[place] != key:
        place = (place + 1) & (size - 1)
    return place


@routine
def _list_conditions(structure: Structure, sums: Sums, counters: Array) -> bool:
    """Keep one walk of each kind, with x first and y in its first half. False if the tables do not fit."""
    modulus, factors, walks = structure.modulus, structure.factors, structure.walks
    length, size, steps = walks.shape[1], len(sums.keys), sums.terms[0]
    for place in range(size):
        sums.keys[place] = 0
    count = tables = unit = 0
    for walk in range(len(walks)):
        for step in range(length):
            steps[step] = plus(factors[walks[walk, step]], modulus - factors[walks[walk, (step + 1) % length]], modulus)
        if walk == 0 or walks[walk, 1] != walks[walk - 1, 1]:
            unit = inverse_of(signed(steps[0]), modulus)
        for step in range(length):
            steps[step] = times(steps[step], unit, modulus)
        for second in range(1, length // 2 + 1):
            pair, others, key = signed(steps[0]) * modulus + steps[second], 0, 0
            for step in range(1, length):
                if step != second:
                    others += 1
                    sums.conditions[count, others] = modulus - steps[step]
                    key += mixed(steps[step] + pair * modulus)
            place = _slot(sums.keys, size, key)
            if not sums.keys[place]:
                sums.keys[place] = key
                place = _slot(sums.keys, size, pair)
                if not sums.keys[place]:
                    sums.keys[place], sums.numbers[place] = pair, tables
                    sums.pairs[tables, 0], sums.pairs[tables, 1] = steps[0], steps[second]
                    tables += 1
                sums.conditions[count, 0] = sums.numbers[place]
                count += 1
    counters[CONDITIONS], counters[TABLES] = count, tables
    counters[WORK] += len(walks) * length * 12
    return bool(tables * modulus <= len(sums.closing))


@routine
def _fill_tables(structure: Structure, sums: Sums, columns: Array, width: int, counters: Array) -> None:
    modulus, others, terms = structure.modulus, structure.walks.shape[1] - 2, sums.terms
    for place in range(np.uint64(counters[TABLES] * modulus)):
        sums.closing[place] = 0
    middle, outer = width if others > 1 else 1, width if others > 2 else 1
    terms[1, 0] = terms[2, 0] = 0
    for condition in range(counters[CONDITIONS]):
        for other in range(others):
            for column in range(width):
                terms[other, column] = times(sums.conditions[condition, other + 1], columns[column], modulus)
        table = np.uint64(sums.conditions[condition, 0] * modulus)
        for third in range(outer):
            for second in range(middle):
                rest = plus(terms[2, third], terms[1, second], modulus)
                for first in range(np.uint64(width)):
                    sums.closing[table + plus(terms[0, first], rest, modulus)] = 1
    counters[WORK] += (
        counters[CONDITIONS] * width * (middle * outer + 4 * others) // 2 + counters[TABLES] * modulus // 60
    )


@routine
def _sieve(structure: Structure, sums: Sums, values: Array, first: int, end: int, new: int, counters: Array) -> int:
    """Move to the front of a range the values that close no cycle with the orbit of `new`, and return their end."""
    modulus, work = structure.modulus, 0
    for unit in structure.group:
        column = times(unit, new, modulus)
        for number in range(counters[TABLES]):
            if end == first:
                break
            factor, table = sums.pairs[number, 0], np.uint64(number * modulus)
            offset, kept = times(sums.pairs[number, 1], column, modulus), np.uint64(first)
            for place in range(np.uint64(first), np.uint64(end)):
                value = values[kept] = values[place]
                term = signed(value) if factor == 1 else times(factor, value, modulus)
                kept += np.uint64(1) - sums.closing[table + plus(term, offset, modulus)]
            work += (end - first) * (1 if factor == 1 else 3) + 10
            end = signed(kept)
    counters[WORK] += work // 2
    return end


@routine
def _has_girth(structure: Structure, paths: Paths, columns: Array, width: int, counters: Array) -> bool:
    """Whether no short cycle meets the last column: two walks from it to one node never have the same sum."""
    modulus, height, shifts = structure.modulus, len(structure.factors), paths.shifts
    for row in range(height):
        for column in range(width):
            shifts[row, column] = times(structure.factors[row], columns[column], modulus)
        paths.sums[1, row], paths.ends[1, row], paths.befores[1, row] = shifts[row, width - 1], row, width - 1
    counters[WORK] += 2 * height * width + OVERHEAD
    count, longest = height, structure.walks.shape[1]
    for length in range(2, longest + 1):
        now, old, longer = length & 1, 1 - (length & 1), 0
        for end in range(height if now else width):
            counters[WORK] += count
            stamp = counters[WORK]
            for walk in range(np.uint64(count)):
                if paths.befores[old, walk] == end:
                    continue
                here = paths.ends[old, walk]
                step = signed(shifts[end, here]) if now else modulus - shifts[here, end]
                total = plus(paths.sums[old, walk], step, modulus)
                if paths.seen[total] == stamp:
                    return False
                paths.seen[total] = stamp
                if length < longest:
                    paths.sums[now, longer], paths.ends[now, longer], paths.befores[now, longer] = total, end, here
                    longer += 1
        count = longer
    return True


@routine
def _write_columns(structure: Structure, beam: Beam, node: int, orbits: int) -> int:
    """The multipliers of a node, with its own orbit last. Returns their number."""
    size, beam.columns[0] = len(structure.group), 0
    for orbit in range(orbits - 1, -1, -1):
        for place in range(size):
            column = times(structure.group[place], beam.values[node], structure.modulus)
            beam.columns[structure.zero + orbit * size + place] = column
        node = beam.parents[node]
    return structure.zero + orbits * size


@routine
def _is_new(structure: Structure, beam: Beam, width: int, salt: int) -> bool:
    """Whether no node was entered whose columns a unit, and without a group a constant, takes to these.

    Such nodes have the same code and the same score, so the best few would fill the beam.
    """
    modulus, size, key = structure.modulus, len(structure.group), salt
    if size == 1:
        key += affine_hash(beam.columns, width, modulus)
        beam.counters[WORK] += 10 * width + INVERSE_WORK
    else:
        for column in range(structure.zero, width, size):
            inverse = inverse_of(signed(beam.columns[column]), modulus)
            if times(inverse, beam.columns[column], modulus) == 1:
                key += hash_of_image(beam.columns, width, modulus, inverse, 0)
            beam.counters[WORK] += 3 * width + INVERSE_WORK
    place = (key >> 32) & (len(beam.entered) - 1)
    known, beam.entered[place] = beam.entered[place] == key, key
    return not known


@routine
def _least_of_orbits(structure: Structure, beam: Beam) -> int:
    """Put one value of each orbit after the root, in random order, and return their end."""
    modulus, end = structure.modulus, 1
    for value in range(modulus):
        beam.spare[value] = 0
    for value in range(1, modulus):
        if not beam.spare[value]:
            for unit in structure.group:
                beam.spare[times(unit, value, modulus)] = 1
            other = 1 + random_below(beam.random, end)
            beam.values[end] = beam.values[other]
            beam.values[other] = value
            end += 1
    beam.counters[WORK] += 4 * modulus
    return end


@routine
def _drop_self_closing(structure: Structure, sums: Sums, values: Array, first: int, end: int, counters: Array) -> int:
    """Move to the front of a range the values that close no cycle with their own orbit, and return their end."""
    modulus = structure.modulus
    for unit in structure.group:
        for number in range(counters[TABLES]):
            factor = signed(plus(sums.pairs[number, 0], times(sums.pairs[number, 1], unit, modulus), modulus))
            if factor:
                table, kept = np.uint64(number * modulus), np.uint64(first)
                for place in range(np.uint64(first), np.uint64(end)):
                    value = values[kept] = values[place]
                    kept += np.uint64(1) - sums.closing[table + np.uint64(times(factor, value, modulus))]
                counters[WORK] += 2 * (end - first) + 5
                end = signed(kept)
    return end


@routine
def _rank(structure: Structure, sums: Sums, beam: Beam, first: int, end: int, missing: int, allowance: int) -> int:
    """Score candidates by how many others they leave, while the allowance lasts. Returns the most that one leaves."""
    counters, most = beam.counters, 0
    limit, place = counters[WORK] + allowance, first + random_below(beam.random, end - first)
    for _ in range(first, end):
        place, left = place + 1 if place + 1 < end else first, end - first
        beam.scores[place] = UNRANKED
        if counters[WORK] < limit:
            for other in range(np.uint64(left)):
                beam.spare[other] = beam.values[np.uint64(first) + other]
            left = _sieve(structure, sums, beam.spare, 0, left, beam.values[place], counters)
            beam.scores[place] = RANKED + left if left >= missing else HOPELESS
            most = max(most, left)
    return most if allowance else end - first


@routine
def _rank_by_pairs(structure: Structure, sums: Sums, beam: Beam, first: int, end: int, missing: int) -> None:
    """Score each of a few candidates by how many pairs of others, which go together, it leaves."""
    count, partners = end - first, beam.partners
    for one in range(count):
        beam.places[beam.values[first + one]] = one
        partners[one, 0] = partners[one, 1] = 0
    for one in range(count):
        for other in range(np.uint64(one)):
            beam.spare[other] = beam.values[np.uint64(first) + other]
        for place in range(_sieve(structure, sums, beam.spare, 0, one, beam.values[first + one], beam.counters)):
            partner = signed(beam.places[beam.spare[place]])
            partners[one, partner >> 6] |= ONE << np.uint64(partner & 63)
            partners[partner, one >> 6] |= ONE << np.uint64(one & 63)
    for one in range(count):
        low, high, pairs, useful = partners[one, 0], partners[one, 1], 0, 0
        for word in range(2):
            rest = partners[one, word]
            while rest:
                partner = 64 * word + lowest_one(rest)
                shared = count_ones(partners[partner, 0] & low) + count_ones(partners[partner, 1] & high)
                pairs, useful, rest = pairs + shared, useful + (shared >= missing - 1), rest & (rest - ONE)
        beam.scores[first + one] = RANKED + pairs // 2 if useful >= missing else HOPELESS
        beam.counters[WORK] += 3 * (count_ones(low) + count_ones(high))


@routine
def _sort(beam: Beam, first: int, end: int) -> None:
    """Put a level's candidates into `order`, by falling score."""
    top = 0
    for node in range(first, end):
        top = max(top, signed(beam.scores[node]))
    for score in range(top + 2):
        beam.places[score] = 0
    for node in range(first, end):
        beam.places[top - beam.scores[node] + 1] += 1
    for score in range(top):
        beam.places[score + 1] += beam.places[score]
    for node in range(first, end):
        beam.order[beam.places[top - beam.scores[node]]] = node
        beam.places[top - beam.scores[node]] += 1
    beam.counters[WORK] += 4 * (end - first)


@routine
def _beam_search(structure: Structure, sums: Sums, paths: Paths, beam: Beam, allowance: int, blind: int) -> int:
    """Enter the best nodes of each level until it has had its part of the allowance."""
    counters, salt, outcome = beam.counters, random_below(beam.random, 1 << 31) * MIX, EXHAUSTED
    beam.values[0], beam.scores[0], beam.parents[0] = 1, UNRANKED, 0
    first, end, most, part = 0, 1, structure.modulus, allowance // max(structure.orbits - 1, 1)
    for orbits in range(1, structure.orbits + 1):
        _sort(beam, first, end)
        missing, used, few, most = structure.orbits - orbits, end, most <= FEW, 0
        limit = counters[WORK] + (part if orbits > blind + 1 else 0)
        room = end + (len(beam.values) - end) // max(missing, 1)
        for rank in range(end - first):
            node = signed(beam.order[rank])
            if beam.scores[node] == HOPELESS:
                break
            overdue = rank >= LEAST_TRIES and counters[WORK] >= limit + part
            if overdue or (used > end and (counters[WORK] >= limit or used >= room)):
                outcome = CUT
                break
            width = _write_columns(structure, beam, node, orbits)
            if orbits > 1 and not _is_new(structure, beam, width, salt):
                continue
            # For single columns the tables miss nothing.
            sieved = orbits > 1 and missing > 0 and len(structure.group) == 1
            if not sieved and not _has_girth(structure, paths, beam.columns, width, counters):
                continue
            beam.nodes[orbits] += 1
            if not missing:
                return FOUND
            if orbits == 1:
                if not _list_conditions(structure, sums, counters):
                    return EXHAUSTED
                beam.firsts[0], beam.ends[0] = 1, _least_of_orbits(structure, beam)
            start = signed(beam.firsts[beam.parents[node]])
            left = used + signed(beam.ends[beam.parents[node]]) - start
            if left > len(beam.values):
                return CUT
            for place in range(left - used):
                beam.values[used + place], beam.parents[used + place] = beam.values[start + place], node
            _fill_tables(structure, sums, beam.columns, width, counters)
            left = _sieve(structure, sums, beam.values, used, left, beam.values[node], counters)
            left = _drop_self_closing(structure, sums, beam.values, used, left, counters)
            if left - used < missing:
                continue
            ranking = part // LEAST_PARENTS if missing > 1 and orbits > blind else 0
            if ranking and few and left - used <= FEW:
                _rank_by_pairs(structure, sums, beam, used, left, missing - 1)
            else:
                most = max(most, _rank(structure, sums, beam, used, left, missing - 1, ranking))
            beam.firsts[node], beam.ends[node], used = used, left, left
        if used == end:
            break
        first, end = end, used
    return outcome


@kernel("i8(Structure, Sums, Paths, Beam, i8, i8)", Structure, Sums, Paths, Beam)
def search(structure: Structure, sums: Sums, paths: Paths, beam: Beam, allowance: int, blind: int) -> int:
    """One beam search; or, where each starts elsewhere, as many as the allowance of work pays for.

    The first `blind` orbits after the group itself are taken at random, and each leaves a quarter of the beam.
    """
    factors, size, limit = structure.factors, len(structure.row_group), beam.counters[WORK] + allowance
    while True:
        for row in range(structure.given, len(factors), size):
            drawn = 1 + random_below(beam.random, structure.modulus - 1)
            for place in range(size):
                factors[row + place] = times(structure.row_group[place], drawn, structure.modulus)
        outcome = _beam_search(structure, sums, paths, beam, allowance >> 2 * blind, blind)
        beam.counters[SETTLED] += outcome == EXHAUSTED
        if outcome == FOUND or (structure.given == len(factors) and (outcome == EXHAUSTED or not blind)):
            return outcome
        if beam.counters[WORK] >= limit:
            return CUT
