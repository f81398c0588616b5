"""Random circuits with a known number of inputs, written in the many ways that tools do."""

from collections.abc import Iterator
from itertools import product
from random import Random
from typing import NamedTuple

_Gate = tuple[int, str, list[int]]
_ARITIES = {"and": (2, 2, 2, 3, 4), "xor": (2, 2, 2, 3), "mux": (3,), "majority": (3,)}


class Style(NamedTuple):
    xor_share: float = 0.4
    window: int = 10**9  # operands are among so many of the latest signals
    constant_share: float = 0  # of the operands
    is_one_sided: bool = False  # Plaisted–Greenbaum
    outputs: str = "units"  # or "clause", which asks for one of them, or "none"

    @classmethod
    def drawn(cls, random: Random) -> "Style":
        choices = (0.1, 0.5, 0.8), (40, 400, 10**9), (0, 0.03), (False, False, True)
        style = cls(*map(random.choice, choices))  # type: ignore[arg-type]
        return style._replace(
            outputs=random.choice(("units", "clause", "none")[: 3 - style.is_one_sided])
        )


def random_netlist(inputs: int, gates: int, style: Style, seed: int) -> list[list[int]]:
    """Shuffled. The outputs ask for the values that they have on one assignment."""
    random, true = Random(seed), inputs + gates + 1
    netlist = list(_gates(random, inputs, true, style))
    holding = {true, *(x * random.choice((1, -1)) for x in range(1, inputs + 1))}
    for gate, kind, operands in netlist:
        forcing = (c for c in _clauses(gate, kind, operands) if holding.isdisjoint(c))
        holding.add(next(forcing)[0])
    unread = sorted(
        holding - {true} - {s * x for *_, own in netlist for x in own for s in (1, -1)}, key=abs
    )
    outputs = unread[-32:] if style.outputs != "none" else []
    clauses = [[true], *([outputs] if style.outputs == "clause" else ([x] for x in outputs))]
    wanted = set(outputs)
    for definition in reversed(netlist):
        own = [c for c in _clauses(*definition) if -c[0] in wanted or not style.is_one_sided]
        wanted.update(literal for clause in own for literal in clause[1:])
        clauses += own
    names = [0, *(x * random.choice((1, -1)) for x in random.sample(range(1, true + 1), true))]
    renamed = [
        [names[x] if x > 0 else -names[-x] for x in random.sample(c, len(c))] for c in clauses
    ]
    return random.sample(renamed, len(renamed))


def _gates(random: Random, inputs: int, true: int, style: Style) -> Iterator[_Gate]:
    for gate in range(inputs + 1, true):
        is_xor = random.random() < style.xor_share
        kind = "xor" if is_xor else random.choice(("and", "and", "mux", "majority"))
        among = range(max(gate - style.window, 1), gate)
        operands = random.sample(among, random.choice(_ARITIES[kind]))
        operands[0] = true if random.random() < style.constant_share else operands[0]
        yield gate, kind, [x * random.choice((1, -1)) for x in operands]


def _clauses(gate: int, kind: str, operands: list[int]) -> list[list[int]]:
    """Each starts with the gate's literal."""
    if kind == "and":
        return [[gate, *(-x for x in operands)], *([-gate, x] for x in operands)]
    if kind == "xor":
        rows = product(*((x, -x) for x in operands))
        return [[gate if len(set(row) - set(operands)) % 2 else -gate, *row] for row in rows]
    x, y, z = operands
    if kind == "mux":
        return [[gate, -x, -y], [-gate, -x, y], [gate, x, -z], [-gate, x, z]]
    return [[s * gate, -s * a, -s * b] for s in (1, -1) for a, b in ((x, y), (x, z), (y, z))]
