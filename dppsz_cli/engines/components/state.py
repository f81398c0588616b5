"""The state of the search by components.

A *part* is a set of free variables and the open clauses that connect them. Parts lie on a stack,
each as a header, its variables and its clauses, both ascending. A clause is stored doubled, plus 1
if it has lost a literal: the others are all the clauses over the part's variables, so only those
tell it from another part.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.engines.components.decisions import DecisionStack, new_decision_stack
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array, Bools, Floats, Int32, Int32s, UInt8s, record, records, view_helper

VARIABLES, CLAUSES, CHOICE, HEADER = range(4)

# The instructions tell Python's stack of numbers what to do. See `arithmetic`.
BRANCH, FAIL, REUSE, FINISH = range(4)


class Counters:
    ticks: int
    decisions: int
    hits: int
    depth: int  # frames
    emitted: int
    entries: int
    key_bytes: int
    from_the_rim: bool  # see `rim`


class Frame:
    """A part being counted, and the branch of it that is under way."""

    part: int
    entries: int  # that the cache had when the branch began
    next_child: int
    end: int  # of the branch's own parts
    decision: Int32  # of its first branch
    branches: Int32  # begun
    has_model: bool  # in a finished branch
    has_failed: bool  # this branch


class Node:
    """A variable, while a part is split."""

    leader: Int32
    degree: Int32
    variables: Int32  # these two count what a leader's part holds, and then say where it goes
    clauses: Int32
    start: int
    best: float  # the score of its choice


class Entry:
    start: int  # of its key
    size: Int32
    hash: Int32


class Cache(NamedTuple):
    slots: Int32s  # 1 + an entry's number, or 0
    entries: Annotated[Array, Entry]
    keys: UInt8s


class Counter(NamedTuple):
    counters: Counters
    cnf: Cnf
    decisions: DecisionStack  # the level of each frame is its depth plus one
    is_shown: Bools
    is_weighted: Bools
    is_neutral: Bools  # for each factor (see `Arithmetic`): it is 1
    ranks: Floats  # added to the score of a variable
    nodes: Annotated[Array, Node]
    survivors: Int32s  # for splitting: an open clause and a free variable of it, in turns
    needed: Int32s  # for splitting from the rim: the open clauses, …
    occurrences: Int32s  # … and by literal in how many it is; zero between splits
    frames: Annotated[Array, Frame]
    parts: Int32s
    instructions: Int32s
    cache: Cache


def new_counter(
    cnf: Cnf, is_shown: Array, is_weighted: Array, is_neutral: Array, ranks: Array
) -> Counter:
    """Its first part is the whole formula, and its first frame has not begun."""
    n, m = cnf.variables, cnf.clauses
    parts = np.zeros(8 * largest_split(cnf) + 2**16, np.int32)
    parts[: HEADER + n + m] = np.concatenate([[n, m, 0], np.arange(n), 2 * np.arange(m)])
    frames = records(Frame, n + 2)
    frames["end"][0] = HEADER + n + m
    return Counter(
        record(Counters),
        cnf,
        new_decision_stack(cnf),
        is_shown,
        is_weighted,
        is_neutral,
        ranks,
        nodes=records(Node, n),
        survivors=np.empty(2 * m, np.int32),
        needed=np.empty(m, np.int32),
        occurrences=np.zeros(2 * n, np.int32),
        frames=frames,
        parts=parts,
        instructions=np.empty(2 * n + 2**16, np.int32),
        cache=new_cache(cnf, 2**10, 0),
    )


def largest_split(cnf: Cnf) -> int:
    return (HEADER + 1) * (cnf.variables + 1) + cnf.clauses


def new_cache(cnf: Cnf, entries: int, key_bytes: int) -> Cache:
    keys = np.empty(key_bytes + 64 * entries + 5 * largest_split(cnf), np.uint8)
    return Cache(np.zeros(2 * entries, np.int32), records(Entry, entries), keys)


@view_helper
def variables_of(parts: Int32s, part: int) -> Int32s:
    return parts[part + HEADER : part + HEADER + parts[part + VARIABLES]]


@view_helper
def clauses_of(parts: Int32s, part: int) -> Int32s:
    start = part + HEADER + parts[part + VARIABLES]
    return parts[start : start + parts[part + CLAUSES]]
