"""Letting each gate take over those below it, as long as three operands are enough.

A full adder of five gates becomes two, and a check that cannot fail becomes a constant. A *cut* of
a gate is up to three gates that determine it, and its table over them (Cong and Ding, TCAD 1994).
"""

from typing import Annotated

import numpy as np

from dppsz_cli.circuit.gates import TABLE, Network, X, column, compose
from dppsz_cli.jit import ROWS, Int32s, helper, kernel

_CUTS = 4  # for each gate: the best three, and the gate itself
_SIZE, _WORTH = TABLE + 1, TABLE + 2  # further columns; a worth of 0 is no cut
_TRIVIAL = 2**20  # the worth of a cut that makes its gate a constant or a copy
Cuts = Annotated[Int32s, ROWS]


def merge_gates(network: Network, inputs: int) -> Network:
    """The same gates with other operands. Many are then needed by no check."""
    cuts = np.zeros((_CUTS * len(network.gates) + 1, _WORTH + 1), np.int32)
    _find_cuts(network, inputs, cuts)
    return Network(cuts[:-1:_CUTS, : TABLE + 1].copy(), network.checks)


@kernel
def _find_cuts(network: Network, inputs: int, cuts: Cuts) -> None:
    gates, draft = network.gates, len(cuts) - 1
    cuts[0, _WORTH] = _TRIVIAL
    for gate in range(1, len(gates)):
        first = _CUTS * gate
        for x in range(_CUTS * gates[gate, 0], _CUTS * (gates[gate, 0] + (gate > inputs))):
            for y in range(_CUTS * gates[gate, 1], _CUTS * (gates[gate, 1] + 1)):
                for z in range(_CUTS * gates[gate, 2], _CUTS * (gates[gate, 2] + 1)):
                    if _combine(cuts, draft, gates[gate, TABLE], (x, y, z)):
                        _keep(cuts, draft, first)
        if cuts[first, _WORTH] >= _TRIVIAL:  # those above always look through it
            for other in range(first + 1, first + _CUTS):
                cuts[other, _WORTH] = 0
        else:
            itself = first + _CUTS - 1
            cuts[itself, 0], cuts[itself, TABLE], cuts[itself, _SIZE] = gate, X, 1
            cuts[itself, _WORTH] = 1


@helper
def _combine(cuts: Cuts, draft: int, table: int, below: tuple[int, int, int]) -> bool:
    """Draft the cut made of one for each operand; False if it has too many gates."""
    if not (cuts[below[0], _WORTH] and cuts[below[1], _WORTH] and cuts[below[2], _WORTH]):
        return False
    size, worth = 0, 2
    for cut in below:
        worth += cuts[cut, _WORTH] - 1 if cuts[cut, _WORTH] < _TRIVIAL else 0
        for place in range(cuts[cut, _SIZE]):
            if _place_of(cuts, draft, size, cuts[cut, place]) == size:
                if size == 3:
                    return False
                cuts[draft, size] = cuts[cut, place]
                size += 1
    x, y = _over(cuts, draft, size, below[0]), _over(cuts, draft, size, below[1])
    cuts[draft, TABLE] = compose(table, x, y, _over(cuts, draft, size, below[2]))
    _drop_idle_operands(cuts, draft, size)
    cuts[draft, _WORTH] = _TRIVIAL if cuts[draft, _SIZE] < 2 else min(worth, _TRIVIAL - 1)
    return True


@helper
def _over(cuts: Cuts, draft: int, size: int, cut: int) -> int:
    """A cut's table over the gates of the draft."""
    x, y = _place_of(cuts, draft, size, cuts[cut, 0]), _place_of(cuts, draft, size, cuts[cut, 1])
    z = _place_of(cuts, draft, size, cuts[cut, 2])
    return compose(cuts[cut, TABLE], column(x), column(y), column(z))


@helper
def _drop_idle_operands(cuts: Cuts, draft: int, size: int) -> None:
    table, kept, columns = cuts[draft, TABLE], 0, 0
    for place in range(size):
        if (table & column(place)) >> (1 << place) != table & ~column(place):
            cuts[draft, kept] = cuts[draft, place]
            columns |= column(kept) << 8 * place
            kept += 1
    for place in range(kept, 3):
        cuts[draft, place] = 0
    cuts[draft, TABLE] = compose(table, columns, columns >> 8, columns >> 16)
    cuts[draft, _SIZE] = kept


@helper
def _place_of(cuts: Cuts, cut: int, size: int, gate: int) -> int:
    place = 0
    while place < size and cuts[cut, place] != gate:
        place += 1
    return place


@helper
def _keep(cuts: Cuts, draft: int, first: int) -> None:
    """Sort the draft into a gate's cuts, the one that covers the most gates first."""
    for cut in range(first, first + _CUTS - 1):
        is_same = cuts[cut, _WORTH] > 0 and cuts[cut, _SIZE] == cuts[draft, _SIZE]
        for place in range(cuts[draft, _SIZE]):
            is_same &= _place_of(cuts, cut, 3, cuts[draft, place]) < 3
        if is_same:
            return
    for cut in range(first, first + _CUTS - 1):
        if cuts[draft, _WORTH] > cuts[cut, _WORTH]:
            for part in range(_WORTH + 1):
                cuts[cut, part], cuts[draft, part] = cuts[draft, part], cuts[cut, part]
