"""The main loop: branch, propagate, split, and look each part up (Thurley, SAT 2006).

A learned clause holds for the whole formula, so it can make a part's count too low while another
part has no model. That comes out when the branch which has them both fails, and so the entries
made in a failed branch leave the cache (Sang, Bacchus, Beame, Kautz and Pitassi, SAT 2004).
"""

from dppsz_cli.engines.components.cache import MISSING, forget, look_up, remember
from dppsz_cli.engines.components.decisions import (
    FAILS,
    HOLDS,
    UNDECIDED,
    needs_upkeep,
    retreat,
    satisfy,
    step,
)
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
from dppsz_cli.formula import FALSE, FREE
from dppsz_cli.jit import helper, kernel

PAUSED, DONE, CACHE_IS_FULL, STACK_IS_FULL, NEEDS_UPKEEP = range(5)
_TICKS_PER_ORDER = 150  # what Python takes for one on the tape


@kernel
def search(counter: Counter, until: int, largest_split: int) -> int:
    """The formula must have no unit clause. Frame 0 has one branch, with no decision."""
    counters, cache, learning = counter.counters, counter.cache, counter.stepper.solver.counters
    last_order = len(counter.tape) - len(counter.nodes) - 8
    while counters.ticks + learning.ticks < until and counters.taped < last_order:
        frame, has_key_room = (
            counter.frames[counters.depth],
            counters.key_bytes + 5 * largest_split <= len(cache.keys),
        )
        if counters.entries == len(cache.entries) or not has_key_room:
            return CACHE_IS_FULL
        if frame.end + largest_split > len(counter.parts):
            return STACK_IS_FULL
        if needs_upkeep(counter.stepper):
            return NEEDS_UPKEEP
        if frame.branches and not frame.has_failed and frame.next_child < frame.end:
            _visit_child(counter, frame)
            continue
        frame.has_model |= frame.branches > 0 and not frame.has_failed
        if counters.depth == 0 and frame.branches:
            return DONE
        if frame.branches == 2:
            _finish(counter, frame)
        else:
            _branch(counter, frame)
    return PAUSED


@helper
def _branch(counter: Counter, frame: Frame) -> None:
    counters, outcome = counter.counters, HOLDS
    if counters.depth:
        retreat(counter.stepper, counters.depth)
        outcome = step(counter.stepper, frame.decision ^ frame.branches)
    if outcome == UNDECIDED:
        retreat(counter.stepper, counters.depth)
        return
    # Its parent's parts stay below; those of its own first branch are dropped.
    frame.next_child = frame.end = counter.frames[max(counters.depth - 1, 0)].end
    frame.branches, frame.entries = frame.branches + 1, counters.entries
    counters.decisions += 1
    frame.has_failed = outcome == FAILS
    if not frame.has_failed:
        frame.end = split(counter, frame.part, frame.end)
    _tape_branch(counter, frame)


@helper
def _tape_branch(counter: Counter, frame: Frame) -> None:
    """How many plain variables it leaves free, and the weighted ones that it settles."""
    tape, start, free = counter.tape, counter.counters.taped, 0
    end, variables = start + 3, variables_of(counter.parts, frame.part)
    for variable in variables[: len(variables) * (not frame.has_failed)]:
        value = counter.stepper.solver.trail.values[2 * variable]
        if counter.nodes[variable].degree == 0 and counter.is_weighted[variable]:
            tape[end] = 3 * variable + 1 + value
            end += not counter.is_neutral[tape[end]]
        elif counter.nodes[variable].degree == 0:
            free += counter.is_shown[variable] and value == FREE
    tape[start], tape[start + 1] = BRANCH, -1 if frame.has_failed else free
    tape[start + 2], counter.counters.taped = end - start - 3, end
    counter.counters.ticks += _TICKS_PER_ORDER + 40 * (end - start)


@helper
def _visit_child(counter: Counter, frame: Frame) -> None:
    counters, parts, part = counter.counters, counter.parts, frame.next_child
    entry, choice = look_up(counter, part), parts[part + CHOICE]
    if entry != MISSING:
        counters.hits += 1
        if counter.is_shown[choice]:
            _tape(counter, REUSE, entry)
    elif counter.is_shown[choice]:
        counters.depth += 1
        child, saved = counter.frames[counters.depth], counter.stepper.solver.order.saved
        child.part, child.end, child.branches, child.has_model = part, frame.end, 0, False
        child.decision = 2 * choice + (saved[choice] == FALSE)
    elif not _decide(counter, frame, part):
        return
    frame.next_child += HEADER + parts[part + VARIABLES] + parts[part + CLAUSES]


@helper
def _decide(counter: Counter, frame: Frame, part: int) -> bool:
    """A part without a shown variable needs just one model. Return whether that is settled."""
    outcome = satisfy(counter.stepper, variables_of(counter.parts, part))
    if outcome == HOLDS:
        remember(counter, part)
    elif outcome == FAILS:
        _fail(counter, frame)
    return outcome != UNDECIDED


@helper
def _finish(counter: Counter, frame: Frame) -> None:
    counter.counters.depth -= 1
    retreat(counter.stepper, counter.counters.depth + 1)
    _tape(counter, FINISH, remember(counter, frame.part) if frame.has_model else MISSING)
    if not frame.has_model:
        _fail(counter, counter.frames[counter.counters.depth])


@helper
def _fail(counter: Counter, frame: Frame) -> None:
    frame.has_failed = True
    forget(counter, frame.entries)
    _tape(counter, FAIL, MISSING)


@helper
def _tape(counter: Counter, order: int, entry: int) -> None:
    counters = counter.counters
    counter.tape[counters.taped], counter.tape[counters.taped + 1] = order, entry
    counters.taped += 2
    counters.ticks += _TICKS_PER_ORDER
