"""All that `auto`'s policy may know: the formula's looks, and what each engine has shown."""

import math
from dataclasses import dataclass

from dppsz_cli.engines.engine import Progress


@dataclass(frozen=True)
class TreeEvidence:
    ticks: int = 0
    ticks_needed: float = math.inf  # for the whole tree; infinite while it has no end in sight
    overrun: float = 0  # its nodes so far, over those that were expected in all
    is_gate_program: bool = False  # whose cost is known in advance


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
    dppsz: TreeEvidence | None  # None if it cannot take the formula
    guided: TreeEvidence | None

    @property
    def ticks(self) -> int:
        return sum(e.ticks for e in (self.learn, self.walk, self.dppsz, self.guided) if e)
