"""Gaussian elimination over the parity constraints in the clauses. It writes no proof.

A row is an integer: bit 0 is the parity, and bit i + 1 says whether the i-th variable takes part.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dppsz_cli.formula import Cnf, literals_of
from dppsz_cli.jit import CALL_TICKS, Array, Bools, Int32s, helper, kernel, room, signed
from dppsz_cli.jit.primitives import count_ones
from dppsz_cli.simplify.clauses import NEEDED, Clauses
from dppsz_cli.simplify.store import (
    END,
    Store,
    add_clauses,
    all_clauses,
    holders_of,
)

_LONGEST = 10
_FEW_ROWS = 2000  # more are first peeled down to those that can add up to a contradiction
_MOST_ROWS = 20_000
_TICKS_PER_SUM, _TICKS_PER_ROW = 120, 1500


def solve_parities(store: Store, ticks: int) -> Iterator[None]:
    """Add the contradiction, or the units and equivalences, that the reduced rows show."""
    tally, is_chosen = store.tally, room(store.tally.clauses, np.bool_)
    _mark_parities(store, is_chosen, np.full(2**_LONGEST, END, np.int32))
    parities = all_clauses(store).select(is_chosen)
    parities = _peeled(parities) if parities.cnf.clauses > _FEW_ROWS else parities
    cnf = parities.select(np.arange(parities.cnf.clauses) < _MOST_ROWS).cnf
    variables, places = np.unique(cnf.literals >> 1, return_inverse=True)
    tally.ticks += _TICKS_PER_ROW * cnf.clauses
    literals = (2 * places + (cnf.literals & 1)).tolist()
    until, pause, each = tally.ticks + ticks, 0, _TICKS_PER_SUM + len(variables) // 64
    rows: dict[int, int] = {}  # by their highest bit, their pivot
    pivots = 0
    for start, end in pairwise(cnf.starts.tolist()):
        row = sum(2 << (x >> 1) for x in literals[start:end]) | ~sum(literals[start:end]) & 1
        while shared := row & pivots:
            row ^= rows[shared.bit_length()]
            tally.ticks += each
        if row == 1:
            return add_clauses(store, [[]])
        if row:
            rows[row.bit_length()] = row
            pivots |= 1 << row.bit_length() - 1
        if tally.ticks >= until:
            return None
        if tally.ticks >= pause:
            pause = tally.ticks + CALL_TICKS
            yield
    for top in sorted(rows):
        while (shared := rows[top] & pivots ^ 1 << top - 1) and tally.ticks < until:
            rows[top] ^= rows[shared.bit_length()]
            tally.ticks += each
    return add_clauses(store, list(_short_consequences(rows, variables.tolist())))


@kernel
def _mark_parities(store: Store, is_chosen: Bools, seen_by: Int32s) -> None:
    """A clause of each: the one that negates no variable, or only the least."""
    for clause in range(store.tally.clauses):
        literals = literals_of(store.cnf, clause)
        if 3 <= len(literals) <= _LONGEST and not store.is_gone[clause]:
            least = rarest = signed(literals[0])
            signs = 0
            for literal in literals:
                least, signs = min(least, literal), signs + (literal & 1)
                rarest = literal + 0 if store.counts[literal] < store.counts[rarest] else rarest
            if signs == least & 1 and store.tags[clause] == NEEDED:
                is_chosen[clause] = _is_parity(store, clause, rarest, seen_by)
            store.tally.ticks += 3 * len(literals)


@helper
def _is_parity(store: Store, clause: int, rarest: int, seen_by: Int32s) -> bool:
    """One of k variables has 2^(k−1) clauses, whose negations are all even or all odd."""
    literals, found = literals_of(store.cnf, clause), 0
    for sign in range(2):
        store.tally.ticks += 2 * store.holders[rarest ^ sign].size
        for other in holders_of(store, rarest ^ sign):
            if store.signatures[other] == store.signatures[clause] and not store.is_gone[other]:
                flips = _flips(literals, literals_of(store.cnf, other))
                if flips != END and not count_ones(flips) & 1 and seen_by[flips] != clause:
                    seen_by[flips], found = clause, found + 1
    return found == 1 << len(literals) - 1


@helper
def _flips(literals: Array, others: Array) -> int:
    """A bit for each literal that the other clause negates; END unless they share all variables."""
    flips = shared = 0
    for place, literal in enumerate(literals):
        for other in others[: len(literals)]:
            shared += literal >> 1 == other >> 1
            flips |= (literal ^ other == 1) << place
    return flips if shared == len(literals) == len(others) else END


def _peeled(parities: Clauses) -> Clauses:
    """Without those that a variable of their own can always satisfy."""
    cnf = parities.cnf
    rows = np.arange(cnf.clauses, dtype=np.int32).repeat(cnf.lengths)
    degrees, holders = np.zeros((2, cnf.variables), np.int32)
    np.add.at(degrees, cnf.literals >> 1, 1)
    np.bitwise_xor.at(holders, cnf.literals >> 1, rows)
    is_left = np.ones(cnf.clauses, np.bool_)
    _peel(cnf, degrees, holders, np.empty(2 * cnf.variables, np.int32), is_left)
    return parities.select(is_left)


@kernel
def _peel(cnf: Cnf, degrees: Int32s, holders: Int32s, waiting: Int32s, is_left: Bools) -> None:
    """`holders` has the XOR of each variable's rows, which is its row once it has only one."""
    for first in range(cnf.variables):
        waiting[0], count = first, 1
        while count:
            count -= 1
            if degrees[waiting[count]] == 1:
                row = holders[waiting[count]]
                is_left[row] = False
                for literal in literals_of(cnf, row):
                    degrees[literal >> 1] -= 1
                    holders[literal >> 1] ^= row
                    waiting[count] = literal >> 1
                    count += degrees[literal >> 1] == 1


def _short_consequences(rows: dict[int, int], variables: list[int]) -> Iterator[list[int]]:
    """Two pivots with the same other variables are equivalent, as is one with a single other."""
    holders: dict[int, int] = {}
    for top, row in rows.items():
        rest, literal = (row ^ 1 << top - 1) >> 1, 2 * variables[top - 2] + (row & 1)
        if not rest:
            yield [literal ^ 1]
            continue
        alone = 2 * variables[rest.bit_length() - 1] if rest.bit_count() == 1 else literal
        if (twin := holders.setdefault(rest, alone)) != literal:
            yield from ([literal, twin ^ 1], [literal ^ 1, twin])
