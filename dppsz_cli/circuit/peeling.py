"""Finding a circuit's direction, by taking off the gates that no other gate reads.

A definition alone does not show it: any variable of an XOR is defined by the others.
"""

import numpy as np

from dppsz_cli.circuit.derivation import Deriver, dequeue, enqueue, is_determined, new_deriver
from dppsz_cli.formula import Cnf, literals_of
from dppsz_cli.jit import Array, Int32s, helper, kernel

_MOST_CLAUSES = 80  # on a variable that is worth a trial
_MOST_CONSTRAINTS = 1  # a gate that reads a variable gives it at least two clauses


def peel(cnf: Cnf, ticks: int) -> Array:
    """The variables that came off, those nearest the inputs first."""
    deriver = new_deriver(cnf)
    deriver.unknown[:] = cnf.lengths > 1  # here: whether the clause is still there
    degrees = np.diff(deriver.occurrences.starts[::2]).astype(np.int32)
    _peel(deriver, degrees, np.zeros(cnf.variables, np.int32), ticks)
    return deriver.found.order[: deriver.tally.known][::-1]


@kernel
def _peel(deriver: Deriver, degrees: Int32s, stamps: Int32s, until: int) -> None:
    cnf, tally, trial = deriver.cnf, deriver.tally, deriver.trial
    for variable in range(cnf.variables):
        enqueue(deriver, variable)
    while tally.tried < tally.waiting and trial.effort.ticks < until:
        variable = dequeue(deriver)
        if degrees[variable] > _MOST_CLAUSES or not is_determined(deriver, variable):
            continue
        if _count_constraints(deriver, stamps) <= _MOST_CONSTRAINTS:
            deriver.found.order[tally.known] = variable
            tally.known += 1
            for clause in trial.clauses[: trial.effort.count]:
                deriver.unknown[clause] = 0
                for literal in literals_of(cnf, clause):
                    degrees[literal >> 1] -= 1
                    enqueue(deriver, literal >> 1)


@helper
def _count_constraints(deriver: Deriver, stamps: Int32s) -> int:
    """The clauses on trial that have a variable which the definition has not."""
    cnf, trial, stamp, count = deriver.cnf, deriver.trial, deriver.tally.tried, 0
    for is_used in (True, False):
        for place in range(trial.effort.count):
            clause, is_foreign = trial.clauses[place], False
            if trial.is_used[place] == is_used:
                for literal in literals_of(cnf, clause):
                    stamps[literal >> 1] = stamp if is_used else stamps[literal >> 1]
                    is_foreign |= stamps[literal >> 1] != stamp
            count += is_foreign
    return count
