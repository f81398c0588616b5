"""ASCII AIGER may number its variables freely, and list its gates in any order."""

from typing import Annotated

import numpy as np

from dppsz_cli.aig import ONE, Aig
from dppsz_cli.errors import InputError
from dppsz_cli.jit import ROWS, Array, Int32s, kernel, room

_UNSEEN, _OPEN = -1, -2


def in_order(aig: Aig, defined: Array, last: int) -> Aig:
    """`defined` has the literals of the inputs, latches and gates; `last` is the header's M."""
    if len(odd := defined[(defined <= ONE) | (defined & 1 == 1)]):
        raise InputError(f"{odd[0]} is a constant or a negation, and so cannot be defined")
    places, numbers = room(last + 1, np.int32), np.arange(aig.size, dtype=np.int32)
    places[defined >> 1] = numbers[1:]
    if len(twice := defined[places[defined >> 1] != numbers[1:]]):
        raise InputError(f"the literal {twice[0]} is defined twice")

    def renamed(literals: Array) -> Array:
        if len(unknown := literals[(places[literals >> 1] == 0) & (literals > ONE)]):
            raise InputError(f"the literal {unknown[0]} is used, but is no input, latch or gate")
        return np.asarray(2 * places[literals >> 1] + (literals & 1))

    numbers[aig.first_gate :] = _UNSEEN
    if looped := _sort(renamed(aig.gates), numbers, room(len(aig.gates), np.int32)):
        raise InputError(f"gate {defined[looped - 1]} is on a cycle of gates")
    places[defined >> 1] = numbers[1:]
    gates = np.empty(aig.gates.shape, np.int32)
    gates[numbers[aig.first_gate :] - aig.first_gate] = renamed(aig.gates)
    lists = aig.nexts, aig.resets, aig.outputs, aig.bad, aig.constraints
    nexts, resets, outputs, bad, constraints = map(renamed, lists)
    return Aig(aig.inputs, nexts, resets, gates, outputs, bad, constraints, aig.symbols)


@kernel
def _sort(gates: Annotated[Int32s, ROWS], numbers: Int32s, path: Int32s) -> int:
    """Number each gate after its operands. Return a variable that is on a cycle, or 0."""
    first = count = len(numbers) - len(gates)
    for root in range(first, len(numbers)):
        path[0], depth = root, int(numbers[root] == _UNSEEN)
        while depth:
            gate = path[depth - 1]
            left, right = gates[gate - first, 0] >> 1, gates[gate - first, 1] >> 1
            numbers[gate] = _OPEN
            waited_for = left if numbers[left] < 0 else right
            if numbers[waited_for] == _OPEN:
                return int(waited_for)
            if numbers[waited_for] == _UNSEEN:
                path[depth], depth = waited_for, depth + 1
            else:
                numbers[gate], count, depth = count, count + 1, depth - 1
    return 0
