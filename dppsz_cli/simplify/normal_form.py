"""A gate over the representatives of its operands, written so that equal gates look the same.

A form is a row of numbers: the negation that turns it into the gate's output, a table or AND, the
number of operands, and those, sorted. A table is false in row 0, and depends on all its operands.
"""

from dppsz_cli.circuit.gates import ALL_ROWS, column, compose
from dppsz_cli.formula import FALSE, FREE
from dppsz_cli.jit import Int32s, helper
from dppsz_cli.simplify.classes import representative
from dppsz_cli.simplify.gates import AND, Gates, operands_of
from dppsz_cli.simplify.store import Store

NEGATION, TABLE, SIZE, OPERANDS = range(4)


@helper
def normalize(store: Store, gates: Gates, parents: Int32s, gate: int, form: Int32s) -> None:
    operands, table = operands_of(gates, gate), gates.tables[gate]
    form[NEGATION] = form[SIZE] = 0
    store.counters.ticks += 40 + 10 * len(operands)
    if table == AND:
        _normalize_and(store, parents, operands, form)
    else:
        for operand in operands:
            literal = representative(parents, operand)
            if store.values[literal] == FREE:
                _insert(form, literal & ~1)
        x = _column_of(store, form, representative(parents, operands[0]))
        y = _column_of(store, form, representative(parents, operands[1]))
        z = _column_of(store, form, representative(parents, operands[2]))
        form[TABLE] = compose(table, x, y, z)
        _drop_idle_operands(form)
    if form[TABLE] != AND and form[TABLE] & 1:
        form[NEGATION], form[TABLE] = 1, form[TABLE] ^ ALL_ROWS


@helper
def _normalize_and(store: Store, parents: Int32s, operands: Int32s, form: Int32s) -> None:
    is_false = False
    for operand in operands:
        literal = representative(parents, operand)
        is_false |= store.values[literal] == FALSE
        if store.values[literal] == FREE:
            store.counters.ticks += _insert(form, literal)
    for at in range(OPERANDS + 1, OPERANDS + form[SIZE]):
        is_false |= form[at] == form[at - 1] ^ 1
    if is_false:
        form[TABLE] = form[SIZE] = 0
    elif form[SIZE] > 3:
        form[TABLE] = AND
    else:
        form[TABLE] = ALL_ROWS
        for place in range(form[SIZE]):
            form[TABLE] &= column(place) ^ -(form[OPERANDS + place] & 1)
            form[OPERANDS + place] &= ~1


@helper
def _insert(form: Int32s, literal: int) -> int:
    """Insert the literal unless it is there. Return how many operands it had to pass."""
    end = at = OPERANDS + form[SIZE]
    while at > OPERANDS and form[at - 1] > literal:
        at -= 1
    if at == OPERANDS or form[at - 1] != literal:
        for place in range(end, at, -1):
            form[place] = form[place - 1]
        form[at], form[SIZE] = literal, form[SIZE] + 1
    return int(end - at)


@helper
def _column_of(store: Store, form: Int32s, literal: int) -> int:
    if store.values[literal] != FREE:
        return 0 if store.values[literal] == FALSE else ALL_ROWS
    place = 0
    while form[OPERANDS + place] != literal & ~1:
        place += 1
    return column(place) ^ -(literal & 1)


@helper
def _drop_idle_operands(form: Int32s) -> None:
    table, kept, columns = form[TABLE], 0, 0
    for place in range(form[SIZE]):
        if (table & column(place)) >> (1 << place) != table & ~column(place):
            form[OPERANDS + kept] = form[OPERANDS + place]
            columns |= column(kept) << 8 * place
            kept += 1
    if kept < form[SIZE]:
        form[TABLE], form[SIZE] = compose(table, columns, columns >> 8, columns >> 16), kept
