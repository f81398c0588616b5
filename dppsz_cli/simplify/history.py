"""What simplification has taken away: to rebuild a model, or to put back what is needed again.

Each clause on the stack has a *witness*: the literal to make true if the clause is not satisfied
(Järvisalo, Heule and Biere, IJCAR 2012). It is stored as its other literals, the witness, and their
number. A variable that went has all its clauses there, so it can return (Fazekas, Biere and Scholl,
SAT 2019).
"""

import numpy as np

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import Array, Bools, Int32s, helper, kernel, room
from dppsz_cli.simplify.store import Store


class History:
    """Its literals are 2n and 2n + 1 for the name n, since each round numbers variables anew."""

    def __init__(self) -> None:
        self._stacks: list[Array] = []
        self._last_name = 0

    def note(self, store: Store) -> None:
        """At the end of a round."""
        _push_units_and_rename(store)
        self._stacks.append(store.stack[: store.tally.stacked].copy())
        self._last_name = max(
            self._last_name, int(store.cnf.names[: store.tally.variables].max(initial=0))
        )

    def rebuild(self, names: Array, values: Array) -> Array:
        """From a model of what is left to one of all clauses, by name."""
        whole = room(max(self._last_name, int(names.max(initial=0))) + 1, np.bool_)
        whole[names] = values
        for stack in reversed(self._stacks):
            _satisfy(stack, whole)
        return whole


@helper
def push_clause(store: Store, clause: int, witness: int) -> None:
    size = 0
    for literal in literals_of(store.cnf, clause):
        store.stack[store.tally.stacked + size] = literal
        size += literal != witness
    store.tally.stacked += size
    push_witness(store, witness, size)


@helper
def push_witness(store: Store, witness: int, others: int) -> None:
    """End a clause whose other literals are on the stack."""
    store.stack[store.tally.stacked], store.stack[store.tally.stacked + 1] = witness, others
    store.tally.stacked += 2


@kernel
def _push_units_and_rename(store: Store) -> None:
    for unit in store.trail[: store.tally.assigned]:
        push_witness(store, unit, 0)
    stack, top = store.stack, store.tally.stacked
    while top:
        start = top - 2 - stack[top - 1]
        for at in range(start, top - 1):
            stack[at] = 2 * store.cnf.names[stack[at] >> 1] + (stack[at] & 1)
        top = start


@kernel
def _satisfy(stack: Int32s, values: Bools) -> None:
    top = len(stack)
    while top:
        witness, start, is_satisfied = stack[top - 2], top - 2 - stack[top - 1], False
        for literal in stack[start : top - 2]:
            is_satisfied |= values[literal >> 1] != literal & 1
        if not is_satisfied:
            values[witness >> 1] = not witness & 1
        top = start
