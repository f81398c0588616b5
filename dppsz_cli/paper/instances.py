"""dPPSZ (Algorithm 3) inside one instance of the proof of Theorem 1, as an odometer.

From the innermost loop outwards: the order σ, the bit vector β, the round, the partial assignment
a, and the set of variables that a is on. Bit vectors count upwards, first bit highest.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.jit import Array, Bools, Int64s, helper, kernel, record
from dppsz_cli.paper.modify import RUNNING, SOLVED, ModifyRun, add_literal, modify, restart
from dppsz_cli.paper.orders import HashFamily, Member, next_member, sort_by_placement

_TICKS_PER_COEFFICIENT = 8


class Loops:
    cutoff: int  # the last round
    bits: int  # the round
    runs: int
    exhausted: bool


class Instance(NamedTuple):
    loops: Loops
    subset: Int64s
    a: Bools
    beta: Bools
    member: Member


def new_instance(size: int, cutoff: int, family: HashFamily) -> Instance:
    loops = record(Loops, cutoff=cutoff, bits=min(1, cutoff))
    subset, a = np.arange(size), np.zeros(size, np.bool_)
    return Instance(loops, subset, a, np.zeros(cutoff, np.bool_), family.member(0))


@kernel
def run_instance(instance: Instance, run: ModifyRun, turn_ends: int, until: int) -> None:
    """Start runs of Modify until tick `turn_ends`; pause within one only at tick `until`."""
    query = run.search.query
    while not instance.loops.exhausted:
        if run.position.status != RUNNING:
            if query.ticks >= min(turn_ends, until):
                return
            _start_run(instance, run)
        modify(run, until, -1)
        if run.position.status == RUNNING or run.position.status == SOLVED:
            return
        instance.loops.exhausted = not _next_run(instance, len(run.sigma))


@helper
def _start_run(instance: Instance, run: ModifyRun) -> None:
    restart(run)
    instance.loops.runs += 1
    sort_by_placement(instance.member, run.sigma)
    terms = len(run.sigma) * len(instance.member.coefficients)
    run.search.query.ticks += _TICKS_PER_COEFFICIENT * terms
    run.position.bits = instance.loops.bits
    for bit in range(instance.loops.bits):
        run.beta[bit] = instance.beta[bit]
    for place in range(len(instance.subset)):
        add_literal(run, 2 * instance.subset[place] + (not instance.a[place]))


@helper
def _next_run(instance: Instance, variables: int) -> bool:
    loops = instance.loops
    # With every variable fixed, Σ holds only the empty order.
    if loops.cutoff and (next_member(instance.member) or _next_bits(instance.beta, loops.bits)):
        return True
    if loops.bits < loops.cutoff:
        loops.bits += 1
        return True
    loops.bits = min(1, loops.cutoff)
    return _next_bits(instance.a, len(instance.a)) or _next_subset(instance.subset, variables)


@helper
def _next_bits(bits: Array, length: int) -> bool:
    """Add one; return False on coming round to all zeros."""
    for place in range(length - 1, -1, -1):
        bits[place] = not bits[place]
        if bits[place]:
            return True
    return False


@helper
def _next_subset(subset: Array, variables: int) -> bool:
    for place in range(len(subset) - 1, -1, -1):
        if subset[place] < variables - len(subset) + place:
            subset[place] += 1
            for later in range(place + 1, len(subset)):
                subset[later] = subset[later - 1] + 1
            return True
    return False
