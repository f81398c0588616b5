"""A very long clause as a tree of OR gates, which the count can cut in the middle.

Left whole, it would lose one literal with each decision, and take quadratic time and memory. The
gates' inputs define them, so the count stays the same.
"""

import numpy as np

from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array

_LONGEST_CLAUSE = 512
_FAN_IN = 4


def with_short_clauses(cnf: Cnf, is_shown: Array) -> tuple[Cnf, Array]:
    """The gates come after the other variables. One is shown if its inputs are."""
    is_long = cnf.lengths > _LONGEST_CLAUSE
    if not is_long.any():
        return cnf, is_shown
    shown, clauses = is_shown.tolist(), list[list[int]]()
    for clause in is_long.nonzero()[0].tolist():
        literals = np.sort(cnf.literals[cnf.starts[clause] : cnf.starts[clause + 1]])
        sides = literals[is_shown[literals >> 1]], literals[~is_shown[literals >> 1]]
        roots = [root for side in sides for root in _add_gates(side.tolist(), shown, clauses)]
        clauses.append(roots)
    added = np.array([literal for clause in clauses for literal in clause], np.uint32)
    literals = np.append(cnf.literals[~is_long.repeat(cnf.lengths)], added)
    lengths = np.concatenate([[0], cnf.lengths[~is_long], [*map(len, clauses)]])
    names = np.append(cnf.names, np.zeros(len(shown) - cnf.variables, np.int32))
    starts = lengths.cumsum().astype(np.uint32)
    return Cnf(len(shown), literals, starts, names, starts[:0]), np.array(shown, np.bool_)


def _add_gates(literals: list[int], shown: list[bool], clauses: list[list[int]]) -> list[int]:
    """Return a few literals whose OR is that of these."""
    while len(literals) > _FAN_IN:
        outputs = []
        for start in range(0, len(literals), _FAN_IN):
            inputs, output = literals[start : start + _FAN_IN], 2 * len(shown)
            shown.append(shown[inputs[0] >> 1])
            clauses += [[output ^ 1, *inputs], *([output, x ^ 1] for x in inputs)]
            outputs.append(output)
        literals = outputs
    return literals
