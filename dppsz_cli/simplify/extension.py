"""What simplification has taken away: to rebuild a model, or to put back what is needed again.

Each clause on the stack has a *witness*: the literal to make true if the clause is not satisfied
(Järvisalo, Heule and Biere, IJCAR 2012). A variable that went has all its clauses there, so it can
return (Fazekas, Biere and Scholl, SAT 2019).
"""

from copy import copy

import numpy as np

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import Array, Bools, Int32s, helper, kernel, room
from dppsz_cli.simplify.store import Store


class ExtensionStack:
    """A clause is kept as signed names, the witness last, and a 0: rounds renumber variables."""

    def __init__(self, *stacks: Array, last_name: int = 0) -> None:
        self._stacks = list(stacks)
        self.last_name = last_name

    def copy(self) -> "ExtensionStack":
        """It shares the clauses so far, so neither of the two may restore any."""
        return ExtensionStack(*self._stacks, last_name=self.last_name)

    @property
    def is_empty(self) -> bool:
        return not self._stacks

    def numbers(self) -> Array:
        return np.concatenate([np.zeros(0, np.int32), *self._stacks])

    def save_round(self, store: Store) -> None:
        """Take over the store's stack at the end of a round."""
        _push_units_and_rename(store)
        if store.counters.stacked:
            self._stacks.append(store.stack[: store.counters.stacked].copy())
        names = store.cnf.names[: store.counters.variables]
        self.last_name = max(self.last_name, int(names.max(initial=0)))

    def with_round_so_far(self, store: Store) -> "ExtensionStack":
        """A copy, as if the round ended here."""
        counters, whole = copy(store.counters), self.copy()
        stack = store.stack[: counters.stacked + 2 * counters.assigned].copy()
        whole.save_round(store._replace(counters=counters, stack=stack))
        return whole

    def restore(self, is_wanted: Array) -> Array:
        """Take out the clauses of these names, and of those that they mention, which it marks."""
        restored, count = room(sum(map(len, self._stacks)), np.int32), 0
        for at, stack in enumerate(self._stacks):
            kept, taken = _take_out(stack, is_wanted, restored[count:])
            self._stacks[at], count = stack[:kept], count + taken
        self._stacks = [stack for stack in self._stacks if len(stack)]
        return restored[:count]

    def extend(self, names: Array, values: Array) -> Array:
        """Extend a model of what is left to a model of all clauses, indexed by name."""
        whole = room(max(self.last_name, int(names.max(initial=0))) + 1, np.bool_)
        whole[names] = values
        for stack in reversed(self._stacks):
            _satisfy(stack, whole)
        return whole


@helper
def push_clause(store: Store, clause: int, witness: int) -> None:
    size = 0
    for literal in literals_of(store.cnf, clause):
        store.stack[store.counters.stacked + size] = literal
        size += literal != witness
    assert size == len(literals_of(store.cnf, clause)) - 1
    store.counters.stacked += size
    push_witness(store, witness, size)


@helper
def push_witness(store: Store, witness: int, others: int) -> None:
    """End a clause whose other literals are on the stack, with their number."""
    store.stack[store.counters.stacked], store.stack[store.counters.stacked + 1] = witness, others
    store.counters.stacked += 2


@kernel
def _push_units_and_rename(store: Store) -> None:
    for unit in store.trail[: store.counters.assigned]:
        push_witness(store, unit, 0)
    stack, top = store.stack, store.counters.stacked
    while top:
        start = top - 2 - stack[top - 1]
        for at in range(start, top - 1):
            stack[at] = store.cnf.names[stack[at] >> 1] * (1 - 2 * (stack[at] & 1))
        stack[top - 1], top = 0, start


@kernel
def _satisfy(stack: Int32s, values: Bools) -> None:
    top = len(stack)
    while top:
        witness, top, is_satisfied = stack[top - 2], top - 2, False
        while top and stack[top - 1]:
            top -= 1
            is_satisfied |= values[abs(stack[top])] == (stack[top] > 0)
        if not is_satisfied:
            values[abs(witness)] = witness > 0


@kernel
def _take_out(stack: Int32s, is_wanted: Bools, restored: Int32s) -> tuple[int, int]:
    """Oldest first: a clause mentions only variables that went later. Return both sizes."""
    start = kept = taken = 0
    for end in range(1, len(stack) + 1):
        if stack[end - 1] == 0:
            is_taken = is_wanted[abs(stack[end - 2])]
            for number in stack[start:end]:
                if is_taken:
                    restored[taken], is_wanted[abs(number)], taken = number, True, taken + 1
                else:
                    stack[kept], kept = number, kept + 1
            start = end
    return kept, taken
