"""Deriving a binary clause within a *window*: two gates, and some of those below them."""

from typing import NamedTuple

from dppsz_cli.formula import FREE, Cnf, literals_of
from dppsz_cli.jit import Int32s, helper, view_helper
from dppsz_cli.simplify.probe import Probe, assume, propagates_to_conflict, retract
from dppsz_cli.simplify.store import END, LEMMA, NEEDED, Store, commit, draft, has_room

MOST_MEMBERS = 60
_MOST_LEMMAS = 200


class Gates(NamedTuple):
    cnf: Cnf
    defining: Int32s  # the clauses that are in a definition
    bounds: Int32s  # a variable's are from `bounds[v]` up to `bounds[v + 1]`
    places: Int32s  # in an order that has each gate after its operands
    representatives: Int32s  # of those found equivalent


class Window(NamedTuple):
    probe: Probe
    members: Int32s
    splits: Int32s  # the literals assumed on the way to the case at hand


@view_helper
def definition(gates: Gates, variable: int) -> Int32s:
    return gates.defining[gates.bounds[variable] : gates.bounds[variable + 1]]


@helper
def prove_equivalent(
    store: Store, gates: Gates, window: Window, literal: int, twin: int, size: int
) -> bool:
    """In a window of that many gates. A literal that is its own twin's negation is proved false."""
    if not has_room(store, 2 * _MOST_LEMMAS, 2 * _MOST_LEMMAS * (2 + MOST_MEMBERS)):
        return False
    count = _open(store, gates, window, literal >> 1, twin >> 1, size)
    holds, sides = True, 1 if twin == literal ^ 1 else 2
    for attempt in range(2 * sides):  # nothing is written until all of it is known to hold
        sign = attempt % sides
        holds = holds and _derive(
            store, window, count, literal ^ sign ^ 1, twin ^ sign, attempt >= sides
        )
    for member in window.members[:count]:
        window.probe.in_scope[member] = False
    return holds


@helper
def _open(store: Store, gates: Gates, window: Window, gate: int, twin: int, size: int) -> int:
    """Always below the latest gate, so that the two sides meet. Return the number of members."""
    members, count = window.members, _admit(window, twin, _admit(window, gate, 0))
    done = 0
    while done < count and size:
        for place in range(done + 1, count):
            if gates.places[members[place]] > gates.places[members[done]]:
                members[done], members[place] = members[place], members[done]
        member, done = members[done], done + 1
        if gates.representatives[member] == member:
            size -= 1
            for clause in definition(gates, member):
                for literal in literals_of(gates.cnf, clause):
                    count = _admit(window, literal >> 1, count)
                    count = _admit(window, gates.representatives[literal >> 1], count)
                    store.tally.ticks += 6
    return count


@helper
def _admit(window: Window, variable: int, count: int) -> int:
    if window.probe.in_scope[variable] or count == MOST_MEMBERS:
        return count
    window.probe.in_scope[variable], window.members[count] = True, variable
    return count + 1


@helper
def _derive(
    store: Store, window: Window, count: int, first: int, second: int, is_writing: bool
) -> bool:
    """Refute every case in which both are false, with a lemma for each."""
    probe, splits = window.probe, window.splits
    depth = lemmas = 0
    while lemmas < _MOST_LEMMAS:
        assume(store, probe, first ^ 1)
        assume(store, probe, second ^ 1)
        for split in splits[:depth]:
            assume(store, probe, split)
        is_closed = propagates_to_conflict(store, probe)
        free = END if is_closed else _free_member(store, window, count)
        retract(probe)
        if not is_closed:
            if free == END:
                return False
            splits[depth], depth = 2 * free, depth + 1
        while is_closed:
            lemmas += 1
            if is_writing:
                draft(store, first)
                draft(store, second)
                for split in splits[:depth]:
                    draft(store, split ^ 1)
                commit(store, LEMMA if depth else NEEDED)
            if depth == 0:
                return lemmas <= _MOST_LEMMAS
            is_closed = splits[depth - 1] & 1 == 1
            splits[depth - 1] ^= 1
            depth -= is_closed
    return False


@helper
def _free_member(store: Store, window: Window, count: int) -> int:
    for member in window.members[:count]:
        if store.values[2 * member] == FREE and window.probe.values[2 * member] == FREE:
            return int(member)
    return END
