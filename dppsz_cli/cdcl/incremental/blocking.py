"""A new clause that the trail falsifies, as one does that rules out the last model.

Its implied literals can go. It then subsumes the clause that ruled out the model before, or several
such, so a listing keeps few clauses however many models it has.
"""

from dppsz_cli.cdcl.clauses import detach, literals_of, reason_of
from dppsz_cli.cdcl.state import FIRST_CLAUSE, LEFT_IN_PROOF, NO_CLAUSE, TAG, State
from dppsz_cli.jit import Int32s, helper

_MEMBER, _STAYS = 1, 2


@helper
def shorten(solver: State, clause: Int32s) -> int:
    """All its literals are false, and above level 0. Return how many stay, which then come first.

    The caller must add those, and backtrack below the highest.
    """
    marks, kept = solver.analysis.marks, 0
    for literal in clause:
        marks[literal >> 1] = _MEMBER
    for place in range(len(clause)):
        if not _follows_from_members(solver, clause[place] >> 1):
            marks[clause[place] >> 1] = _STAYS
            clause[kept], clause[place], kept = clause[place], clause[kept], kept + 1
    for literal in clause[kept:]:
        _discard_if_subsumed(solver, solver.trail.reasons[literal >> 1].clause, kept)
    for literal in clause:
        marks[literal >> 1] = 0
    return kept


@helper
def _follows_from_members(solver: State, variable: int) -> bool:
    if solver.trail.reasons[variable].clause == NO_CLAUSE:
        return False
    for cause in literals_of(solver.database.arena, reason_of(solver, variable)):
        solver.counters.ticks += 2
        if not solver.analysis.marks[cause >> 1] and solver.trail.reasons[cause >> 1].level:
            return False
    return True


@helper
def _discard_if_subsumed(solver: State, reason: int, size: int) -> None:
    """Its literal that is true belongs to no variable that stays."""
    if reason >= FIRST_CLAUSE:
        shared = 0
        for literal in literals_of(solver.database.arena, reason):
            shared += solver.analysis.marks[literal >> 1] == _STAYS
        if shared == size:
            solver.database.arena[reason + TAG] = LEFT_IN_PROOF
            detach(solver.counters, solver.database, reason)
