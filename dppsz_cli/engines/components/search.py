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
    backtrack_to,
    needs_upkeep,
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
_TICKS_PER_INSTRUCTION = 150  # Python takes this long to follow one


@kernel
def search(counter: Counter, until: int, largest_split: int) -> int:
    """The formula must have no unit clause. Frame 0 has one branch, with no decision."""
    counters, cache, learning = counter.counters, counter.cache, counter.decisions.solver.counters
    last_instruction = len(counter.instructions) - len(counter.nodes) - 8
    while counters.ticks + learning.ticks < until and counters.emitted < last_instruction:
        frame = counter.frames[counters.depth]
        has_key_room = counters.key_bytes + 5 * largest_split <= len(cache.keys)
        if counters.entries == len(cache.entries) or not has_key_room:
            return CACHE_IS_FULL
        if frame.end + largest_split > len(counter.parts):
            return STACK_IS_FULL
        if needs_upkeep(counter.decisions):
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
        backtrack_to(counter.decisions, counters.depth)
        outcome = step(counter.decisions, frame.decision ^ frame.branches)
    if outcome == UNDECIDED:
        backtrack_to(counter.decisions, counters.depth)
        return
    # Its parent's parts stay below; those of its own first branch are dropped.
    frame.next_child = frame.end = counter.frames[max(counters.depth - 1, 0)].end
    frame.branches, frame.entries = frame.branches + 1, counters.entries
    counters.decisions += 1
    frame.has_failed = outcome == FAILS
    if not frame.has_failed:
        frame.end = split(counter, frame.part, frame.end)
    _emit_branch(counter, frame)


@helper
def _emit_branch(counter: Counter, frame: Frame) -> None:
    """How many plain variables it leaves free, and the weighted ones that it settles."""
    instructions, start, free = counter.instructions, counter.counters.emitted, 0
    end, variables = start + 3, variables_of(counter.parts, frame.part)
    for variable in variables[: len(variables) * (not frame.has_failed)]:
        value = counter.decisions.solver.trail.values[2 * variable]
        if counter.nodes[variable].degree == 0 and counter.is_weighted[variable]:
            instructions[end] = 3 * variable + 1 + value
            end += not counter.is_neutral[instructions[end]]
        elif counter.nodes[variable].degree == 0:
            free += counter.is_shown[variable] and value == FREE
    instructions[start], instructions[start + 1] = BRANCH, -1 if frame.has_failed else free
    instructions[start + 2], counter.counters.emitted = end - start - 3, end
    counter.counters.ticks += _TICKS_PER_INSTRUCTION + 40 * (end - start)


@helper
def _visit_child(counter: Counter, frame: Frame) -> None:
    counters, parts, part = counter.counters, counter.parts, frame.next_child
    entry, choice = look_up(counter, part), parts[part + CHOICE]
    if entry != MISSING:
        counters.hits += 1
        if counter.is_shown[choice]:
            _emit(counter, REUSE, entry)
    elif counter.is_shown[choice]:
        counters.depth += 1
        child, saved = counter.frames[counters.depth], counter.decisions.solver.order.saved
        child.part, child.end, child.branches, child.has_model = part, frame.end, 0, False
        child.decision = 2 * choice + (saved[choice] == FALSE)
    elif not _decide(counter, frame, part):
        return
    frame.next_child += HEADER + parts[part + VARIABLES] + parts[part + CLAUSES]


@helper
def _decide(counter: Counter, frame: Frame, part: int) -> bool:
    """A part without a shown variable needs just one model. Return whether that is settled."""
    outcome = satisfy(counter.decisions, variables_of(counter.parts, part))
    if outcome == HOLDS:
        remember(counter, part)
    elif outcome == FAILS:
        _fail(counter, frame)
    return outcome != UNDECIDED


@helper
def _finish(counter: Counter, frame: Frame) -> None:
    counter.counters.depth -= 1
    backtrack_to(counter.decisions, counter.counters.depth + 1)
    _emit(counter, FINISH, remember(counter, frame.part) if frame.has_model else MISSING)
    if not frame.has_model:
        _fail(counter, counter.frames[counter.counters.depth])


@helper
def _fail(counter: Counter, frame: Frame) -> None:
    frame.has_failed = True
    forget(counter, frame.entries)
    _emit(counter, FAIL, MISSING)


@helper
def _emit(counter: Counter, order: int, entry: int) -> None:
    counters = counter.counters
    counter.instructions[counters.emitted] = order
    counter.instructions[counters.emitted + 1] = entry
    counters.emitted += 2
    counters.ticks += _TICKS_PER_INSTRUCTION
