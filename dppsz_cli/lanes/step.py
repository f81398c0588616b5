"""One step of the walk, in the two halves that stand around an engine's own decisions."""

from dppsz_cli.jit import Array, helper
from dppsz_cli.lanes.leaves import harvest
from dppsz_cli.lanes.lemmas import FLUSH_AT, Lemmas, log_dead_children
from dppsz_cli.lanes.propagate import propagate
from dppsz_cli.lanes.stack import push_planes, push_rows, spawn_children
from dppsz_cli.lanes.tree import DEPTH, NO_CHOICE, PATH, Tree

_TICKS_PER_LANE = 8
_TICKS_PER_PLANE = 10


@helper
def should_step(tree: Tree, lemmas: Lemmas | None, until: int) -> bool:
    counters = tree.counters
    if lemmas is not None and lemmas.cursor.used >= FLUSH_AT:
        return False
    return counters.height > 0 and counters.ticks < until and counters.found < counters.wanted


@helper
def branch(tree: Tree) -> None:
    """Give each parent's choice both values, and propagate them."""
    step, counters = tree.step, tree.counters
    for parent in range(counters.parents):
        if step.choices[parent] == NO_CHOICE:
            step.choices[parent] = _undecided_literal(step.parents.rows, parent * tree.shape.stride)
    spawn_children(tree)
    # A step needs about as many sweeps as the one before.
    counters.sweeps = propagate(
        tree, step.clauses, counters.stragglers, max(counters.sweeps - 2, 0)
    )
    counters.nodes += 2 * counters.parents
    counters.ticks += _TICKS_PER_LANE * counters.parents + _TICKS_PER_PLANE * tree.shape.width


@helper
def settle(tree: Tree, lemmas: Lemmas | None) -> None:
    """Account for the dead children, hand in the satisfied ones and push the rest."""
    if lemmas is not None:  # decided when compiling
        log_dead_children(tree, lemmas)
    harvest(tree)
    push_rows(tree)
    push_planes(tree)
    tree.counters.parents = 0


@helper
def _undecided_literal(rows: Array, row: int) -> int:
    """A choice for a lane without free variables: the root, or a straggler with a conflict.

    Propagation set this variable, so one child dies at once and the other shows what the lane is.
    """
    literal = at = 0
    while at < rows[row + DEPTH]:
        at += 1
        if rows[row + PATH + at - 1] >> 1 == literal >> 1:
            literal, at = literal + 2, 0
    return literal
