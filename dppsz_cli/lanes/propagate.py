"""Unit propagation in all 512 lanes at once."""

import numpy as np

from dppsz_cli.jit import Array, helper
from dppsz_cli.lanes.tree import Tree
from dppsz_cli.lanes.vector import WORDS, Vector, count_bits, load, splat, store

_TICKS_PER_LITERAL = 1


@helper
def propagate(tree: Tree, stragglers: int) -> None:
    """Sweep the clauses until at most `stragglers` live lanes still change.

    Afterwards `step.live` has lost the lanes in which a sweep met a falsified clause.
    """
    shape, planes = tree.shape, tree.step.planes
    live = load(tree.step.live, 0)
    while True:
        changed = splat(np.uint64(0))
        for run in range(len(shape.lengths)):
            length, start, end = shape.lengths[run], shape.starts[run], shape.starts[run + 1]
            # With a constant length LLVM unrolls the clause and keeps it in registers.
            if length == 3:
                moved, failed = _sweep_ternary(planes, shape.slots, start, end)
            elif length == 2:
                moved, failed = _sweep(planes, shape.slots, start, end, 2)
            elif length == 4:
                moved, failed = _sweep(planes, shape.slots, start, end, 4)
            elif length == 5:
                moved, failed = _sweep(planes, shape.slots, start, end, 5)
            elif length == 7:
                moved, failed = _sweep(planes, shape.slots, start, end, 7)
            else:
                moved, failed = _sweep(planes, shape.slots, start, end, length)
            changed |= moved
            live &= ~failed
        tree.tally.ticks += _TICKS_PER_LITERAL * len(shape.slots)
        if count_bits(changed & live) <= stragglers:
            break
    store(tree.step.live, 0, live)


@helper
def _sweep(planes: Array, slots: Array, start: int, end: int, length: int) -> tuple[Vector, Vector]:
    """Visit a run of clauses; return the lanes that changed and those with a falsified clause."""
    changed = failed = splat(np.uint64(0))
    for clause in range(start, end, length):
        one_open = two_open = splat(np.uint64(0))
        for place in range(length):
            is_open = ~load(planes, slots[clause + place] ^ WORDS)
            two_open |= one_open & is_open
            one_open |= is_open
        failed |= ~one_open
        for place in range(length):
            slot = slots[clause + place]
            before = load(planes, slot)
            forced = ~(two_open | load(planes, slot ^ WORDS))
            changed |= forced & ~before
            store(planes, slot, before | forced)
    return changed, failed


@helper
def _sweep_ternary(planes: Array, slots: Array, start: int, end: int) -> tuple[Vector, Vector]:
    changed = failed = splat(np.uint64(0))
    for clause in range(start, end, 3):
        x, y, z = slots[clause], slots[clause + 1], slots[clause + 2]
        not_x, not_y = load(planes, x ^ WORDS), load(planes, y ^ WORDS)
        not_z = load(planes, z ^ WORDS)
        failed |= not_x & not_y & not_z
        changed |= _force(planes, x, not_y & not_z)
        changed |= _force(planes, y, not_x & not_z)
        changed |= _force(planes, z, not_x & not_y)
    return changed, failed


@helper
def _force(planes: Array, slot: int, lanes: Vector) -> Vector:
    """Make a literal true in these lanes; return those in which that is new."""
    before = load(planes, slot)
    store(planes, slot, before | lanes)
    return lanes & ~before
