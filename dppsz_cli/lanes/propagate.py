"""Unit propagation in all 512 lanes at once."""

import numpy as np

from dppsz_cli.jit import Array, helper
from dppsz_cli.jit.vector import WORDS, Vector, count_bits, load, registers, splat, store
from dppsz_cli.lanes.tree import ClauseRuns, Tree


@helper
def propagate(tree: Tree, clauses: ClauseRuns, stragglers: int, blind_sweeps: int) -> int:
    """Sweep the clauses until at most `stragglers` live lanes still change; return how often.

    A falsified clause forces its literals all the same, so a conflict shows as a variable with both
    values. Such lanes leave `step.live`. Nobody looks for changes during the first `blind_sweeps`.
    """
    sweeps = 0
    while True:
        if sweeps >= blind_sweeps:
            changed = _count_changed(tree)
            if sweeps > blind_sweeps and changed <= stragglers:
                return sweeps
        _sweep_all(tree, clauses)
        sweeps += 1


@helper
def _sweep_all(tree: Tree, clauses: ClauseRuns) -> None:
    planes = tree.step.planes
    for run, length in enumerate(clauses.lengths):
        slots = clauses.slots[clauses.starts[run] : clauses.starts[run + 1]]
        # With a constant length LLVM unrolls the clause.
        if length == 3:
            _sweep(planes, slots, 3)
        elif length == 2:
            _sweep(planes, slots, 2)
        elif length == 4:
            _sweep(planes, slots, 4)
        elif length == 5:
            _sweep(planes, slots, 5)
        elif length == 7:
            _sweep(planes, slots, 7)
        else:
            _sweep_any(planes, slots, length)
        tree.counters.ticks += len(slots) * tree.shape.ticks_per_literal * (1 + (length > 7))


@helper
def _count_changed(tree: Tree) -> int:
    step, live, changed = tree.step, load(tree.step.live, 0), splat(np.uint64(0))
    for slot in range(0, len(step.assigned), WORDS):
        is_true, is_false = load(step.planes, 2 * slot), load(step.planes, 2 * slot + WORDS)
        live &= ~(is_true & is_false)
        changed |= (is_true | is_false) ^ load(step.assigned, slot)
        store(step.assigned, slot, is_true | is_false)
    store(step.live, 0, live)
    return count_bits(changed & live)


@helper
def _sweep(planes: Array, slots: Array, length: int) -> None:
    """A literal is forced where all those before it, and all those after it, are false."""
    are_false, before, clause = registers(), registers(), 0
    while clause < len(slots):
        leader = slots[clause]
        is_true, is_false = load(planes, leader), load(planes, leader ^ WORDS)
        while clause < len(slots) and slots[clause] == leader:
            so_far, after = is_false, ~splat(np.uint64(0))
            for place in range(1, length):
                before[place] = so_far
                are_false[place] = load(planes, slots[clause + place] ^ WORDS)
                so_far &= are_false[place]
            for place in range(length - 1, 0, -1):
                _force(planes, slots[clause + place], before[place] & after)
                after &= are_false[place]
            is_true, clause = is_true | after, clause + length
        store(planes, leader, is_true)


@helper
def _sweep_any(planes: Array, slots: Array, length: int) -> None:
    for clause in range(0, len(slots), length):
        all_false = all_but_one = ~splat(np.uint64(0))
        for slot in slots[clause : clause + length]:
            is_false = load(planes, slot ^ WORDS)
            all_but_one, all_false = all_but_one & is_false | all_false, all_false & is_false
        for slot in slots[clause : clause + length]:
            _force(planes, slot, all_but_one & ~load(planes, slot ^ WORDS) | all_false)


@helper
def _force(planes: Array, slot: int, lanes: Vector) -> None:
    store(planes, slot, load(planes, slot) | lanes)
