"""Checking a certificate: unit propagation over its clauses, on all assignments of its inputs.

A *plane* has a bit for each of 512 *lanes*. The first nine inputs differ from lane to lane; each
later one begins a *stage*, which is run for both of its values. A literal's plane says where
propagation has made it true, and a stage's *dead* plane where a clause is false.

All work is steps of one form: target = kept | (first & second). It is sound whatever the
certificate says, because a clause forces only the newest variable, and reads only older ones.
Those were computed in this stage or an earlier one, for the values that the inputs have now.
"""

from collections.abc import Callable, Iterable
from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.formats.proofs.certificate import Line
from dppsz_cli.formats.proofs.drat import MalformedProofError
from dppsz_cli.formula import Formula
from dppsz_cli.jit import ROWS, Int32s, UInt64s, aligned, helper, kernel, record
from dppsz_cli.jit.primitives import trailing_zeros
from dppsz_cli.jit.vector import BITS, WORDS, is_zero, load, splat, store

_LANE_INPUTS, _MOST_STAGES = BITS.bit_length() - 1, 60
# Where planes start: two constants, a scratch, the dead planes (from "before stage 0"), literals.
_NOWHERE, _EVERYWHERE, _SCRATCH, _DEAD = range(0, 4 * WORDS, WORDS)
_FIRST_LITERAL = _DEAD + (_MOST_STAGES + 2) * WORDS
_STEPS_A_LOOK, _STEPS_A_CALL = 64, 2**24


class _Compiler:
    def __init__(self) -> None:
        self.steps: list[int] = []
        self.planes: dict[int, int] = {}  # by literal
        self.inputs: list[int] = []
        self.stage_starts = [0]
        self._newest = 0  # the variable that clauses may force
        self._forced: set[int] = set()  # its literals that have had a clause

    def add_input(self, variable: int) -> None:
        if variable in self.planes or len(self.stage_starts) > _MOST_STAGES:
            raise MalformedProofError(f"cannot have the input {variable}")
        self._introduce(variable)
        self._newest = 0
        self.inputs.append(self.planes[variable])
        if len(self.inputs) > _LANE_INPUTS:
            self.stage_starts.append(len(self.steps) // 4)

    def add_clause(self, literals: list[int]) -> None:
        clause = set(literals)
        if any(-literal in clause for literal in clause):
            return
        if new := clause.difference(self.planes):
            if len(new) > 1:
                raise MalformedProofError("lists a clause that cannot be unit yet")
            self._introduce(abs(new.pop()))
        head = next(iter(clause & {self._newest, -self._newest}), 0)
        *others, first, second = (
            _EVERYWHERE,
            _EVERYWHERE,
            *(self.planes[-x] for x in clause - {head}),
        )
        for other in others[2:]:
            self.steps += _SCRATCH, _NOWHERE, first, other
            first = _SCRATCH
        target = self.planes[head] if head else self._dead
        self.steps += (
            target,
            target if head in self._forced or not head else _NOWHERE,
            first,
            second,
        )
        self._forced.add(head)

    def close_variable(self) -> None:
        """Where it was forced both ways, one of the two clauses is false."""
        if len(self._forced - {0}) == 2:
            both = self.planes[self._newest], self.planes[-self._newest]
            self.steps += self._dead, self._dead, *both

    @property
    def _dead(self) -> int:
        return _DEAD + WORDS * len(self.stage_starts)

    def _introduce(self, variable: int) -> None:
        self.close_variable()
        for literal in (variable, -variable):
            self.planes[literal] = _FIRST_LITERAL + WORDS * len(self.planes)
        self._newest, self._forced = variable, set()


class StageCursor:
    at: int  # the values of the stages' inputs, the first highest
    stage: int  # the first to be run
    steps: int


class _Machine(NamedTuple):
    cursor: StageCursor
    steps: Annotated[Int32s, ROWS]
    stage_starts: Int32s
    stage_inputs: Int32s  # the plane of each one's input, from stage 1; its negation's is the next
    planes: UInt64s


def check_certificate(
    formula: Formula, lines: Iterable[Line], report: Callable[[int], None] | None
) -> str | None:
    compiler, literals, starts = _Compiler(), formula.literals.tolist(), formula.starts.tolist()
    try:
        for has_inputs, numbers in lines:
            for number in numbers:
                if has_inputs:
                    compiler.add_input(number)
                elif 1 <= number <= len(formula):
                    compiler.add_clause(literals[starts[number - 1] : starts[number]])
                else:
                    raise MalformedProofError(f"lists clause {number}, which the formula lacks")
    except MalformedProofError as error:
        return f"the certificate {error}"
    compiler.close_variable()
    machine = _new_machine(compiler)
    while machine.cursor.at < 2 ** len(machine.stage_inputs):
        if not _run(machine, machine.cursor.steps + _STEPS_A_CALL):
            return "on some assignment of the certificate's inputs, no clause becomes false"
        if report:
            report(machine.cursor.steps)
    return None


def _new_machine(compiler: _Compiler) -> _Machine:
    planes = aligned(_FIRST_LITERAL + WORDS * len(compiler.planes), np.uint64)
    planes[_EVERYWHERE : _EVERYWHERE + WORDS] = ~np.uint64(0)
    for bit, plane in enumerate(compiler.inputs[:_LANE_INPUTS]):
        pattern = np.packbits(np.arange(BITS) >> bit & 1).view(np.uint64)
        planes[plane : plane + 2 * WORDS] = np.append(pattern, ~pattern)
    steps = np.array(compiler.steps, np.int32).reshape(-1, 4)
    starts = np.array([*compiler.stage_starts, len(steps)], np.int32)
    inputs = np.array(compiler.inputs[_LANE_INPUTS:], np.int32)
    return _Machine(record(StageCursor), steps, starts, inputs, planes)


@kernel
def _run(machine: _Machine, until: int) -> bool:
    """Return False if a lane outlives the last stage."""
    cursor, last = machine.cursor, len(machine.stage_inputs)
    while cursor.at < 1 << last and cursor.steps < until:
        if _all_die(machine, cursor.stage, cursor.at >> last - cursor.stage & 1):
            cursor.at += 1 << last - cursor.stage
            cursor.stage = last - trailing_zeros(cursor.at)
        elif cursor.stage == last:
            return False
        else:
            cursor.stage += 1
    return True


@helper
def _all_die(machine: _Machine, stage: int, value: int) -> bool:
    planes, steps, dead = machine.planes, machine.steps, _DEAD + WORDS * (stage + 1)
    if stage:
        store(planes, machine.stage_inputs[stage - 1], splat(np.uint64(-value)))
        store(planes, machine.stage_inputs[stage - 1] + WORDS, splat(np.uint64(value - 1)))
    store(planes, dead, load(planes, dead - WORDS))
    end = machine.stage_starts[stage + 1]
    machine.cursor.steps += 1
    for start in range(machine.stage_starts[stage], end, _STEPS_A_LOOK):
        for step in range(start, min(start + _STEPS_A_LOOK, end)):
            both = load(planes, steps[step, 2]) & load(planes, steps[step, 3])
            store(planes, steps[step, 0], load(planes, steps[step, 1]) | both)
        machine.cursor.steps += _STEPS_A_LOOK
        if is_zero(load(planes, dead) ^ load(planes, _EVERYWHERE)):
            return True
    return False
