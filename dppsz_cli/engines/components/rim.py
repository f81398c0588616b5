"""Counting *from the rim*: the variable in the fewest clauses goes first.

That suits a projection whose hidden variables are not determined, as in the encodings of
cardinality: no cut through the middle splits those. They force their counters only one way, so the
clauses that a pure hidden literal satisfies are left out. That changes no projected count, and lets
all prefixes with the same sum share an entry of the cache.
"""

from dppsz_cli.engines.components.state import Counter
from dppsz_cli.formula import FREE, TRUE, literals_of
from dppsz_cli.jit import Int32s, helper

_TICKS_PER_CLAUSE = 8


@helper
def list_needed(counter: Counter, variables: Int32s, clauses: Int32s) -> int:
    """Fill `needed` with those of these clauses that are open and stay. Return how many."""
    values, occurrences, count = counter.decisions.solver.trail.values, counter.occurrences, 0
    for item in clauses:
        is_satisfied = False
        for literal in literals_of(counter.cnf, item >> 1):
            is_satisfied |= values[literal] == TRUE
        if not is_satisfied:
            counter.needed[count], count = item, count + 1
            for literal in literals_of(counter.cnf, item >> 1):
                occurrences[literal] += values[literal] == FREE
    while _has_pure(counter, variables):
        count = _drop_satisfied(counter, count)
    for variable in variables:
        occurrences[2 * variable] = occurrences[2 * variable + 1] = 0
    counter.counters.ticks += _TICKS_PER_CLAUSE * len(clauses)
    return count


@helper
def _has_pure(counter: Counter, variables: Int32s) -> bool:
    counter.counters.ticks += 2 * len(variables)
    for variable in variables:
        if _is_pure(counter, 2 * variable) or _is_pure(counter, 2 * variable + 1):
            return True
    return False


@helper
def _is_pure(counter: Counter, literal: int) -> bool:
    is_one_sided = counter.occurrences[literal] > 0 and counter.occurrences[literal ^ 1] == 0
    return bool(is_one_sided and not counter.is_shown[literal >> 1])


@helper
def _drop_satisfied(counter: Counter, count: int) -> int:
    values, kept = counter.decisions.solver.trail.values, 0
    for item in counter.needed[:count]:
        is_satisfied = False
        for literal in literals_of(counter.cnf, item >> 1):
            is_satisfied |= _is_pure(counter, literal)
        counter.needed[kept], kept = item, kept + (not is_satisfied)
        if is_satisfied:
            for literal in literals_of(counter.cnf, item >> 1):
                counter.occurrences[literal] -= values[literal] == FREE
    counter.counters.ticks += _TICKS_PER_CLAUSE * count
    return kept
