"""All that `auto`'s policy may know: the formula's looks, and what each engine has shown."""

import math
from dataclasses import dataclass

from dppsz_cli.engines.engine import Progress


@dataclass(frozen=True)
class TreeEvidence:
    ticks: int = 0
    nodes: int = 0
    expected_nodes: float = math.inf  # infinite while it has no end in sight

    @property
    def ticks_needed(self) -> float:
        """For the whole tree."""
        return max(self.ticks, 1) * max(self.expected_nodes / max(self.nodes, 1), 1)


@dataclass(frozen=True)
class RivalEvidence:
    ticks: int = 0
    shown: Progress = Progress()  # noqa: RUF009


@dataclass(frozen=True)
class Evidence:
    variables: int
    is_uniform: bool  # nearly all clauses have one length
    learn: RivalEvidence
    walk: RivalEvidence
    dppsz: TreeEvidence | None  # None past the tree's size limit
    guided: TreeEvidence | None

    @property
    def ticks(self) -> int:
        return sum(e.ticks for e in (self.learn, self.walk, self.dppsz, self.guided) if e)
