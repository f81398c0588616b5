"""Gaussian elimination over the parity constraints in the clauses. `parity_proof` has its proof.

A row is an integer: bit 0 is the parity, and bit i + 1 says whether the i-th variable takes part.
"""

import re
from collections.abc import Generator, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf, literals_of
from dppsz_cli.jit import CALL_TICKS, Array, Bools, Int32s, helper, kernel, room, signed
from dppsz_cli.jit.primitives import count_ones
from dppsz_cli.simplify.clauses import NEEDED, Clauses
from dppsz_cli.simplify.log import TICKS_PER_LEMMA, Log
from dppsz_cli.simplify.parity_proof import Constraint, lemmas_to_add, sum_steps
from dppsz_cli.simplify.store import (
    END,
    Store,
    Tally,
    add_clauses,
    all_clauses,
    holders_of,
)

_LONGEST = 10
_FEW_ROWS = 2000  # more are first peeled down to those that can add up to a contradiction
_MOST_ROWS = 20_000
_TICKS_PER_SUM, _TICKS_PER_ROW = 120, 1500


class _Finding(NamedTuple):
    clauses: list[list[int]]
    sources: int  # under a proof: a bit for each constraint of those that add up to it


def solve_parities(store: Store, ticks: int, log: Log | None) -> Iterator[None]:
    """Add the contradiction, or the units and equivalences, that the reduced rows show."""
    tally, is_chosen = store.tally, room(store.tally.clauses, np.bool_)
    _mark_parities(store, is_chosen, np.full(2**_LONGEST, END, np.int32))
    parities = all_clauses(store).select(is_chosen)
    parities = _peeled(parities) if parities.cnf.clauses > _FEW_ROWS else parities
    cnf = parities.select(np.arange(parities.cnf.clauses) < _MOST_ROWS).cnf
    tally.ticks += _TICKS_PER_ROW * cnf.clauses
    until = tally.ticks + ticks
    findings = yield from _eliminate(cnf, tally, until, log is not None)
    found, widest = list[list[int]](), cnf.k
    for clauses, sources in findings:
        if log:
            lemmas = lemmas_to_add(sources.bit_count(), widest)
            is_affordable = tally.ticks + TICKS_PER_LEMMA * lemmas < until + ticks
            if not (is_affordable if clauses[0] else log.admits("parities", lemmas)):
                continue
            constraints = _constraints(cnf, sources)
            named = [cnf.to_dimacs(np.array(clause, np.int64)).tolist() for clause in clauses]
            yield from log.derive(store, sum_steps(constraints, named, log.new_name))
        found += clauses
    add_clauses(store, found)


def _eliminate(
    cnf: Cnf, tally: Tally, until: int, notes_sources: bool
) -> Generator[None, None, list[_Finding]]:
    variables, places = np.unique(cnf.literals >> 1, return_inverse=True)
    literals = (2 * places + (cnf.literals & 1)).tolist()
    pause, each = 0, _TICKS_PER_SUM + len(variables) // 64
    rows: dict[int, int] = {}  # by their highest bit, their pivot
    sources: dict[int, int] = {}
    pivots = 0
    for clause, (start, end) in enumerate(pairwise(cnf.starts.tolist())):
        row = sum(2 << (x >> 1) for x in literals[start:end]) | ~sum(literals[start:end]) & 1
        own = notes_sources << clause
        while shared := row & pivots:
            row, own = row ^ rows[shared.bit_length()], own ^ sources[shared.bit_length()]
            tally.ticks += each
        if row == 1:
            return [_Finding([[]], own)]
        if row:
            rows[row.bit_length()], sources[row.bit_length()] = row, own
            pivots |= 1 << row.bit_length() - 1
        if tally.ticks >= until:
            return []
        if tally.ticks >= pause:
            pause = tally.ticks + CALL_TICKS
            yield
    for top in sorted(rows):
        while (shared := rows[top] & pivots ^ 1 << top - 1) and tally.ticks < until:
            rows[top] ^= rows[shared.bit_length()]
            sources[top] ^= sources[shared.bit_length()]
            tally.ticks += each
    return list(_short_consequences(rows, sources, variables.tolist()))


def _constraints(cnf: Cnf, sources: int) -> list[Constraint]:
    clauses = (literals_of(cnf, found.start()) for found in re.finditer("1", f"{sources:b}"[::-1]))
    return [Constraint(cnf.names[own >> 1].tolist(), not (own & 1).sum() % 2) for own in clauses]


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


def _short_consequences(
    rows: dict[int, int], sources: dict[int, int], variables: list[int]
) -> Iterator[_Finding]:
    """Two pivots with the same other variables are equivalent, as is one with a single other."""
    holders: dict[int, tuple[int, int]] = {}
    for top, row in rows.items():
        rest, literal = (row ^ 1 << top - 1) >> 1, 2 * variables[top - 2] + (row & 1)
        if not rest:
            yield _Finding([[literal ^ 1]], sources[top])
            continue
        if rest.bit_count() == 1:
            holders[rest] = 2 * variables[rest.bit_length() - 1], 0
        twin, theirs = holders.setdefault(rest, (literal, sources[top]))
        if twin != literal:
            yield _Finding([[literal, twin ^ 1], [literal ^ 1, twin]], sources[top] ^ theirs)
