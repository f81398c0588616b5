"""A count as text: an integer, or a fraction if the models have weights."""

import decimal
import math
from fractions import Fraction

from gmpy2 import mpz, remove

Number = int | Fraction
_JSON_DIGITS = 40  # of a fraction that has no end as a decimal


def result_lines(count: Number | None, lower_bound: Number | None) -> str:
    """The Model Counting Competition's, or else what is known."""
    if count is None:
        unit = " models" if isinstance(lower_bound, int) else ""
        return (
            "" if lower_bound is None else f"c lower bound: at least {exact(lower_bound)}{unit}\n"
        )
    logarithm, text = _log10(abs(count.numerator), count.denominator), exact(count)
    form = "int" if isinstance(count, int) else "frac" if "/" in text else "float"
    estimate = f"c s {'neg' * (count < 0)}log10-estimate {logarithm:.15g}\n"
    return f"{estimate}c s exact arb {form} {text}\n"


def json_members(count: Number | None, lower_bound: Number | None) -> str:
    bound = _json(lower_bound)  # a count is its own
    members = f'"count": {"null" if count is None else bound}, "lower_bound": {bound}'
    return f'{members}, "fraction": "{_ratio(count)}"' if isinstance(count, Fraction) else members


def _log10(top: int, bottom: int) -> float:
    """The difference of two floats would lose digits to a long numerator and denominator."""
    if not top:
        return -math.inf
    if 2 * abs(top - bottom) < bottom:
        return math.log1p((top - bottom) / bottom) / math.log(10)
    shift = top.bit_length() - bottom.bit_length()
    leading = (top << max(-shift, 0)) / (bottom << max(shift, 0))
    return float(decimal.Decimal(leading).log10() + shift * decimal.Decimal(2).log10())


def _json(number: Number | None) -> str:
    if number is None:
        return "null"
    with decimal.localcontext(
        prec=_JSON_DIGITS,
        rounding=decimal.ROUND_FLOOR,
        Emax=decimal.MAX_EMAX,
        Emin=decimal.MIN_EMIN,
    ):
        if text := _decimal(number):
            return text
        top, bottom = map(decimal.Decimal, _ratio(number).split("/"))
        return str(top / bottom)


def exact(number: Number) -> str:
    return _decimal(number) or _ratio(number)


def _ratio(number: Number) -> str:
    return f"{mpz(number.numerator)}/{mpz(number.denominator)}"


def _decimal(number: Number) -> str | None:
    """None if it has no end. `str` is quadratic, and a count may have millions of digits."""
    odd, twos = remove(number.denominator, 2)
    fives = round((odd.bit_length() - 1 / 2) / math.log2(5))
    if odd != mpz(5) ** fives:
        return None
    places = max(twos, fives)
    scaled = abs(number.numerator) * mpz(5) ** (places - fives) << places - twos
    digits = str(scaled).zfill(places + 1)
    point = len(digits) - places
    return f"{'-' * (number < 0)}{digits[:point]}{'.' * (places > 0)}{digits[point:]}"
