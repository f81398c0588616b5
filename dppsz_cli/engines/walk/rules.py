"""One walk by one rule."""

from functools import partial

from dppsz_cli.engines.engine import Search
from dppsz_cli.engines.formulas import Derived
from dppsz_cli.engines.slices import Answer, Progress, Statistics
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import kernel
from dppsz_cli.local_search.flips import Walk, flip, new_walk

PROBSAT, TRANSFER, ADDITIVE = RULES = "probsat", "transfer", "additive"
_PATIENCE = 16  # times the ticks of its last record, for which a walk counts as getting closer


class WalkSearch(Search):
    def __init__(self, cnf: Cnf, rule: str, seed: int, simplified: Derived | None = None) -> None:
        self._names, self._simplified = cnf.names, simplified
        cnf = simplified.cnf if simplified else cnf
        if rule == PROBSAT:
            self._walk = new_walk(cnf, cnf.k, seed)
            self._walk_until = partial(_walk_until, self._walk)
            return
        from dppsz_cli.local_search.weighted import add_until, new_weighted_walk, transfer_until

        self._walk, scores = new_weighted_walk(cnf, seed, transfers=rule == TRANSFER)
        until = transfer_until if rule == TRANSFER else add_until
        self._walk_until = partial(until, self._walk, scores)

    @property
    def ticks(self) -> int:
        return int(self._walk.steps.ticks)

    @property
    def statistics(self) -> Statistics:
        steps = self._walk.steps
        return {"flips": int(steps.flips), "fewest_falsified": int(steps.fewest)}

    @property
    def progress(self) -> Progress:
        steps = self._walk.steps
        is_improving = steps.ticks <= _PATIENCE * steps.fewest_at
        return Progress(steps.flips, fewest_falsified=steps.fewest, is_improving=is_improving)

    def advance(self, until: int) -> Answer | None:
        self._walk_until(until)
        if self._walk.steps.falsified:
            return None
        values, simplified = self._walk.values, self._simplified
        return Answer(simplified.model(values, self._names) if simplified else values)


@kernel
def _walk_until(walk: Walk, until: int) -> None:
    while walk.steps.falsified and walk.steps.ticks < until:
        flip(walk)
