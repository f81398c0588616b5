"""Numberings for Algorithm 4. Any gives a K-wise independent family, and each has its member 0."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.formula import Cnf, Occurrences, list_occurrences, literals_of
from dppsz_cli.jit import Array, Int32s, Int64s, UInt32s, helper, kernel

_LONGEST_WEIGHED = 20  # clauses with more variables left count for nothing
_TAKEN = -(2**62)


class _Greed(NamedTuple):
    weights: Int64s  # of a clause, by its variables not yet taken
    untaken: Int32s
    scores: Int64s


def greedy(cnf: Cnf) -> Array:
    """Take next the variable with the greatest sum, over its clauses, of 3^−(variables left).

    A clause in which it is the last does not count: it is forced there, wherever it stands.
    """
    weights = np.array(
        [0, 0, *(3 ** (_LONGEST_WEIGHED - left) for left in range(2, _LONGEST_WEIGHED)), 0]
    )
    greed = _Greed(weights, cnf.lengths.astype(np.int32), np.zeros(cnf.variables, np.int64))
    order = np.empty(cnf.variables, np.uint32)
    _take_greedily(cnf, list_occurrences(cnf), greed, order)
    return order


def inputs_first(circuit: Circuit) -> Array:
    """The inputs in the greedy order, then the rest."""
    order = greedy(circuit.cnf)
    return circuit.order(order[np.isin(order, circuit.inputs)])


@kernel
def _take_greedily(cnf: Cnf, occurrences: Occurrences, greed: _Greed, order: UInt32s) -> None:
    for clause, untaken in enumerate(greed.untaken):
        _add_to_scores(cnf, greed, clause, greed.weights[min(untaken, _LONGEST_WEIGHED)])
    for place in range(len(order)):
        best = 0
        for variable in range(len(order)):
            if greed.scores[variable] > greed.scores[best]:
                best = variable
        order[place], greed.scores[best] = best, _TAKEN
        for at in range(occurrences.starts[2 * best], occurrences.starts[2 * best + 2]):
            clause = occurrences.clauses[at]
            greed.untaken[clause] -= 1
            left = greed.untaken[clause]
            if left < _LONGEST_WEIGHED:
                _add_to_scores(cnf, greed, clause, greed.weights[left] - greed.weights[left + 1])


@helper
def _add_to_scores(cnf: Cnf, greed: _Greed, clause: int, change: int) -> None:
    for literal in literals_of(cnf, clause):
        greed.scores[literal >> 1] += change
