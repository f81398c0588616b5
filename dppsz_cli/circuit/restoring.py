"""Making gates again of inputs that have lost a clause of their definition to subsumption.

If two operands are never both true, a binary clause says so, and takes the place of the gate's
clause for that case. Putting a subsumed clause back changes no model, and needs no lemma.
"""

from collections import defaultdict
from itertools import combinations

import numpy as np

from dppsz_cli.circuit.derivation import NOBODY, derive, new_deriver
from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array

_MOST_LEFT_OVER = 2**10  # clauses; with more, the constraints are real
_MOST_OPERANDS = 4


def restored(circuit: Circuit) -> Circuit:
    """With fewer inputs, or else as it is. All definitions are two-sided."""
    cnf, (inputs, _, owners) = circuit.cnf, circuit.derivation
    left_over = ((owners == NOBODY) & (cnf.lengths <= _MOST_OPERANDS + 1)).nonzero()[0]
    if not 1 < len(left_over) <= _MOST_LEFT_OVER:
        return circuit
    operands = _operands(cnf, set(inputs.tolist()), left_over)
    binaries = _binaries(cnf, [x for own in operands.values() for x in own])
    subsumed = [
        (2 * gate, *clause)
        for gate, own in operands.items()
        for pair in combinations(sorted(own), 2)
        for clause in binaries[pair]
    ]
    cnf = _with_ternaries(cnf, np.array(subsumed, np.uint32))
    ranked = inputs[np.isin(inputs, list(operands)).argsort(kind="stable")]
    found = derive(new_deriver(cnf, False), ranked, len(inputs) - 1, 2**62)
    return Circuit(cnf, circuit.units, found) if found else circuit


def _operands(cnf: Cnf, inputs: set[int], clauses: Array) -> dict[int, set[int]]:
    """For each input, its neighbours in these clauses, if they are few."""
    neighbours: defaultdict[int, set[int]] = defaultdict(set)
    for clause in clauses.tolist():
        variables = set((cnf.literals[cnf.starts[clause] : cnf.starts[clause + 1]] >> 1).tolist())
        for variable in sorted(variables & inputs):
            neighbours[variable] |= variables - {variable}
    return {gate: own for gate, own in neighbours.items() if len(own) <= _MOST_OPERANDS}


def _binaries(cnf: Cnf, variables: list[int]) -> defaultdict[tuple[int, int], list[list[int]]]:
    """Those among these variables, by their two."""
    starts = cnf.starts[:-1][cnf.lengths == 2]
    clauses = np.sort(np.column_stack([cnf.literals[starts], cnf.literals[starts + 1]]))
    found = defaultdict(list)
    for x, y in clauses[np.isin(clauses >> 1, variables).all(axis=1)].tolist():
        found[x >> 1, y >> 1].append([x, y])
    return found


def _with_ternaries(cnf: Cnf, clauses: Array) -> Cnf:
    ends = cnf.starts[-1] + 3 * np.arange(1, len(clauses) + 1, dtype=np.uint32)
    return cnf._replace(
        literals=np.append(cnf.literals, clauses), starts=np.append(cnf.starts, ends)
    )
