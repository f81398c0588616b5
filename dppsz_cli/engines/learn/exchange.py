"""Clauses that pass between the searches of a portfolio, as DIMACS numbers.

One over the input's variables alone follows from the input, however its search has simplified.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formats.drat import ProofWriter
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.jit import Array
from dppsz_cli.learning.reduce import list_clauses
from dppsz_cli.learning.state import CREDIT, DISCARDED, GLUE, ORIGINAL, SIZE, Solver
from dppsz_cli.learning.transfer import export
from dppsz_cli.simplify.store import Clauses

_MOST_GLUE, _LONGEST = 6, 40


class Mark(NamedTuple):
    """Where a solver's arena and trail stood."""

    arena_used: int
    assigned: int


def news(solver: Solver, since: Mark, declared: int, proof: ProofWriter | None) -> Clauses:
    """The units and clauses of low glue. The proof gets copies, which outlive the originals."""
    arena, clauses = solver.database.arena, list_clauses(solver, shortest=2)
    clauses = clauses[clauses >= since.arena_used]
    is_good = (arena[clauses + GLUE] <= _MOST_GLUE) & (arena[clauses + SIZE] <= _LONGEST)
    is_good &= (arena[clauses + GLUE] != ORIGINAL) & (arena[clauses + CREDIT] != DISCARDED)
    units = solver.trail.literals[since.assigned : solver.counters.assigned]
    found = export(solver, clauses[is_good], units)
    return _logged(_over(found, found.cnf.names <= declared), proof)


def translated(clauses: Clauses, names: Array, proof: ProofWriter | None) -> Clauses:
    """Those over the variables of another search, in its numbers. Names are ascending."""
    cnf, tags = _logged(_over(clauses, np.isin(clauses.cnf.names, names)), proof)
    numbers = names.searchsorted(cnf.names).astype(np.uint32)
    literals = 2 * numbers[cnf.literals >> 1] + (cnf.literals & 1)
    return Clauses(cnf._replace(variables=len(names), literals=literals, names=names), tags)


def _over(clauses: Clauses, is_allowed: Array) -> Clauses:
    cnf = clauses.cnf
    return clauses.select(np.logical_and.reduceat(is_allowed[cnf.literals >> 1], cnf.starts[:-1]))


def _logged(clauses: Clauses, proof: ProofWriter | None) -> Clauses:
    if proof:
        proof.log(with_zeros(clauses.cnf.to_dimacs(clauses.cnf.literals), clauses.cnf.starts))
    return clauses
