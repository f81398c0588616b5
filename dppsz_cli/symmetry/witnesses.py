"""A step of symmetry breaking in the SR proof format (Codel, Avigad and Heule, FMCAD 2024).

A lemma is its clause; the first literal again, which the witness makes true; that literal a third
time; and pairs of a variable and the literal that takes its place.
"""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array
from dppsz_cli.symmetry.rounds import OrbitStep


def lemmas_of(cnf: Cnf, step: OrbitStep) -> Iterator[Array]:
    first, positives = step.orbit.first, np.arange(0, 2 * cnf.variables, 2)
    for other in step.others.tolist():
        images = step.orbit.permutation_to(other, 2 * cnf.variables)
        moved = positives[(images[::2] != positives) & (positives != first & ~1)]
        clause = [first] if other == first ^ 1 else [first, other ^ 1]
        pairs = np.column_stack([moved, images[moved]]).ravel()
        witness = np.append([first] * (2 if len(pairs) else 1), pairs)
        yield np.append(cnf.to_dimacs(np.append(clause, witness)), 0)
    units = cnf.to_dimacs(np.array(step.units, np.int64))
    yield with_zeros(units, np.arange(len(units) + 1))
