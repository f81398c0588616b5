"""Unit propagation in all 512 lanes at once."""

import numpy as np

from dppsz_cli.jit import Array, helper
from dppsz_cli.jit.vector import (
    REGISTERS,
    WORDS,
    Vector,
    count_bits,
    load,
    registers,
    splat,
    store,
)
from dppsz_cli.lanes.tree import Clauses, Tree


@helper
def propagate(tree: Tree, clauses: Clauses, stragglers: int) -> None:
    """Sweep the clauses until at most `stragglers` live lanes still change.

    Afterwards `step.live` has lost the lanes in which a sweep met a falsified clause.
    """
    planes, live = tree.step.planes, load(tree.step.live, 0)
    while True:
        changed = splat(np.uint64(0))
        for run, length in enumerate(clauses.lengths):
            slots = clauses.slots[clauses.starts[run] : clauses.starts[run + 1]]
            # With a constant length LLVM unrolls the clause.
            if length == 3:
                moved, failed = _sweep_ternary(planes, slots)
            elif length == 2:
                moved, failed = _sweep_binary(planes, slots)
            elif length == 4:
                moved, failed = _sweep(planes, slots, 4)
            elif length == 5:
                moved, failed = _sweep(planes, slots, 5)
            elif length == 7:
                moved, failed = _sweep(planes, slots, 7)
            else:
                moved, failed = _sweep(planes, slots, length)
            tree.tally.ticks += len(slots) * tree.shape.dearness * (1 + (length > 7))
            changed |= moved
            live &= ~failed
        if count_bits(changed & live) <= stragglers:
            break
    store(tree.step.live, 0, live)


@helper
def _sweep(planes: Array, slots: Array, length: int) -> tuple[Vector, Vector]:
    """Visit a run of clauses; return the lanes that changed and those with a falsified clause."""
    changed = failed = splat(np.uint64(0))
    held = registers()
    for clause in range(0, len(slots), length):
        one_open = two_open = splat(np.uint64(0))
        for place in range(length):
            is_false = load(planes, slots[clause + place] ^ WORDS)
            if length <= REGISTERS:
                held[place] = is_false
            two_open |= one_open & ~is_false
            one_open |= ~is_false
        failed |= ~one_open
        for place in range(length):
            slot = slots[clause + place]
            is_false = held[place] if length <= REGISTERS else load(planes, slot ^ WORDS)
            changed |= _force(planes, slot, ~(two_open | is_false))
    return changed, failed


@helper
def _sweep_binary(planes: Array, slots: Array) -> tuple[Vector, Vector]:
    changed = failed = splat(np.uint64(0))
    for clause in range(0, len(slots), 2):
        x, y = slots[clause], slots[clause + 1]
        not_x, not_y = load(planes, x ^ WORDS), load(planes, y ^ WORDS)
        failed |= not_x & not_y
        changed |= _force(planes, x, not_y) | _force(planes, y, not_x)
    return changed, failed


@helper
def _sweep_ternary(planes: Array, slots: Array) -> tuple[Vector, Vector]:
    changed = failed = splat(np.uint64(0))
    for clause in range(0, len(slots), 3):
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
