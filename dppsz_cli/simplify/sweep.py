"""Finding equivalent gates, from the inputs upward. Two hints say which pairs to try.

Congruence: each class of literals has a random *word*, and a gate's fingerprint is its definition
evaluated on its operands' words, so the encoding does not matter. Simulation: gates that agree on
a few hundred random inputs may be equivalent however they are built. `window` proves a pair, and
`substitute` does the rest.
"""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.circuit.derivation import NOBODY, derive, new_deriver
from dppsz_cli.circuit.peeling import peel
from dppsz_cli.formula import FREE, literals_of
from dppsz_cli.jit import CALL_TICKS, ROWS, Array, Int32s, Int64s, helper, kernel
from dppsz_cli.simplify.probe import new_probe
from dppsz_cli.simplify.store import END, Store, live_clauses
from dppsz_cli.simplify.window import MOST_MEMBERS, Gates, Window, definition, prove_equivalent

_WORD, _COLUMNS = 0, 5  # the other columns are simulated
_WINDOWS = 2, 8, 24
_MIXER = 0x2545F4914F6CDD1D


class _Sweep(NamedTuple):
    gates: Gates
    window: Window
    order: Int32s
    words: Annotated[Int64s, ROWS]  # by variable
    prints: Int64s  # a hash table of both kinds of hint, …
    holders: Int32s  # … and of the literals that have them


def sweep(store: Store, ticks: int, peeling: bool) -> Iterator[None]:
    """Files mostly number a gate after its operands. Where not, `peeling` shows the direction."""
    cnf = live_clauses(store, needed_only=True).cnf
    deriver, variables = new_deriver(cnf), np.arange(cnf.variables, dtype=np.int32)
    is_early = np.diff(deriver.occurrences.starts[::2]) > 0
    peeled = peel(cnf, ticks // 2) if peeling else variables[:0]
    is_early[peeled] = False
    yield
    found = derive(deriver, np.append(variables[is_early], peeled), cnf.variables, ticks)
    store.tally.ticks += deriver.trial.effort.ticks * (1 + peeling) + 10 * len(cnf.literals)
    if found is None:
        return
    places, slots = np.zeros_like(variables), 4 << len(found.order).bit_length()
    places[found.order] = variables[: len(found.order)]
    state = _Sweep(
        Gates(cnf, *_by_owner(found.owners, cnf.variables), places, variables),
        Window(new_probe(store, everywhere=False), *np.zeros((2, MOST_MEMBERS), np.int32)),
        found.order,
        np.zeros((cnf.variables, _COLUMNS), np.int64),
        np.zeros(slots, np.int64),
        np.full(slots, END, np.int32),
    )
    tally = store.tally
    tally.cursor, until, wasted = 0, tally.ticks + ticks, 0
    while tally.cursor < len(found.order) and tally.ticks < until:
        wasted = _sweep(store, state, min(until, tally.ticks + CALL_TICKS), wasted, ticks // 4)
        yield


def _by_owner(owners: Array, variables: int) -> tuple[Array, Array]:
    owned = (owners != NOBODY).nonzero()[0]
    defining = owned[owners[owned].argsort(kind="stable")].astype(np.int32)
    return defining, owners[defining].searchsorted(np.arange(variables + 1)).astype(np.int32)


@kernel
def _sweep(store: Store, state: _Sweep, until: int, wasted: int, most_wasted: int) -> int:
    """Simulation's hints are followed until the false ones have wasted so many ticks."""
    tally = store.tally
    while tally.cursor < len(state.order) and tally.ticks < until:
        gate = state.order[tally.cursor]
        size = len(definition(state.gates, gate))
        tally.cursor, tally.ticks = tally.cursor + 1, tally.ticks + 100 + 40 * size
        alike = _simulate(state, gate)
        congruent = _match(state, _fingerprint(state, gate), 2 * gate) if size else END
        before, is_merged = tally.ticks, False
        # Gates that are seldom true look like constants, so those get less effort.
        attempts = 0 if wasted >= most_wasted else len(_WINDOWS) - (alike >> 1 == gate)
        for attempt in range(1 + attempts):
            twin = alike if attempt else congruent
            is_merged = is_merged or _merge(store, state, gate, twin, _WINDOWS[max(attempt - 1, 0)])
        if not is_merged:
            wasted += tally.ticks - before
            _match(state, state.words[gate, _WORD], 2 * gate)
    return wasted


@helper
def _simulate(state: _Sweep, gate: int) -> int:
    """Return a literal that agrees with it so far, its own if that is always true, or END."""
    words, signature = state.words, 0
    for column in range(_COLUMNS):
        if column == _WORD or not len(definition(state.gates, gate)):
            words[gate, column] = _mix(_mix(_COLUMNS * gate + column + 1))
        else:
            words[gate, column] = _evaluate(state, gate, column)
    sign = words[gate, 1] & 1
    for column in range(1, _COLUMNS):
        signature = _mix(signature + (words[gate, column] ^ -sign))
    if signature == 0:
        return int(2 * gate + 1 - sign)
    return _match(state, signature << 1 ^ -sign, 2 * gate)


@helper
def _merge(store: Store, state: _Sweep, gate: int, twin: int, size: int) -> bool:
    """A twin of the gate's own variable is the literal that may always be true."""
    if twin == END or store.values[twin] != FREE or store.values[2 * gate] != FREE:
        return False
    literal = twin ^ 1 if twin >> 1 == gate else 2 * gate
    if not prove_equivalent(store, state.gates, state.window, literal, twin, size):
        return False
    word = -1 if twin >> 1 == gate else state.words[twin >> 1, _WORD]
    state.words[gate, _WORD] = word ^ -(twin & 1)
    state.gates.representatives[gate] = state.gates.representatives[twin >> 1]
    return True


@helper
def _evaluate(state: _Sweep, gate: int, column: int) -> int:
    value = 0
    for clause in definition(state.gates, gate):
        forcing = -1
        for literal in literals_of(state.gates.cnf, clause):
            where_false = state.words[literal >> 1, column] ^ (literal & 1) - 1
            forcing &= (literal & 1) - 1 if literal >> 1 == gate else where_false
        value |= forcing
    return value


@helper
def _fingerprint(state: _Sweep, gate: int) -> int:
    """A wide AND is false on all random words, so a constant gives way to its operands' hash."""
    value = _evaluate(state, gate, _WORD)
    if value == 0 or value == -1:
        for clause in definition(state.gates, gate):
            for literal in literals_of(state.gates.cnf, clause):
                if literal >> 1 != gate:
                    value ^= _mix(state.words[literal >> 1, _WORD] ^ -(literal & 1)) * len(
                        literals_of(state.gates.cnf, clause)
                    )
    return value


@helper
def _match(state: _Sweep, hint: int, literal: int) -> int:
    """The literal that has this hint already. Otherwise END, and now this one has it."""
    sign = hint & 1
    hint ^= -sign
    slot = _mix(hint) & len(state.prints) - 1
    while state.holders[slot] != END and state.prints[slot] != hint:
        slot = slot + 1 & len(state.prints) - 1
    if state.holders[slot] != END:
        return int(state.holders[slot] ^ sign)
    state.prints[slot], state.holders[slot] = hint, literal ^ sign
    return END


@helper
def _mix(word: int) -> int:
    word *= _MIXER
    return word ^ word >> 29 & 2**35 - 1
