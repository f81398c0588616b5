"""Cases for symmetry breaking, on formulas too large for brute force."""

import shutil
import subprocess
from unittest.mock import patch

import dppsz_cli
from dppsz_cli.symmetry import breaking, group
from tests.circuits import shuffled
from tests.fuzz.formulas import assumptions, dimacs, largest
from tests.fuzz.oracles import SEEN, distinct, require
from tests.fuzz.solving import solve
from tests.symmetry.support import closure, colouring, random_permutation


def random_formula(rng):
    if rng.random() < 0.5:
        vertices, density = rng.randint(5, 22), rng.uniform(0.3, 0.9)
        edges = [(u, v) for u in range(vertices) for v in range(u) if rng.random() < density]
        clauses = colouring(edges or [(0, 1)], rng.randint(3, 7))
    else:
        columns = rng.randint(2, 6)
        n = columns * rng.randint(2, 8)
        permutations = [random_permutation(rng, n, columns) for _ in range(rng.randint(1, 2))]
        clauses, wanted = [[1, 2]] * (rng.random() < 0.2), rng.uniform(2, 7) * n
        for _ in range(n):
            clause = [x * rng.choice((1, -1)) for x in rng.sample(range(1, n + 1), 3)]
            clauses += closure(clause, permutations, most=wanted - len(clauses))
    if rng.random() < 0.3:
        clauses = clauses[:-1]
    return shuffled(distinct(clauses or [[1, 2]]), rng.randrange(10**6))


def breaking_symmetry(rng, folder):
    clauses, proof = random_formula(rng), folder / "proof"
    assume = assumptions(rng, largest(clauses))
    options = {"engine": rng.choice(("learn", "auto")), "threads": rng.choice((1, 1, 3))}
    if rng.random() < 0.6:
        options |= {"proof": proof, "sr": True, "binary": rng.random() < 0.5}
    with patch.object(group, "WIDE", 0), patch.object(breaking, "_WORTH_BREAKING", 2):
        result = solve(rng, folder, clauses, assume, **options)
    is_broken = "broken_orbits" in result.statistics or any("orbits" in n for n in result.notes)
    SEEN["fired: symmetry breaking"] += is_broken
    if "proof" in options and result.status == "UNSATISFIABLE":
        require(dppsz_cli.verify(clauses, proof=proof, assume=assume), "verify rejects the proof")
        if is_broken and shutil.which("dsr-trim"):
            (whole := folder / "checked.cnf").write_text(dimacs(clauses + [[x] for x in assume]))
            said = subprocess.run(["dsr-trim", whole, proof, "/dev/null"], capture_output=True)
            SEEN["symmetry: proofs for dsr-trim"] += 1
            require(b"s VERIFIED" in said.stdout, "dsr-trim rejects the proof")
