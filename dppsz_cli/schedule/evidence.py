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
class SweepEvidence:
    ticks: int = 0
    earned: int = 0  # the ticks that its finds entitle it to
    wanted: int = 0  # in the next epoch
    ticks_to_find: float = math.inf  # for a window that is likely to be a find


@dataclass(frozen=True)
class Evidence:
    variables: int
    literals: int
    is_uniform: bool  # nearly all clauses have one length
    is_scattered: bool  # literals occur about as unevenly as chance would have it
    learn: RivalEvidence
    walk: RivalEvidence
    dppsz: TreeEvidence | None  # None if it cannot take the formula
    guided: TreeEvidence | None
    variables_left: int = 0  # by the first round of elimination
    circuit: TreeEvidence | None = None  # the gate program of the simplified formula
    sweep: SweepEvidence = SweepEvidence()

    @property
    def ticks(self) -> int:
        engines = self.learn, self.walk, self.dppsz, self.guided, self.circuit, self.sweep
        return sum(engine.ticks for engine in engines if engine)
