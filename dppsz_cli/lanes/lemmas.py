"""The DRAT proof of a walk.

A node is closed when no open lane is left under it, and its lemma negates its decisions. Each
dead child yields one lemma, for the highest node that it closes: the lemmas of the siblings on
the way down force the dead child's decisions, and those propagate to its conflict. The siblings'
lemmas are then deleted.

Lanes are kept in the tree's order, so that highest node lies one level below the longer of the
paths that the child shares with its two open neighbours.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.jit import Array, UInt8s, UInt16s, UInt32s, aligned, helper, record, signed
from dppsz_cli.jit.primitives import trailing_zeros
from dppsz_cli.jit.vector import BYTES, QUARTER, load, load_quarter, mask_bits, store
from dppsz_cli.lanes.tree import CHILDREN, DEPTH, PATH, ROW_CHUNK, Shape, Tree

FLUSH_AT = 2**18  # bytes; small enough to be written while still in the cache
_DELETIONS_END = 2**22  # a deletion may be left out, so the buffer need not fit the worst case
_ADD_WORD, _DELETE_WORD, _END_WORD = 3, 2, 1  # counted from the end of `words`


class Cursor:
    used: int
    price: int  # ticks for a byte
    encoded: int  # decisions of the current parent that are in `prefix`


class Lemmas(NamedTuple):
    cursor: Cursor
    text: UInt8s
    words: UInt8s  # QUARTER bytes to spell each literal, and then "add", "delete" and "end"
    sizes: UInt8s
    prefix: UInt8s  # the spelling of a lemma's first literals, which neighbours share
    offsets: UInt32s  # where each literal of the prefix starts
    above: UInt16s  # rows of the nearest open lanes that other walks hold; empty where none is
    below: UInt16s


def new_lemmas(shape: Shape, encodings: list[bytes]) -> Lemmas:
    """`encodings` are those of `Lemmas.words`."""
    words = aligned(len(encodings) * QUARTER, np.uint8)
    words[:] = np.frombuffer(b"".join(word.ljust(QUARTER) for word in encodings), np.uint8)
    longest = (shape.variables + 3) * max(map(len, encodings)) + 2 * BYTES
    return Lemmas(
        cursor=record(Cursor),
        text=aligned(_DELETIONS_END + (CHILDREN + 1) * longest, np.uint8),
        words=words,
        sizes=np.array([len(word) for word in encodings], np.uint8),
        prefix=aligned(longest, np.uint8),
        offsets=np.zeros(shape.variables + 1, np.uint32),
        above=aligned(shape.stride, np.uint16),
        below=aligned(shape.stride, np.uint16),
    )


@helper
def log_dead_children(tree: Tree, lemmas: Lemmas) -> None:
    """Write a lemma for each child that is not live, from the top down."""
    step, stride, rows = tree.step, tree.shape.stride, tree.step.parents.rows
    top, before = tree.counters.parents - 1, lemmas.cursor.used
    with_above = _shared_depth(rows, top * stride, lemmas.above, 0)
    lemmas.cursor.encoded = 0
    for parent in range(top, -1, -1):
        row, depth = parent * stride, signed(rows[parent * stride + DEPTH])
        if parent:
            with_below = _shared_depth(rows, row, rows, row - stride)
        elif tree.counters.height:
            with_below = _shared_depth(
                rows, row, tree.stack.rows, (tree.counters.height - 1) * stride
            )
        else:
            with_below = _shared_depth(rows, row, lemmas.below, 0)
        live = signed(step.live[parent >> 5]) >> (2 * parent & 63) & 3
        if live != 3:
            _encode_path(lemmas, rows, row, depth)
            choice = signed(step.choices[parent])
            _write(lemmas, _ADD_WORD, depth, choice ^ (live != 2))
            if live == 0:
                _close(lemmas, rows, row, depth, choice, max(with_above, with_below))
        with_above = min(with_above, with_below) if live == 0 else with_below
        lemmas.cursor.encoded = min(lemmas.cursor.encoded, with_below)
    tree.counters.ticks += lemmas.cursor.price * (lemmas.cursor.used - before)


@helper
def _close(lemmas: Lemmas, rows: Array, row: int, depth: int, choice: int, shared: int) -> None:
    """Both children are dead and the first has its lemma: replace it and the other siblings'."""
    if shared == depth:
        _write(lemmas, _ADD_WORD, depth, choice)  # the parent is the root
        return
    _write(lemmas, _ADD_WORD, shared, signed(rows[row + PATH + shared]) ^ 1)
    for level in range(shared + 1, depth + 1):
        if lemmas.cursor.used < _DELETIONS_END:
            last = choice ^ 1 if level == depth else signed(rows[row + PATH + level])
            _write(lemmas, _DELETE_WORD, level, last)


@helper
def _shared_depth(rows: Array, row: int, others: Array, other: int) -> int:
    depth = min(rows[row + DEPTH], others[other + DEPTH])
    for at in range(0, depth, ROW_CHUNK):
        same = mask_bits(load(rows, row + PATH + at) == load(others, other + PATH + at))
        if same != 2**ROW_CHUNK - 1:
            return min(at + trailing_zeros(~same), int(depth))
    return int(depth)


@helper
def _encode_path(lemmas: Lemmas, rows: Array, row: int, depth: int) -> None:
    at = signed(lemmas.offsets[lemmas.cursor.encoded])
    for level in range(lemmas.cursor.encoded, depth):
        at = _encode(lemmas, lemmas.prefix, at, rows[row + PATH + level] ^ 1)
        lemmas.offsets[level + 1] = at
    lemmas.cursor.encoded = depth


@helper
def _write(lemmas: Lemmas, kind: int, length: int, last: int) -> None:
    """Add or delete the clause of `length` literals of the prefix, and `last`."""
    text, size = lemmas.text, lemmas.offsets[length]
    at = _encode(lemmas, text, lemmas.cursor.used, len(lemmas.sizes) - kind)
    store(text, at, load(lemmas.prefix, 0))
    for chunk in range(BYTES, size, BYTES):
        store(text, at + chunk, load(lemmas.prefix, chunk))
    at = _encode(lemmas, text, at + size, last)
    lemmas.cursor.used = _encode(lemmas, text, at, len(lemmas.sizes) - _END_WORD)


@helper
def _encode(lemmas: Lemmas, target: Array, at: int, word: int) -> int:
    store(target, at, load_quarter(lemmas.words, word * QUARTER))
    return int(at + lemmas.sizes[word])
