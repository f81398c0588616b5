"""The baseline for the bit-sliced walk: the same tree, one node at a time."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import FALSE, FREE, TRUE, Cnf, Occurrences, list_occurrences
from dppsz_cli.jit import Int8s, Int64s, helper, kernel


class Path(NamedTuple):
    cnf: Cnf
    occurrences: Occurrences
    values: Int8s
    trail: Int64s
    decisions: Int64s  # where each stands on the trail


def count_nodes(cnf: Cnf) -> int:
    """The nodes of the whole tree under the order 1, 2, 3, …; the formula must be unsatisfiable."""
    trail, decisions = np.zeros((2, cnf.variables + 1), np.int64)
    values = np.zeros(2 * cnf.variables, np.int8)
    return _walk(Path(cnf, list_occurrences(cnf), values, trail, decisions))


@kernel
def _walk(path: Path) -> int:
    nodes = depth = size = literal = 0
    while True:
        while path.values[literal] != FREE:
            literal += 2
        path.decisions[depth] = size
        nodes, depth = nodes + 1, depth + 1
        size, holds = _propagate(path, literal, size)
        literal &= ~1
        while not holds:
            if depth == 0:
                return nodes
            depth -= 1
            start = path.decisions[depth]
            for undone in path.trail[start:size]:
                path.values[undone] = path.values[undone ^ 1] = FREE
            size, literal = start, path.trail[start] ^ 1
            holds = literal & 1 == 1  # its other value is still to be tried


@helper
def _propagate(path: Path, literal: int, size: int) -> tuple[int, bool]:
    cnf, starts, values, head = path.cnf, path.occurrences.starts, path.values, size
    values[literal], values[literal ^ 1], path.trail[size] = TRUE, FALSE, literal
    size += 1
    while head < size:
        falsified = path.trail[head] ^ 1
        head += 1
        for clause in path.occurrences.clauses[starts[falsified] : starts[falsified + 1]]:
            unfalsified = last = 0
            for at in range(cnf.starts[clause], cnf.starts[clause + 1]):
                is_open = values[cnf.literals[at]] != FALSE
                unfalsified, last = unfalsified + is_open, last + is_open * cnf.literals[at]
            if unfalsified == 0:
                return size, False
            if unfalsified == 1 and values[last] == FREE:
                values[last], values[last ^ 1], path.trail[size] = TRUE, FALSE, last
                size += 1
    return size, True
