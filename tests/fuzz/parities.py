"""Cases with XOR lines, against pycryptosat."""

import pycryptosat

import dppsz_cli
from tests.fuzz.formulas import formula, largest, signed
from tests.fuzz.oracles import SEEN, TICKS, require
from tests.support import with_xor_lines


def xoring(rng, folder):
    clauses = [clause for clause in formula(rng, rng.randint(1, 2)) if rng.random() < 0.6]
    n = largest(clauses) + 3
    sizes = (rng.choice((1, 2, 3, 4, 7, 20)) for _ in range(rng.randint(1, min(n, 25))))
    xors = [signed(rng, rng.choices(range(1, n + 1), k=size)) for size in sizes]
    (path := folder / "formula.cnf").write_text(with_xor_lines(clauses, xors, n))
    oracle, solver = pycryptosat.Solver(), dppsz_cli.Solver()
    for peer in (oracle, solver):
        for xor in xors:
            peer.add_xor_clause([abs(x) for x in xor], sum(x < 0 for x in xor) % 2 == 0)
        for clause in clauses:
            peer.add_clause(clause)
    result = dppsz_cli.solve(path, ticks=TICKS, engine=rng.choice(("auto", "learn", "dppsz")))
    SEEN[f"XORs: {result.status}"] += 1
    if result.status != "UNKNOWN":
        require(oracle.solve()[0] == bool(result) == solver.solve(), "the verdicts differ")
    for model in (result.model, solver.get_model()) if result else ():
        true = set(model)
        require(len(model) <= n and all(true.intersection(c) for c in clauses), "no model")
        require(all(sum(x in true for x in xor) % 2 for xor in xors), "an XOR is false")
