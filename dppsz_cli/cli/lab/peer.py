"""One of python-sat's solvers as a competition-style process, for `dppsz bench`.

It reads the runner's tidy copy, a clause a line, and so need not pay for importing numba.
"""

import sys
import time
from pathlib import Path

from pysat.solvers import Solver

from dppsz_cli.cli.terminal.output import emit, leave


def main(name: str, file: str) -> int:
    with Path(file).open() as lines:
        next(lines)
        clauses = [[int(word) for word in line.split()[:-1]] for line in lines]
    solver = Solver(name)
    for clause in clauses:
        solver.add_clause(clause)
    started = time.perf_counter()
    is_satisfiable = not clauses or solver.solve()  # MapleSAT crashes without a variable
    emit(f"c search seconds: {time.perf_counter() - started:.6f}\n")
    if not is_satisfiable:
        emit("s UNSATISFIABLE\n")
        return 20
    emit(f"s SATISFIABLE\nv {' '.join(map(str, solver.get_model() or []))} 0\n")
    return 10


if __name__ == "__main__":
    leave(main(*sys.argv[1:]))
