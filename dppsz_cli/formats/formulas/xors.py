"""XORs as clauses: a chain of XORs of three, whose new variables the others determine.

So the models stay as many. Checkpoints and proofs refer to this translation: it must not change.
"""

from collections.abc import Iterable
from itertools import product

import numpy as np

from dppsz_cli.errors import InputError
from dppsz_cli.formula import MAX_VARIABLES, Formula, Xors

_LINK = 3


def with_xors(written: Formula, first_literals: list[int]) -> Formula:
    """The clauses that start at these places are XORs. Their translation comes after the others."""
    is_xor = np.isin(written.starts[:-1], first_literals) & (np.diff(written.starts) > 0)
    plain, rows = written.select(~is_xor), written.select(is_xor)
    chains = translate(rows, written.variables)
    literals = np.append(plain.literals, chains.literals)
    starts = np.append(plain.starts, plain.starts[-1] + chains.starts[1:])
    return Formula(
        chains.variables, literals, starts, Xors(rows, range(len(plain), len(starts) - 1))
    )


def translate(rows: Iterable[list[int]], variables: int) -> Formula:
    """New variables come after those."""
    links: list[list[list[int]]] = [[] for _ in range(_LINK + 1)]  # by their length
    for row in rows:
        if (literals := _without_repeats(row)) is None:
            continue
        while len(literals) > _LINK:
            variables += 1
            links[_LINK].append([literals.pop(), literals.pop(), -variables])
            literals.append(variables)
        links[len(literals)].append(literals)
    if variables > MAX_VARIABLES:
        raise InputError(f"with its XORs as clauses it has over {MAX_VARIABLES:,} variables")
    parts, lengths = [], [0]
    for length, own in enumerate(links):
        signs = [row for row in product((1, -1), repeat=length) if row.count(-1) % 2 == 0]
        parts.append((np.array(own).reshape(len(own), 1, length) * np.array(signs)).ravel())
        lengths += [length] * (len(own) * len(signs))
    return Formula(
        variables, np.concatenate(parts).astype(np.int32), np.cumsum(lengths, dtype=np.uint32)
    )


def _without_repeats(row: list[int]) -> list[int] | None:
    """Return the literals from the last to the first, or None if the XOR always holds."""
    is_odd: dict[int, bool] = {}
    for variable in map(abs, row):
        is_odd[variable] = not is_odd.get(variable)
    literals = [variable for variable in reversed(is_odd) if is_odd[variable]]
    if sum(literal < 0 for literal in row) % 2:
        return [-literals[0], *literals[1:]] if literals else None
    return literals
