"""Reasoning about the parity constraints in the clauses. `parity_proof` has its proof."""

from collections.abc import Generator, Iterable, Iterator
from itertools import chain

import numpy as np

from dppsz_cli.formula import FALSE, TRUE, Cnf, literals_of
from dppsz_cli.jit import CALL_TICKS, Array, Bools, Int32s, helper, kernel, room, signed
from dppsz_cli.jit.primitives import count_ones
from dppsz_cli.simplify.clauses import IRREDUNDANT, Clauses
from dppsz_cli.simplify.gauss import MOST_DENSE_ROWS, Finding, System
from dppsz_cli.simplify.log import TICKS_PER_LEMMA
from dppsz_cli.simplify.parity_proof import Constraint, lemmas_to_add, sum_steps
from dppsz_cli.simplify.store import (
    END,
    Store,
    StoreCounters,
    all_clauses,
    occurrences_of,
)
from dppsz_cli.simplify.workspace import Workspace

_LONGEST_XOR = 10
_FEW_ROWS = 2000  # more are first peeled down to those that can add up to a contradiction
_TICKS_PER_ROW, _TICKS_PER_ORIGIN = 1500, 100
# A formula that is little else than parities gets nowhere without them, so they get more ticks.
_MOSTLY, _AMPLE_TICKS = 0.9, 2**33


def solve_parities(work: Workspace, notes: set[str]) -> Iterator[None]:
    """Add the contradiction, or the units and equivalences, that the reduced rows show."""
    store, log, ticks = work.store, work.log, work.counters.limit - work.counters.ticks
    counters, parities = store.counters, find_parities(store)
    lengths = parities.cnf.lengths.astype(np.int64)
    dominates = (lengths << lengths - 1).sum() >= _MOSTLY * store.counts.sum()
    if parities.cnf.clauses > _FEW_ROWS and not dominates:
        parities = _peeled(parities)
    cnf = parities.cnf
    is_large = cnf.clauses > (_FEW_ROWS if dominates else MOST_DENSE_ROWS)
    counters.ticks += _TICKS_PER_ROW * cnf.clauses
    system = System(cnf, traces_sources=log is not None)
    until = counters.ticks + (max(ticks, _AMPLE_TICKS) if dominates else ticks)
    steps = chain(system.eliminate_sparse() if is_large else (), system.eliminate_dense())
    is_done = yield from _within(steps, counters, until)
    if system.contradiction:
        yield from _add_findings(work, cnf, system, [system.contradiction], until)
        return
    if (dominates or is_large) and (not is_done or system.rows_left > MOST_DENSE_ROWS):
        notes.add(
            f"Gaussian elimination stopped short: it has a limit of work, and takes at most"
            f" {MOST_DENSE_ROWS:,} rows that are not sparse"
        )
    elif dominates:
        values = system.solution()
        store.phases[list(values)] = np.where(list(values.values()), TRUE, FALSE)
    if is_done:
        yield from _within(system.reduce_dense(), counters, until)
        findings = system.short_consequences()
        yield from _add_findings(work, cnf, system, findings, counters.ticks + 2 * ticks)


def find_parities(store: Store) -> Clauses:
    """A clause of each XOR."""
    is_chosen = room(store.counters.clauses, np.bool_)
    _mark_parities(store, is_chosen, np.full(2**_LONGEST_XOR, END, np.int32))
    return all_clauses(store).select(is_chosen)


def _within(
    steps: Iterator[int], counters: StoreCounters, until: int
) -> Generator[None, None, bool]:
    """Take the steps, pausing now and then. Return whether they came to their end."""
    pause = counters.ticks + CALL_TICKS
    for ticks in steps:
        counters.ticks += ticks
        if counters.ticks >= until:
            return False
        if counters.ticks >= pause:
            pause = counters.ticks + CALL_TICKS
            yield
    return True


def _add_findings(
    work: Workspace, cnf: Cnf, system: System, findings: Iterable[Finding], until: int
) -> Iterator[None]:
    """Under a proof, only findings whose lemmas are worth writing are added."""
    store, log, found, widest = work.store, work.log, list[list[int]](), cnf.k
    for clauses, sources in findings:
        if log:
            if clauses[0] and store.counters.ticks >= until:
                break
            origins = system.origins(sources)
            lemmas = lemmas_to_add(len(origins), widest)
            store.counters.ticks += _TICKS_PER_ORIGIN * (
                cnf.clauses - system.rows_left + len(origins)
            )
            is_affordable = store.counters.ticks + TICKS_PER_LEMMA * lemmas < until
            if not (is_affordable if clauses[0] else log.admits("parities", lemmas)):
                continue
            constraints = [_constraint(cnf, clause) for clause in origins]
            named = [cnf.to_dimacs(np.array(clause, np.int64)).tolist() for clause in clauses]
            yield from log.derive(store, sum_steps(constraints, named, log.new_name))
        found += clauses
    work.counters.finds += len(found)
    work.add(found)


def _constraint(cnf: Cnf, clause: int) -> Constraint:
    literals = literals_of(cnf, clause)
    return Constraint(cnf.names[literals >> 1].tolist(), not (literals & 1).sum() % 2)


@kernel
def _mark_parities(store: Store, is_chosen: Bools, seen_by: Int32s) -> None:
    """A clause of each: the one that negates no variable, or only the least."""
    for clause in range(store.counters.clauses):
        literals = literals_of(store.cnf, clause)
        if 3 <= len(literals) <= _LONGEST_XOR and not store.is_gone[clause]:
            least = rarest = signed(literals[0])
            signs = 0
            for literal in literals:
                least, signs = min(least, literal), signs + (literal & 1)
                if store.counts[literal] < store.counts[rarest]:
                    rarest = signed(literal)
            if signs == least & 1 and store.tags[clause] == IRREDUNDANT:
                is_chosen[clause] = _is_parity(store, clause, rarest, seen_by)
            store.counters.ticks += 3 * len(literals)


@helper
def _is_parity(store: Store, clause: int, rarest: int, seen_by: Int32s) -> bool:
    """One of k variables has 2^(k−1) clauses, whose negations are all even or all odd.

    `gates` would give an XOR of up to four variables, once for each. A row is needed only once.
    """
    literals, found = literals_of(store.cnf, clause), 0
    for sign in range(2):
        store.counters.ticks += 2 * store.occurrences[rarest ^ sign].size
        for other in occurrences_of(store, rarest ^ sign):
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
    """Drop the constraints that a variable of their own can always satisfy."""
    cnf = parities.cnf
    rows = np.arange(cnf.clauses, dtype=np.int32).repeat(cnf.lengths)
    degrees, row_xors = np.zeros((2, cnf.variables), np.int32)
    np.add.at(degrees, cnf.literals >> 1, 1)
    np.bitwise_xor.at(row_xors, cnf.literals >> 1, rows)
    is_left = np.ones(cnf.clauses, np.bool_)
    _peel(cnf, degrees, row_xors, np.empty(2 * cnf.variables, np.int32), is_left)
    return parities.select(is_left)


@kernel
def _peel(cnf: Cnf, degrees: Int32s, row_xors: Int32s, waiting: Int32s, is_left: Bools) -> None:
    """`row_xors` has the XOR of each variable's rows, which is its row once it has only one."""
    for first in range(cnf.variables):
        waiting[0], count = first, 1
        while count:
            count -= 1
            if degrees[waiting[count]] == 1:
                row = row_xors[waiting[count]]
                is_left[row] = False
                for literal in literals_of(cnf, row):
                    degrees[literal >> 1] -= 1
                    row_xors[literal >> 1] ^= row
                    waiting[count] = literal >> 1
                    count += degrees[literal >> 1] == 1
