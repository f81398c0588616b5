"""Looking for few variables that determine the rest, within ticks linear in the formula."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dppsz_cli.circuit.derivation import (
    NOBODY,
    Derivation,
    Deriver,
    derive,
    find_undefinable,
    new_deriver,
)
from dppsz_cli.circuit.peeling import peel
from dppsz_cli.circuit.units import without_units
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array

MAX_CIRCUIT_LITERALS = 2_000_000  # past this, one pass would keep a limit or a signal waiting
LOOK_TICKS_PER_LITERAL = 200  # what a look takes in all, about
_TICKS_PER_LITERAL = 60  # for each sequence that is tried
_LEAST_TICKS = 2**20
_SAMPLED_VARIABLES = 32
_SLACK = 8  # a first pass may take this many times the inputs that are wanted in the end
# Inputs: one pass of the gate program takes 11, and 32 passes cost less than another look.
_FEW_ENOUGH, _FEW_ENOUGH_IF_LARGE, _MANY_LITERALS = 11, 16, 2**16
_WORTH_PRUNING, _PRUNING_TICKS = 80, 2**25
_SCAN_LIMITS = 2**8, 2**12, 2**16, 2**20  # scans for one definition


class Circuit(NamedTuple):
    cnf: Cnf  # without units
    units: Array
    derivation: Derivation

    @property
    def inputs(self) -> Array:
        return self.derivation.inputs

    @property
    def free_variables(self) -> int:
        """How many variables the units left without a value and without a clause."""
        return self.cnf.variables - len(self.units) - len(self.derivation.order)

    def order(self, inputs: Array) -> Array:
        """Order all variables so that Modify guesses only these inputs and the free ones."""
        parts = self.units >> 1, inputs, self.derivation.order, np.arange(self.cnf.variables)
        listed = np.concatenate(parts)
        return np.asarray(listed[np.sort(np.unique(listed, return_index=True)[1])], np.uint32)


def find_circuit(
    whole: Cnf, most_inputs: int, is_thorough: bool = True, keeps_models: bool = False
) -> Circuit | None:
    """Unless thorough, it gives up if the file's own order of variables is far from a circuit's."""
    if len(whole.literals) > MAX_CIRCUIT_LITERALS:
        return None
    cnf, units = without_units(whole)
    deriver = new_deriver(cnf, not keeps_models)
    ticks = _LEAST_TICKS + _TICKS_PER_LITERAL * len(cnf.literals)
    variables = np.diff(deriver.occurrences.starts[::2]).nonzero()[0]
    best = _settle(deriver, variables, _SLACK * most_inputs, ticks)
    if not (best or is_thorough):
        return None
    enough = _FEW_ENOUGH_IF_LARGE if len(cnf.literals) > _MANY_LITERALS else _FEW_ENOUGH
    if not best or len(best.inputs) > enough:
        for sequence in _sequences(whole, deriver, variables, most_inputs, ticks):
            found = _settle(deriver, sequence, _SLACK * most_inputs, ticks)
            if found and (not best or len(found.inputs) < len(best.inputs)):
                best = found
            if best and keeps_models and _is_tight(best):
                break
        if best and len(best.inputs) <= _WORTH_PRUNING and not (keeps_models and _is_tight(best)):
            best = _prune(deriver, best)
    return Circuit(cnf, units, best) if best and len(best.inputs) <= most_inputs else None


def circuit_with(whole: Cnf, inputs: Array, keeps_models: bool) -> Circuit | None:
    """The one that has just these inputs, if they determine the rest.

    Checkpoints rest on this, so no guess has a say: all inputs are known from the start, and a
    search for a definition that gives up is made again with more patience.
    """
    cnf, units = without_units(whole)
    deriver = new_deriver(cnf, not keeps_models)
    for most_scans in _SCAN_LIMITS:
        deriver.extractor.effort.most_scans = most_scans
        if found := derive(deriver, inputs, len(inputs), 2**62, given=len(inputs)):
            return Circuit(cnf, units, found)
    return None


def _is_tight(found: Derivation) -> bool:
    """No clauses are left over that could define an input on both sides."""
    return int(np.count_nonzero(found.owners == NOBODY)) < 2


def _looks_like_a_circuit(deriver: Deriver, variables: Array, ticks: int) -> bool:
    """In a circuit, most variables of a sample have a definition, and it is soon found."""
    sample = variables[:: len(variables) // _SAMPLED_VARIABLES + 1]
    until = deriver.extractor.effort.ticks + ticks
    undefinable = find_undefinable(deriver, sample, _SAMPLED_VARIABLES // 2, ticks)
    return len(undefinable) <= _SAMPLED_VARIABLES // 2 and deriver.extractor.effort.ticks < until


def _sequences(
    whole: Cnf, deriver: Deriver, variables: Array, most_inputs: int, ticks: int
) -> Iterator[Array]:
    # Weighted so, each gate that a variable is in counts about the same, whatever its encoding.
    weights = np.repeat(2**20 >> np.minimum(whole.lengths, 20), whole.lengths)
    gates = np.bincount(whole.literals >> 1, weights, whole.variables)
    by_gates = variables[np.argsort(-gates[variables], kind="stable")]
    sequences = [variables, by_gates, variables[::-1]]
    if peeled := peel(whole, deriver.counters.allows_one_sided, _SLACK * most_inputs, 6 * ticks):
        order = peeled.order[np.isin(peeled.order, variables)]
        sequences.append(np.append(by_gates[~np.isin(by_gates, order)], order))
        yield sequences[-1]
        if peeled.is_certain:
            return
    if _looks_like_a_circuit(deriver, variables, ticks // 8):
        certain = find_undefinable(deriver, variables, most_inputs, ticks)
        if len(certain) <= most_inputs:
            yield from (np.append(certain, sequence) for sequence in sequences)


def _settle(deriver: Deriver, sequence: Array, most_inputs: int, ticks: int) -> Derivation | None:
    """An input that was taken early is often determined by later ones, so try other orders."""
    until = deriver.extractor.effort.ticks + ticks
    best = derive(deriver, sequence, most_inputs, until)
    while best and len(best.inputs) > _FEW_ENOUGH:
        retried = (derive(deriver, s, len(best.inputs) - 1, until) for s in _reorderings(best))
        if (fewer := next(filter(None, retried), None)) is None:
            break
        best = fewer
    return best


def _reorderings(found: Derivation) -> Iterator[Array]:
    yield found.inputs[::-1]
    places = np.isin(found.order, found.inputs).nonzero()[0]
    unlocked = np.diff(places, append=len(found.order))
    yield found.inputs[np.argsort(-unlocked, kind="stable")]


def _prune(deriver: Deriver, best: Derivation) -> Derivation:
    until = deriver.extractor.effort.ticks + _PRUNING_TICKS
    for variable in best.inputs:
        others = best.inputs[best.inputs != variable]
        if deriver.extractor.effort.ticks < until:
            best = derive(deriver, others, len(best.inputs) - 1, until) or best
    return best
