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


class LemmaCounters:
    written: int
    stages: int  # that have run, and whose lemmas are in the proof
    at: int  # the pass for which they ran


class LemmaWriter(NamedTuple):
    counters: LemmaCounters
    names: Int32s  # of the inputs
    numbers: Int32s  # steps of the proof
    was_alive: Bools  # by node, before the latest checks; node i has the children 2i and 2i + 1
    is_alive: Annotated[Bools, ROWS]  # likewise, before each stage
    with_lemma: Annotated[Int32s, ROWS]  # by stage: the nodes that have a lemma, …
    counts: Int32s  # … and how many


def new_lemma_writer(program: Program, names: Array) -> LemmaWriter:
    stages = program.counted + 1
    numbers = room(4 * stages * LANES * (len(names) + 2), np.int32)
    was_alive, is_alive = np.ones(2 * LANES, np.bool_), np.ones((stages + 1, 2 * LANES), np.bool_)
    with_lemma, counts = np.zeros((stages, 2 * LANES), np.int32), np.zeros(stages, np.int32)
    return LemmaWriter(
        record(LemmaCounters), names, numbers, was_alive, is_alive, with_lemma, counts
    )


@kernel
def refute_pass(simulation: Simulation, writer: LemmaWriter) -> int:
    """Run the stages that are due for `cursor.at`, and return the one that leaves no lane alive.

    The clause that denies its counted inputs then follows by propagation.
    """
    writer.counters.at = simulation.cursor.at
    for stage in range(writer.counters.stages, simulation.program.counted + 1):
        writer.counters.stages = stage + 1
        if not _run_stage(simulation, writer, stage):
            return stage
    return simulation.program.counted + 1


@kernel
def forget_stages(program: Program, writer: LemmaWriter, first: int) -> None:
    while writer.counters.stages > first:
        writer.counters.stages -= 1
        _delete_below(program, writer, writer.counters.stages, 1)


@helper
def _run_stage(simulation: Simulation, writer: LemmaWriter, stage: int) -> bool:
    """Return whether a lane is still alive."""
    program = simulation.program
    is_alive = writer.is_alive[stage + 1]
    before = writer.counters.written
    begin_stage(simulation, stage)
    for node in range(2 * LANES):
        is_alive[node] = writer.is_alive[stage, node]
    end, looks = program.stage_runs[stage + 1], 1
    for run in range(program.stage_runs[stage], end):
        is_over = not take_run(simulation, stage, run) or run + 1 == end
        if is_over or program.reaches[run + 1] != program.reaches[run]:
            _mark_alive(simulation, writer, stage)
            _prove_deaths(program, writer, stage, program.reaches[run])
            looks += 1
        if is_over:
            break
    charge(
        simulation,
        stage,
        _TICKS_PER_NUMBER * (writer.counters.written - before) + _TICKS_PER_LOOK * looks,
    )
    return bool(is_alive[1])


@helper
def _mark_alive(simulation: Simulation, writer: LemmaWriter, stage: int) -> None:
    program, is_alive = simulation.program, writer.is_alive[stage + 1]
    leaves, words = 1 << len(writer.names) - program.counted, SLOT * (program.alive + stage + 1)
    for node in range(2 * leaves):
        writer.was_alive[node] = is_alive[node]
    for lane in range(leaves):
        is_alive[leaves + lane] = signed(simulation.values[words + lane // 64]) >> lane % 64 & 1
    for node in range(leaves - 1, 0, -1):
        is_alive[node] = is_alive[2 * node] | is_alive[2 * node + 1]


@helper
def _prove_deaths(program: Program, writer: LemmaWriter, stage: int, reach: int) -> None:
    """Children first, from the depth at which the latest checks have all their inputs."""
    was_alive, is_alive = writer.was_alive, writer.is_alive[stage + 1]
    for leaf in range(1 << reach, 2 << reach):
        node = leaf
        while node > 1:
            is_forced = not is_alive[node >> 1] and (node & 1 or not was_alive[node ^ 1])
            if was_alive[node] and not is_alive[node] and not is_forced:
                _write(program, writer, stage, node)
                _delete_below(program, writer, stage, node)
                writer.with_lemma[stage, writer.counts[stage]] = node
                writer.counts[stage] += 1
            node = node >> 1 if node & 1 else 0


@helper
def _delete_below(program: Program, writer: LemmaWriter, stage: int, node: int) -> None:
    while writer.counts[stage]:
        last = signed(writer.with_lemma[stage, writer.counts[stage] - 1])
        if last >> max(leading_zeros(node) - leading_zeros(last), 0) != node:
            break
        _put(writer, DELETE)
        _write(program, writer, stage, last)
        writer.counts[stage] -= 1


@helper
def _write(program: Program, writer: LemmaWriter, stage: int, node: int) -> None:
    for place in range(stage):
        is_true = writer.counters.at >> program.counted - 1 - place & 1
        _put(writer, writer.names[place] * (1 - 2 * is_true))
    depth = 63 - leading_zeros(node)
    for place in range(depth):
        is_true = node >> depth - 1 - place & 1
        _put(writer, writer.names[program.counted + place] * (1 - 2 * is_true))
    _put(writer, 0)


@helper
def _put(writer: LemmaWriter, number: int) -> None:
    writer.numbers[writer.counters.written] = number
    writer.counters.written += 1
