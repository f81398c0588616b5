"""The state of the clause-learning search, in the groups that its steps work on."""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.formula import FALSE, Cnf
from dppsz_cli.jit import Array, Floats, Int8s, Int32s, Int64s, record, records

NO_CLAUSE = -1

# A clause is known by its place in the arena: a header, then its literals, the watched two first.
SIZE, GLUE, CREDIT, VIVIFIED, RESUME, HEADER = range(6)
ORIGINAL = 0  # the glue of a clause that is kept until it is satisfied
DISCARDED = -1  # the credit of a clause that the next collection removes

# Glue up to which a learned clause is kept for good, and kept while it is in use.
CORE_GLUE, USEFUL_GLUE = 2, 6


class Counters:
    ticks: int
    conflicts: int
    restarts: int
    core_clauses: int
    refuted: bool
    # The trail
    assigned: int
    propagated: int
    level: int
    # Storage
    arena_used: int
    pool_used: int
    watch_lost: bool  # the pool was full, so propagation may have missed something
    log_used: int
    logging: bool
    logged_units: int
    # Decisions
    heap_size: int
    bump: float
    target_size: int
    best_size: int
    # Restarts and the like
    stable: bool
    fast_glue: float
    slow_glue: float
    restarted_at: int
    luby_u: int
    luby_v: int
    maintain_at: int  # the conflict at which to return for a reduction
    # Analysis
    learned_size: int
    marked_count: int
    stamp: int


class Reason:
    level: int
    clause: int


class WatchList:
    start: int
    size: int
    room: int


class Trail(NamedTuple):
    values: Int8s  # by literal
    reasons: Annotated[Array, Reason]  # by variable
    literals: Int32s
    level_starts: Int32s  # where the trail stood before each level's decision


class Database(NamedTuple):
    arena: Int32s
    lists: Annotated[
        Array, WatchList
    ]  # for each literal, the watches to visit when it becomes false
    pool: Int64s
    log: Int32s  # proof steps waiting to be written
    names: Int32s


class Order(NamedTuple):
    activity: Floats
    heap: Int32s
    places: Int32s  # in the heap, or −1
    saved: Int8s  # phases: the last value, …
    target: Int8s  # … that of the longest trail without a conflict since a restart of phases, …
    best: Int8s  # … and that of the longest since they were last reset to it


class Analysis(NamedTuple):
    learned: Int32s
    marks: Int8s
    marked: Int32s
    level_stamps: Int64s
    stack: Int32s  # variables being minimized, and how far each one's reason has been read
    cursors: Int32s


class Solver(NamedTuple):
    counters: Counters
    trail: Trail
    database: Database
    order: Order
    analysis: Analysis


def new_solver(cnf: Cnf, logging: bool) -> Solver:
    """A solver without clauses."""
    n = cnf.variables

    def integers(count: int) -> Array:
        return np.zeros(count, np.int32)

    counters = record(Counters, logging=logging, heap_size=n, bump=1.0, luby_u=1, luby_v=1)
    trail = Trail(np.zeros(2 * n, np.int8), records(Reason, n), integers(n), integers(n + 2))
    database = Database(
        arena=integers(HEADER * cnf.clauses + len(cnf.literals)),
        lists=records(WatchList, 2 * n),
        pool=np.zeros(0, np.int64),
        log=integers(0),
        names=cnf.names,
    )
    order = Order(
        activity=np.zeros(n),
        heap=np.arange(n, dtype=np.int32),
        places=np.arange(n, dtype=np.int32),
        saved=np.full(n, FALSE, np.int8),
        target=np.zeros(n, np.int8),
        best=np.zeros(n, np.int8),
    )
    analysis = Analysis(
        learned=integers(n + 1),
        marks=np.zeros(n, np.int8),
        marked=integers(n),
        level_stamps=np.zeros(n + 2, np.int64),
        stack=integers(n + 1),
        cursors=integers(n + 1),
    )
    return Solver(counters, trail, database, order, analysis)
