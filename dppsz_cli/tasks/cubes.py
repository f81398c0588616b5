"""Cutting a formula into cubes for other solvers, along the top of `guided`'s tree."""

import numpy as np

from dppsz_cli.engines.guided import GuidedStrategy
from dppsz_cli.formula import Cnf
from dppsz_cli.goal import Goal
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.lanes.strategy import Walk
from dppsz_cli.lanes.tree import require_fit

_AT_ONCE = 64  # never more than one step takes


def split_into_cubes(cnf: Cnf, count: int) -> list[list[int]]:
    """`count` cubes that partition all assignments, or fewer if the tree has no more leaves."""
    require_fit(cnf, "cubes")
    if not cnf.clauses or not cnf.lengths.min():
        return [[]]
    strategy = GuidedStrategy(cnf, Goal(counting=True))
    walker = strategy.new_walker(strategy.goal)
    leaves: set[tuple[int, ...]] = {()}
    waiting = [Cubes.root(strategy.root_gain)]
    while waiting and len(leaves) < count:
        rows, taken = waiting.pop(0).rows, min(_AT_ONCE, count - len(leaves))
        parents, rest = Cubes(rows[:taken]), Cubes(rows[taken:])
        children = walker.walk(Walk(parents, ticks=1)).left
        for place, choice in enumerate(walker.tree.step.choices[: len(parents)].tolist()):
            path = tuple(parents.path(place).tolist())
            leaves ^= {path, (*path, choice), (*path, choice ^ 1)}
        waiting = [cubes for cubes in (rest, *waiting, children) if len(cubes)]
    return [cnf.to_dimacs(np.array(path, np.int64)).tolist() for path in sorted(leaves)]
