"""`walk`: Schöning's walk with the break weights of probSAT (Balint and Schöning, SAT 2012).

Pick a falsified clause at random and flip one of its variables, preferring those whose flip
falsifies few other clauses. It can find a model but never rule one out.
"""

from functools import partial

from dppsz_cli.engines.engine import (
    Answer,
    Engine,
    Problem,
    Progress,
    Search,
    Sequential,
    Slice,
    Statistics,
)
from dppsz_cli.jit import kernel
from dppsz_cli.local_search.flips import Walk, flip, new_walk

_LEAST_TURN = 2**24  # ticks; an easy formula is not worth a second walk's memory


def start(problem: Problem) -> Engine:
    return Walks(problem)


class Walks(Engine):
    """With different seeds. Each gets all that a thread can do before the next one gets any."""

    def __init__(self, problem: Problem) -> None:
        seeds = ((problem.seed + (number << 32)) % 2**64 for number in range(problem.walks))
        self._walks = [Sequential(partial(WalkSearch, problem, seed)) for seed in seeds]

    @property
    def ticks(self) -> int:
        return sum(walk.ticks for walk in self._walks)

    @property
    def statistics(self) -> Statistics:
        shown = self.progress
        has_begun = bool(self._walks[0].statistics)
        return (
            {"flips": shown.steps, "fewest_falsified": shown.fewest_falsified} if has_begun else {}
        )

    @property
    def progress(self) -> Progress:
        each = [walk.progress for walk in self._walks if walk.statistics]
        fewest = min((own.fewest_falsified for own in each), default=0)
        return Progress(sum(own.steps for own in each), fewest_falsified=fewest)

    def plan(self, ticks: int) -> list[Slice]:
        return self.plan_within(ticks, ticks)

    def plan_within(self, ticks: int, epoch: int) -> list[Slice]:
        turn = max(-(-epoch // len(self._walks)), _LEAST_TURN)
        turns = (min(turn, left) for left in range(max(ticks, 1), 0, -turn))
        return [
            part for walk, own in zip(self._walks, turns, strict=False) for part in walk.plan(own)
        ]

    def rest(self) -> None:
        for walk in self._walks:
            walk.rest()


class WalkSearch(Search):
    def __init__(self, problem: Problem, seed: int) -> None:
        self._walk = new_walk(problem.cnf, problem.cnf.k, seed)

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
