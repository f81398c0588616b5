"""The units that follow from *cuts*: clauses x ∨ ¬y for one literal x, and each y of its orbit."""

from dppsz_cli.circuit.units import Propagator, assign, propagate, undo
from dppsz_cli.formula import FALSE, FREE, TRUE, clauses_of, literals_of
from dppsz_cli.jit import Bools, Int32s, helper, kernel


@kernel
def make_true(propagator: Propagator, literals: Int32s) -> bool:
    """Return False at a conflict."""
    return _assume(propagator, literals)


@kernel
def is_forced(propagator: Propagator, negations: Int32s) -> bool:
    """Whether x is: given are the negations of x and of the others, which ¬x implies."""
    height = propagator.counters.assigned
    holds = _assume(propagator, negations)
    undo(propagator, height)
    return not holds


@kernel
def mark_excluded(propagator: Propagator, first: Int32s, others: Int32s, marks: Bools) -> None:
    """Each y implies x, so it is false if x implies ¬y."""
    height = propagator.counters.assigned
    holds = _assume(propagator, first)
    for place, other in enumerate(others):
        marks[place] = not holds or propagator.values[other] == FALSE
    undo(propagator, height)


@kernel
def mark_needless(propagator: Propagator, first: int, others: Int32s, marks: Bools) -> None:
    """A y may be made false if x satisfies all open clauses that it does."""
    for place, other in enumerate(others):
        marks[place] = True
        for clause in clauses_of(propagator.occurrences, other):
            is_covered = False
            for literal in literals_of(propagator.cnf, clause):
                is_covered |= literal == first or propagator.values[literal] == TRUE
            propagator.counters.ticks += 2 * len(literals_of(propagator.cnf, clause))
            if not is_covered:
                marks[place] = False
                break


@helper
def _assume(propagator: Propagator, literals: Int32s) -> bool:
    for literal in literals:
        if propagator.values[literal] == FALSE:
            return False
        if propagator.values[literal] == FREE:
            assign(propagator, literal)
    return propagate(propagator)
