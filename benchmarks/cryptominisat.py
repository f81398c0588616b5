"""pycryptosat on a file with a clause or an XOR a line. It exits as a solver does."""

import sys
from pathlib import Path

import pycryptosat

solver = pycryptosat.Solver()
for line in Path(sys.argv[1]).read_text().splitlines():
    if line and line[0] not in "cp":
        literals = [int(word) for word in line.removeprefix("x").split()[:-1]]
        if line[0] == "x":
            solver.add_xor_clause([*map(abs, literals)], sum(x < 0 for x in literals) % 2 == 0)
        else:
            solver.add_clause(literals)
sys.exit(10 if solver.solve()[0] else 20)
