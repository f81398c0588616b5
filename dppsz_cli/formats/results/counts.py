"""A count as text: an integer, or a fraction if the models have weights."""

import decimal
import math
from fractions import Fraction

Number = int | Fraction
_JSON_DIGITS = 40  # of a fraction that has no end as a decimal


def result_lines(count: Number | None, lower_bound: Number | None) -> str:
    """The Model Counting Competition's, or else what is known."""
    if count is None:
        unit = " models" if isinstance(lower_bound, int) else ""
        return (
            "" if lower_bound is None else f"c lower bound: at least {exact(lower_bound)}{unit}\n"
        )
    logarithm = _log10(abs(Fraction(count))) if count else -math.inf
    form = "int" if isinstance(count, int) else "frac" if _decimal(count) is None else "float"
    estimate = f"c s {'neg' * (count < 0)}log10-estimate {logarithm:.15g}\n"
    return f"{estimate}c s exact arb {form} {exact(count)}\n"


def json_members(count: Number | None, lower_bound: Number | None) -> str:
    members = f'"count": {_json(count)}, "lower_bound": {_json(lower_bound)}'
    return f'{members}, "fraction": "{_ratio(count)}"' if isinstance(count, Fraction) else members


def _log10(number: Fraction) -> float:
    """The difference of two floats would lose digits to a long numerator and denominator."""
    if abs(number - 1) < 1 / 2:
        return math.log1p(number - 1) / math.log(10)
    shift = number.numerator.bit_length() - number.denominator.bit_length()
    leading = (number.numerator << max(-shift, 0)) / (number.denominator << max(shift, 0))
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
        return _decimal(number) or str(decimal.Decimal(number.numerator) / number.denominator)


def exact(number: Number) -> str:
    return _decimal(number) or _ratio(number)


def _ratio(number: Number) -> str:
    return f"{_decimal(number.numerator)}/{_decimal(number.denominator)}"


def _decimal(number: Number) -> str | None:
    """None if it has no end. `str` is quadratic, and a count may have millions of digits."""
    top, bottom = number.numerator, number.denominator
    places = bottom.bit_length() - 1
    if pow(10, places, bottom):
        return None
    twos = max((top & -top).bit_length() - 1, 0)
    with decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN):
        scaled = (
            decimal.Decimal((top >> twos) * (10**places // bottom)) * decimal.Decimal(2) ** twos
        )
        return f"{scaled.scaleb(-places).normalize():f}"
