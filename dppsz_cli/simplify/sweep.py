"""Sweeping: units and equivalences that the clauses around a variable imply. It needs no gates.

The subsolver gets those clauses. Its models tell most pairs of variables apart, and it is asked
about the others (Biere, Fazekas, Fleury and Froleyks, FMCAD 2024).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import FREE, TRUE, literals_of
from dppsz_cli.jit import Bools, Int8s, Int32s, Int64s, helper, kernel, record, room
from dppsz_cli.jit.primitives import count_ones, trailing_zeros
from dppsz_cli.simplify.classes import commit_pair, join, new_classes, representative
from dppsz_cli.simplify.clauses import LEMMA
from dppsz_cli.simplify.store import (
    Store,
    commit,
    draft,
    has_room,
    may_go_on,
    occurrences_of,
    reward,
)
from dppsz_cli.simplify.subsolver import (
    REFUTED,
    SATISFIED,
    SUBSOLVER_CLAUSES,
    SUBSOLVER_VARIABLES,
    Subsolver,
    add_clause,
    empty,
    new_subsolver,
    solve,
)
from dppsz_cli.simplify.workspace import Workspace

_MOST_ENVIRONMENT_CLAUSES = 3 * SUBSOLVER_CLAUSES // 8  # the rest is for learning
_MOST_OCCURRENCES = 100  # of one literal, that are looked at
_NEAR = 4  # so many members have about the same surroundings as the centre
# What one environment can add: the subsolver's clauses, and four binary ones for a pair of members.
_MOST_CLAUSES = SUBSOLVER_CLAUSES + 2 * SUBSOLVER_VARIABLES**2
_MOST_LITERALS = SUBSOLVER_CLAUSES * SUBSOLVER_VARIABLES + 4 * SUBSOLVER_VARIABLES**2
_MIXER = 0x2545F4914F6CDD1D
_REWARD, _AMPLE = 2**16, 2**29  # ticks: for each find, and that a small formula may earn so


class SweepCounters:
    members: int
    logged: int  # of the subsolver's clauses, that the proof has
    again: int  # variables to come back to
    stamp: int
    refutations: int


class _Sweep(NamedTuple):
    progress: SweepCounters
    subsolver: Subsolver
    parents: Int32s
    siblings: Int32s  # by variable, as are the next three: a ring of its class
    places: Int8s  # among the members, plus one
    is_due: Bools
    is_covered: Bools
    again: Int32s
    stamps: Int32s  # by clause
    members: Int32s
    alike: Int64s  # by member: those that have agreed with it, up to the first model's signs


def sweep(work: Workspace, first_name: int) -> Iterator[None]:
    """Sweep from the variable of that name on."""
    counters, variables = work.counters, work.counters.variables
    state = _Sweep(
        progress=record(SweepCounters),
        subsolver=new_subsolver(),
        parents=new_classes(work.store),
        siblings=np.arange(variables, dtype=np.int32),
        places=room(variables, np.int8),
        is_due=room(variables, np.bool_),
        is_covered=room(variables, np.bool_),
        again=room(variables, np.int32),
        stamps=work.scratch(),
        members=room(SUBSOLVER_VARIABLES, np.int32),
        alike=room(SUBSOLVER_VARIABLES, np.int64),
    )
    counters.cursor = int(np.argmax(work.store.cnf.names[:variables] >= first_name))
    end, latest = counters.cursor + variables, 16 * counters.limit - 15 * counters.ticks + _AMPLE
    while work.go_on() and (counters.cursor < end or state.progress.again):
        if len(state.stamps) < len(work.store.tags):
            state = state._replace(stamps=work.scratch())
        _sweep(work.store, state, end, work.pause)
        counters.limit = min(counters.limit, latest)
        yield
    counters.cursor %= variables


@kernel
def _sweep(store: Store, state: _Sweep, end: int, until: int) -> None:
    counters, progress = store.counters, state.progress
    while may_go_on(store, until) and (progress.again or counters.cursor < end):
        if not has_room(store, _MOST_CLAUSES, _MOST_LITERALS):
            break
        if progress.again:
            progress.again -= 1
            centre = state.again[progress.again]
            state.is_due[centre] = state.is_covered[centre] = False
        else:
            centre, counters.cursor = counters.cursor % counters.variables, counters.cursor + 1
        counters.ticks += 10
        is_open = store.values[2 * centre] == FREE and state.parents[centre] == 2 * centre
        if (
            is_open
            and not state.is_covered[centre]
            and store.counts[2 * centre] + store.counts[2 * centre + 1]
        ):
            units = counters.assigned
            _collect_environment(store, state, centre)
            _compare_members(store, state)
            for place, member in enumerate(state.members[: progress.members]):
                state.places[member] = 0
                state.is_covered[member] |= place < _NEAR and counters.assigned == units
                if place == progress.members // 2 and counters.assigned > units:
                    _come_back(state, member)
            counters.ticks += state.subsolver.assignment.ticks
            state.subsolver.assignment.ticks = 0


@helper
def _collect_environment(store: Store, state: _Sweep, centre: int) -> None:
    """Fill the subsolver, breadth first."""
    progress, assignment = state.progress, state.subsolver.assignment
    empty(state.subsolver)
    progress.members, progress.stamp = 1, progress.stamp + 1
    state.members[0], state.places[centre], done = centre, 1, 0
    while done < progress.members and assignment.clauses < _MOST_ENVIRONMENT_CLAUSES:
        variable = member = state.members[done]
        done, looked_at = done + 1, 0
        while looked_at < _MOST_OCCURRENCES and (variable != member or not looked_at):
            for literal in range(2 * variable, 2 * variable + 2):
                for clause in occurrences_of(store, literal)[:_MOST_OCCURRENCES]:
                    if not store.is_gone[clause] and state.stamps[clause] != progress.stamp:
                        state.stamps[clause] = progress.stamp
                        _admit(store, state, clause)
                looked_at += store.occurrences[literal].size + 1
            variable = state.siblings[variable]
        store.counters.ticks += 20 + 3 * min(looked_at, 3 * _MOST_OCCURRENCES)
    progress.logged = assignment.clauses


@helper
def _admit(store: Store, state: _Sweep, clause: int) -> None:
    """Give the subsolver this clause, unless it is satisfied or does not fit."""
    progress, before = state.progress, state.progress.members
    positive = negative = free = 0
    fits = state.subsolver.assignment.clauses < _MOST_ENVIRONMENT_CLAUSES
    for original in literals_of(store.cnf, clause):
        literal = representative(state.parents, original)
        store.counters.ticks += 6
        fits &= store.values[literal] != TRUE
        if store.values[literal] == FREE and not state.places[literal >> 1]:
            fits &= progress.members < SUBSOLVER_VARIABLES
            if fits:
                state.members[progress.members] = literal >> 1
                progress.members += 1
                state.places[literal >> 1] = progress.members
        if not fits:
            break
        if store.values[literal] == FREE:
            positive |= (~literal & 1) << state.places[literal >> 1] - 1
            negative |= (literal & 1) << state.places[literal >> 1] - 1
            free += 1
    if fits and positive | negative and not positive & negative:
        admitted = add_clause(state.subsolver, positive, negative)
        if count_ones(positive | negative) < free:  # a checker would not see it become a unit
            _log(store, state, admitted)
        return
    for member in state.members[before : progress.members]:
        state.places[member] = 0
    progress.members = before


@helper
def _compare_members(store: Store, state: _Sweep) -> None:
    """Members are alike, or constant, until a model says otherwise."""
    assignment, alike = state.subsolver.assignment, state.alike
    phases = state.progress.stamp * _MIXER
    if not assignment.variables & 1 or not _has_model(store, state, 1, 1, phases):
        return
    signs, constant = assignment.false, assignment.variables
    for member in range(state.progress.members):
        alike[member] = assignment.variables
    member = 0
    while member < state.progress.members and assignment.clauses < SUBSOLVER_CLAUSES:
        literal, later = 2 * member + (signs >> member & 1), alike[member] & -2 << member
        if constant >> member & 1:
            twin = literal ^ 1
        elif later:
            twin = 2 * trailing_zeros(later) + (signs >> trailing_zeros(later) & 1)
        else:
            member += 1
            continue
        phases = (phases ^ phases >> 29) * _MIXER + 1
        if _tells_apart(store, state, literal, twin, phases):
            changed = assignment.false ^ signs
            constant &= ~changed
            for other in range(member, state.progress.members):
                alike[other] &= changed if changed >> other & 1 else ~changed
            assignment.ticks += state.progress.members
        elif twin == literal ^ 1:
            constant, alike[member] = constant ^ 1 << member, 0
        else:
            alike[member] ^= 1 << (twin >> 1)
            alike[twin >> 1] = 0


@helper
def _tells_apart(store: Store, state: _Sweep, literal: int, twin: int, phases: int) -> bool:
    """Whether the subsolver now holds such a model. A literal's own negation asks if it is true."""
    before = state.progress.refutations
    for sign in range(1 if twin == literal ^ 1 else 2):
        if _has_model(store, state, literal ^ sign ^ 1, twin ^ sign, phases):
            return True
    if twin != literal ^ 1 and state.progress.refutations == before + 2:
        _merge(store, state, _outside(state, literal), _outside(state, twin))
    return False


@helper
def _has_model(store: Store, state: _Sweep, first: int, second: int, phases: int) -> bool:
    """If there is no model, the proof gets the clause that says so. A unit counts at once."""
    subsolver, progress = state.subsolver, state.progress
    outcome = solve(subsolver, first, second, phases)
    if outcome == REFUTED:
        for clause in range(progress.logged, subsolver.assignment.clauses):
            _log(store, state, clause)
        progress.logged = subsolver.assignment.clauses
        progress.refutations = progress.refutations + 1
        if first == second or store.counters.is_proving:
            draft(store, _outside(state, first) ^ 1)
            draft(store, _outside(state, second) ^ 1)
            commit(store, LEMMA)
        reward(store, first == second, _REWARD)
    return outcome == SATISFIED


@helper
def _log(store: Store, state: _Sweep, clause: int) -> None:
    """One of the subsolver's."""
    subsolver = state.subsolver
    variables = subsolver.positives[clause] | subsolver.negatives[clause]
    if store.counters.is_proving:
        while variables:
            member, variables = trailing_zeros(variables), variables & variables - 1
            draft(store, 2 * state.members[member] + (subsolver.negatives[clause] >> member & 1))
        commit(store, LEMMA)


@helper
def _outside(state: _Sweep, literal: int) -> int:
    return int(2 * state.members[literal >> 1] + (literal & 1))


@helper
def _merge(store: Store, state: _Sweep, literal: int, twin: int) -> None:
    """The class has new surroundings now, so it is swept next."""
    commit_pair(store, literal, twin ^ 1)
    commit_pair(store, literal ^ 1, twin)
    first, second = representative(state.parents, literal), representative(state.parents, twin)
    child, parent = max(first, second), min(first, second)
    if child >> 1 != parent >> 1 and store.values[child] == FREE and store.values[parent] == FREE:
        join(state.parents, child, parent)
        reward(store, 1, _REWARD)
        siblings = state.siblings
        siblings[child >> 1], siblings[parent >> 1] = siblings[parent >> 1], siblings[child >> 1]
        _come_back(state, parent >> 1)


@helper
def _come_back(state: _Sweep, variable: int) -> None:
    if not state.is_due[variable]:
        state.is_due[variable], state.again[state.progress.again] = True, variable
        state.progress.again += 1
