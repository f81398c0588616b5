"""What a run asks of its engines. It is made once, and all of them read the same one."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from dppsz_cli.engines.granularity import Granularity, granularity_for
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.formula import Cnf
from dppsz_cli.goal import DECIDING, Goal
from dppsz_cli.jit import Array
from dppsz_cli.knowledge import Knowledge
from dppsz_cli.lanes.tree import fits
from dppsz_cli.once import cached

Memo: TypeAlias = dict[str, list[int]]
_FEW_COUNTS = 6


class Saved(NamedTuple):
    """What a checkpoint brings back. A new one brings nothing."""

    memo: Memo | None = None  # for the tree of `dppsz`
    knowledge: Knowledge | None = None  # for `learn`


@dataclass(frozen=True)
class Problem:
    """A formula with at least one clause and no empty one, and how to go about it."""

    cnf: Cnf
    tau: int
    seed: int = 0
    unique: bool = False
    goal: Goal = DECIDING
    unused_variables: int = 0  # declared, and in no clause
    is_auto: bool = False  # if not, one engine has been chosen
    portfolio: int = 1  # searches of `learn`
    walks: int = 1  # the most that `walk` may run side by side
    is_spread: bool = False  # over a cluster
    granularity: Granularity = field(default_factory=granularity_for)
    adds_variables: bool = True
    breaks_symmetry: bool = False  # which loses models
    writes_sr: bool = False  # so that a proof can tell of that
    most_conflicts: int | None = None
    shown: Array | None = None  # for a projection: whether each variable is in it
    weights: dict[int, tuple[int, int]] = field(default_factory=dict)  # of being true, and false
    saved: Saved | None = None  # None without a checkpoint

    @property
    def declared_variables(self) -> int:
        return self.cnf.variables + self.unused_variables

    @property
    def literals(self) -> int:
        return len(self.cnf.literals)

    @property
    def proof(self) -> ProofWriter | None:
        return self.goal.proof

    @property
    def knowledge(self) -> Knowledge | None:
        return self.saved.knowledge if self.saved else None

    @property
    def has_portfolio(self) -> bool:
        """Only the searches of a portfolio can live on a cluster, so even one forms one there."""
        return (self.portfolio > 1 or self.is_spread) and not self.goal.is_exhaustive

    @property
    def has_company(self) -> bool:
        """Whether other engines write to the same proof, as those of a resumed run may."""
        return self.is_auto or self.saved is not None

    @property
    def fits_trees(self) -> bool:
        return fits(self.cnf)

    @cached
    def is_uniform(self) -> bool:
        return is_uniform(self.cnf.lengths)

    @cached
    def is_even(self) -> bool:
        """Whether the literals occur in just a few numbers of clauses, as under much symmetry."""
        counts = np.bincount(self._occurrences())
        return bool(np.count_nonzero(counts) <= _FEW_COUNTS)

    @cached
    def is_scattered(self) -> bool:
        """By chance the counts' variance is their mean. Integers make all machines agree."""
        counts = self._occurrences()
        total, cells = self.literals, len(counts)
        spread = cells * int(counts @ counts) - total**2
        return 3 * total * cells < 5 * spread < 8 * total * cells

    @property
    def looks_random(self) -> bool:
        return self.is_uniform and self.is_scattered

    def _occurrences(self) -> Array:
        counts = np.zeros(2 * self.cnf.variables, np.int64)
        np.add.at(counts, self.cnf.literals, 1)  # `bincount` would copy them to twice their size
        return counts


def is_uniform(lengths: Array) -> bool:
    """Whether nearly all clauses have one length."""
    return int(lengths.sum()) >= 0.99 * int(lengths.max(initial=0)) * len(lengths)
