"""Construct-Σ (Algorithm 4), one member at a time.

The K-wise independent family H is the polynomials of degree below K over GF(p). A member of Σ
sorts the variables by their placements h(0), h(1), …, with ties going by variable number.
"""

import math
from typing import NamedTuple

import numpy as np

from dppsz_cli.jit import Array, Int64s, UInt32s, helper, kernel
from dppsz_cli.paper.bounds import least_prime


class Member(NamedTuple):
    """A polynomial of H, with what it takes to sort by it and to move on to the next."""

    p: int
    coefficients: Int64s  # the constant first
    stride: Int64s
    counts: Int64s


class HashFamily:
    def __init__(self, variables: int, tau: int) -> None:
        self.variables = variables
        self.independence = max(1, min(tau, variables))
        self.p = least_prime(variables)
        self.size: int = self.p**self.independence
        # Counting 0, 1, 2, … would start with p shifts of one order. Steps of size / φ spread
        # well, and reach every member because they are coprime to the size.
        self._stride = (math.isqrt(5 * self.size**2) - self.size) // 2
        self._stride += self._stride % self.p == 0

    def member(self, index: int) -> Member:
        """Members count from 0, which is the zero polynomial and so the order 1, 2, 3, …."""
        coefficients = self._digits(index * self._stride % self.size)
        return Member(self.p, coefficients, self._digits(self._stride), np.zeros(self.p, np.int64))

    def order(self, index: int) -> Array:
        order = np.empty(self.variables, np.uint32)
        sort_by_placement(self.member(index), order)
        return order

    def _digits(self, number: int) -> Array:
        digits = np.zeros(self.independence, np.int64)
        for place in range(self.independence):
            number, digits[place] = divmod(number, self.p)
        return digits


@helper
def _placement(member: Member, variable: int) -> int:
    """γ(x)."""
    value = 0
    for power in range(len(member.coefficients) - 1, -1, -1):
        value = (value * variable + member.coefficients[power]) % member.p
    return value


@kernel
def sort_by_placement(member: Member, order: UInt32s) -> None:
    counts = member.counts
    for value in range(member.p):
        counts[value] = 0
    for variable in range(len(order)):
        counts[_placement(member, variable)] += 1
    for value in range(1, member.p):
        counts[value] += counts[value - 1]
    for variable in range(len(order) - 1, -1, -1):
        value = _placement(member, variable)
        counts[value] -= 1
        order[counts[value]] = variable


@helper
def next_member(member: Member) -> bool:
    """Move on by one member; return False on coming round to member 0."""
    carry, is_zero = 0, True
    for power in range(len(member.coefficients)):
        total = member.coefficients[power] + member.stride[power] + carry
        carry, member.coefficients[power] = total // member.p, total % member.p
        is_zero &= member.coefficients[power] == 0
    return not is_zero
