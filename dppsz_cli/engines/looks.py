"""Whether a formula looks random."""

import numpy as np

from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array


def is_uniform(lengths: Array) -> bool:
    """Whether nearly all clauses have one length."""
    return int(lengths.sum()) >= 0.99 * int(lengths.max(initial=0)) * len(lengths)


def is_scattered(cnf: Cnf) -> bool:
    """By chance the counts' variance is their mean. Integers make all machines agree."""
    counts = np.zeros(2 * cnf.variables, np.int64)
    np.add.at(counts, cnf.literals, 1)  # `bincount` would copy the literals to twice their size
    total, cells = len(cnf.literals), len(counts)
    spread = cells * int(counts @ counts) - total**2
    return 3 * total * cells < 5 * spread < 8 * total * cells
