"""Giving the gates of a program their slots. A slot is used again as soon as it can be."""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.circuit.gates import ALL_ROWS, TABLE, Network, X, Y, Z, compose
from dppsz_cli.jit import ROWS, Array, Int32, Int32s, helper, kernel, records
from dppsz_cli.jit.vector import BLOCK, WORDS

SLOT = BLOCK * WORDS  # words in a value
TARGET = TABLE + 1
ALL_LANES = ~1  # the check that false is false
_FOR_GOOD = 2**31 - 1


class Allocation:
    slot: Int32
    stage: Int32
    last_use: Int32
    negation: Int32  # −1 if the slot holds the gate's negation


class _Listing(NamedTuple):
    items: Int32s  # gates, and the complements of the signals to check
    stages: Int32s
    allocations: Annotated[Array, Allocation]
    steps: Annotated[Int32s, ROWS]


def assign_slots(network: Network, items: Array, stages: Array, order: Array) -> tuple[Array, int]:
    """The steps of a `Program`, and how many slots they take."""
    allocations, alive = records(Allocation, len(network.gates)), len(order) + 1
    allocations["slot"][order + 1], allocations["last_use"][:alive] = np.arange(1, alive), _FOR_GOOD
    listing = _Listing(items, stages, allocations, np.zeros((len(items), TARGET + 1), np.int32))
    return listing.steps, _write_steps(network, listing, alive, np.empty(len(items), np.int32))


@kernel
def _write_steps(network: Network, listing: _Listing, alive: int, spare: Int32s) -> int:
    _note_last_uses(network, listing)
    allocations, steps, spares = listing.allocations, listing.steps, 0
    used = alive + int(listing.stages[len(listing.stages) - 1]) + 2
    for at, item in enumerate(listing.items):
        for place in range(TABLE):
            operand = allocations[_operand(network, item, place)]
            steps[at, place] = SLOT * operand.slot
            if operand.last_use == at:
                spare[spares], operand.last_use = operand.slot, _FOR_GOOD
                spares += 1
        if item < 0:
            before = alive + listing.stages[at]
            steps[at, 1] = SLOT * (before + (item != ALL_LANES))
            steps[at, TARGET] = SLOT * (before + 1)
            steps[at, TABLE] = (X ^ allocations[~item >> 1].negation ^ -(~item & 1)) & Y
            continue
        x, y, z = network.gates[item, 0], network.gates[item, 1], network.gates[item, 2]
        x = X ^ allocations[x].negation
        y = Y ^ allocations[y].negation
        z = Z ^ allocations[z].negation
        table = compose(network.gates[item, TABLE], x, y, z)
        allocations[item].negation = -(
            table & 1
        )  # that halves the tables which the machine must know
        allocations[item].slot = spare[spares - 1] if spares else used
        used, spares = used + (spares == 0), max(spares - 1, 0)
        steps[at, TABLE] = (table ^ allocations[item].negation) & ALL_ROWS
        steps[at, TARGET] = SLOT * allocations[item].slot
    return used


@helper
def _note_last_uses(network: Network, listing: _Listing) -> None:
    """A later stage runs many times, so a value that it reads keeps its slot."""
    for at, item in enumerate(listing.items):
        for place in range(TABLE):
            operand = listing.allocations[_operand(network, item, place)]
            is_local = operand.stage == listing.stages[at] and operand.last_use != _FOR_GOOD
            operand.last_use = at if is_local else _FOR_GOOD
        if item >= 0:
            listing.allocations[item].stage = listing.stages[at]


@helper
def _operand(network: Network, item: int, place: int) -> int:
    if item >= 0:
        return int(network.gates[item, place])
    return ~item >> 1 if place == 0 else 0
