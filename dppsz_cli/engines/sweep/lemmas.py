"""The proof that pairs of nodes are equal under all assignments of a cut.

A new variable says that some pair differs. Propagation refutes it under each assignment, in the
order of counting, and the lemma for the last one of a subtree speaks for the whole subtree.
"""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.jit import Array, Int32s, helper, kernel
from dppsz_cli.jit.primitives import trailing_zeros
from dppsz_cli.simplify.log import added, deleted

_BATCH = 2**12  # lemmas


def equivalence_steps(leaves: Array, pairs: list[tuple[int, int]], names: range) -> Iterator[Array]:
    """In DIMACS numbers. It takes a name for each pair and one more, and leaves binary clauses."""
    any_differs, *differs = names[: len(pairs) + 1]
    definitions: list[tuple[int, ...]] = [
        clause
        for (x, y), d in zip(pairs, differs, strict=True)
        for clause in ((d, x, -y), (d, -x, y), (-d, x, y), (-d, -x, -y))
    ]
    definitions += [*((any_differs, -d) for d in differs), (-any_differs, *differs)]
    yield np.array(added(definitions), np.int32)
    count, leaves = 2 ** len(leaves), leaves.astype(np.int32)
    numbers = np.empty((2 * min(count, _BATCH) + len(leaves)) * (len(leaves) + 3), np.int32)
    for first in range(0, count, _BATCH):
        yield numbers[: _write(leaves, any_differs, first, min(first + _BATCH, count), numbers)]
    halves = [half for x, y in pairs for half in ((x, -y), (-x, y))]
    yield np.array(added(halves) + deleted(definitions), np.int32)


@kernel
def _write(leaves: Int32s, any_differs: int, first: int, end: int, numbers: Int32s) -> int:
    at = 0
    for assignment in range(first, end):
        depth = len(leaves) - trailing_zeros(assignment + 1)
        at = _put(leaves, any_differs, assignment, depth, numbers, at)
        for deeper in range(depth + 1, len(leaves) + 1):
            sibling, numbers[at] = assignment ^ 1 << len(leaves) - deeper, DELETE
            at = _put(leaves, any_differs, sibling, deeper, numbers, at + 1)
    return at


@helper
def _put(
    leaves: Int32s, any_differs: int, assignment: int, depth: int, numbers: Int32s, at: int
) -> int:
    numbers[at] = -any_differs
    for place in range(depth):
        is_true = assignment >> len(leaves) - 1 - place & 1
        numbers[at + 1 + place] = -leaves[place] if is_true else leaves[place]
    numbers[at + 1 + depth] = 0
    return at + depth + 2
