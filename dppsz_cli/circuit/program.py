"""The gate program: a network laid out for running on all values of the inputs.

The last inputs vary across the lanes of one *pass*. The others are *counted*, the first highest,
and *stage* d holds the gates that depend on just the first d of those. A pass repeats only the
stages whose inputs have changed. Checks come as early as they can, so that a pass, or a whole
subtree, is left as soon as no lane is alive.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.circuit.gates import ALL_ROWS, TABLE, Network
from dppsz_cli.circuit.slots import ALL_LANES, assign_slots
from dppsz_cli.jit import ROWS, Array, Bools, Int32s, Int64s, kernel
from dppsz_cli.jit.vector import BITS, BLOCK

MAX_INPUTS = 60
LANES = BLOCK * BITS
LANE_INPUTS = LANES.bit_length() - 1
_LEAST_RUN = 12  # steps between two looks at the lanes


class Program(NamedTuple):
    """Slot 0 is false, slot 1 + i is input i, and slot `alive` + d has the lanes before stage d."""

    steps: Annotated[Int32s, ROWS]  # where three operands start, a table, where the target starts
    run_ends: Int32s  # after each run of steps, the lanes are looked at
    stage_runs: Int32s  # each stage's first run, and the end of the last
    reaches: Int32s  # by run: it depends on just the first so many inputs of the lanes
    counted: int
    alive: int
    slots: int


def lay_out(
    network: Network, inputs: int, keeps_order: bool = False, is_proving: bool = False
) -> tuple[Program, Array]:
    """Return the program and the inputs' order, which is new unless they are to keep theirs.

    For a proof, each stage goes through the inputs of the lanes in their order too.
    """
    gates, counted = network.gates, max(inputs - LANE_INPUTS, 0)
    supports, depths = np.zeros(len(gates), np.int64), np.zeros(len(gates), np.int32)
    supports[1 : inputs + 1] = 1 << np.arange(inputs)
    _spread_supports(network, inputs, supports, depths)
    checks = np.unique(network.checks)
    tables = (gates[checks >> 1, TABLE] ^ -(checks & 1)) & ALL_ROWS
    is_input = (checks >> 1 > 0) & (checks >> 1 <= inputs)
    checks = checks[(tables != ALL_ROWS) | is_input]
    checks = checks[depths[checks >> 1].argsort(kind="stable")]
    items = np.empty(len(gates) + len(checks), np.int32)
    is_listed, stack = np.arange(len(gates)) <= inputs, np.empty(len(gates), np.int32)
    items = items[: _list_cones(Network(gates, checks), is_listed, stack, items)]
    needs = supports[np.where(items < 0, ~items >> 1, items)]
    order = np.arange(inputs) if keeps_order else _cheapest_last(needs, inputs, counted)
    stages = np.zeros(len(items), np.int32)
    for stage, place in enumerate(order[:counted], 1):
        stages[needs >> place & 1 == 1] = stage
    reaches = np.zeros(len(items), np.int32)
    for reach, place in enumerate(order[counted:] if is_proving else (), 1):
        reaches[needs >> place & 1 == 1] = reach
    ranked = np.lexsort((reaches, stages))
    return _assemble(network, items[ranked], stages[ranked], reaches[ranked], order), order


def _cheapest_last(needs: Array, inputs: int, counted: int) -> Array:
    """From the last counted input up, take the one that adds the fewest gates to those repeated."""
    left, chosen = list(range(inputs)), []
    for _ in range(counted):
        cheapest = min(left, key=lambda place: np.count_nonzero(needs >> place & 1))
        left.remove(cheapest)
        chosen.append(cheapest)
        needs = needs[needs >> cheapest & 1 == 0]
    return np.array(chosen[::-1] + left, np.int64)


def _assemble(
    network: Network, items: Array, stages: Array, reaches: Array, order: Array
) -> Program:
    counted, alive = max(len(order) - LANE_INPUTS, 0), len(order) + 1
    # Each stage begins by taking over the lanes that are alive.
    starts = stages.searchsorted(np.arange(counted + 1))
    items, reaches = np.insert(items, starts, ALL_LANES), np.insert(reaches, starts, 0)
    stages = np.insert(stages, starts, range(counted + 1))
    steps, used = assign_slots(network, items, stages, order)
    stage_ends = stages.searchsorted(np.arange(counted + 1), "right")
    after_checks = ((items < 0) & (items != ALL_LANES)).nonzero()[0] + 1
    is_spaced = np.diff(after_checks // _LEAST_RUN, append=-1) != 0
    is_spaced |= np.diff(reaches[after_checks - 1], append=-1) != 0
    run_ends = np.union1d(after_checks[is_spaced], stage_ends).astype(np.int32)
    stage_runs = np.append(0, run_ends.searchsorted(stage_ends, "right")).astype(np.int32)
    return Program(steps, run_ends, stage_runs, reaches[run_ends - 1], counted, alive, used)


@kernel
def _spread_supports(network: Network, inputs: int, supports: Int64s, depths: Int32s) -> None:
    for gate in range(inputs + 1, len(network.gates)):
        for place in range(TABLE):
            supports[gate] |= supports[network.gates[gate, place]]
            depths[gate] = max(depths[gate], depths[network.gates[gate, place]] + 1)


@kernel
def _list_cones(network: Network, is_listed: Bools, stack: Int32s, items: Int32s) -> int:
    """List each check, as its signal's complement, after the gates that it needs."""
    count = 0
    for check in network.checks:
        stack[0], height = check >> 1, 1 - is_listed[check >> 1]
        while height:
            gate, place = stack[height - 1], 0
            while place < TABLE and is_listed[network.gates[gate, place]]:
                place += 1
            if place < TABLE:
                stack[height] = network.gates[gate, place]
                height += 1
            else:
                is_listed[gate], items[count] = True, gate
                count, height = count + 1, height - 1
        items[count] = ~check
        count += 1
    return count
