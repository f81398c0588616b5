"""The miter of two circuits: it has an output for each pair of theirs, true where they differ."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.aig import Aig
from dppsz_cli.errors import InputError
from dppsz_cli.formats.aiger.unrolling import HAS_LATCHES
from dppsz_cli.jit import Array


class Pairing(NamedTuple):
    """For each signal of the first circuit, the position of its partner in the second."""

    inputs: Array
    outputs: Array


def require_comparable(aig: Aig, source: str) -> None:
    if len(aig.nexts):
        raise InputError(HAS_LATCHES, source)
    if len(aig.bad) or len(aig.constraints):
        raise InputError("cec compares outputs, and takes no bad states or constraints", source)


def pair(first: Aig, second: Aig) -> Pairing:
    return Pairing(
        _partners(first, second, "input", (first.inputs, second.inputs)),
        _partners(first, second, "output", (len(first.outputs), len(second.outputs))),
    )


def _partners(first: Aig, second: Aig, kind: str, counts: tuple[int, int]) -> Array:
    """By name, unless a circuit names no signal of that kind."""
    letter, refusal = kind[0], "the circuits do not pair:"
    if not (first.symbols[letter] and second.symbols[letter]):
        if counts[0] != counts[1]:
            raise InputError(f"{refusal} they have {counts[0]} and {counts[1]} {kind}s")
        return np.arange(counts[0], dtype=np.int32)
    ours, theirs = (
        {aig.name(letter, at): at for at in range(count)}
        for aig, count in zip((first, second), counts, strict=True)
    )
    if (len(ours), len(theirs)) != counts:
        raise InputError(f"{refusal} two {kind}s of one of them have the same name")
    for which, own, other in (("first", ours, theirs), ("second", theirs, ours)):
        if lone := [name for name in own if name not in other]:
            raise InputError(f"{refusal} only the {which} has the {kind} '{lone[0]}'")
    return np.array([theirs[name] for name in ours], np.int32)


def miter(first: Aig, second: Aig, pairing: Pairing) -> Aig:
    variables = np.arange(second.size, dtype=np.int32) + len(first.gates)
    variables[0], variables[1 + pairing.inputs] = 0, 1 + np.arange(first.inputs)

    def moved(literals: Array) -> Array:
        return np.asarray(2 * variables[literals >> 1] + (literals & 1))

    x, y = first.outputs, moved(second.outputs[pairing.outputs])
    both = 2 * (first.size + len(second.gates) + 3 * np.arange(len(x), dtype=np.int32))
    neither, differ = both + 2, both + 4
    xors = np.column_stack([x, y, x ^ 1, y ^ 1, both ^ 1, neither ^ 1]).reshape(-1, 2)
    gates = np.concatenate([first.gates, moved(second.gates), xors])
    symbols = {letter: first.symbols[letter] or second.symbols[letter] for letter in "io"}
    none = first.nexts
    return Aig(first.inputs, none, none, gates, differ, none, none, symbols)
