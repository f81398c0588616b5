"""From definitions to a network of gates with three operands, and the signals that must be true.

A *signal* is 2g for gate g, or 2g + 1 for its negation. Gate 0 is false, and the inputs come next.
Bit x + 2y + 4z of a gate's *table* is its value for the operands x, y and z.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.circuit.derivation import NOBODY
from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.formula import Cnf, literals_of
from dppsz_cli.jit import ROWS, Bools, Int32s, helper, kernel, record, signed

X, Y, Z, ALL_ROWS = 0xAA, 0xCC, 0xF0, 0xFF
TABLE = 3  # the column after the operands
_OR, _XOR = X | Y | Z, X ^ Y ^ Z
MOST_CLASH_TESTS = 64


class Network(NamedTuple):
    gates: Annotated[Int32s, ROWS]  # three gates that come before it, and its table
    checks: Int32s


class Counts:
    gates: int
    checks: int


class _Builder(NamedTuple):
    cnf: Cnf
    counts: Counts
    network: Network
    signals: Int32s  # by literal
    is_met: Bools  # for each clause: the gates cannot falsify it
    support: Int32s  # the other variables of the definition at hand
    places: Int32s  # by variable: 1 + its place in `support`, or 0
    operands: Int32s
    terms: Int32s


def build_network(circuit: Circuit) -> Network:
    cnf, (inputs, order, owners) = circuit.cnf, circuit.derivation
    n, m, room = cnf.variables, cnf.clauses, len(cnf.literals) + cnf.clauses + 2 * len(order) + 1
    network = Network(np.zeros((room, TABLE + 1), np.int32), np.empty(m + len(order), np.int32))
    signals, support, places, operands, terms = (np.zeros(k, np.int32) for k in (2 * n, n, n, n, m))
    signals.reshape(-1, 2)[inputs] = np.arange(2, 2 * len(inputs) + 2).reshape(-1, 2)
    counts, is_met = record(Counts, gates=1 + len(inputs)), np.zeros(m, np.bool_)
    builder = _Builder(cnf, counts, network, signals, is_met, support, places, operands, terms)
    _build(builder, owners, definitions_in_order(circuit))
    return Network(network.gates[: counts.gates], network.checks[: counts.checks])


def definitions_in_order(circuit: Circuit) -> Int32s:
    """The clauses that have an owner, in the order of their owners."""
    _, order, owners = circuit.derivation
    ranks, owned = np.zeros(circuit.cnf.variables, np.int32), (owners != NOBODY).nonzero()[0]
    ranks[order] = np.arange(len(order))
    return np.asarray(owned[ranks[owners[owned]].argsort(kind="stable")], np.int32)


@kernel
def _build(builder: _Builder, owners: Int32s, definitions: Int32s) -> None:
    start = 0
    for end in range(1, len(definitions) + 1):
        variable = owners[definitions[start]]
        if end == len(definitions) or owners[definitions[end]] != variable:
            signal = _define(builder, variable, definitions[start:end])
            builder.signals[2 * variable], builder.signals[2 * variable + 1] = signal, signal ^ 1
            start = end
    for clause in range(len(builder.is_met)):
        if not builder.is_met[clause]:
            _require(builder, _any_true(builder, clause, NOBODY))


@helper
def _define(builder: _Builder, variable: int, clauses: Int32s) -> int:
    size = 0
    for clause in clauses:
        for literal in literals_of(builder.cnf, clause):
            if literal >> 1 != variable and not builder.places[literal >> 1]:
                builder.support[size] = literal >> 1
                size += 1
                builder.places[literal >> 1] = size
    if size <= 3:
        signal = _as_table(builder, variable, clauses, size)
    elif _is_parity(builder.cnf, variable, clauses, size):
        signal = _as_parity(builder, clauses, size)
    else:
        signal = _after_idle_operands(builder, _as_terms(builder, variable, clauses), size)
    for other in builder.support[:size]:
        builder.places[other] = 0
    return signal


@helper
def _as_table(builder: _Builder, variable: int, clauses: Int32s, size: int) -> int:
    forced_true = forced_false = positives = 0
    for clause in clauses:
        forcing, is_positive = ALL_ROWS, False
        for literal in literals_of(builder.cnf, clause):
            if literal >> 1 == variable:
                is_positive = not literal & 1
            else:
                forcing &= ~(column(builder.places[literal >> 1] - 1) ^ -(literal & 1))
        forced_true |= forcing * is_positive
        forced_false |= forcing * (not is_positive)
        builder.is_met[clause], positives = True, positives + is_positive
    x = builder.signals[2 * builder.support[0]] if size > 0 else 0
    y = builder.signals[2 * builder.support[1]] if size > 1 else 0
    z = builder.signals[2 * builder.support[2]] if size > 2 else 0
    if forced_true & forced_false:
        _require(builder, _add_gate(builder, forced_true & forced_false, x, y, z) ^ 1)
    return _add_gate(builder, forced_true if positives else ALL_ROWS ^ forced_false, x, y, z)


@helper
def _is_parity(cnf: Cnf, variable: int, clauses: Int32s, size: int) -> bool:
    """A one-sided definition may repeat clauses, and so have as many as a parity."""
    is_parity, positives = size < 31 and len(clauses) == 1 << size, 0
    for clause in clauses:
        is_parity &= len(literals_of(cnf, clause)) == size + 1
        is_parity &= _is_odd(cnf, clause) == _is_odd(cnf, clauses[0])
        positives += _holds(cnf, clause, 2 * variable)
    return is_parity and 2 * positives == len(clauses)


@helper
def _is_odd(cnf: Cnf, clause: int) -> int:
    """Whether its number of negative literals is."""
    odd = 0
    for literal in literals_of(cnf, clause):
        odd ^= literal & 1
    return odd


@helper
def _as_parity(builder: _Builder, clauses: Int32s, size: int) -> int:
    for place in range(size):
        builder.operands[place] = builder.signals[2 * builder.support[place]]
    for clause in clauses:
        builder.is_met[clause] = True
    return _fold(builder, _XOR, builder.operands[:size]) ^ _is_odd(builder.cnf, clauses[0]) ^ 1


@helper
def _as_terms(builder: _Builder, variable: int, clauses: Int32s) -> int:
    """The literal with fewer clauses, but some, is true just where one of them forces it."""
    positives = 0
    for clause in clauses:
        positives += _holds(builder.cnf, clause, 2 * variable)
    is_negative = positives == 0 or len(clauses) < 2 * positives < 2 * len(clauses)
    literal, count = 2 * variable + is_negative, 0
    for clause in clauses:
        if _holds(builder.cnf, clause, literal):
            builder.terms[count] = clause
            count += 1
    for clause in clauses:
        is_own = _holds(builder.cnf, clause, literal)
        builder.is_met[clause] = is_own or _is_exclusive(
            builder, clause, builder.terms[:count], variable
        )
    for place in range(count):
        for other in literals_of(builder.cnf, builder.terms[place]):
            builder.places[other >> 1] = 0
        builder.terms[place] = _any_true(builder, builder.terms[place], variable) ^ 1
    return _fold(builder, _OR, builder.terms[:count]) ^ (literal & 1)


@helper
def _after_idle_operands(builder: _Builder, signal: int, size: int) -> int:
    """The same signal, as a gate of the variables that no term has, and which still have a place.

    They make no difference to its value. But propagation cannot give it the other value before
    they have theirs, so a lemma that rests on the gate must wait for them.
    """
    builder.operands[0], count = signal, 1
    for other in builder.support[:size]:
        if builder.places[other]:
            builder.operands[count] = builder.signals[2 * other]
            count += 1
    return _fold(builder, X, builder.operands[:count])


@helper
def _is_exclusive(builder: _Builder, clause: int, rivals: Int32s, variable: int) -> bool:
    """Whether it can never force the variable together with one of the rivals."""
    always = len(rivals) <= MOST_CLASH_TESTS
    for rival in rivals:
        always = always and clashes(builder.cnf, clause, builder.cnf, rival, variable)
    return always


@helper
def clashes(cnf: Cnf, clause: int, rivals: Cnf, rival: int, but_variable: int) -> bool:
    found = False
    for literal in literals_of(cnf, clause):
        found |= literal >> 1 != but_variable and _holds(rivals, rival, literal ^ 1)
    return found


@helper
def _any_true(builder: _Builder, clause: int, but_variable: int) -> int:
    count = 0
    for literal in literals_of(builder.cnf, clause):
        if literal >> 1 != but_variable:
            builder.operands[count] = builder.signals[literal]
            count += 1
    return _fold(builder, _OR, builder.operands[:count])


@helper
def _fold(builder: _Builder, table: int, signals: Int32s) -> int:
    """Combine the signals by a table to which a false last operand makes no difference."""
    total = signals[0] if len(signals) else 0
    for at in range(1, len(signals), 2):
        last = signals[at + 1] if at + 1 < len(signals) else 0
        total = _add_gate(builder, table, total, signals[at], last)
    return total


@helper
def _add_gate(builder: _Builder, table: int, x: int, y: int, z: int) -> int:
    gates, gate = builder.network.gates, builder.counts.gates
    gates[gate, 0], gates[gate, 1], gates[gate, 2] = x >> 1, y >> 1, z >> 1
    gates[gate, TABLE] = compose(table, X ^ -(x & 1), Y ^ -(y & 1), Z ^ -(z & 1))
    builder.counts.gates += 1
    return 2 * gate


@helper
def _require(builder: _Builder, signal: int) -> None:
    builder.network.checks[builder.counts.checks] = signal
    builder.counts.checks += 1


@helper
def compose(table: int, x: int, y: int, z: int) -> int:
    """The table of a gate whose operands have these tables."""
    result = 0
    for row in range(8):
        result |= (table >> ((x >> row & 1) | (y >> row & 1) << 1 | (z >> row & 1) << 2) & 1) << row
    return result


@helper
def column(place: int) -> int:
    """The table of the operand at that place."""
    return (X | Y << 8 | Z << 16) >> 8 * place & ALL_ROWS


@helper
def _holds(cnf: Cnf, clause: int, wanted: int) -> bool:
    found = False
    for literal in literals_of(cnf, clause):
        found |= signed(literal) == wanted
    return found
