"""Simulating a circuit as it was read."""

from typing import Annotated

import numpy as np

from dppsz_cli.aig import ONE, Aig
from dppsz_cli.jit import ROWS, Array, Bools, Int32s, kernel, room


def simulate(aig: Aig, inputs: Array, latches: Array, watched: Array) -> Array:
    """The watched literals' values. `inputs` has a row for each frame, as has the result."""
    values, seen = room(aig.size, np.bool_), np.zeros((len(inputs), len(watched)), np.bool_)
    values[1 + aig.inputs : aig.first_gate] = latches
    state = np.zeros(len(aig.nexts), np.bool_)
    _simulate(aig.gates, aig.nexts, np.ascontiguousarray(inputs), watched, values, state, seen)
    return seen


def properties_after(aig: Aig, inputs: Array, latches: Array) -> Array:
    """Which are true in the last frame; none is if the run breaks a reset value or a constraint."""
    seen = simulate(aig, inputs, latches, np.append(aig.properties, aig.constraints))
    is_reset = ((aig.resets > ONE) | (aig.resets == latches)).all()
    count = len(aig.properties)
    return np.asarray(seen[-1, :count] & is_reset & seen[:, count:].all())


def are_counterexamples(aig: Aig, inputs: Array) -> Array:
    """For each row of inputs to a circuit without latches."""
    seen = simulate(aig, inputs, aig.resets, np.append(aig.properties, aig.constraints))
    count = len(aig.properties)
    return np.asarray(seen[:, :count].any(axis=1) & seen[:, count:].all(axis=1))


@kernel
def _simulate(
    gates: Annotated[Int32s, ROWS],
    nexts: Int32s,
    inputs: Annotated[Bools, ROWS],
    watched: Int32s,
    values: Bools,
    state: Bools,
    seen: Annotated[Bools, ROWS],
) -> None:
    first_latch, first_gate = 1 + inputs.shape[1], len(values) - len(gates)
    for frame in range(len(inputs)):
        for at in range(inputs.shape[1]):
            values[1 + at] = inputs[frame, at]
        for at in range(len(gates)):
            x, y = gates[at, 0], gates[at, 1]
            values[first_gate + at] = (values[x >> 1] != x & 1) & (values[y >> 1] != y & 1)
        for at, literal in enumerate(watched):
            seen[frame, at] = values[literal >> 1] != literal & 1
        for at, literal in enumerate(nexts):
            state[at] = values[literal >> 1] != literal & 1
        for at, value in enumerate(state):
            values[first_latch + at] = value
