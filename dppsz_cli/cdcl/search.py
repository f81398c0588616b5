"""The main loop of conflict-driven clause learning."""

from dppsz_cli.cdcl.analyze import analyze
from dppsz_cli.cdcl.assumptions import assume_next
from dppsz_cli.cdcl.clauses import attach, log_clause, new_tag
from dppsz_cli.cdcl.decide import decide, remember_phases
from dppsz_cli.cdcl.propagate import propagate
from dppsz_cli.cdcl.restart import note_glue, restart, should_restart
from dppsz_cli.cdcl.state import HEADER, NO_CLAUSE, TIER1_GLUE, Counters, State
from dppsz_cli.cdcl.trail import assign, backtrack
from dppsz_cli.formula import FALSE
from dppsz_cli.jit import helper, kernel

PAUSED, SATISFIED, CONTRADICTED, NEEDS_UPKEEP = range(4)


@kernel
def search(solver: State, until: int) -> int:
    """On NEEDS_UPKEEP the solver is at level 0. A refutation shows in `counters.refuted`.

    CONTRADICTED says that the first assumption that is not held is false.
    """
    counters, trail, order = solver.counters, solver.trail, solver.order
    while counters.ticks < until and is_within_limits(counters) and has_log_room(solver):
        conflict = propagate(counters, trail, solver.database, NO_CLAUSE)
        if conflict != NO_CLAUSE and counters.level == 0:
            counters.refuted = True
            break
        if conflict == NO_CLAUSE and _is_satisfied(solver):
            return SATISFIED
        if _is_upkeep_due(solver):
            backtrack(counters, trail, order, 0, True)
            return NEEDS_UPKEEP
        if conflict != NO_CLAUSE:
            _learn_from(solver, conflict)
        elif counters.held < counters.assumptions:
            if not assume_next(counters, trail):
                return CONTRADICTED
        elif should_restart(counters):
            restart(counters, trail, order)
        else:
            decide(counters, trail, order)
    return PAUSED


@helper
def is_within_limits(counters: Counters) -> bool:
    has_conflicts = counters.conflicts < counters.conflict_limit
    return has_conflicts and counters.propagations < counters.propagation_limit


def is_out_of_conflicts(counters: Counters) -> bool:
    return counters.conflicts >= counters.conflict_limit


@helper
def _is_satisfied(solver: State) -> bool:
    counters = solver.counters
    is_whole = counters.assigned == counters.variables
    return is_whole and counters.held == counters.assumptions and has_room(solver)


@helper
def _is_upkeep_due(solver: State) -> bool:
    counters = solver.counters
    is_due = counters.conflicts >= counters.reduce_at or counters.ticks >= counters.simplify_at
    return is_due or not has_room(solver)


@helper
def has_room(solver: State) -> bool:
    """Whether one more clause of any size fits."""
    counters, database = solver.counters, solver.database
    fits = counters.arena_used + HEADER + len(solver.analysis.learned) <= len(database.arena)
    return fits and counters.pairs_used + 2 <= len(database.pairs) and not counters.watch_lost


@helper
def has_log_room(solver: State) -> bool:
    needed = solver.counters.log_used + len(solver.analysis.learned) + 2
    return needed <= len(solver.database.log) or not solver.counters.logging


@helper
def _learn_from(solver: State, conflict: int) -> None:
    counters, trail, order = solver.counters, solver.trail, solver.order
    counters.conflicts += 1
    remember_phases(counters, trail, order)
    glue = analyze(solver, conflict)
    note_glue(counters, glue)
    counters.tier1_clauses += glue <= TIER1_GLUE
    learned = solver.analysis.learned[: counters.learned_size]
    level = trail.reasons[learned[1] >> 1].level if len(learned) > 1 else 0
    backtrack(counters, trail, order, level, True)
    for literal in learned[1:]:
        assert trail.values[literal] == FALSE
    assign(counters, trail, learned[0], add_learned(solver, glue))


@helper
def add_learned(solver: State, glue: int) -> int:
    """Log, store and watch `analysis.learned`. A unit needs no clause."""
    counters, database = solver.counters, solver.database
    learned = solver.analysis.learned[: counters.learned_size]
    log_clause(counters, database, learned, False)
    return attach(counters, database, learned, new_tag(glue)) if len(learned) > 1 else NO_CLAUSE
