"""The main loop of conflict-driven clause learning."""

from dppsz_cli.jit import helper, kernel
from dppsz_cli.learning.analyze import analyze
from dppsz_cli.learning.clauses import log_clause, store_clause, watch_clause
from dppsz_cli.learning.decide import decide, remember_phases
from dppsz_cli.learning.propagate import propagate
from dppsz_cli.learning.restart import note_glue, restart, should_restart
from dppsz_cli.learning.state import CORE_GLUE, HEADER, NO_CLAUSE, Solver
from dppsz_cli.learning.trail import assign, backtrack

PAUSED, SATISFIED, NEEDS_UPKEEP = range(3)


@kernel
def search(solver: Solver, until: int) -> int:
    """On NEEDS_UPKEEP the solver is at level 0. A refutation shows in `counters.refuted`."""
    counters, trail, order = solver.counters, solver.trail, solver.order
    while counters.ticks < until and has_log_room(solver):
        conflict = propagate(counters, trail, solver.database, NO_CLAUSE)
        if conflict != NO_CLAUSE and counters.level == 0:
            counters.refuted = True
            break
        if _is_upkeep_due(solver):
            backtrack(counters, trail, order, 0, True)
            return NEEDS_UPKEEP
        if conflict != NO_CLAUSE:
            _learn_from(solver, conflict)
        elif counters.assigned == len(trail.literals):
            return SATISFIED
        elif should_restart(counters):
            restart(counters, trail, order)
        else:
            decide(counters, trail, order)
    return PAUSED


@helper
def _is_upkeep_due(solver: Solver) -> bool:
    counters = solver.counters
    is_due = counters.conflicts >= counters.reduce_at or counters.ticks >= counters.simplify_at
    return is_due or not has_room(solver)


@helper
def has_room(solver: Solver) -> bool:
    needed = solver.counters.arena_used + HEADER + len(solver.analysis.learned)
    return needed <= len(solver.database.arena) and not solver.counters.watch_lost


@helper
def has_log_room(solver: Solver) -> bool:
    needed = solver.counters.log_used + len(solver.analysis.learned) + 2
    return needed <= len(solver.database.log) or not solver.counters.logging


@helper
def _learn_from(solver: Solver, conflict: int) -> None:
    counters, trail, order = solver.counters, solver.trail, solver.order
    counters.conflicts += 1
    remember_phases(counters, trail, order)
    glue = analyze(solver, conflict)
    note_glue(counters, glue)
    counters.core_clauses += glue <= CORE_GLUE
    learned = solver.analysis.learned[: counters.learned_size]
    level = trail.reasons[learned[1] >> 1].level if len(learned) > 1 else 0
    backtrack(counters, trail, order, level, True)
    assign(counters, trail, learned[0], add_learned(solver, glue))


@helper
def add_learned(solver: Solver, glue: int) -> int:
    """Log, store and watch `analysis.learned`. A unit needs no clause."""
    counters, database = solver.counters, solver.database
    learned = solver.analysis.learned[: counters.learned_size]
    log_clause(counters, database, learned, False)
    if len(learned) == 1:
        return NO_CLAUSE
    clause = store_clause(counters, database.arena, learned, glue)
    watch_clause(counters, database, clause)
    return clause
