"""Bounded variable addition (Manthey, Heule and Biere, HVC 2012).

If every clause (l ∨ R) is there, for l among some *factors* and R among some *rests*, a new x
replaces them all by (x ∨ l) and (¬x ∨ R). The first are RAT on x, and then the second on ¬x.
"""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import (
    Array,
    Int32,
    Int32s,
    helper,
    kernel,
    record,
    records,
    room,
    signed,
)
from dppsz_cli.simplify.clauses import IRREDUNDANT
from dppsz_cli.simplify.heap import Heap, new_heap, pop, put
from dppsz_cli.simplify.store import (
    END,
    Store,
    commit,
    discard,
    draft,
    gather,
    has_room,
    may_go_on,
    reward,
    set_marks,
)
from dppsz_cli.simplify.workspace import Workspace

_LONGEST_FACTORED = 5
_MOST_MATCHES = 2**18
_MIXER = 0x2545F4914F6CDD1D
_TICKS_PER_POP, _TICKS_PER_ENTRY = 50, 20
_REWARD = 2000  # ticks, for each clause saved


class Sizes:
    least_gain: int
    least_count: int  # of a literal that is tried as a factor
    indexed: int  # clauses
    entries: int
    matches: int
    competitors: int


class Entry:
    """A clause as a factor and a rest."""

    clause: Int32
    factor: Int32
    following: Int32  # in its bucket; 0 is the end


class Match:
    """A further factor of one of the rests at hand."""

    rest: Int32
    factor: Int32
    clause: Int32
    following: Int32  # of the same factor


class _Grid(NamedTuple):
    sizes: Sizes
    buckets: Int32s  # the entries, by a hash of their rests
    entries: Annotated[Array, Entry]
    rests: Int32s  # the clauses of the first factor
    support: Int32s  # by rest: how many of the factors taken it has
    first_matches: Int32s  # by rest
    matches: Annotated[Array, Match]
    votes: Int32s  # by literal: the rests that have it and all factors taken, …
    last_matches: Int32s  # … and its last match, plus one
    competitors: Int32s  # the literals with a match
    factors: Int32s
    heap: Heap  # the literals to try


def factor(work: Workspace, least_gain: int) -> Iterator[None]:
    """Each new variable must save at least so many clauses. What it saves buys more ticks."""
    sizes = record(Sizes, least_gain=least_gain, least_count=max(least_gain, 2))
    heap, grid, collections = new_heap(len(work.store.counts)), None, 0
    _schedule_all(work.store, sizes, heap)
    while heap.counters.size and work.go_on():
        if grid is None or collections != work.collections or _is_full(grid):
            grid = None  # so that the old one's memory is free first
            grid, collections = _new_grid(work.store, sizes, heap), work.collections
        _factor(work.store, grid, work.pause)
        yield


def _new_grid(store: Store, sizes: Sizes, heap: Heap) -> _Grid:
    literals = len(store.counts)
    clauses = int(store.counts.max()) + 1  # of one literal; a new one has no more than an old one
    occurrences = int(store.counts.sum(where=store.counts >= sizes.least_count))
    sizes.indexed, sizes.entries = 0, 1
    return _Grid(
        sizes=sizes,
        buckets=room(1 << (occurrences // 2).bit_length(), np.int32),
        entries=records(Entry, occurrences + occurrences // 2 + 2 * _LONGEST_FACTORED),
        rests=room(clauses, np.int32),
        support=room(clauses, np.int32),
        first_matches=room(clauses + 1, np.int32),
        matches=records(Match, _MOST_MATCHES),
        votes=room(literals, np.int32),
        last_matches=room(literals, np.int32),
        competitors=room(literals, np.int32),
        factors=room(literals, np.int32),
        heap=heap,
    )


@kernel
def _factor(store: Store, grid: _Grid, until: int) -> None:
    """The literal with the most clauses goes first. Counts only fall, so a key is renewed late."""
    counters, sizes, heap = store.counters, grid.sizes, grid.heap
    while heap.counters.size and may_go_on(store, until) and not _is_full(grid):
        if sizes.indexed < counters.clauses:
            _index(store, grid, sizes.indexed)
            sizes.indexed += 1
            continue
        key, literal = heap.keys[0], pop(heap)
        counters.ticks += _TICKS_PER_POP
        if key != _key(store, literal):
            _schedule(store, sizes, heap, literal)
        elif counters.variables < store.cnf.variables and counters.settled == counters.assigned:
            _try_literal(store, grid, literal)


@helper
def _is_full(grid: _Grid) -> bool:
    return grid.sizes.entries + _LONGEST_FACTORED > len(grid.entries)


@kernel
def _schedule_all(store: Store, sizes: Sizes, heap: Heap) -> None:
    for literal in range(2 * store.counters.variables):
        _schedule(store, sizes, heap, literal)


@helper
def _schedule(store: Store, sizes: Sizes, heap: Heap, literal: int) -> None:
    if not heap.places[literal] and store.counts[literal] >= sizes.least_count:
        put(heap, literal, _key(store, literal))


@helper
def _key(store: Store, literal: int) -> int:
    return literal - (signed(store.counts[literal]) << 32)


@helper
def _index(store: Store, grid: _Grid, clause: int) -> None:
    literals, sizes = literals_of(store.cnf, clause), grid.sizes
    store.counters.ticks += 2
    if (
        store.is_gone[clause]
        or store.tags[clause] != IRREDUNDANT
        or len(literals) > _LONGEST_FACTORED
    ):
        return
    for literal in literals:
        if store.counts[literal] >= sizes.least_count:
            entry, bucket = grid.entries[sizes.entries], _bucket(grid, literals, literal)
            entry.clause, entry.factor, entry.following = clause, literal, grid.buckets[bucket]
            grid.buckets[bucket], sizes.entries = sizes.entries, sizes.entries + 1
            store.counters.ticks += 25


@helper
def _bucket(grid: _Grid, literals: Array, factor: int) -> int:
    total = 0
    for literal in literals:
        mixed = (literal + 1) * _MIXER
        total += (mixed ^ mixed >> 32) * (literal != factor)
    return total * _MIXER >> 32 & len(grid.buckets) - 1


@helper
def _try_literal(store: Store, grid: _Grid, literal: int) -> None:
    """Take on the factor that keeps the most rests, for as long as that pays."""
    sizes, listed = grid.sizes, gather(store, literal, grid.rests, 0)
    sizes.matches = sizes.competitors = 0
    for rest in range(listed):
        _match(store, grid, rest, literal)
    grid.factors[0], factors, rests = literal, 1, listed
    while True:
        best = _most_voted(store, grid, literal)
        if best == END or _gain(factors + 1, grid.votes[best]) <= _gain(factors, rests):
            break
        rests, grid.factors[factors] = grid.votes[best], best
        _narrow(store, grid, listed, best, factors)
        factors += 1
    pays = _gain(factors, rests) >= sizes.least_gain
    if pays and not has_room(store, factors + rests, (factors + rests) * _LONGEST_FACTORED):
        _schedule(store, sizes, grid.heap, literal)
    elif pays:
        _replace(store, grid, listed, factors)
        reward(store, _gain(factors, rests), _REWARD)
        for clause in range(sizes.indexed, store.counters.clauses):
            for changed in literals_of(store.cnf, clause):
                _schedule(store, sizes, grid.heap, signed(changed))
    for competitor in grid.competitors[: sizes.competitors]:
        grid.votes[competitor] = grid.last_matches[competitor] = 0


@helper
def _gain(factors: int, rests: int) -> int:
    return factors * rests - factors - rests


@helper
def _match(store: Store, grid: _Grid, rest: int, factor: int) -> None:
    """List the clauses that differ from this rest's in the factor alone, one a literal."""
    clause, sizes = grid.rests[rest], grid.sizes
    literals = literals_of(store.cnf, clause)
    grid.support[rest], grid.first_matches[rest] = 1, sizes.matches
    bucket, before = _bucket(grid, literals[:_LONGEST_FACTORED], factor), 0
    at = grid.buckets[bucket] if len(literals) <= _LONGEST_FACTORED else 0
    set_marks(store, clause, True)
    store.marks[factor], store.counters.ticks = False, store.counters.ticks + 80
    while at and sizes.matches < _MOST_MATCHES:
        entry = grid.entries[at]
        store.counters.ticks += _TICKS_PER_ENTRY
        if store.is_gone[entry.clause]:  # it leaves the bucket, or each later rest would meet it
            at = entry.following
            if before:
                grid.entries[before].following = at
            else:
                grid.buckets[bucket] = at
            continue
        before, at, last = at, entry.following, grid.last_matches[entry.factor]
        is_repeat = last and grid.matches[last - 1].rest == rest
        is_new = entry.factor >> 1 != factor >> 1 and not is_repeat
        if is_new and _has_rest(store, entry, len(literals)):
            match = grid.matches[sizes.matches]
            match.rest = rest
            match.factor = entry.factor
            match.clause = entry.clause
            match.following = last
            sizes.matches += 1
            grid.last_matches[entry.factor] = sizes.matches
            grid.votes[entry.factor] += 1
            grid.competitors[sizes.competitors] = entry.factor
            sizes.competitors += not last
    set_marks(store, clause, False)
    grid.first_matches[rest + 1] = sizes.matches


@helper
def _has_rest(store: Store, entry: Entry, size: int) -> bool:
    """Whether it is its factor and the marked literals."""
    literals = literals_of(store.cnf, entry.clause)
    has_rest = len(literals) == size
    for literal in literals:
        has_rest &= store.marks[literal] != (literal == entry.factor)
    return has_rest


@helper
def _most_voted(store: Store, grid: _Grid, first: int) -> int:
    """A tie goes to the nearest to the first factor: encoders number related ones in a row."""
    best, highest = END, 0
    for competitor in grid.competitors[: grid.sizes.competitors]:
        score = (grid.votes[competitor] << 32) - abs(competitor - first)
        if score > highest:
            best, highest = signed(competitor), score
    store.counters.ticks += 2 * grid.sizes.competitors
    return best


@helper
def _narrow(store: Store, grid: _Grid, listed: int, factor: int, before: int) -> None:
    """The rests that lack the new factor drop out, and take their votes back."""
    at = grid.last_matches[factor]
    while at:
        match = grid.matches[at - 1]
        grid.support[match.rest] += grid.support[match.rest] == before
        at = match.following
    for rest in range(listed):
        if grid.support[rest] == before:
            grid.support[rest] = 0
            for place in range(grid.first_matches[rest], grid.first_matches[rest + 1]):
                grid.votes[grid.matches[place].factor] -= 1
    grid.votes[factor], store.counters.ticks = 0, store.counters.ticks + 3 * listed


@helper
def _replace(store: Store, grid: _Grid, listed: int, factors: int) -> None:
    new = 2 * store.counters.variables
    store.counters.variables += 1
    for factor in grid.factors[:factors]:
        draft(store, new)
        draft(store, factor)
        commit(store, IRREDUNDANT)
    for rest in range(listed):
        if grid.support[rest]:
            draft(store, new + 1)
            for literal in literals_of(store.cnf, grid.rests[rest]):
                if literal != grid.factors[0]:
                    draft(store, literal)
            commit(store, IRREDUNDANT)
            _discard_once(store, grid.rests[rest])
    for factor in grid.factors[1:factors]:
        at = grid.last_matches[factor]
        while at:
            if grid.support[grid.matches[at - 1].rest]:
                _discard_once(store, grid.matches[at - 1].clause)
            at = grid.matches[at - 1].following


@helper
def _discard_once(store: Store, clause: int) -> None:
    if not store.is_gone[clause]:
        discard(store, clause)
