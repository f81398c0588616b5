"""The state of one walk through the tree.

A lane is a node of the tree: a partial assignment, and so one run of Modify. Open lanes wait on
a stack, in the tree's order with the next one on top. A step takes the top lanes as *parents*;
parent i has the *children* 2i and 2i + 1, and the odd one is searched first.
"""

from itertools import accumulate
from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.errors import LimitError
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import (
    ROWS,
    Bools,
    Int8s,
    Int64s,
    UInt16s,
    UInt32s,
    UInt64s,
    aligned,
    helper,
    record,
)
from dppsz_cli.jit.vector import BITS, BYTES, WORDS

# A step costs the whole formula, so the tree is for small hard ones.
MAX_TREE_VARIABLES = 5_000
MAX_TREE_LITERALS = 400_000

CHILDREN = BITS
PARENTS = BITS // 2
COLUMN = 64  # lanes in a word

# Besides its bits a lane has a row: three numbers, then the decisions that lead to it.
DEPTH, GUESSES, GAIN, PATH = 0, 1, 2, 3
ROW_CHUNK = BYTES // 2
NO_CHOICE = 0xFFFF


class ClauseRuns(NamedTuple):
    """Runs of clauses of one length, shortest first.

    A clause's least literal is its *leader* and comes first. Clauses of one leader stand together.
    """

    lengths: Int64s
    starts: Int64s  # where each run starts in `slots`, and where the last ends
    slots: UInt32s  # for each literal of each clause, the word at which its vector starts


class Shape(NamedTuple):
    variables: int
    width: int  # words in a column: a word for each literal, rounded up to whole vectors
    stride: int  # items in a row
    room: int  # the most that `TreeCounters.room` may be
    ticks_per_literal: int  # ticks for each literal of a sweep: large planes do not fit the cache
    clauses: ClauseRuns


class TreeCounters:
    height: int  # lanes on the stack
    room: int  # the height at which steps narrow to one parent
    parents: int  # 0 between steps
    ticks: int
    nodes: int
    sweeps: int  # of the last step
    stragglers: int  # lanes that may still be changing when propagation stops
    counting: bool  # satisfied lanes are counted, not kept
    found: int  # satisfied lanes kept
    wanted: int  # the walk pauses once it has kept this many


class Lanes(NamedTuple):
    columns: UInt64s  # word `width * c + l` says in which lanes of column c literal l is true
    rows: UInt16s


class Step(NamedTuple):
    parents: Lanes
    shared: Bools  # literals that are true in every parent (see `residual`) …
    clauses: ClauseRuns  # … and the clauses without any of them
    choices: UInt16s  # for each parent, the literal that its odd child makes true
    planes: UInt64s  # for each literal, the children in which it is true
    assigned: UInt64s  # for each variable, those in which it had a value before the last sweep
    live: UInt64s  # the children without a conflict
    scratch: UInt64s


class Leaves(NamedTuple):
    """The lanes in which every clause is satisfied."""

    assignments: Annotated[Int8s, ROWS]  # FALSE, FREE or TRUE for each variable of each lane kept
    guesses: Int64s
    by_free_variables: Int64s  # how many were counted with each number of free variables


class Tree(NamedTuple):
    shape: Shape
    counters: TreeCounters
    stack: Lanes
    step: Step
    leaves: Leaves


def fits(cnf: Cnf) -> bool:
    return cnf.variables <= MAX_TREE_VARIABLES and len(cnf.literals) <= MAX_TREE_LITERALS


def require_fit(cnf: Cnf, user: str) -> None:
    if not fits(cnf):
        raise LimitError(
            f"{user} takes at most {MAX_TREE_VARIABLES:,} variables and {MAX_TREE_LITERALS:,} "
            f"literals; this formula has {cnf.variables:,} and {len(cnf.literals):,}"
        )


def new_shape(cnf: Cnf) -> Shape:
    # An odd number of cache lines keeps the rows from crowding into a few cache sets.
    stride = ROW_CHUNK * ((PATH + cnf.variables) // ROW_CHUNK + 2 | 1)
    return Shape(
        variables=cnf.variables,
        width=-(-2 * cnf.variables // WORDS) * WORDS,
        stride=stride,
        room=min(max(2**23 // stride, 2048), 16384),
        ticks_per_literal=min(1 + cnf.variables // 600, 3),
        clauses=_arrange(cnf),
    )


def _arrange(cnf: Cnf) -> ClauseRuns:
    sizes, bits = cnf.lengths.astype(np.int64), (2 * cnf.variables).bit_length()
    leaders = np.minimum.reduceat(cnf.literals, cnf.starts[:-1])
    places = (sizes << bits | leaders) * cnf.clauses + np.arange(cnf.clauses)
    literals = np.sort((places << bits).repeat(sizes) | cnf.literals) & (1 << bits) - 1
    counts = np.bincount(sizes)
    lengths = counts.nonzero()[0]
    starts = np.array([0, *accumulate((lengths * counts[lengths]).tolist())], np.int64)
    return ClauseRuns(lengths, starts, (literals * WORDS).astype(np.uint32))


def new_tree(shape: Shape, wanted: int = 1) -> Tree:
    """An empty tree. Pages of the stack that the walk never reaches cost no memory."""
    kept = wanted + CHILDREN
    step = Step(
        parents=_new_lanes(shape, PARENTS),
        shared=np.zeros(shape.width, np.bool_),
        clauses=ClauseRuns(*(array.copy() for array in shape.clauses)),
        choices=aligned(PARENTS, np.uint16),
        planes=aligned(shape.width * WORDS, np.uint64),
        assigned=aligned(shape.variables * WORDS, np.uint64),
        live=aligned(WORDS, np.uint64),
        scratch=aligned(2 * WORDS * WORDS, np.uint64),
    )
    leaves = Leaves(
        assignments=np.zeros((kept, shape.variables), np.int8),
        guesses=np.zeros(kept, np.int64),
        by_free_variables=np.zeros(shape.variables + 1, np.int64),
    )
    stack = _new_lanes(shape, capacity(shape) + CHILDREN)
    return Tree(shape, record(TreeCounters, room=shape.room, wanted=wanted), stack, step, leaves)


@helper
def capacity(shape: Shape) -> int:
    """Past `room` a step adds at most one lane, and each such lane is one level deeper."""
    return shape.room + shape.variables + 1


def _new_lanes(shape: Shape, count: int) -> Lanes:
    columns = aligned((count // COLUMN + 2) * shape.width, np.uint64)
    return Lanes(columns, aligned(count * shape.stride, np.uint16))
