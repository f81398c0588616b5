"""Taking the unit clauses, and all that they imply, out of a formula."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import FALSE, FREE, TRUE, Cnf, Occurrences, list_occurrences, literals_of
from dppsz_cli.jit import Int8s, Int32s, helper, kernel, room


class _Propagation(NamedTuple):
    values: Int8s  # by literal
    unfalsified: Int32s  # by clause
    trail: Int32s


def without_units(cnf: Cnf) -> tuple[Cnf, Int32s]:
    """What is left, over the same variables, and the literals implied, each after its causes.

    After a conflict, all that is left is an empty clause.
    """
    values, lengths = np.zeros(2 * cnf.variables, np.int8), cnf.lengths
    if lengths.min(initial=2) > 1:
        return cnf, np.zeros(0, np.int32)
    state = _Propagation(values, lengths.astype(np.int32), np.empty(cnf.variables, np.int32))
    is_consistent = _propagate(cnf, list_occurrences(cnf), state)
    literals, starts, origins = (
        room(len(x), np.uint32) for x in (cnf.literals, cnf.starts, cnf.origins)
    )
    rest = Cnf(cnf.variables, literals, starts, cnf.names, origins)
    units = state.trail[: np.count_nonzero(values) // 2]
    if not is_consistent:
        return rest._replace(literals=rest.literals[:0], starts=np.zeros(2, np.uint32)), units
    kept = _copy_open_clauses(cnf, values, rest)
    literals, starts = rest.literals[: rest.starts[kept]], rest.starts[: kept + 1]
    return rest._replace(literals=literals, starts=starts, origins=rest.origins[:kept]), units


@kernel
def _propagate(cnf: Cnf, occurrences: Occurrences, state: _Propagation) -> bool:
    done = assigned = 0
    for clause in range(len(state.unfalsified)):
        if state.unfalsified[clause] == 1:
            assigned = _force_last(cnf, state, clause, assigned)
    while done < assigned:
        falsified = state.trail[done] ^ 1
        done += 1
        for at in range(occurrences.starts[falsified], occurrences.starts[falsified + 1]):
            clause = occurrences.clauses[at]
            state.unfalsified[clause] -= 1
            if state.unfalsified[clause] == 0:
                return False
            if state.unfalsified[clause] == 1:
                assigned = _force_last(cnf, state, clause, assigned)
    return True


@helper
def _force_last(cnf: Cnf, state: _Propagation, clause: int, assigned: int) -> int:
    for literal in literals_of(cnf, clause):
        if state.values[literal] == FREE:
            state.values[literal], state.values[literal ^ 1] = TRUE, FALSE
            state.trail[assigned] = literal
            assigned += 1
    return assigned


@kernel
def _copy_open_clauses(cnf: Cnf, values: Int8s, rest: Cnf) -> int:
    kept = 0
    for clause in range(len(cnf.starts) - 1):
        end, is_satisfied = rest.starts[kept] + 0, False
        for literal in literals_of(cnf, clause):
            rest.literals[end] = literal
            end += values[literal] == FREE
            is_satisfied |= values[literal] == TRUE
        if not is_satisfied:
            rest.origins[kept] = cnf.origins[clause]
            kept += 1
            rest.starts[kept] = end
    return kept
