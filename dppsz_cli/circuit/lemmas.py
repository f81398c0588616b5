"""The gate program's DRAT: a lemma for each subtree that dies.

Below the values of the counted inputs, the lanes are the leaves of a tree over the other inputs.
The nodes that a stage's checks kill get lemmas, which serve all passes until it runs again. A
second child needs none if its parent dies too: the first child's lemma forces it.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.circuit.program import LANES, Program
from dppsz_cli.circuit.simulation import Simulation, begin_stage, charge, take_run
from dppsz_cli.circuit.slots import SLOT
from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.jit import ROWS, Array, Bools, Int32s, helper, kernel, record, room, signed
from dppsz_cli.jit.primitives import leading_zeros

_TICKS_PER_NUMBER, _TICKS_PER_LOOK = 4, 3 * LANES


class Pen:
    written: int
    stages: int  # that have run, and whose lemmas are in the proof
    at: int  # the pass for which they ran


class Scribe(NamedTuple):
    pen: Pen
    names: Int32s  # of the inputs
    numbers: Int32s  # steps of the proof
    was_alive: Bools  # by node, before the latest checks; node i has the children 2i and 2i + 1
    is_alive: Annotated[Bools, ROWS]  # likewise, before each stage
    standing: Annotated[Int32s, ROWS]  # by stage: the nodes that have a lemma, …
    counts: Int32s  # … and how many


def new_scribe(program: Program, names: Array) -> Scribe:
    stages = program.counted + 1
    numbers = room(4 * stages * LANES * (len(names) + 2), np.int32)
    was_alive, is_alive = np.ones(2 * LANES, np.bool_), np.ones((stages + 1, 2 * LANES), np.bool_)
    standing, counts = np.zeros((stages, 2 * LANES), np.int32), np.zeros(stages, np.int32)
    return Scribe(record(Pen), names, numbers, was_alive, is_alive, standing, counts)


@kernel
def refute_pass(simulation: Simulation, scribe: Scribe) -> int:
    """Run the stages that are due for `cursor.at`, and return the one that leaves no lane alive.

    The clause that denies its counted inputs then follows by propagation.
    """
    scribe.pen.at = simulation.cursor.at
    for stage in range(scribe.pen.stages, simulation.program.counted + 1):
        scribe.pen.stages = stage + 1
        if not _run_stage(simulation, scribe, stage):
            return stage
    return simulation.program.counted + 1


@kernel
def forget_stages(program: Program, scribe: Scribe, first: int) -> None:
    while scribe.pen.stages > first:
        scribe.pen.stages -= 1
        _delete_below(program, scribe, scribe.pen.stages, 1)


@helper
def _run_stage(simulation: Simulation, scribe: Scribe, stage: int) -> bool:
    """Return whether a lane is still alive."""
    program, is_alive, before = simulation.program, scribe.is_alive[stage + 1], scribe.pen.written
    begin_stage(simulation, stage)
    for node in range(2 * LANES):
        is_alive[node] = scribe.is_alive[stage, node]
    end, looks = program.stage_runs[stage + 1], 1
    for run in range(program.stage_runs[stage], end):
        is_over = not take_run(simulation, stage, run) or run + 1 == end
        if is_over or program.reaches[run + 1] != program.reaches[run]:
            _mark_alive(simulation, scribe, stage)
            _prove_deaths(program, scribe, stage, program.reaches[run])
            looks += 1
        if is_over:
            break
    charge(
        simulation,
        stage,
        _TICKS_PER_NUMBER * (scribe.pen.written - before) + _TICKS_PER_LOOK * looks,
    )
    return bool(is_alive[1])


@helper
def _mark_alive(simulation: Simulation, scribe: Scribe, stage: int) -> None:
    program, is_alive = simulation.program, scribe.is_alive[stage + 1]
    leaves, words = 1 << len(scribe.names) - program.counted, SLOT * (program.alive + stage + 1)
    for node in range(2 * leaves):
        scribe.was_alive[node] = is_alive[node]
    for lane in range(leaves):
        is_alive[leaves + lane] = signed(simulation.values[words + lane // 64]) >> lane % 64 & 1
    for node in range(leaves - 1, 0, -1):
        is_alive[node] = is_alive[2 * node] | is_alive[2 * node + 1]


@helper
def _prove_deaths(program: Program, scribe: Scribe, stage: int, reach: int) -> None:
    """Children first, from the depth at which the latest checks have all their inputs."""
    was_alive, is_alive = scribe.was_alive, scribe.is_alive[stage + 1]
    for leaf in range(1 << reach, 2 << reach):
        node = leaf
        while node > 1:
            is_forced = not is_alive[node >> 1] and (node & 1 or not was_alive[node ^ 1])
            if was_alive[node] and not is_alive[node] and not is_forced:
                _write(program, scribe, stage, node)
                _delete_below(program, scribe, stage, node)
                scribe.standing[stage, scribe.counts[stage]] = node
                scribe.counts[stage] += 1
            node = node >> 1 if node & 1 else 0


@helper
def _delete_below(program: Program, scribe: Scribe, stage: int, node: int) -> None:
    while scribe.counts[stage]:
        last = signed(scribe.standing[stage, scribe.counts[stage] - 1])
        if last >> max(leading_zeros(node) - leading_zeros(last), 0) != node:
            break
        _put(scribe, DELETE)
        _write(program, scribe, stage, last)
        scribe.counts[stage] -= 1


@helper
def _write(program: Program, scribe: Scribe, stage: int, node: int) -> None:
    for place in range(stage):
        is_true = scribe.pen.at >> program.counted - 1 - place & 1
        _put(scribe, scribe.names[place] * (1 - 2 * is_true))
    depth = 63 - leading_zeros(node)
    for place in range(depth):
        is_true = node >> depth - 1 - place & 1
        _put(scribe, scribe.names[program.counted + place] * (1 - 2 * is_true))
    _put(scribe, 0)


@helper
def _put(scribe: Scribe, number: int) -> None:
    scribe.numbers[scribe.pen.written] = number
    scribe.pen.written += 1
