"""Exact numbers of millions of digits. Python's own take quadratic time, so GMP does the work."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import zip_longest
from numbers import Rational
from typing import NamedTuple, cast

from gmpy2 import mpq, mpz


@Rational.register
class _Reduced(NamedTuple):
    """`Fraction` takes these as they are, and seeks no common divisor."""

    numerator: int
    denominator: int


def product(factors: Iterable[int]) -> int:
    """Factors of about one size are multiplied together."""
    level = [mpz(1), *map(mpz, factors)]
    while len(level) > 1:
        level = [a * b for a, b in zip_longest(level[::2], level[1::2], fillvalue=mpz(1))]
    return int(level[0])


def fraction(numerator: int, denominator: int) -> Fraction:
    reduced = mpq(numerator, denominator)
    return Fraction(cast(Rational, _Reduced(int(reduced.numerator), int(reduced.denominator))))
