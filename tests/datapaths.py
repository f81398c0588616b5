"""Miters of small datapaths, whose verdict is known from how they are built."""

import random
from itertools import count

from tests.circuits import gate_clauses, loosened


class Datapath:
    """Words are lists of literals, the lowest bit first."""

    def __init__(self, seed=0, is_glued=False):
        """With an odd seed, a few definitions have redundant literals."""
        self.clauses, self.rng = [], random.Random(seed)
        self._names, self._is_glued, self._untidy_share = count(1), is_glued, seed % 2 / 200

    def word(self, bits):
        return [next(self._names) for _ in range(bits)]

    def gate(self, kind, *operands):
        """If glued, it is tied to its output by an asserted XNOR of ANDs and ORs, as by Yosys."""
        output = self._plain(kind, *operands)
        if not self._is_glued:
            return output
        (wire,) = self.word(1)
        both, neither = self._plain("and", wire, output), self._plain("and", -wire, -output)
        self.clauses.append([-self._plain("and", -both, -neither)])
        return wire

    def _plain(self, kind, *operands):
        self.clauses += gate_clauses(self.rng, output := next(self._names), operands, kind)
        return output

    def xor(self, x, y):
        return -self.gate("xor", x, y)

    def add(self, xs, ys):
        total, carry = [], []
        for place in range(max(len(xs), len(ys))):
            x, *others = xs[place : place + 1] + ys[place : place + 1] + carry
            carries = []
            for other in others:
                carries.append(self.gate("and", x, other))
                x = self.xor(x, other)
            total.append(x)
            carry = carries if len(carries) < 2 else [-self.gate("and", *(-c for c in carries))]
        return total + carry

    def multiply(self, xs, ys):
        low, high = [], []
        for x in xs:
            bit, *high = self.add(high, [self.gate("and", x, y) for y in ys])
            low.append(bit)
        return low + high

    def choose(self, condition, xs, ys):
        return [self.gate("mux", condition, x, y) for x, y in zip(xs, ys, strict=True)]

    def spoiled(self, word, leaves):
        """One bit is wrong for one assignment of the leaves."""
        place = self.rng.randrange(len(word))
        is_hit = self.gate("and", *(x * self.rng.choice((1, -1)) for x in leaves))
        return [self.xor(bit, is_hit) if at == place else bit for at, bit in enumerate(word)]

    def miter(self, xs, ys):
        differences = [self.xor(x, y) for x, y in zip(xs, ys, strict=True) if x != y]
        return [*loosened(self.clauses, 0, self._untidy_share), differences]


def product(bits, seed=0, is_faulty=False, is_glued=False):
    path = Datapath(seed, is_glued)
    a, b = path.word(bits), path.word(bits)
    p, q = path.multiply(a, b), path.multiply(b, a)
    return path.miter(p, path.spoiled(q, a + b) if is_faulty else q)


def accumulator(bits, seed=0, is_faulty=False, is_forwarded=False):
    """Too many inputs for one gate program. If forwarded, the operands are gates."""
    path = Datapath(seed)
    a, b, total = path.word(bits), path.word(bits), path.word(64)
    if is_forwarded:
        a, b = (path.choose(*path.word(1), own, path.word(bits)) for own in (a, b))
    p, q = path.multiply(a, b), path.multiply(b, a)
    q = path.spoiled(q, a + b) if is_faulty else q
    # The second sum is split, so that merging alone does not finish the check.
    low = path.add(total[:bits], q[:bits])
    high = path.add(path.add(total[bits:], q[bits:]), low[bits:])
    return path.miter(path.add(total, p)[:64], (low[:bits] + high)[:64])
