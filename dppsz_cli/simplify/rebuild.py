"""From a model of the simplified formula back to one of the formula before.

Each clause on the stack has a *witness*: the literal to make true if the clause is not satisfied
(Järvisalo, Heule and Biere, IJCAR 2012). It is stored as its literals, the witness, and its size.
"""

from typing import NamedTuple

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import Array, Bools, Int32s, helper, kernel
from dppsz_cli.simplify.store import Store


class Layer(NamedTuple):
    """What one round of simplification took away."""

    variables: int  # before it; those that it added come after them
    values: Bools  # true just where a unit says so
    kept: Array  # the variables that it left
    stack: Int32s

    def rebuild(self, kept_values: Array) -> Array:
        values = self.values.copy()
        values[self.kept] = kept_values
        _satisfy(self.stack, values)
        return values[: self.variables]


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
def _satisfy(stack: Int32s, values: Bools) -> None:
    top = len(stack)
    while top:
        witness, start, is_satisfied = stack[top - 2], top - 2 - stack[top - 1], False
        for literal in stack[start : top - 2]:
            is_satisfied |= values[literal >> 1] != literal & 1
        if not is_satisfied:
            values[witness >> 1] = not witness & 1
        top = start
