"""The main loop: branch, propagate, split, and look each part up (Thurley, SAT 2006)."""

from dppsz_cli.engines.components.cache import MISSING, look_up, remember
from dppsz_cli.engines.components.propagate import propagate, retract
from dppsz_cli.engines.components.split import split
from dppsz_cli.engines.components.state import (
    BRANCH,
    CHOICE,
    CLAUSES,
    FAIL,
    FINISH,
    HEADER,
    REUSE,
    VARIABLES,
    Counter,
    Frame,
    variables_of,
)
from dppsz_cli.formula import FREE
from dppsz_cli.jit import helper, kernel

PAUSED, DONE, CACHE_IS_FULL, STACK_IS_FULL = range(4)
_TICKS_PER_ORDER = 150  # what Python takes for one on the tape


@kernel
def search(counter: Counter, until: int, largest_split: int) -> int:
    """The formula must have no unit clause. Frame 0 has one branch, with no decision."""
    counters, cache = counter.counters, counter.cache
    while counters.ticks < until and counters.taped + len(counter.trail) + 8 < len(counter.tape):
        frame = counter.frames[counters.depth]
        if counters.entries == len(cache.entries) or counters.key_bytes + 5 * largest_split > len(
            cache.keys
        ):
            return CACHE_IS_FULL
        if frame.end + largest_split > len(counter.parts):
            return STACK_IS_FULL
        if frame.branches and not frame.has_failed and frame.next_child < frame.end:
            _visit_child(counter, frame)
            continue
        frame.has_model |= frame.branches > 0 and not frame.has_failed
        if counters.depth == 0 and frame.branches:
            return DONE
        if frame.branches == 2 or (frame.has_model and not frame.is_counted):
            _finish(counter, frame)
        else:
            _branch(counter, frame)
    return PAUSED


@helper
def _branch(counter: Counter, frame: Frame) -> None:
    counters = counter.counters
    retract(counter, frame.assigned)
    # Its parent's parts stay below; those of its own first branch are dropped.
    frame.next_child = frame.end = counter.frames[max(counters.depth - 1, 0)].end
    decision = 2 * counter.parts[frame.part + CHOICE] + frame.branches
    frame.branches += 1
    counters.decisions += 1
    frame.has_failed = counters.depth > 0 and not propagate(counter, decision)
    if not frame.has_failed:
        frame.end = split(counter, frame.part, frame.end)
    if frame.is_counted:
        _tape_branch(counter, frame)


@helper
def _tape_branch(counter: Counter, frame: Frame) -> None:
    """How many plain variables it leaves free, and the weighted ones that it settles."""
    tape, start, free = counter.tape, counter.counters.taped, 0
    end = start + 3
    for variable in variables_of(counter.parts, frame.part)[
        : len(counter.trail) * (not frame.has_failed)
    ]:
        value = counter.values[2 * variable]
        if counter.nodes[variable].degree == 0 and counter.is_weighted[variable]:
            tape[end], end = 3 * variable + 1 + value, end + 1
        elif counter.nodes[variable].degree == 0:
            free += counter.is_shown[variable] and value == FREE
    tape[start], tape[start + 1], tape[start + 2] = (
        BRANCH,
        -1 if frame.has_failed else free,
        end - start - 3,
    )
    counter.counters.taped = end
    counter.counters.ticks += _TICKS_PER_ORDER + 40 * (end - start)


@helper
def _visit_child(counter: Counter, frame: Frame) -> None:
    counters, parts, part = counter.counters, counter.parts, frame.next_child
    frame.next_child += HEADER + parts[part + VARIABLES] + parts[part + CLAUSES]
    entry, is_counted = look_up(counter, part), counter.is_shown[parts[part + CHOICE]]
    if entry != MISSING:
        counters.hits += 1
        _note(counter, frame, entry, is_counted)
        return
    counters.depth += 1
    child = counter.frames[counters.depth]
    child.part, child.assigned, child.end, child.branches = part, counters.assigned, frame.end, 0
    child.is_counted, child.has_model = is_counted, False


@helper
def _finish(counter: Counter, frame: Frame) -> None:
    retract(counter, frame.assigned)
    entry = remember(counter, frame.part, frame.has_model)
    if frame.is_counted:
        _tape(counter, FINISH, entry)
    counter.counters.depth -= 1
    _note(counter, counter.frames[counter.counters.depth], entry, False)


@helper
def _note(counter: Counter, frame: Frame, entry: int, is_reused: bool) -> None:
    frame.has_failed = not counter.cache.entries[entry].has_model
    if frame.is_counted and (frame.has_failed or is_reused):
        _tape(counter, FAIL if frame.has_failed else REUSE, entry)


@helper
def _tape(counter: Counter, order: int, entry: int) -> None:
    counters = counter.counters
    counter.tape[counters.taped], counter.tape[counters.taped + 1] = order, entry
    counters.taped += 2
    counters.ticks += _TICKS_PER_ORDER
