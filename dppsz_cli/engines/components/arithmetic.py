"""The exact arithmetic, in Python. The kernel only says what to add and multiply.

Weights come as integers. Those that are decimal once they add up to 1 are used so: a free variable
then costs no digit, and in a Bayesian network most are free.
"""

from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal, Inexact, localcontext
from functools import cache
from math import prod
from typing import Any

import numpy as np
from gmpy2 import mpz

from dppsz_cli.engines.components.state import BRANCH, FINISH, REUSE, Counter
from dppsz_cli.exact import product

Number = Any  # an `int`, or with weights a `Decimal`
_EXACT = Context(MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[Inexact])
_BYTES_PER_NUMBER = 150  # with its place in the dictionary, and without its digits
_DECIMAL_ZERO = Decimal()


class Arithmetic:
    """Its stack has a product for each branch that is under way, or waits for its sibling."""

    def __init__(self, variables: int, weights: dict[int, tuple[int, int]], factor: int) -> None:
        self.bytes = 0  # that the known counts take, at most
        self._known: dict[int, Number] = {}  # by entry of the cache
        self._stack: list[Number] = []
        # The whole formula's parts, which the bottom of the stack lacks: how many, their product.
        self._top_parts: list[tuple[int, Number]] = []
        # Each variable has three factors: for being false, free and true.
        self._factors: list[Number] = [1] * (3 * variables) if weights else []
        scales, self._size_of = [factor], _bytes_of_decimal if weights else _bytes_of_integer
        with localcontext(_EXACT):
            for variable, (if_true, if_false) in weights.items():
                total = if_true + if_false
                is_decimal = total > 0 and not pow(mpz(10), total.bit_length(), total)
                scales.append(total if is_decimal else 1)
                own = (_decimal(w) / _decimal(scales[-1]) for w in (if_false, total, if_true))
                self._factors[3 * variable : 3 * variable + 3] = map(Decimal.normalize, own)
        self._scale = product(scales)
        two: Number = Decimal(2) if weights else 2
        self._twos = cache(lambda free: two**free if free >= 0 else 0 * two)
        self.is_neutral = np.array([factor == 1 for factor in self._factors], np.bool_)

    def follow(self, instructions: list[int]) -> int:
        """Return the bytes of the counts that it has finished."""
        stack, known, factor, twos = self._stack, self._known, self._factors.__getitem__, self._twos
        at, before = 0, self.bytes
        with localcontext(_EXACT):
            while at < len(instructions):
                instruction, operand = instructions[at], instructions[at + 1]
                at += 2
                if instruction == BRANCH:
                    start, at = at + 1, at + 1 + instructions[at]
                    stack.append(prod(map(factor, instructions[start:at]), start=twos(operand)))
                elif instruction == FINISH:
                    total = known[operand] = stack.pop() + stack.pop()
                    if len(stack) > 1:
                        stack[-1] *= total
                    else:
                        self._note_top_part(total)
                    self.bytes += self._size_of(total)
                else:
                    stack[-1] *= known[operand] if instruction == REUSE else 0
        return self.bytes - before

    def _note_top_part(self, count: Number) -> None:
        """Equally many parts are multiplied together. One at a time would take quadratic time."""
        parts = 1
        while self._top_parts and self._top_parts[-1][0] == parts:
            count, parts = count * self._top_parts.pop()[1], 2 * parts
        self._top_parts.append((parts, count))

    def forget(self) -> None:
        self._known.clear()
        self.bytes = 0

    def certain(self, counter: Counter) -> int:
        """The count so far. A branch adds nothing while a part of it may yet have no model."""
        stack, frames = self._stack.copy(), counter.frames[: counter.counters.depth + 1]
        below: Number = 1
        with localcontext(_EXACT):
            for branches, next_child, end in frames[["branches", "next_child", "end"]].tolist()[
                ::-1
            ]:
                latest = stack.pop() * below * (next_child == end) if branches else 0
                below = latest + (stack.pop() if branches == 2 else 0)
            if below:
                below *= prod(count for _, count in reversed(self._top_parts))
            if isinstance(below, int):
                return product([below, self._scale])
            whole, _, places = f"{below:f}".partition(".")
        return int(mpz(whole + places, 10) * self._scale // mpz(10) ** len(places))


def _decimal(number: int) -> Decimal:
    return Decimal(str(mpz(number)))


def _bytes_of_integer(number: int) -> int:
    return _BYTES_PER_NUMBER + number.bit_length() // 7


def _bytes_of_decimal(number: Decimal) -> int:
    return _BYTES_PER_NUMBER + (number.adjusted() - _DECIMAL_ZERO.quantize(number).adjusted()) // 2
