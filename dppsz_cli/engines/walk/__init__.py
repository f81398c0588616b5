"""`walk`: Schöning's walk with the break weights of probSAT (Balint and Schöning, SAT 2012).

Pick a falsified clause at random and flip one of its variables, preferring those whose flip
falsifies few other clauses. It can find a model but never rule one out.
"""

from dppsz_cli.engines.engine import (
    Answer,
    Engine,
    Problem,
    Progress,
    Search,
    Sequential,
    Statistics,
)
from dppsz_cli.jit import kernel
from dppsz_cli.local_search.flips import Walk, flip, new_walk


def start(problem: Problem) -> Engine:
    return Sequential(lambda: WalkSearch(problem))


class WalkSearch(Search):
    def __init__(self, problem: Problem) -> None:
        self._walk = new_walk(problem.cnf, problem.cnf.k, problem.seed)

    @property
    def ticks(self) -> int:
        return int(self._walk.steps.ticks)

    @property
    def statistics(self) -> Statistics:
        steps = self._walk.steps
        return {"flips": int(steps.flips), "fewest_falsified": int(steps.fewest)}

    @property
    def progress(self) -> Progress:
        return Progress(int(self._walk.steps.flips), fewest_falsified=int(self._walk.steps.fewest))

    def advance(self, until: int) -> Answer | None:
        _walk_until(self._walk, until)
        return None if self._walk.steps.falsified else Answer(self._walk.values)


@kernel
def _walk_until(walk: Walk, until: int) -> None:
    while walk.steps.falsified and walk.steps.ticks < until:
        flip(walk)
