"""The judges: python-sat, and drat-trim if it is on the PATH or else dratify."""

import shutil
import subprocess
from collections import Counter

from pysat.solvers import Solver

from tests import support
from tests.fuzz.formulas import dimacs, largest

TICKS = 3 * 10**8  # the limit for one run of dppsz, …
CONFLICTS = 30_000  # … for the oracle, …
MOST_MODELS = 1500  # … and for its lists
SEEN = Counter()


class WrongError(Exception):
    pass


def require(holds, complaint):
    if not holds:
        raise WrongError(complaint)


def is_satisfiable(clauses):
    """None if that is too hard."""
    with Solver(name="glucose4", bootstrap_with=clauses) as solver:
        solver.conf_budget(CONFLICTS)
        return solver.solve_limited()


def all_models(clauses, shown):
    """Over the shown variables; None if they are too many."""
    found = set()
    with Solver(name="glucose4", bootstrap_with=clauses) as solver:
        solver.add_clause([top := max([largest(clauses), *shown]) + 1, top])
        while len(found) <= MOST_MODELS:
            if not solver.solve():
                return found
            model = solver.get_model()
            found.add(row := tuple(model[x - 1] for x in shown))
            solver.add_clause([-top, *(-x for x in row)])
    return None


def drat_trim(folder, clauses, proof, *flags):
    (folder / "checked.cnf").write_text(dimacs(clauses))
    command = ["drat-trim", folder / "checked.cnf", proof, *flags]
    return b"s VERIFIED" in subprocess.run(command, capture_output=True, check=False).stdout


def outsider_accepts(folder, clauses, proof):
    if shutil.which("drat-trim"):
        return drat_trim(folder, clauses, proof)
    return support.outsider_accepts(clauses, proof.read_text())


def distinct(clauses):
    """drat-trim stumbles over a unit that is written as a repeated literal."""
    return [list(dict.fromkeys(clause)) for clause in clauses]
