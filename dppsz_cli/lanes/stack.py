"""Moving lanes between the stack and the planes, in the tree's order.

Everything here is shifts and masks on whole vectors, so it needs neither `pext` nor `pdep`.
"""

import numpy as np

from dppsz_cli.jit import Array, helper, signed
from dppsz_cli.jit.primitives import count_ones, trailing_zeros
from dppsz_cli.jit.vector import WORDS, Vector, load, store, transpose
from dppsz_cli.lanes.tree import COLUMN, DEPTH, GUESSES, PARENTS, PATH, ROW_CHUNK, Tree, capacity

_NARROWING = 16  # a step may fill this fraction of the room that is left
_MOVES = WORDS * WORDS  # where the scratch holds the masks of `_compress`, after one square
_ROUNDS = 6  # log2 of the bits in a word


@helper
def pop_parents(tree: Tree) -> None:
    """Move the top lanes of the stack to `step.parents`."""
    counters, width, stride = tree.counters, tree.shape.width, tree.shape.stride
    stack, parents = tree.stack, tree.step.parents
    assert counters.parents == 0 and counters.height > 0
    counters.parents = min(
        counters.height, PARENTS, max(1, (counters.room - counters.height) // _NARROWING)
    )
    counters.height -= counters.parents
    bottom, shift = counters.height // COLUMN * width, counters.height % COLUMN
    for at in range(0, (counters.parents + COLUMN - 1) // COLUMN * width, WORDS):
        low = load(stack.columns, bottom + at) >> shift
        high = load(stack.columns, bottom + width + at) << 1 << (COLUMN - 1 - shift)
        store(parents.columns, at, low | high)
    for parent in range(counters.parents):
        _copy_row(stack.rows, (counters.height + parent) * stride, parents.rows, parent * stride)


@helper
def spawn_children(tree: Tree) -> None:
    """Fill the planes with two copies of each parent, one for each value of its choice."""
    step, width = tree.step, tree.shape.width
    for literal in range(0, width, WORDS):
        for column in range(PARENTS // COLUMN):
            lanes = load(step.parents.columns, column * width + literal)
            store(step.scratch, 2 * column * WORDS, _double_bits(lanes & 0xFFFFFFFF))
            store(step.scratch, (2 * column + 1) * WORDS, _double_bits(lanes >> 32))
        transpose(step.scratch, 0, WORDS, step.planes, literal * WORDS, WORDS)
    for parent in range(tree.counters.parents):
        assert step.choices[parent] < 2 * tree.shape.variables
        word, even_child = 2 * parent >> 6, np.uint64(1) << (2 * parent & 63)
        step.planes[step.choices[parent] * WORDS + word] |= even_child << 1
        step.planes[(step.choices[parent] ^ 1) * WORDS + word] |= even_child
    mark_live(step.live, 2 * tree.counters.parents)


@helper
def mark_live(live: Array, count: int) -> None:
    for word in range(WORDS):
        bits = count - word * COLUMN
        live[word] = -1 if bits >= COLUMN else (1 << max(bits, 0)) - 1


@helper
def push_rows(tree: Tree) -> None:
    """Write the rows of the live children above the top of the stack."""
    step, rows, stride = tree.step, tree.stack.rows, tree.shape.stride
    row = tree.counters.height * stride
    for word in range(WORDS):
        live = waiting = signed(step.live[word])
        while waiting:
            bit = trailing_zeros(waiting)
            waiting &= waiting - 1
            parent = (word * COLUMN + bit) >> 1
            depth = _copy_row(step.parents.rows, parent * stride, rows, row)
            assert depth < tree.shape.variables
            rows[row + PATH + depth] = step.choices[parent] ^ (~bit & 1)
            rows[row + DEPTH] = depth + 1
            guesses = step.parents.rows[parent * stride + GUESSES]
            rows[row + GUESSES] = guesses + (live >> (bit ^ 1) & 1)
            row += stride


@helper
def push_planes(tree: Tree) -> None:
    """Add the live lanes of the planes to the stack, without gaps."""
    step, width, columns = tree.step, tree.shape.width, tree.stack.columns
    live = load(step.live, 0)
    _plan_moves(live, step.scratch)
    for literal in range(0, width, WORDS):
        for row in range(0, WORDS * WORDS, WORDS):
            plane = load(step.planes, literal * WORDS + row)
            store(step.scratch, row, _compress(plane & live, step.scratch))
        transpose(step.scratch, 0, WORDS, step.scratch, 0, WORDS)
        at, filled = (tree.counters.height >> 6) * width + literal, tree.counters.height & 63
        column = load(columns, at) & ((1 << filled) - 1)
        for word in range(WORDS):
            lanes, count = load(step.scratch, word * WORDS), count_ones(step.live[word])
            column |= lanes << filled
            if filled + count >= COLUMN:
                store(columns, at, column)
                column = lanes >> 1 >> (COLUMN - 1 - filled)
                at += width
            filled = (filled + count) & 63
        store(columns, at, column)
    for word in range(WORDS):
        tree.counters.height += count_ones(step.live[word])
    assert tree.counters.height <= capacity(tree.shape)


@helper
def _copy_row(source: Array, start: int, target: Array, to: int) -> int:
    """Copy a row and return its depth."""
    depth = source[start + DEPTH]
    store(target, to, load(source, start))
    for chunk in range(ROW_CHUNK, PATH + depth, ROW_CHUNK):
        store(target, to + chunk, load(source, start + chunk))
    return int(depth)


@helper
def _double_bits(halves: Vector) -> Vector:
    """Repeat each of the low 32 bits of every word."""
    halves = (halves | halves << 16) & 0x0000FFFF0000FFFF
    halves = (halves | halves << 8) & 0x00FF00FF00FF00FF
    halves = (halves | halves << 4) & 0x0F0F0F0F0F0F0F0F
    halves = (halves | halves << 2) & 0x3333333333333333
    halves = (halves | halves << 1) & 0x5555555555555555
    return halves | halves << 1


@helper
def _plan_moves(keep: Vector, scratch: Array) -> None:
    """Which bits move down by 1, 2, 4, … places to close the gaps (Hacker's Delight, 7-4)."""
    gaps = ~keep << 1
    for round_ in range(_ROUNDS):
        odd = gaps
        for step in range(_ROUNDS):
            odd ^= odd << (1 << step)
        moving = odd & keep
        store(scratch, _MOVES + round_ * WORDS, moving)
        keep = keep ^ moving | moving >> (1 << round_)
        gaps &= ~odd


@helper
def _compress(words: Vector, scratch: Array) -> Vector:
    for round_ in range(_ROUNDS):
        moving = words & load(scratch, _MOVES + round_ * WORDS)
        words = words ^ moving | moving >> (1 << round_)
    return words
