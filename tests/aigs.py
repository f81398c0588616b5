"""Small circuits in AIGER, and what they do, by plain simulation."""

import io
from dataclasses import dataclass, field
from functools import partial
from itertools import product


@dataclass
class Design:
    """Numbered as in binary AIGER. A latch is its next state and its reset value."""

    inputs: int
    latches: list = field(default_factory=list)
    gates: list = field(default_factory=list)
    outputs: list = field(default_factory=list)
    bad: list = field(default_factory=list)
    constraints: list = field(default_factory=list)
    symbols: str = ""

    @property
    def last(self):
        return self.inputs + len(self.latches) + len(self.gates)

    def conjoin(self, x, y):
        self.gates.append((max(x, y), min(x, y)))
        return 2 * self.last

    def choose(self, condition, then, otherwise):
        branches = self.conjoin(condition, then), self.conjoin(condition ^ 1, otherwise)
        return self.conjoin(branches[0] ^ 1, branches[1] ^ 1) ^ 1

    def xor(self, x, y):
        return self.choose(x, y ^ 1, y)

    def carry(self, x, y, z, sign=0):
        """With the other sign, it only looks like one."""
        both, third = self.conjoin(x, y), self.conjoin(self.xor(x, y) ^ sign, z)
        return self.conjoin(both ^ 1, third ^ 1) ^ 1

    def step(self, inputs, state):
        """The properties' values, whether the constraints hold, and the next state."""
        values = [0, *inputs, *state]

        def value(literal):
            return values[literal >> 1] ^ literal & 1

        for x, y in self.gates:
            values.append(value(x) & value(y))
        following = tuple(value(latch[0]) for latch in self.latches)
        properties = [value(literal) for literal in self.bad or self.outputs]
        return properties, all(map(value, self.constraints)), following

    def first_failing_frame(self, frames):
        states = set(product(*([reset] if reset < 2 else [0, 1] for _, reset in self.latches)))
        for frame in range(frames):
            steps = [self.step(row, state) for row in rows(self.inputs) for state in states]
            if any(is_held and any(properties) for properties, is_held, _ in steps):
                return frame
            states = {following for _, is_held, following in steps if is_held}
        return None

    def accepts(self, witness):
        status, failing, first, *frames, end = witness.splitlines()
        state = tuple(map(int, first))
        resets = zip(state, (reset for _, reset in self.latches), strict=True)
        is_right = (status, end) == ("1", ".") and all(r > 1 or r == bit for bit, r in resets)
        for line in frames:
            properties, is_held, state = self.step([*map(int, line)], state)
            is_right &= is_held and len(line) == self.inputs
        return is_right and properties[int(failing.removeprefix("b"))]

    def binary(self):
        text = self._header("aig", self.last) + lines([*self.latches, *self._roots()])
        data = bytearray(text.encode())
        for gate, (x, y) in enumerate(self.gates, self.last - len(self.gates) + 1):
            for delta in (2 * gate - x, x - y):
                while delta > 127:
                    data.append(delta & 127 | 128)
                    delta >>= 7
                data.append(delta)
        return bytes(data) + self.symbols.encode()

    def ascii(self, rng):
        """With the variables renamed, some unused, and the gates in any order."""
        names = [0, *rng.sample(range(1, self.last + 4), self.last)]
        own = iter(range(2, 2 * self.last + 2, 2))
        leaves = [(next(own), *row) for row in [()] * self.inputs + self.latches]
        gates = rng.sample([(next(own), *row) for row in self.gates], len(self.gates))
        body = ([2 * names[x >> 1] | x & 1 for x in row] for row in leaves + self._roots() + gates)
        return (self._header("aag", self.last + 3) + lines(body) + self.symbols).encode()

    def file(self):
        return io.BytesIO(self.binary())

    def _header(self, kind, last):
        lists = self.latches, self.outputs, self.gates, self.bad, self.constraints
        return lines([(kind, last, self.inputs, *map(len, lists))])

    def _roots(self):
        return [(literal,) for literal in self.outputs + self.bad + self.constraints]


def lines(numbers):
    return "".join(" ".join(map(str, row)) + "\n" for row in numbers)


def rows(count):
    return product((0, 1), repeat=count)


def random_design(rng, latches=0):
    """It has constants, equal gates, XORs, choices, and gates that only look like those."""
    design = Design(rng.randint(0, 3 if latches else 6), [None] * latches)

    def pick():
        return rng.randint(rng.choice([0, 2 * max(design.last - 4, 0)]), 2 * design.last + 1)

    for _ in range(rng.randint(0, 14)):
        carry = partial(design.carry, sign=rng.randrange(2))
        kinds = [(design.conjoin, 2)] * 2 + [(design.xor, 2), (design.choose, 3), (carry, 3)]
        kind, count = rng.choice(kinds)
        kind(*(pick() for _ in range(count)))
        if design.gates and rng.random() < 0.2:
            x, y = design.gates[-1]
            design.gates[-1] = (x ^ 1, y) if x > y + 1 else (x, y)
    state = range(2 * design.inputs + 2, 2 * (design.inputs + latches) + 2, 2)
    design.latches = [
        (rng.choice([pick(), own - 2, own - 2]), rng.choice([0, 0, 0, 1, own])) for own in state
    ]
    rare = [design.conjoin(pick(), max(state, default=1)) for _ in range(rng.randint(1, 2))]
    design.outputs, design.bad = ([pick()], rare) if rng.random() < 0.5 else (rare, [])
    design.constraints = [pick() for _ in range(rng.choice([0, 0, 1, 2]))]
    return design


def multiplier(bits, is_swapped=False, wrong_at=None):
    """The product p of the words a and b. Swapping them gives other gates."""
    design = Design(2 * bits)
    a, b = range(2, 2 * bits + 2, 2), range(2 * bits + 2, 4 * bits + 2, 2)
    total = [0] * 2 * bits
    for shift, x in enumerate(b if is_swapped else a):
        carry = 0
        for place, y in enumerate(a if is_swapped else b, shift):
            term = design.conjoin(x, y)
            bits_here = total[place], term, carry
            total[place] = design.xor(design.xor(total[place], term), carry)
            carry = design.carry(*bits_here)
        total[shift + bits] = carry
    if wrong_at is not None:
        is_there = 1
        for place, literal in enumerate([*a, *b]):
            is_there = design.conjoin(is_there, literal ^ (~wrong_at >> place & 1))
        total[1] = design.xor(total[1], is_there)
    design.outputs = total
    design.symbols = lines(
        [(f"i{at}", f"{'ab'[at // bits]}[{at % bits}]") for at in range(2 * bits)]
        + [(f"o{at}", f"p[{at}]") for at in range(2 * bits)]
    )
    return design


def counter(bits, goal):
    """It counts the frames in which its input is true, and is bad at the goal."""
    design, carry, is_there = Design(1, [None] * bits, symbols="i0 up\nb0 full\n"), 2, 1
    for place in range(bits):
        bit = 4 + 2 * place
        design.latches[place], carry = (design.xor(bit, carry), 0), design.conjoin(bit, carry)
        is_there = design.conjoin(is_there, bit ^ (~goal >> place & 1))
    design.bad = [is_there]
    return design
