"""The state of the clause-learning search, in the groups that its steps work on."""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.formula import FALSE, TRUE
from dppsz_cli.jit import Array, Floats, Int8s, Int32, Int32s, Int64s, records, room
from dppsz_cli.simplify.clauses import IRREDUNDANT as IRREDUNDANT

NO_CLAUSE = NO_VARIABLE = -1

# A long clause is known by its place in the arena: a header, then its literals, the watched first.
SIZE, RESUME, TAG, HEADER = range(4)
# Binary clauses are not in it. Two places at its start lend one a clause's shape, when needed.
BINARY_CONFLICT, BINARY_REASON, FIRST_CLAUSE = 0, HEADER + 2, 2 * HEADER + 3

# A tag holds the glue, the bit SHARED, a `used` count that each reduction lowers, and the bit
# VIVIFIED. An irredundant clause has the glue IRREDUNDANT, and stays until it is satisfied.
GLUE_SHIFT, SHARED, USED_STEP, VIVIFIED = 7, 64, 2, 1
JUST_USED = 31 * USED_STEP  # that of a clause just used, and the mask for it
# The next collection removes a clause with one of these tags. An irredundant or shared one is
# LEFT_IN_PROOF, since other searches' lemmas may rest on it.
DISCARDED, LEFT_IN_PROOF = -1, -2
TIER1_GLUE = 2
MOST_GLUE = 127
DECAY = 0.99  # slower than the usual 0.95, since the focused mode has the short memory
PAUSE_TICKS = 2**22  # upkeep pauses this often, so that the searches of a portfolio keep in step
BATCH_WORDS = 128  # of the watches that propagation sorts out at a time
_GOLDEN = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio, whose multiples spread evenly


class Counters:
    ticks: int
    conflicts: int
    propagations: int
    restarts: int
    tier1_clauses: int
    refuted: bool
    # The trail
    variables: int  # in use; the arrays may have room for more
    assigned: int
    propagated: int
    level: int
    # Assumptions
    assumptions: int
    held: int  # the first so many are true, …
    assumed_levels: int  # … within this many levels
    # Storage
    arena_used: int
    pairs_used: int
    is_tidy: bool  # no clause was loaded since the last collection
    pool_used: int
    watch_lost: bool  # the pool was full, so propagation may have missed something
    log_used: int
    logging: bool
    logged_units: int
    # Decisions
    heap_size: int
    bump: float
    decay: float
    bumps_reasons: bool
    enqueued: int
    newest: int  # in the queue
    next_free: int  # all variables that are newer have a value
    decisions: int
    target_size: int
    best_size: int
    # Restarts and the like
    stable: bool
    counts_uses: bool  # towards the tiers
    focused_conflicts: int
    fast_glue: float
    slow_glue: float
    restarted_at: int
    luby_unit: int  # conflicts
    luby_u: int
    luby_v: int
    reduce_at: int  # the conflict, …
    simplify_at: int  # … and the ticks, at which to return for upkeep
    conflict_limit: int
    propagation_limit: int
    # Analysis
    learned_size: int
    marked_count: int
    stamp: int


class Reason:
    level: Int32
    place: Int32  # on the trail
    clause: Int32  # for a binary one, what `binary_reason` makes of its other literal


class WatchList:
    """In the pool: each binary clause's other literal, then pairs of a blocker and a clause."""

    start: Int32
    binaries: Int32
    size: Int32
    room: Int32


class Link:
    older: Int32
    newer: Int32
    stamp: int


class Trail(NamedTuple):
    values: Int8s  # by literal
    reasons: Annotated[Array, Reason]  # by variable
    literals: Int32s
    level_starts: Int32s  # where the trail stood before each level's decision
    assumptions: Int32s


class Database(NamedTuple):
    arena: Int32s
    pairs: Int32s  # the binary clauses, from which the watches are laid out
    lists: Annotated[Array, WatchList]  # by literal: the watches to visit when it becomes false
    pool: Int32s
    batch: Int32s  # watches whose clauses have to be read
    log: Int32s  # proof steps waiting to be written
    names: Int32s


class Order(NamedTuple):
    activity: Floats
    heap: Int32s
    places: Int32s  # in the heap, or −1
    queue: Annotated[Array, Link]
    saved: Int8s  # phases: the last value, …
    target: Int8s  # … that of the longest trail without a conflict since a restart of phases, …
    best: Int8s  # … and that of the longest since they were last reset to it
    forced: Int8s  # the user's, which come before all those


class Analysis(NamedTuple):
    learned: Int32s
    marks: Int8s
    marked: Int32s
    level_stamps: Int64s
    stack: Int32s  # variables being minimized, and how far each one's reason has been read
    cursors: Int32s
    block_stamps: Int64s  # by variable, for shrinking
    keys: Int64s  # to be sorted, with as much room again
    buckets: Int32s
    uses: Int64s  # how often clauses of each glue have taken part in conflicts


class State(NamedTuple):
    counters: Counters
    trail: Trail
    database: Database
    order: Order
    analysis: Analysis


def new_order(variables: int, number: int = 0, seed: int = 0) -> Order:
    """The last variable first, since encoders mostly put a circuit's outputs there.

    Each further search of a portfolio starts elsewhere, and every other one with the other phase.
    A seed other than 0 moves the start too, and keeps neighbours together.
    """
    queue = records(Link, variables)
    shift = number * variables * 55 // 89 + seeded_place(seed, variables)
    queue["stamp"] = np.roll(np.arange(variables), shift)
    saved, target, best, forced = np.zeros((4, variables), np.int8)
    saved[:] = FALSE if number % 2 else TRUE
    heap, places = np.empty((2, variables), np.int32)
    activity = queue["stamp"] / (variables + 1)
    return Order(activity, heap, places, queue, saved, target, best, forced)


def seeded_place(seed: int, places: int) -> int:
    return seed * _GOLDEN % 2**64 * places >> 64


def carried_over(order: Order, variables: int, kept: Array) -> Order:
    """Return the order for the kept variables, which are ascending. New ones come last."""
    old, carried = kept[kept < variables], new_order(len(kept))
    carried.activity[:], carried.queue["stamp"] = 0, -1
    for name in ("activity", "queue", "saved", "target", "best"):
        getattr(carried, name)[: len(old)] = getattr(order, name)[old]
    return carried


def new_state(counters: Counters, order: Order, names: Array) -> State:
    """A solver without clauses, which goes on with these counters and this order."""
    n = len(names)

    def integers(count: int) -> Array:
        return room(count, np.int32)

    counters.assigned = counters.propagated = counters.logged_units = counters.pairs_used = 0
    counters.target_size = counters.best_size = counters.assumptions = counters.held = 0
    counters.arena_used, counters.variables = FIRST_CLAUSE, n
    arrange(counters, order)
    values, arena = room(2 * n, np.int8), integers(FIRST_CLAUSE)
    arena[BINARY_CONFLICT + SIZE], arena[BINARY_REASON + SIZE] = 2, 1
    trail = Trail(values, records(Reason, n), integers(n), integers(n + 3), integers(2 * n))
    lists = records(WatchList, 2 * n)
    database = Database(
        arena, integers(0), lists, integers(0), integers(BATCH_WORDS), integers(0), names
    )
    analysis = Analysis(
        learned=integers(n + 1),
        marks=np.zeros(n, np.int8),
        marked=integers(n),
        level_stamps=room(n + 2, np.int64),
        stack=integers(n + 1),
        cursors=integers(n + 1),
        block_stamps=room(n, np.int64),
        keys=room(2 * n, np.int64),
        buckets=integers(256),
        uses=np.zeros(MOST_GLUE + 1, np.int64),
    )
    return State(counters, trail, database, order, analysis)


def arrange(counters: Counters, order: Order) -> None:
    """Build the heap from the activities, and the queue from the stamps."""
    numbers = np.arange(len(order.heap), dtype=np.int32)
    order.heap[:] = np.argsort(-order.activity, kind="stable")
    order.places[order.heap] = numbers
    by_age = np.argsort(order.queue["stamp"], kind="stable").astype(np.int32)
    order.queue["stamp"][by_age] = numbers
    order.queue["older"][by_age[1:]], order.queue["newer"][by_age[:-1]] = by_age[:-1], by_age[1:]
    order.queue["older"][by_age[:1]] = order.queue["newer"][by_age[-1:]] = NO_VARIABLE
    counters.heap_size = counters.enqueued = len(numbers)
    counters.newest = counters.next_free = by_age[-1] if len(by_age) else NO_VARIABLE
