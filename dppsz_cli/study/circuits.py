"""A circuit that is hard for clause learning and has few inputs: a · b ≠ b · a."""

from itertools import product

import numpy as np

from dppsz_cli.errors import OptionError
from dppsz_cli.study.generators import Stream

_MOST_BITS = 256


class _Tseitin:
    """Gates of two operands as clauses. The literal 0 stands for false."""

    def __init__(self, inputs: int) -> None:
        self.variables = inputs
        self.clauses: list[list[int]] = []

    def both(self, x: int, y: int) -> int:
        if not (x and y):
            return 0
        self.variables += 1
        gate = self.variables
        self.clauses += [[-gate, x], [-gate, y], [gate, -x, -y]]
        return gate

    def either(self, x: int, y: int) -> int:
        return -self.both(-x, -y) if x and y else x or y

    def differ(self, x: int, y: int) -> int:
        if not (x and y):
            return x or y
        self.variables += 1
        gate = self.variables
        self.clauses += [[s * x, t * y, -s * t * gate] for s, t in product((1, -1), repeat=2)]
        return gate

    def multiply(self, left: list[int], right: list[int]) -> list[int]:
        total = [0] * (len(left) + len(right))
        for shift, factor in enumerate(right):
            carry = 0
            for place, bit in enumerate(left, shift):
                term, before = self.both(bit, factor), total[place]
                half = self.differ(term, before)
                total[place] = self.differ(half, carry)
                carry = self.either(self.both(term, before), self.both(half, carry))
            total[shift + len(left)] = carry
        return total


def commutativity_formula(bits: int, seed: int) -> tuple[list[list[int]], int]:
    """The clauses and the number of variables, with numbers, signs and clauses shuffled."""
    if bits > _MOST_BITS:
        raise OptionError(f"the factors may have at most {_MOST_BITS} bits")
    circuit, stream = _Tseitin(2 * bits), Stream(seed)
    a, b = list(range(1, bits + 1)), list(range(bits + 1, 2 * bits + 1))
    differences = map(circuit.differ, circuit.multiply(a, b), circuit.multiply(b, a))
    circuit.clauses.append([literal for literal in differences if literal])

    def shuffled(count: int) -> list[int]:
        return list(np.argsort(stream.below(2**62, count), kind="stable").tolist())

    n, clauses = circuit.variables, circuit.clauses
    names = [0, *((np.array(shuffled(n)) + 1) * stream.signs(n)).tolist()]
    renamed = [[names[x] if x > 0 else -names[-x] for x in clause] for clause in clauses]
    return [renamed[at] for at in shuffled(len(clauses))], n
