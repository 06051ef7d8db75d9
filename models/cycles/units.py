"""Small groups of units modulo N."""

from functools import lru_cache
from math import gcd

Group = tuple[int, ...]


@lru_cache(maxsize=100_000)
def roots_of_unity(order: int, modulus: int) -> list[int]:
    """The units a with a**order = 1, in rising order."""
    roots = [1 % modulus]
    for generator, period in _generators(modulus):
        if (count := gcd(order, period)) > 1:
            powers = powers_of(pow(generator, period // count, modulus), modulus)
            roots = [root * power % modulus for root in roots for power in powers]
    return sorted(roots)


def powers_of(unit: int, modulus: int) -> Group:
    """The cyclic group that a unit generates, from 1 on."""
    powers = [1]
    while (following := powers[-1] * unit % modulus) > 1:
        powers.append(following)
    return tuple(powers)


def cyclic_groups(order: int, modulus: int) -> list[Group]:
    """Each cyclic group of this order once."""
    groups: list[Group] = []
    seen: set[int] = set()
    if len(roots := roots_of_unity(order, modulus)) >= order:
        for root in roots:
            if root not in seen:
                seen.update(group := powers_of(root, modulus))
                if len(group) == order:
                    groups.append(group)
    return groups


def signed_groups(order: int, modulus: int) -> list[Group]:
    """The groups of this order that are a cyclic group times ±1, and not cyclic themselves."""
    halves = cyclic_groups(order // 2, modulus) if order % 4 == 0 else []
    groups = {tuple(sorted({*half, *(modulus - unit for unit in half)})) for half in halves}
    return sorted(group for group in groups if len(group) == order)


def unit_generators(modulus: int) -> list[int]:
    """Units of which every unit is a product."""
    return [unit for unit, _ in _generators(modulus)]


@lru_cache(maxsize=100_000)
def _generators(modulus: int) -> list[tuple[int, int]]:
    """Units, with their orders, of whose cyclic groups the group of all units is the direct product."""
    found = []
    for prime, power in _prime_powers(modulus):
        period, rest = power - power // prime, modulus // power
        if prime == 2:
            local = [(power - 1, 2)] if power > 2 else []
            if power > 4:
                local.append((5, period // 2))
        else:
            cofactors = [period // factor for factor, _ in _prime_powers(period)]
            primitive = (a for a in range(2, power) if a % prime and all(pow(a, k, power) != 1 for k in cofactors))
            local = [(next(primitive), period)]
        found += [((1 + (unit - 1) * rest * pow(rest, -1, power)) % modulus, order) for unit, order in local]
    return found


def _prime_powers(number: int) -> list[tuple[int, int]]:
    found, prime = [], 2
    while prime * prime <= number:
        power = 1
        while number % prime == 0:
            number, power = number // prime, power * prime
        if power > 1:
            found.append((prime, power))
        prime += 1
    return [*found, (number, number)] if number > 1 else found
