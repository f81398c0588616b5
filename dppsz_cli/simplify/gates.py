"""Finding the gates of a formula, in every direction that their clauses allow.

A gate of three operands has a *table*: bit x + 2y + 4z is its value. Wider ones are ANDs.

Congruence needs each gate's function, and all gates in one pass, so this matches patterns. The
search in `circuit.definition` finds more kinds, but one gate of a variable, and not its function.
"""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.circuit.gates import ALL_ROWS, X, Y, Z
from dppsz_cli.formula import literals_of
from dppsz_cli.jit import (
    CALL_TICKS,
    Array,
    Int32,
    Int32s,
    helper,
    kernel,
    record,
    records,
    room,
    signed,
    view_helper,
)
from dppsz_cli.simplify.implications import Graph, implication_graph, implied_by
from dppsz_cli.simplify.store import END, Store, occurrences_of

AND = -1  # in place of a table
_IF_THEN_ELSE = X & Y | ~X & Z
_MOST_MATCHED = 2**10  # short ones of a variable that are matched with each other
_MOST_PAIRINGS = 4
_TICKS_PER_CLAUSE = 14


class Counts:
    gates: int
    operands: int
    branches: int


class Gates(NamedTuple):
    counts: Counts
    outputs: Int32s
    tables: Int32s
    starts: Int32s
    operands: Int32s


class Scope:
    """The rows in which the clauses over some other variables force the one at hand."""

    owner: Int32  # that variable, plus one
    x: Int32
    y: Int32
    z: Int32
    forced: Int32  # the rows that force it true, and eight bits above, false


class Branch:
    """Under the condition, the variable at hand equals the value."""

    condition: Int32
    value: Int32
    previous: Int32  # with the same condition


class _Finder(NamedTuple):
    graph: Graph
    gates: Gates
    scopes: Annotated[Array, Scope]  # a hash table
    branches: Annotated[Array, Branch]
    last_branches: Int32s  # by condition; one that an earlier variable left fits no branch


def find_gates(store: Store, gates: Gates, until: int) -> Iterator[None]:
    counters, literals = store.counters, 2 * store.counters.variables
    scopes, branches = records(Scope, 8 * _MOST_MATCHED), records(Branch, 2 * _MOST_MATCHED)
    finder = _Finder(implication_graph(store), gates, scopes, branches, room(literals, np.int32))
    counters.cursor = 0
    while counters.cursor < counters.variables and counters.ticks < until:
        _find(store, finder, min(until, counters.ticks + CALL_TICKS))
        yield


def no_gates(store: Store) -> Gates:
    most = 2 * store.counters.clauses
    arrays = (room(size, np.int32) for size in (most, most, most + 1, 4 * most))
    return Gates(record(Counts), *arrays)


@view_helper
def operands_of(gates: Gates, gate: int) -> Int32s:
    return gates.operands[gates.starts[gate] : gates.starts[gate + 1]]


@kernel
def _find(store: Store, finder: _Finder, until: int) -> None:
    counters = store.counters
    while counters.cursor < counters.variables and counters.ticks < until:
        finder.gates.counts.branches = 0
        for literal in range(2 * counters.cursor, 2 * counters.cursor + 2):
            _find_at(store, finder, literal)
        counters.cursor += 1


@helper
def _find_at(store: Store, finder: _Finder, output: int) -> None:
    implied, matched = implied_by(finder.graph, output), 0
    may_match = (
        min(
            store.counts[output] - len(implied_by(finder.graph, output ^ 1)),
            store.counts[output ^ 1] - len(implied),
        )
        > 1
    )
    if len(implied) < 2 and not may_match:
        return
    for literal in implied:
        store.marks[literal] = True
    for clause in occurrences_of(store, output):
        literals = literals_of(store.cnf, clause)
        store.counters.ticks += _TICKS_PER_CLAUSE
        if len(literals) > 2 and not store.is_gone[clause]:
            if len(literals) <= len(implied) + 1:
                _try_and(store, finder.gates, output, literals)
            if may_match and len(literals) <= 4 and matched < _MOST_MATCHED:
                _match(finder, output, literals)
                matched += 1
                store.counters.ticks += _TICKS_PER_CLAUSE
    for literal in implied:
        store.marks[literal] = False


@helper
def _try_and(store: Store, gates: Gates, output: int, literals: Array) -> None:
    """What the output implies must be marked."""
    for literal in literals:
        if literal != output and not store.marks[literal ^ 1]:
            return
    if _has_room(gates, len(literals)):
        for literal in literals:
            if literal != output:
                _add_operand(gates, literal ^ 1)
        _close(gates, output, AND)


@helper
def _match(finder: _Finder, output: int, literals: Array) -> None:
    """Enter the row of a clause with two or three other literals."""
    x = y = z = END
    for literal in literals:
        if literal != output:
            x, y, z = max(x, literal), max(y, min(x, literal)), max(z, min(y, literal))
    scope = finder.scopes[_find_scope(finder.scopes, output >> 1, x >> 1, y >> 1, z >> 1)]
    row = (x & 1) + 2 * (y & 1) + (4 * (z & 1) if z != END else 0)
    bit = 1 << row + 8 * (output & 1)
    if scope.forced & bit:
        return
    scope.forced |= bit
    true_rows, false_rows = scope.forced & ALL_ROWS, scope.forced >> 8
    if true_rows ^ false_rows == (ALL_ROWS if z != END else 0xF):
        table, last = (true_rows, z) if z != END else (true_rows * 0x11, y)
        _add_table(finder.gates, output & ~1, table, (x & ~1, y & ~1, last & ~1))
    elif output & 1 and z == END:
        # With a clause of the other sign, it says that one literal ties the output to another.
        if true_rows >> (row ^ 2) & 1:
            _add_branch(finder, output >> 1, x ^ 1, y)
        if true_rows >> (row ^ 1) & 1:
            _add_branch(finder, output >> 1, y ^ 1, x)


@helper
def _find_scope(scopes: Array, owner: int, x: int, y: int, z: int) -> int:
    slot = ((x * 0x9E3779B1 + y) * 0x85EBCA77 + z) * 0x2545F4914F6CDD1D >> 40 & len(scopes) - 1
    while scopes[slot].owner == owner + 1:
        if scopes[slot].x == x and scopes[slot].y == y and scopes[slot].z == z:
            return slot
        slot = slot + 1 & len(scopes) - 1
    scope = scopes[slot]
    scope.owner, scope.x, scope.y, scope.z, scope.forced = owner + 1, x, y, z, 0
    return slot


@helper
def _add_branch(finder: _Finder, variable: int, condition: int, value: int) -> None:
    """Each branch for the opposite condition makes an if-then-else with it."""
    counts, branches, lasts = finder.gates.counts, finder.branches, finder.last_branches
    at, branch = lasts[condition ^ 1], branches[counts.branches]
    for _ in range(_MOST_PAIRINGS):
        if at < counts.branches and branches[at].condition == condition ^ 1:
            operands = condition, value, signed(branches[at].value)
            _add_table(finder.gates, 2 * variable, _IF_THEN_ELSE, operands)
            at = branches[at].previous if branches[at].previous < at else counts.branches
    branch.condition, branch.value, branch.previous = condition, value, lasts[condition]
    lasts[condition], counts.branches = counts.branches, counts.branches + 1


@helper
def _add_table(gates: Gates, output: int, table: int, operands: tuple[int, int, int]) -> None:
    if _has_room(gates, len(operands)):
        for operand in operands:
            _add_operand(gates, operand)
        _close(gates, output, table)


@helper
def _has_room(gates: Gates, operands: int) -> bool:
    counts = gates.counts
    return counts.gates < len(gates.outputs) and counts.operands + operands <= len(gates.operands)


@helper
def _add_operand(gates: Gates, literal: int) -> None:
    gates.operands[gates.counts.operands] = literal
    gates.counts.operands += 1


@helper
def _close(gates: Gates, output: int, table: int) -> None:
    gate = gates.counts.gates
    gates.outputs[gate], gates.tables[gate] = output, table
    gates.starts[gate + 1], gates.counts.gates = gates.counts.operands, gate + 1
