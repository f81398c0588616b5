"""Clause learning for a search that keeps its own stack of decisions, and so cannot jump back.

A learned clause is then unit on levels below the one where its literal is set, and the watches
miss that after backtracking. So these *missed implications* are set again on each level.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.cdcl.analyze import analyze
from dppsz_cli.cdcl.clauses import literals_of
from dppsz_cli.cdcl.collect import collect
from dppsz_cli.cdcl.heap import insert, remove_top
from dppsz_cli.cdcl.propagate import propagate
from dppsz_cli.cdcl.reduce import list_clauses, reduce, tiers
from dppsz_cli.cdcl.search import add_learned, has_room
from dppsz_cli.cdcl.state import (
    DECAY,
    FIRST_CLAUSE,
    HEADER,
    NO_CLAUSE,
    SIZE,
    TAG,
    Counters,
    State,
    new_order,
    new_state,
)
from dppsz_cli.cdcl.trail import assign, assume, backtrack
from dppsz_cli.cdcl.transfer import load
from dppsz_cli.formula import FALSE, FREE, Cnf
from dppsz_cli.jit import Array, Int32, Int32s, Int64s, helper, record, records, room
from dppsz_cli.simplify.clauses import Clauses

HOLDS, FAILS, UNDECIDED = range(3)
_REDUCE_INTERVAL, _REDUCE_GROWTH = 2000, 50  # conflicts, and one more for each so many in all
_CONFLICTS_A_TRY = 200
_FAINT = 2**-10  # the first activities only break ties


class MissedImplication:
    literal: Int32
    reason: Int32
    level: Int32  # from which on its clause is unit


class DecisionCounters:
    missed: int
    set_aside: int
    stamp: int


class DecisionStack(NamedTuple):
    solver: State
    counts: DecisionCounters
    missed: Annotated[Array, MissedImplication]
    stamps: Int64s  # by variable: the current one marks those that `satisfy` may decide on
    set_aside: Int32s  # others, which it took off the heap


def new_decision_stack(cnf: Cnf) -> DecisionStack:
    """The formula has no unit. Level 1 has no decision, and is there for missed implications."""
    n, counters = cnf.variables, record(Counters, bump=1.0, decay=DECAY, reduce_at=_REDUCE_INTERVAL)
    counters.stable = counters.bumps_reasons = counters.counts_uses = True
    solver = new_state(counters, new_order(n), cnf.names)
    solver.order.activity[:] *= _FAINT
    solver, counters.level = collect(load(solver, Clauses.all_irredundant(cnf)), None), 1
    return DecisionStack(
        solver,
        record(DecisionCounters),
        records(MissedImplication, 2 * n),
        room(n, np.int64),
        room(n, np.int32),
    )


def after_upkeep(decisions: DecisionStack) -> DecisionStack:
    """Reduce and collect the clauses, on whatever level the search is."""
    solver, missed = decisions.solver, decisions.missed["reason"][: decisions.counts.missed]
    counters = solver.counters
    arena = solver.database.arena
    reasons = solver.trail.reasons["clause"]
    variables = solver.trail.literals[: counters.assigned] >> 1
    users = np.append(reasons[variables], missed)
    is_long = users >= FIRST_CLAUSE
    if counters.conflicts >= counters.reduce_at:
        tags = arena[users[is_long] + TAG]
        reduce(solver, tiers(solver))
        arena[users[is_long] + TAG] = tags
        counters.reduce_at = (
            counters.conflicts + _REDUCE_INTERVAL + counters.conflicts // _REDUCE_GROWTH
        )
    old = list_clauses(solver)
    words = HEADER + arena[old + SIZE]
    users[is_long] = (FIRST_CLAUSE + words.cumsum() - words)[old.searchsorted(users[is_long])]
    reasons[variables], missed[:] = np.split(users, [len(variables)])
    counters.logged_units = counters.assigned  # so the collection takes no value for granted
    return decisions._replace(solver=collect(solver, None))


@helper
def needs_upkeep(decisions: DecisionStack) -> bool:
    counters = decisions.solver.counters
    return counters.conflicts >= counters.reduce_at or not has_room(decisions.solver)


@helper
def backtrack_to(decisions: DecisionStack, level: int) -> None:
    """Undo the levels above that one."""
    solver, kept = decisions.solver, 0
    backtrack(solver.counters, solver.trail, solver.order, level, True)
    for implication in decisions.missed[: decisions.counts.missed]:
        decisions.missed[kept] = implication
        kept += implication.level <= level
    solver.counters.ticks += 2 * decisions.counts.missed
    decisions.counts.missed = kept


@helper
def step(decisions: DecisionStack, decision: int) -> int:
    """Open a level and propagate. If it FAILS, a clause may have been learned."""
    solver = decisions.solver
    assume(solver.counters, solver.trail, decision)
    return _settle(decisions, solver.counters.level) if _replay_missed(decisions) else FAILS


@helper
def satisfy(decisions: DecisionStack, variables: Int32s) -> int:
    """Whether these free variables can all get values. The trail is left as it was.

    Up to the first conflict it takes them in turn, since their last values mostly serve again.
    """
    solver, counters, trail = decisions.solver, decisions.solver.counters, decisions.solver.trail
    floor, height, before, place = counters.level, counters.assigned, counters.conflicts, 0
    outcome, is_marked = HOLDS if _replay_missed(decisions) else FAILS, False
    while outcome == HOLDS:
        outcome = _settle(decisions, floor)
        if counters.conflicts > before and not is_marked:
            is_marked, decisions.counts.stamp = True, decisions.counts.stamp + 1
            for variable in variables:
                decisions.stamps[variable] = decisions.counts.stamp
        if is_marked:
            choice = _most_active(decisions)
        else:
            while place < len(variables) and trail.values[2 * variables[place]] != FREE:
                place += 1
            choice = variables[place] if place < len(variables) else -1
        if outcome != HOLDS or choice < 0:
            break
        if counters.conflicts > before + _CONFLICTS_A_TRY:
            outcome = UNDECIDED
        else:
            assume(counters, trail, 2 * choice + (solver.order.saved[choice] == FALSE))
    counters.level, trail.level_starts[floor + 1] = floor + 1, height
    backtrack_to(decisions, floor)
    for variable in decisions.set_aside[: decisions.counts.set_aside]:
        if solver.order.places[variable] < 0:
            insert(counters, solver.order, variable)
    decisions.counts.set_aside = 0
    return outcome


@helper
def _settle(decisions: DecisionStack, floor: int) -> int:
    """Propagate and learn, jumping back no further than that level. A conflict there FAILS."""
    solver, counters, trail = decisions.solver, decisions.solver.counters, decisions.solver.trail
    while True:
        conflict = propagate(counters, trail, solver.database, NO_CLAUSE)
        if conflict == NO_CLAUSE:
            return UNDECIDED if counters.watch_lost else HOLDS
        if not has_room(solver):
            return UNDECIDED
        if _highest_level(solver, conflict) < counters.level:  # units alone have brought it about
            return FAILS
        counters.conflicts += 1
        glue, learned = analyze(solver, conflict), solver.analysis.learned
        level = trail.reasons[learned[1] >> 1].level if counters.learned_size > 1 else 0
        reason, has_failed = add_learned(solver, glue), counters.level == floor
        if level < floor and decisions.counts.missed < len(decisions.missed):
            implication = decisions.missed[decisions.counts.missed]
            implication.literal, implication.reason, implication.level = learned[0], reason, level
            decisions.counts.missed += 1
        if has_failed:
            return FAILS
        backtrack(counters, trail, solver.order, max(level, floor), True)
        _imply(solver, learned[0], reason)


@helper
def _highest_level(solver: State, clause: int) -> int:
    highest = 0
    for literal in literals_of(solver.database.arena, clause):
        highest = max(highest, solver.trail.reasons[literal >> 1].level)
    return highest


@helper
def _replay_missed(decisions: DecisionStack) -> bool:
    """Return False if one of those literals is false."""
    for implication in decisions.missed[: decisions.counts.missed]:
        if decisions.solver.trail.values[implication.literal] == FALSE:
            return False
        if decisions.solver.trail.values[implication.literal] == FREE:
            _imply(decisions.solver, implication.literal, implication.reason)
    return True


@helper
def _imply(solver: State, literal: int, reason: int) -> None:
    assign(solver.counters, solver.trail, literal, reason)
    if reason == NO_CLAUSE:  # a unit, which analysis must not take for a decision
        solver.trail.reasons[literal >> 1].level = 0


@helper
def _most_active(decisions: DecisionStack) -> int:
    """Return the most active of the marked variables that are free, or −1."""
    counters, order, counts = decisions.solver.counters, decisions.solver.order, decisions.counts
    while counters.heap_size:
        variable = order.heap[0]
        if decisions.solver.trail.values[2 * variable] == FREE:
            if decisions.stamps[variable] == counts.stamp:
                return int(variable)
            if decisions.stamps[variable] != -counts.stamp:
                decisions.stamps[variable] = -counts.stamp
                decisions.set_aside[counts.set_aside] = variable
                counts.set_aside += 1
        remove_top(counters, order)
    return -1
