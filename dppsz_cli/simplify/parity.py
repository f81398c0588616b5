"""Gaussian elimination over the parity constraints in the clauses. It writes no proof.

A row is an integer: bit 0 is the parity, and bit i + 1 says whether the i-th variable takes part.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dppsz_cli.formula import Cnf, literals_of
from dppsz_cli.jit import CALL_TICKS, Bools, Int32s, kernel
from dppsz_cli.simplify.store import Clauses, Store, add_clauses, live_clauses

_LONGEST = 10
_FEW_ROWS = 2000  # more are first peeled down to those that can add up to a contradiction
_MOST_ROWS = 20_000
_HASH_FACTORS = np.full(_LONGEST + 1, 0x2545F4914F6CDD1D).cumprod()
_TICKS_PER_SUM, _TICKS_PER_ROW, _TICKS_PER_LITERAL = 120, 1500, 40


def solve_parities(store: Store, ticks: int) -> Iterator[None]:
    """Add the contradiction, or the units and equivalences, that the reduced rows show."""
    tally, needed = store.tally, live_clauses(store, needed_only=True)
    parities = _find_parities(needed)
    parities = _peeled(parities) if parities.cnf.clauses > _FEW_ROWS else parities
    cnf = parities.select(np.arange(parities.cnf.clauses) < _MOST_ROWS).cnf
    variables, places = np.unique(cnf.literals >> 1, return_inverse=True)
    tally.ticks += _TICKS_PER_LITERAL * len(needed.cnf.literals) + _TICKS_PER_ROW * cnf.clauses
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


def _find_parities(clauses: Clauses) -> Clauses:
    """A clause of each. One of k variables has 2^(k−1), whose negations are all even or all odd."""
    cnf, lengths = clauses.cnf, clauses.cnf.lengths
    is_chosen = np.zeros(cnf.clauses, np.bool_)
    for k in range(3, _LONGEST + 1):
        numbers = (lengths == k).nonzero()[0]
        rows = np.sort(cnf.literals[cnf.starts[numbers, None] + np.arange(k)]).astype(np.int64)
        signs = (rows & 1) @ (1 << np.arange(k))
        scopes = np.column_stack([rows >> 1, rows.sum(axis=1) & 1])
        order = (scopes @ _HASH_FACTORS[: k + 1] << _LONGEST | signs).argsort(kind="stable")
        firsts = np.diff(scopes[order], axis=0, prepend=-1).any(axis=1).nonzero()[0]
        is_new = np.diff(signs[order], prepend=-1) > 0
        is_new[firsts] = True
        is_chosen[numbers[order[firsts[np.add.reduceat(is_new, firsts) == 1 << k - 1]]]] = True
    return clauses.select(is_chosen)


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
