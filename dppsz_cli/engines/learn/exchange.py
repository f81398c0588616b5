"""Clauses that pass between the searches of a portfolio, as DIMACS numbers.

One over the input's variables alone follows from the input, however its search has simplified.
"""

import numpy as np

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.modes import Configuration
from dppsz_cli.cdcl.reduce import list_clauses
from dppsz_cli.cdcl.state import IRREDUNDANT, SIZE
from dppsz_cli.cdcl.transfer import export
from dppsz_cli.engines.engine import Problem
from dppsz_cli.engines.learn.search import new_simplifier
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.jit import Array
from dppsz_cli.simplify.clauses import Clauses

_MOST_GLUE, _LONGEST_SHARED = 6, 40


class PortfolioWorker(Learner):
    def __init__(self, problem: Problem, configuration: Configuration, number: int) -> None:
        self.inbox: list[Clauses] = []
        self.outbox: list[Clauses] = []
        self._declared = problem.declared_variables
        super().__init__(
            problem.cnf,
            new_simplifier(problem, number),
            problem.proof,
            configuration,
            number,
            problem.seed,
        )

    def add(self, *batches: Clauses) -> None:
        super().add(*batches)
        self._known = self.counters.arena_used, self.counters.pairs_used, self.counters.assigned

    def _exchange(self) -> list[Clauses]:
        self.outbox.append(self._news())
        received, self.inbox = self.inbox, []
        return [_translated(each, self.solver.database.names, self._proof) for each in received]

    def _news(self) -> Clauses:
        """The units and clauses of low glue. The proof gets copies, which outlive the originals."""
        first_clause, first_pair, first_unit = self._known
        clauses = list_clauses(self.solver, IRREDUNDANT + 1, _MOST_GLUE)
        is_good = (clauses >= first_clause) & (
            self.solver.database.arena[clauses + SIZE] <= _LONGEST_SHARED
        )
        found = export(self.solver, clauses[is_good], first_pair, first_unit)
        return _logged(_over(found, found.cnf.names <= self._declared), self._proof)


def _translated(clauses: Clauses, names: Array, proof: ProofWriter | None) -> Clauses:
    """Return the clauses over another search's variables, in its numbers. Names ascend."""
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
