"""Congruence closure: equal gates of equivalent operands have equivalent outputs.

See Biere, Fazekas, Fleury and Froleyks, SAT 2024. Each equivalence becomes two binary clauses, and
`substitute` does the rest.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import FREE
from dppsz_cli.jit import Bools, Int32s, helper, kernel, record, room
from dppsz_cli.simplify.classes import commit_pair, join, new_classes, representative
from dppsz_cli.simplify.clauses import LEMMA
from dppsz_cli.simplify.gates import AND, Gates, find_gates, no_gates, operands_of
from dppsz_cli.simplify.normal_form import NEGATION, OPERANDS, SIZE, TABLE, normalize
from dppsz_cli.simplify.store import END, Store, commit, draft, has_room, may_go_on, reward
from dppsz_cli.simplify.workspace import Workspace

_REWARD = 2**11  # ticks, for each equivalence or unit
_MOST_SPLITS = 6  # the operands of two tables


class Agenda:
    taken: int
    added: int
    units: int  # of the store's trail, whose readers are waiting or done
    hashed: int


class _Closure(NamedTuple):
    agenda: Agenda
    gates: Gates
    parents: Int32s
    first_uses: Int32s  # by variable: a place among the operands, in a ring of its class's
    next_uses: Int32s  # by operand, as is the next
    readers: Int32s
    waiting: Int32s  # a ring of gates
    is_waiting: Bools
    slots: Int32s  # a hash table of gates, plus one; each is put in again when its form changes
    digests: Int32s  # by gate: of its last form
    form: Int32s
    other_form: Int32s
    splits: Int32s


def close_congruence(work: Workspace) -> Iterator[None]:
    counters, gates = work.counters, no_gates(work.store)
    yield from find_gates(work.store, gates, (counters.ticks + counters.limit) // 2)
    count = gates.counts.gates
    uses = gates.counts.operands
    widest = OPERANDS + counters.variables * 2
    closure = _Closure(
        record(Agenda, added=count, units=counters.assigned),
        gates,
        new_classes(work.store),
        np.full(counters.variables, END, np.int32),
        room(uses, np.int32),
        room(uses, np.int32),
        np.arange(count, dtype=np.int32),
        np.ones(count, np.bool_),
        room(4 << count.bit_length(), np.int32),
        room(count, np.int32),
        room(widest, np.int32),
        room(widest, np.int32),
        room(_MOST_SPLITS, np.int32),
    )
    _link_uses(closure)
    while work.go_on() and not _close(work.store, closure, work.pause):
        yield


@kernel
def _link_uses(closure: _Closure) -> None:
    gates = closure.gates
    for gate in range(gates.counts.gates):
        for use in range(gates.starts[gate], gates.starts[gate + 1]):
            closure.readers[use], closure.next_uses[use] = gate, use
            _splice(closure, use, gates.operands[use] >> 1)


@helper
def _splice(closure: _Closure, use: int, variable: int) -> None:
    """Join the ring of that use to the variable's."""
    first, following = closure.first_uses[variable], closure.next_uses
    if first == END:
        closure.first_uses[variable] = use
    else:
        following[first], following[use] = following[use], following[first]


@kernel
def _close(store: Store, closure: _Closure, until: int) -> bool:
    """Return whether it has come to an end."""
    agenda, counters = closure.agenda, store.counters
    while may_go_on(store, until) and has_room(store, 4 << _MOST_SPLITS, 32 << _MOST_SPLITS):
        if agenda.units < counters.assigned:
            _wake_readers(store, closure, store.trail[agenda.units] >> 1)
            agenda.units += 1
        elif agenda.taken < agenda.added:
            gate = closure.waiting[agenda.taken % len(closure.waiting)]
            agenda.taken, closure.is_waiting[gate] = agenda.taken + 1, False
            _rewrite(store, closure, gate)
        else:
            return True
    return False


@helper
def _rewrite(store: Store, closure: _Closure, gate: int) -> None:
    gates, form = closure.gates, closure.form
    normalize(store, gates, closure.parents, gate, form)
    output = gates.outputs[gate] ^ form[NEGATION]
    other = _look_up(store, closure, gate) if form[SIZE] > 1 else gate
    if other == END:
        return
    if other != gate:
        twin = gates.outputs[other] ^ closure.other_form[NEGATION]
    else:  # a copy of its one operand, or false
        twin = form[OPERANDS] if form[SIZE] else output ^ 1
    first, second = representative(closure.parents, output), representative(closure.parents, twin)
    if first == second or store.values[first] == store.values[second] != FREE:
        return
    reward(store, 1, _REWARD)
    splits = _list_splits(store, closure, other, _list_splits(store, closure, gate, 0))
    # Propagation alone settles the last split, unless a clause has two variables of its class.
    if splits and _has_distinct_operands(closure, gate) and _has_distinct_operands(closure, other):
        splits -= 1
    _prove(store, closure.splits[:splits], first ^ 1, second)
    if form[SIZE]:
        _prove(store, closure.splits[:splits], first, second ^ 1)
        _merge(store, closure, max(first, second), min(first, second))


@helper
def _look_up(store: Store, closure: _Closure, gate: int) -> int:
    """Another gate with the form at hand, left in `other_form`. Or END, and this one is put in."""
    form, slots, digest = closure.form, closure.slots, 0
    for number in form[TABLE : OPERANDS + form[SIZE]]:
        digest = (digest + number) * 0x2545F4914F6CDD1D
        digest ^= digest >> 32
    closure.digests[gate], slot = digest, digest & len(slots) - 1
    while slots[slot]:
        other = slots[slot] - 1
        if other != gate and closure.digests[other] == closure.digests[gate]:
            normalize(store, closure.gates, closure.parents, other, closure.other_form)
            is_same = True
            for at in range(TABLE, OPERANDS + form[SIZE]):
                is_same &= form[at] == closure.other_form[at]
            if is_same:
                return int(other)
        slot = slot + 1 & len(slots) - 1
        store.counters.ticks += 10
    if 4 * closure.agenda.hashed < 3 * len(slots):
        slots[slot], closure.agenda.hashed = gate + 1, closure.agenda.hashed + 1
    store.counters.ticks += 40
    return END


@helper
def _list_splits(store: Store, closure: _Closure, gate: int, count: int) -> int:
    """Propagation gives a table's output once its operands have values. An AND needs no cases."""
    if store.counters.is_proving and closure.gates.tables[gate] != AND:
        for operand in operands_of(closure.gates, gate):
            split = representative(closure.parents, operand) & ~1
            is_new = store.values[split] == FREE
            for earlier in closure.splits[:count]:
                is_new &= earlier != split
            if is_new:
                closure.splits[count] = split
                count += 1
    return count


@helper
def _has_distinct_operands(closure: _Closure, gate: int) -> bool:
    """Whether it has at most three, of which no two variables are equivalent."""
    operands, parents = operands_of(closure.gates, gate), closure.parents
    are_distinct = len(operands) <= 3
    for x in operands[:3]:
        for y in operands[:3]:
            is_one_class = representative(parents, x) >> 1 == representative(parents, y) >> 1
            are_distinct &= x >> 1 == y >> 1 or not is_one_class
    return are_distinct


@helper
def _prove(store: Store, splits: Int32s, first: int, second: int) -> None:
    """Derive their clause by cases of the splits, the deepest first.

    Of two sibling cases only the first needs a lemma, which then forces the second.
    """
    for depth in range(len(splits), 0, -1):
        for case in range(1 << depth - 1):
            draft(store, first)
            draft(store, second)
            for place in range(depth):
                draft(store, splits[place] | case >> place & 1)
            commit(store, LEMMA)
    commit_pair(store, first, second)


@helper
def _merge(store: Store, closure: _Closure, child: int, parent: int) -> None:
    """If one of them had a value, both have one now."""
    if store.values[child] == FREE and store.values[parent] == FREE:
        join(closure.parents, child, parent)
        _wake_readers(store, closure, child >> 1)
        if closure.first_uses[child >> 1] != END:
            _splice(closure, closure.first_uses[child >> 1], parent >> 1)


@helper
def _wake_readers(store: Store, closure: _Closure, variable: int) -> None:
    agenda, use = closure.agenda, closure.first_uses[variable]
    while use != END:
        gate = closure.readers[use]
        if not closure.is_waiting[gate]:
            closure.is_waiting[gate] = True
            closure.waiting[agenda.added % len(closure.waiting)] = gate
            agenda.added += 1
        use = closure.next_uses[use]
        use = END if use == closure.first_uses[variable] else use
        store.counters.ticks += 10
