"""A caller's weights as exact fractions."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

from dppsz_cli.errors import OptionError
from dppsz_cli.lists import MAX_VARIABLES


def by_variable(weights: Any) -> dict[int, tuple[Fraction, Fraction]]:
    """Each variable's weight if true, and if false. As in a file, a lone one is a probability."""
    if not isinstance(weights, Mapping):
        raise OptionError(
            f"weights must map literals to numbers, not be a {type(weights).__name__}"
        )
    given = {_literal(literal): _fraction(literal, weight) for literal, weight in weights.items()}
    for literal, weight in list(given.items()):
        if -literal not in given:
            if not 0 <= weight <= 1:
                raise OptionError(
                    f"the weight of {literal} is no probability, so {-literal} needs one too"
                )
            given[-literal] = 1 - weight
    return {literal: (weight, given[-literal]) for literal, weight in given.items() if literal > 0}


def _literal(key: Any) -> int:
    is_integer = isinstance(key, Integral) and not isinstance(key, bool)
    if not (is_integer and 0 < abs(int(key)) <= MAX_VARIABLES):
        raise OptionError(f"weights are for literals, and {key!r} is none")
    return int(key)


def _fraction(literal: int, weight: Any) -> Fraction:
    """A float counts as the decimal that it prints as, so that 0.1 is a tenth."""
    if isinstance(weight, Rational):
        return Fraction(int(weight.numerator), int(weight.denominator))
    if isinstance(weight, Real | Decimal):
        with suppress(ValueError):
            return Fraction(str(weight))
    raise OptionError(f"the weight of {literal} must be a finite number, not {weight!r}")
