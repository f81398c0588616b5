"""Construct-Tree (Algorithm 5). Literals are DIMACS numbers, and clauses count from 0."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from dppsz_cli.errors import LimitError

MOST_VERTICES = 20_000


@dataclass
class Vertex:
    literal: int | None  # l(v), true in the solution; None for the dummy variable κ
    clause: int | None = None  # C(v); a leaf has none
    children: list["Vertex"] = field(default_factory=list)

    def __iter__(self) -> Iterator["Vertex"]:
        yield self
        for child in self.children:
            yield from child


def construct_tree(clauses: dict[int, list[int]], alpha: set[int], root: int, depth: int) -> Vertex:
    """`root` must be a frozen literal, and `alpha` a solution."""
    holding = defaultdict(list)
    for index, clause in clauses.items():
        for literal in clause:
            holding[literal].append(index)
    vertices = 0

    def grow(literal: int | None, flipped: list[int], levels: int) -> Vertex:
        nonlocal vertices
        if (vertices := vertices + 1) > MOST_VERTICES:
            raise LimitError(f"the tree has over {MOST_VERTICES:,} vertices; choose less depth")
        if levels == 0:
            return Vertex(literal)
        flipped = flipped if literal is None else [*flipped, literal]
        # With the root wrong, some clause is falsified; it held through a literal of the path.
        candidates = (index for lost in flipped for index in holding[lost])
        new = {
            index: [-x for x in clauses[index] if x not in flipped]
            for index in candidates
            if all(x in flipped or (x not in alpha and -x not in flipped) for x in clauses[index])
        }
        chosen = min(new, key=lambda index: (len(new[index]), index))
        labels: list[int | None] = [*new[chosen]] or [None]
        return Vertex(literal, chosen, [grow(label, flipped, levels - 1) for label in labels])

    return grow(root, [], depth)
