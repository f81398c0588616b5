"""Running a gate program on a range of passes, and completing a lane to a model."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.circuit.gates import TABLE, definitions_in_order
from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.circuit.program import LANE_INPUTS, LANES, Program
from dppsz_cli.circuit.slots import SLOT, TARGET
from dppsz_cli.formula import FALSE, FREE, TRUE, Cnf, literals_of
from dppsz_cli.jit import (
    Array,
    Int8s,
    Int32s,
    Int64s,
    UInt64s,
    aligned,
    helper,
    kernel,
    record,
    signed,
)
from dppsz_cli.jit.primitives import call, trailing_zeros
from dppsz_cli.jit.vector import WORDS, apply_table, count_bits, is_zero, load, splat, store

TICKS_PER_STEP = 9
_TICKS_PER_STAGE = 24
SURVIVED = 2**31  # in place of the run in which the last lane died


class Cursor:
    at: int  # the next pass: the values of the counted inputs, as a number
    ticks: int
    passes: int
    satisfied: int  # lanes
    counting: bool  # otherwise it stops at the first pass with such a lane


class Simulation(NamedTuple):
    program: Program
    cursor: Cursor
    values: UInt64s
    stage_ticks: Int64s
    entries: Int64s  # by stage: the address of its machine code, or 0; see `native`


def new_simulation(program: Program, counting: bool, entries: Array | None = None) -> Simulation:
    values = aligned(program.slots * SLOT, np.uint64)
    slots, across = values.reshape(-1, SLOT), program.alive - 1 - program.counted
    bits = np.arange(LANES) >> np.arange(across)[::-1, None] & 1
    slots[1 + program.counted : program.alive] = np.packbits(bits, 1, "little").view("<u8")
    is_first = np.arange(LANES) < 2 ** min(across, LANE_INPUTS)  # with few inputs, lanes repeat
    slots[program.alive] = np.packbits(is_first, bitorder="little").view("<u8")
    cursor = record(Cursor, counting=counting)
    zeros = np.zeros(program.counted + 1, np.int64)
    return Simulation(program, cursor, values, zeros.copy(), zeros if entries is None else entries)


@kernel
def simulate(simulation: Simulation, end: int, until: int) -> None:
    """Go on from pass `cursor.at` to pass `end`, or to tick `until`, or to a model."""
    program, cursor, stage = simulation.program, simulation.cursor, 0
    while True:
        while stage <= program.counted and _run_stage(simulation, stage):
            stage += 1
        cursor.passes += 1
        if stage > program.counted:
            stage = program.counted
            for word in range(0, SLOT, WORDS):
                alive = load(simulation.values, SLOT * (program.alive + stage + 1) + word)
                cursor.satisfied += count_bits(alive)
            if not cursor.counting:
                return
        cursor.at = (cursor.at | (1 << program.counted - stage) - 1) + 1
        if cursor.at >= end or cursor.ticks >= until:
            return
        stage = program.counted - trailing_zeros(cursor.at)


@helper
def _run_stage(simulation: Simulation, stage: int) -> bool:
    """Return whether a lane is still alive."""
    program, entry = simulation.program, simulation.entries[stage]
    first, end = program.stage_runs[stage], program.stage_runs[stage + 1]
    begin_stage(simulation, stage)
    if entry:
        last = first + call(simulation.values, entry, stage)
        steps = program.run_ends[min(last, end - 1)] - (program.run_ends[first - 1] if first else 0)
        charge(simulation, stage, TICKS_PER_STEP * steps)
        return bool(last >= SURVIVED)
    run = first
    while run < end and take_run(simulation, stage, run):
        run += 1
    return bool(run == end)


@helper
def begin_stage(simulation: Simulation, stage: int) -> None:
    value = splat(np.uint64(-(simulation.cursor.at >> simulation.program.counted - stage & 1)))
    for word in range(0, SLOT * (stage > 0), WORDS):
        store(simulation.values, SLOT * stage + word, value)
    charge(simulation, stage, _TICKS_PER_STAGE)


@helper
def take_run(simulation: Simulation, stage: int, run: int) -> bool:
    """Return whether a lane is still alive."""
    program, values, steps = simulation.program, simulation.values, simulation.program.steps
    start, alive = program.run_ends[run - 1] if run else 0, splat(np.uint64(0))
    for step in range(start, program.run_ends[run]):
        x, y, z = steps[step, 0], steps[step, 1], steps[step, 2]
        apply_table(values, steps[step, TARGET], steps[step, TABLE], x, y, z)
    for word in range(0, SLOT, WORDS):
        alive |= load(values, SLOT * (program.alive + stage + 1) + word)
    charge(simulation, stage, TICKS_PER_STEP * (program.run_ends[run] - start))
    return not is_zero(alive)


@helper
def charge(simulation: Simulation, stage: int, ticks: int) -> None:
    simulation.cursor.ticks += ticks
    simulation.stage_ticks[stage] += ticks


def satisfying_inputs(simulation: Simulation) -> Array:
    """Return the inputs' values in the first lane that is alive after a whole pass."""
    program, slots = simulation.program, simulation.values.reshape(-1, SLOT).astype("<u8")
    bits = np.unpackbits(
        slots[: program.alive + program.counted + 2].view(np.uint8), 1, None, "little"
    )
    return np.asarray(bits[1 : program.alive, bits[-1].argmax()] == 1)


def complete(circuit: Circuit, true_inputs: Array) -> Array:
    """Each variable's value: Modify, with the inputs guessed and every other variable 1-implied."""
    values = np.zeros(2 * circuit.cnf.variables, np.int8)
    true = np.append(circuit.units, 2 * circuit.inputs + ~true_inputs)
    values[true], values[true ^ 1] = TRUE, FALSE
    _force(circuit.cnf, circuit.derivation.owners, definitions_in_order(circuit), values)
    return np.asarray(values[::2])


@kernel
def _force(cnf: Cnf, owners: Int32s, definitions: Int32s, values: Int8s) -> None:
    """A variable takes the value that its first clause does not want, unless one forces it."""
    for clause in definitions:
        own, is_forcing = 0, True
        for literal in literals_of(cnf, clause):
            if literal >> 1 == owners[clause]:
                own = signed(literal)
            is_forcing &= literal >> 1 == owners[clause] or values[literal] == FALSE
        if is_forcing or values[own] == FREE:
            values[own], values[own ^ 1] = (TRUE, FALSE) if is_forcing else (FALSE, TRUE)
