"""From the engines' variables back to the declared ones."""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.engines.slices import Answer
from dppsz_cli.formula import FREE, TRUE, Cnf, Formula
from dppsz_cli.jit import Array

_BATCH_ITEMS = 2**19


def declared_values(formula: Formula, cnf: Cnf, answer: Answer) -> Array | None:
    """Item i is variable i + 1. One that does not occur is false."""
    if answer.values is None:
        return None
    values = np.zeros(formula.variables, np.bool_)
    values[cnf.names - 1] = answer.values
    return values


def completions(
    formula: Formula, cnf: Cnf, assignment: Array, shown: Array | None
) -> Iterator[Array]:
    """All the ways to fill in the shown variables, in batches; the lowest one flips first."""
    partial = np.full(formula.variables, FREE, np.int8)
    partial[cnf.names - 1] = assignment
    free = np.flatnonzero(partial == FREE)
    free = free if shown is None else np.intersect1d(free, shown - 1)
    row_size = max(formula.variables, len(formula.literals), 1)
    inner, outer = np.split(free, [max((_BATCH_ITEMS // row_size).bit_length() - 1, 0)])
    batch = np.tile(partial == TRUE, (2 ** len(inner), 1))
    batch[:, inner] = np.arange(len(batch))[:, None] >> np.arange(len(inner)) & 1
    while True:
        yield batch.copy()
        for variable in outer:
            batch[:, variable] ^= True
            if batch[0, variable]:
                break
        else:
            return
