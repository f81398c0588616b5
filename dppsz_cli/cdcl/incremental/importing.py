"""Taking in the clauses and assumptions of a call, and the variables that they bring.

They come as signed numbers, and a 0 ends each clause. A number times the stride is a name.
"""

from typing import Any, NamedTuple

from dppsz_cli.cdcl.clauses import attach, store_clause, store_pair
from dppsz_cli.cdcl.heap import insert
from dppsz_cli.cdcl.incremental.blocking import shorten
from dppsz_cli.cdcl.state import HEADER, IRREDUNDANT, NO_CLAUSE, NO_VARIABLE, State
from dppsz_cli.cdcl.trail import assign, backtrack
from dppsz_cli.formula import FALSE, TRUE
from dppsz_cli.jit import Int32s, extended, helper, kernel

TAKEN, NEEDS_NAMES, NEEDS_RESTORING, NEEDS_ROOM = range(4)
UNUSED, ELIMINATED, PENDING = 0, -1, -2  # places of names without a variable; else 1 + that
STRIDE = 2  # the user's variable v has the name 2v; those that simplification adds have odd names
TURNS = 2**16
_DENSE = 16  # names for each newcomer, up to which they are taken in their own order
_TICKS_PER_NUMBER = 5


class NewVariables:
    count: int
    least: int
    most: int
    turn: int  # out of TURNS: how far the seed rotates their order


class Importer(NamedTuple):
    new: NewVariables
    places: Int32s  # by name
    numbers: Int32s
    stride: int


@kernel
def import_call(solver: State, importer: Importer, start: int, middle: int, end: int) -> int:
    """The clauses up to `middle`, then the assumptions. Unless TAKEN, it must be called again."""
    counters, database = solver.counters, solver.database
    clauses, assumptions = importer.numbers[start:middle], importer.numbers[middle:end]
    status = _survey(importer, importer.numbers[start:end])
    if status != TAKEN:
        return status
    has_room = counters.variables + importer.new.count <= len(solver.trail.literals)
    has_room &= counters.arena_used + words_for(len(clauses)) <= len(database.arena)
    if not has_room or counters.pairs_used + len(clauses) > len(database.pairs):
        return NEEDS_ROOM
    level = _shared_levels(solver, importer, assumptions)
    if counters.watch_lost or len(clauses) > counters.variables + 1:
        level = 0
    elif len(clauses) and _are_all_held(solver, importer, assumptions, level):
        level = counters.level  # as in a listing, where the next model is near the last
    backtrack(counters, solver.trail, solver.order, level, True)
    if importer.new.count:
        _activate_all(solver, importer, importer.numbers[start:end])
    first = 0
    for at, number in enumerate(clauses):
        if number == 0:
            _add(solver, importer, clauses[first:at])
            first = at + 1
    counters.held = 0
    counters.assumptions = _translate(solver, importer, assumptions, solver.trail.assumptions)
    counters.ticks += _TICKS_PER_NUMBER * (end - start)
    return TAKEN


@helper
def words_for(numbers: int) -> int:
    """Return the arena's words for so many numbers. A long clause has four or more."""
    return numbers + numbers // 4 * HEADER


def widened(solver: State, variables: int) -> State:
    """Return the solver with room for so many more variables."""

    def longer(group: Any, once: str, twice: str = "", is_scratch: bool = False) -> Any:
        arrays = {}
        for name in (once + " " + twice).split():
            old = getattr(group, name)
            more = variables * (1 + (name in twice.split()))
            arrays[name] = extended(old, len(old) + more, 0 if is_scratch else len(old))
        return group._replace(**arrays)

    return State(
        solver.counters,
        longer(solver.trail, "reasons literals level_starts", "values assumptions"),
        longer(solver.database, "names", "lists"),
        longer(solver.order, " ".join(solver.order._fields)),
        longer(
            solver.analysis,
            "learned marks marked level_stamps stack cursors block_stamps",
            "keys",
            is_scratch=True,  # a copy would touch pages that the search never needs
        ),
    )


@helper
def _survey(importer: Importer, numbers: Int32s) -> int:
    new, status = importer.new, TAKEN
    for number in numbers:
        name = importer.stride * abs(number)
        if name >= len(importer.places):
            return NEEDS_NAMES
        if importer.places[name] == ELIMINATED:
            status = NEEDS_RESTORING
        elif importer.places[name] == UNUSED and name:
            new.least = min(new.least, name) if new.count else name
            new.most = max(new.most, name) if new.count else name
            importer.places[name], new.count = PENDING, new.count + 1
    return status


@helper
def _shared_levels(solver: State, importer: Importer, assumptions: Int32s) -> int:
    """Count the levels that this call shares with the last (Hickey and Bacchus, SAT 2019)."""
    trail, level = solver.trail, 0
    for number in assumptions:
        if (
            level == solver.counters.assumed_levels
            or importer.places[importer.stride * abs(number)] <= 0
        ):
            break
        literal = _literal(importer, number)
        if literal == trail.literals[trail.level_starts[level + 1]]:
            level += 1
        elif trail.values[literal] != TRUE or trail.reasons[literal >> 1].level > level:
            break
    return level


@helper
def _are_all_held(solver: State, importer: Importer, assumptions: Int32s, level: int) -> bool:
    """Whether the last call's assumptions, up to that level, come to the same as these."""
    trail, are_held = solver.trail, level == solver.counters.assumed_levels
    for number in assumptions:
        if not are_held or importer.places[importer.stride * abs(number)] <= 0:
            return False
        literal = _literal(importer, number)
        are_held = trail.values[literal] == TRUE and trail.reasons[literal >> 1].level <= level
    return are_held


@helper
def _activate_all(solver: State, importer: Importer, numbers: Int32s) -> None:
    new = importer.new
    if new.most - new.least < _DENSE * new.count:
        first = new.least + (new.most + 1 - new.least) * new.turn // TURNS
        for name in range(first, new.most + 1):
            _activate(solver, importer, name)
        for name in range(new.least, first):
            _activate(solver, importer, name)
    if new.count:
        for number in numbers:
            _activate(solver, importer, importer.stride * abs(number))


@helper
def _activate(solver: State, importer: Importer, name: int) -> None:
    """A new variable goes to the front of the queue."""
    if importer.places[name] != PENDING:
        return
    counters, order, variable = solver.counters, solver.order, solver.counters.variables
    importer.places[name] = counters.variables = variable + 1
    solver.database.names[variable], importer.new.count = name, importer.new.count - 1
    order.saved[variable], order.activity[variable] = TRUE, 1 - 1 / (variable + 1)
    insert(counters, order, variable)
    link = order.queue[variable]
    link.older, link.newer = counters.newest, NO_VARIABLE
    counters.enqueued += 1
    link.stamp = counters.enqueued
    if counters.newest != NO_VARIABLE:
        order.queue[counters.newest].newer = variable
    counters.newest = counters.next_free = variable


@helper
def _add(solver: State, importer: Importer, numbers: Int32s) -> None:
    """It is only stored if the watches are to be laid out afresh."""
    counters, database, clause = solver.counters, solver.database, solver.analysis.learned
    marks, size, is_satisfied = solver.analysis.marks, 0, False
    for number in numbers:
        literal = _literal(importer, number)
        sign = 1 << (literal & 1)
        value = solver.trail.values[literal] * (solver.trail.reasons[literal >> 1].level == 0)
        is_satisfied |= value == TRUE or marks[literal >> 1] == sign ^ 3
        if value != FALSE and not marks[literal >> 1]:
            clause[size], marks[literal >> 1] = literal, sign
            size += 1
    for literal in clause[:size]:
        marks[literal >> 1] = 0
    if is_satisfied:
        return
    is_false = counters.level > 0 and size > 0 and not (counters.logging or counters.watch_lost)
    for literal in clause[:size]:
        is_false &= solver.trail.values[literal] == FALSE
    if is_false:
        size = shorten(solver, clause[:size])
    if counters.level:
        _free_watches(solver, clause[:size])
    if size == 0:
        counters.refuted = True
    elif size == 1:
        assign(counters, solver.trail, clause[0], NO_CLAUSE)
    elif not counters.watch_lost:
        attach(counters, database, clause[:size], IRREDUNDANT)
    elif size == 2:
        store_pair(counters, database.pairs, clause[0], clause[1])
    else:
        store_clause(counters, database.arena, clause[:size], IRREDUNDANT)


@helper
def _free_watches(solver: State, clause: Int32s) -> None:
    """Put two literals first, and undo just as many levels as it takes for neither to be false."""
    trail, level = solver.trail, 0
    for watch in range(min(len(clause), 2)):
        level = 0
        for place in range(watch, len(clause)):
            literal = clause[place]
            is_false = trail.values[literal] == FALSE
            own = trail.reasons[literal >> 1].level - 1 if is_false else solver.counters.level
            if own > level:
                level, clause[place], clause[watch] = own, clause[watch], literal
    backtrack(solver.counters, trail, solver.order, level if len(clause) > 1 else 0, True)


@helper
def _translate(solver: State, importer: Importer, numbers: Int32s, literals: Int32s) -> int:
    """Fill `literals` with the assumptions, without repeats, and return their number."""
    marks, count = solver.analysis.marks, 0
    for number in numbers:
        literal = _literal(importer, number)
        if not marks[literal >> 1] >> (literal & 1) & 1:
            marks[literal >> 1] |= 1 << (literal & 1)
            literals[count], count = literal, count + 1
    for literal in literals[:count]:
        marks[literal >> 1] = 0
    return count


@helper
def _literal(importer: Importer, number: int) -> int:
    return int(2 * (importer.places[importer.stride * abs(number)] - 1) + (number < 0))
