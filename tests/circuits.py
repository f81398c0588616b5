"""Random circuits, tidy and untidy."""

import random
from itertools import count, product

from hypothesis import strategies as st


def gate_clauses(rng, gate, operands, kind):
    if kind == "and":
        return [[gate, *(-x for x in operands)], *([-gate, x] for x in operands)]
    if kind == "mux" and len(operands) >= 3:
        c, t, e = operands[:3]
        redundant = [[-t, -e, gate], [t, e, -gate]] * rng.randint(0, 1)
        return [[-c, -t, gate], [-c, t, -gate], [c, -e, gate], [c, e, -gate], *redundant]
    rows = list(product((1, -1), repeat=len(operands)))
    signs = [(-1) ** row.count(-1) if kind == "xor" else rng.choice((1, -1)) for row in rows]
    if len(set(signs)) == 1:
        signs[0] *= -1
    pairs = zip(rows, signs, strict=True)
    return [[*(s * x for s, x in zip(row, operands, strict=True)), g * gate] for row, g in pairs]


def random_circuit(inputs, gates, seed, flaws=0, constraints=0):
    """Each flaw halves a gate, lets one force both values, or has one read a later gate."""
    rng, clauses, n = random.Random(seed), [], inputs + gates
    flawed = {rng.randint(inputs + 1, n): rng.choice("hbc") for _ in range(flaws)}

    def literals(among, count):
        return [x * rng.choice((1, -1)) for x in rng.sample(among, min(count, len(among)))]

    for gate in range(inputs + 1, n + 1):
        flaw = flawed.get(gate)
        among = [x for x in range(1, n + 1 if flaw == "c" else gate) if x != gate]
        operands = literals(among, rng.choice((1, 2, 2, 2, 3, 3, 4, 5)))
        own = gate_clauses(rng, gate, operands, rng.choice(("and", "xor", "mux", "table")))
        if flaw == "b":
            weak = rng.choice(own)
            weak.remove(next(x for x in weak if abs(x) != gate))
        clauses += [clause for clause in own if flaw != "h" or gate in clause]
    clauses += [literals(range(1, n + 1), rng.choice((1, 2, 3, 3, 5))) for _ in range(constraints)]
    return clauses


def miter(inputs, gates, seed, is_faithful):
    """A circuit, a copy that builds its XORs from ANDs, and a clause that says they differ."""
    rng, clauses, fresh = random.Random(seed), [], count(inputs + 1)

    def gate(kind, *operands):
        clauses.extend(gate_clauses(rng, output := next(fresh), operands, kind))
        return output

    pairs = [(x, x) for x in range(1, inputs + 1)]
    for _ in range(gates):
        (a, a2), (b, b2), (c, c2) = rng.sample(pairs[-2 * inputs :], 3)
        both, both2 = (
            gate("and", a, -b),
            gate("and", a2, -b2 if is_faithful or rng.random() < 0.9 else b2),
        )
        same = -gate("and", -gate("and", both2, c2), -gate("and", -both2, -c2))
        pairs.append((gate("xor", both, c), same))
    differences = [-gate("xor", a, b) for a, b in pairs[-inputs:]]
    return [*clauses, differences]


def loosened(clauses, seed, share=0.15):
    """The same models: some clauses stand twice, with the two signs of a variable that is idle.

    It is below the clause's highest, so that a circuit numbered from its inputs up stays one.
    """
    rng, result = random.Random(seed), []
    for clause in clauses:
        taken = set(map(abs, clause))
        idle = rng.randint(1, max(taken, default=1))
        is_split = len(clause) > 1 and idle not in taken and rng.random() < share
        result += [[*clause, idle], [*clause, -idle]] if is_split else [clause]
    return result


def shuffled(clauses, seed):
    rng, n = random.Random(seed), max(abs(x) for clause in clauses for x in clause)
    names = [0, *(x * rng.choice((1, -1)) for x in rng.sample(range(1, n + 1), n))]
    renamed = [[names[x] if x > 0 else -names[-x] for x in rng.sample(c, len(c))] for c in clauses]
    return rng.sample(renamed, len(renamed))


@st.composite
def circuits(draw, inputs, most_gates, most_constraints=12):
    seed, gates = draw(st.integers(0, 10**6)), draw(st.integers(1, most_gates))
    extras = draw(st.integers(0, 3)), draw(st.integers(0, most_constraints))
    clauses = random_circuit(draw(inputs), gates, seed, *extras)
    return shuffled(loosened(clauses, seed, draw(st.sampled_from((0, 0.1, 0.3)))), seed)
