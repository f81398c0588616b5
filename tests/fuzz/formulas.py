"""Formulas and their near misses. A generator takes a scale from 1 (countable) to 4 (hard)."""

from itertools import combinations, count, product

from pysat.card import CardEnc, EncType

from tests.circuits import loosened


def signed(rng, variables):
    return [x * rng.choice((1, -1)) for x in variables]


def largest(clauses):
    return max((abs(x) for clause in clauses for x in clause), default=1)


def random_clauses(rng, n, m, lengths=(3,)):
    variables = range(1, n + 1)
    return [signed(rng, rng.sample(variables, min(rng.choice(lengths), n))) for _ in range(m)]


def even(literals):
    """An even number of them is true."""
    signs = (s for s in product((1, -1), repeat=len(literals)) if s.count(-1) % 2)
    return [[s * x for s, x in zip(row, literals, strict=True)] for row in signs]


def gate(kind, out, operands):
    if kind == "and":
        return [[out, *(-x for x in operands)], *([-out, x] for x in operands)]
    if kind == "xor":
        return even([out, *operands])
    a, b, c = operands
    if kind == "ite":
        return [[-a, -b, out], [-a, b, -out], [a, -c, out], [a, c, -out]]
    return [[s * out, -s * x, -s * y] for x, y in combinations(operands, 2) for s in (1, -1)]


def netlist(rng, inputs, size):
    gates = []
    for out in range(inputs + 1, inputs + size + 1):
        kind = rng.choice(("and", "and", "xor", "xor", "ite", "majority"))
        arity = rng.choice((1, 2, 2, 2, 2, 3, 4, 5)) if kind in ("and", "xor") else 3
        below = range(max(1, out - rng.choice((8, 1000))), out)
        gates.append((kind, out, signed(rng, rng.sample(below, min(arity, len(below))))))
    return gates


def circuit(rng, scale):
    """Some gates are half defined, defined twice or in a cycle."""
    inputs, size = rng.randint(3, 9 + 8 * scale), rng.randint(5, 50 * scale)
    n, flaws, clauses = inputs + size, rng.choice((0, 0, 2, 6)) / size, []
    for kind, out, operands in netlist(rng, inputs, size):
        flaw = rng.choice(("half", "twice", "cycle")) if rng.random() < flaws else None
        if flaw == "cycle":
            operands[0] = rng.randint(out, n)
        own = gate(kind, out, operands)
        clauses += [c for c in own if out in c] if flaw == "half" else own
        if flaw == "twice":
            other = rng.choice(("and", "xor"))
            clauses += gate(other, out, signed(rng, rng.sample(range(1, n), 2)))
    clauses = loosened(clauses, rng.random(), rng.choice((0, 0.1, 0.3)))
    return clauses + random_clauses(rng, n, rng.randint(0, 3 * inputs), (1, 2, 2, 3, 3, 3, 3, 3))


def miter(rng, scale):
    """A circuit against a copy whose gates are built in other ways, and perhaps wrongly."""
    inputs, size = rng.randint(3, 4 + 5 * scale), rng.randint(5, 25 * scale**2)
    gates, fresh = netlist(rng, inputs, size), count(inputs + size + 1)
    clauses, twins = [c for each in gates for c in gate(*each)], {}
    faulty = rng.choice(gates)[1] if rng.random() < 0.4 else None

    def build(kind, *operands):
        clauses.extend(gate(kind, out := next(fresh), operands))
        return out

    for kind, out, operands in gates:
        xs = [twins.get(x, x) for x in operands]
        xs[0] *= -1 if out == faulty else 1
        if kind == "ite" and rng.random() < 0.5:
            twin = -build("and", -build("and", xs[0], xs[1]), -build("and", -xs[0], xs[2]))
        elif kind in ("and", "xor") and len(xs) > 2:
            twin = build(kind, build(kind, *xs[:2]), *xs[2:])
        else:
            twin = build(kind, *xs)
        twins[out], twins[-out] = twin, -twin
    differences = [build("xor", out, twins[out]) for _, out, _ in gates[-rng.randint(1, 5) :]]
    return [*loosened(clauses, rng.random(), rng.choice((0, 0.1))), differences]


def parities(rng, scale):
    """Some lack one of their clauses, and so are no parity."""
    n, lacking, clauses = rng.randint(6, 6 + 10 * scale), rng.choice((0, 0.1, 0.5)), []
    for row in random_clauses(rng, n, n + rng.randint(-5, 3), (2, 3, 3, 3, 4, 4, 5, 6)):
        whole = even(row)
        clauses += rng.sample(whole, len(whole) - (rng.random() < lacking))
    return clauses + random_clauses(rng, n, rng.randint(0, n // 2), (2, 3, 4))


def at_most_one(rng, literals, clauses, top):
    kinds = 3 * ["pairwise"] + ["seqcounter", "ladder", "bitwise", "totalizer"]
    if len(literals) > 1:
        encoding = getattr(EncType, rng.choice(kinds))
        clauses += CardEnc.atmost(literals, 1, max(top, largest(clauses)), None, encoding).clauses


def pigeons(rng, scale):
    holes = rng.randint(2, 3 + scale)
    birds, density = holes + rng.choice((0, 1, 1)), rng.choice((1, 1, 0.8, 0.6))
    rows = [[b * holes + h + 1 for h in range(holes)] for b in range(birds)]
    clauses = [[x for x in row if rng.random() < density] or row for row in rows]
    for column in zip(*rows, strict=True):
        at_most_one(rng, list(column), clauses, birds * holes)
    return clauses


def colouring(rng, scale):
    colours, density = rng.randint(2, 2 + scale), rng.uniform(0.3, 0.9)
    rows = [[v * colours + c + 1 for c in range(colours)] for v in range(rng.randint(4, 6 * scale))]
    edges = [pair for pair in combinations(rows, 2) if rng.random() < density]
    return rows + [[-x, -y] for a, b in edges for x, y in zip(a, b, strict=True)]


def exact_cover(rng, scale):
    n, clauses = rng.randint(8, 30 * scale), []
    for _ in range(int(n * rng.uniform(0.25, 0.55))):
        clauses.append(row := rng.sample(range(1, n + 1), rng.randint(3, 8)))
        at_most_one(rng, row, clauses, n)
    return clauses


def ksat(rng, scale):
    n = rng.randint(5, 5 + 9 * scale**2)
    return random_clauses(rng, n, int(n * rng.uniform(3.6, 4.6)))


def chains(rng, scale):
    """Each literal of a hard core gives way to one from a cycle of implications."""
    core, length = ksat(rng, scale), rng.randint(2, 4)
    n = largest(core)
    cycles = [signed(rng, range(v, n * length + 1, n)) for v in range(1, n + 1)]
    links = [[-cycle[i - 1], x] for cycle in cycles for i, x in enumerate(cycle)]
    return links + [[rng.choice(cycles[abs(x) - 1]) * (x // abs(x)) for x in c] for c in core]


def grids(rng, scale):
    """Products of clauses, which variable addition can factor."""
    n = rng.randint(10, 10 + 7 * scale**2)
    clauses = random_clauses(rng, n, int(n * rng.uniform(1.5, 3.5)))
    for _ in range(1 + n // 15):
        factors = random_clauses(rng, n, 1, (3, 4, 5))[0]
        rests = random_clauses(rng, n, rng.randint(3, 6), (1, 2, 2, 3))
        clauses += [[x, *rest] for x in factors for rest in rests]
    return clauses


FAMILIES = circuit, miter, parities, pigeons, colouring, exact_cover, ksat, chains, grids


def formula(rng, scale, family=None):
    """Clauses with a few dropped, added, widened or repeated, and perhaps renamed."""
    family = family or rng.choice((circuit, *FAMILIES))
    clauses = [list(clause) for clause in family(rng, scale)]
    n = largest(clauses)
    for _ in range(rng.choice((0, 0, 1, 1, 2, 5))):
        at, (other,) = rng.randrange(len(clauses)), random_clauses(rng, n, 1, (1, 2, 3))
        old = clauses[at]
        clauses[at : at + 1] = rng.choice(
            ([], [old, other], [old, old[::-1]], [old + other[:1]], [[-old[0], *old[1:]]])
        ) or ([] if len(clauses) > 1 else [old])
    if rng.random() < 0.5:
        names = [0, *signed(rng, rng.sample(range(1, n + 1), n))]
        clauses = [[names[abs(x)] * (x // abs(x)) for x in clause] for clause in clauses]
        rng.shuffle(clauses)
    return clauses


def assumptions(rng, n):
    return signed(rng, rng.choices(range(1, n + 1), k=rng.choice((0, 0, 0, 1, 2, 4))))


def dimacs(clauses, n=0, comments=()):
    lines = [f"p cnf {max(n, largest(clauses))} {len(clauses)}", *comments]
    return "\n".join(lines + [" ".join(map(str, [*c, 0])) for c in clauses]) + "\n"
