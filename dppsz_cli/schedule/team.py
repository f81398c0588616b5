"""The engines of a run, and the epochs in which they work.

An epoch is a list of slices that depends only on the formula, the options and earlier epochs. The
answer is that of the first slice in the list that has one, whichever finished first.
"""

from collections.abc import Iterable
from dataclasses import replace

from dppsz_cli.engines.cube_search import CubeSearch, TreeEngine
from dppsz_cli.engines.engine import Engine, Memo, Problem, Progress, Resumable, Slice, Statistics
from dppsz_cli.engines.granularity import LOCAL, Granularity
from dppsz_cli.engines.table import ENGINE_TABLE
from dppsz_cli.jit.clock import loading

_LEAST_TURN = 8  # a search's first turns are this many times shorter than the later ones
_SEARCHES_PER_TURN = 16  # turns grow with the searches, so that one thread can serve them all


class Team:
    """An engine is started on its first turn: most small runs need only one."""

    def __init__(
        self, problem: Problem, names: Iterable[str], granularity: Granularity | None = None
    ) -> None:
        self.names = tuple(names)
        self.problem = replace(problem, has_company=True) if len(self.names) > 1 else problem
        self.notes: list[str] = []
        self.winner: str | None = None
        self.granularity = granularity or LOCAL
        self.current_shares: dict[str, float] = {}  # of the latest epoch, for display only
        self._engines: dict[str, Engine] = {}
        self._learning_share = float("learn" in self.names)  # of the latest epoch

    def engine(self, name: str) -> Engine:
        if name not in self._engines:
            with loading.under_way():
                package = ENGINE_TABLE[name].load()
            engine = package.start(self.problem)
            if isinstance(engine, TreeEngine):
                engine.tree.granularity = self.granularity
            self._engines = {**self._engines, name: engine}  # another thread may be reading it
        return self._engines[name]

    def enlist(self, name: str, engine: Engine) -> None:
        """One that is at work already takes that name's turns."""
        self._engines = {**self._engines, name: engine}

    def tree_engine(self, name: str) -> TreeEngine:
        engine = self.engine(name)
        assert isinstance(engine, TreeEngine)
        return engine

    def start_trees(self, memo: Memo | None = None) -> dict[str, TreeEngine]:
        """Raises ValueError if the memo is unfit."""
        self.problem = replace(self.problem, memo=memo)
        self._enlist_late_trees()
        return {name: self.tree_engine(name) for name in self.names if ENGINE_TABLE[name].has_tree}

    @property
    def learning(self) -> Resumable | None:
        """The engine `learn`, once it has started."""
        engine = self._engines.get("learn")
        return engine if isinstance(engine, Resumable) else None

    @property
    def trees(self) -> dict[str, CubeSearch]:
        started = self._engines.items()
        return {name: engine.tree for name, engine in started if isinstance(engine, TreeEngine)}

    @property
    def ticks(self) -> int:
        return sum(engine.ticks for engine in self._engines.values())

    @property
    def is_out_of_conflicts(self) -> bool:
        most = self.problem.most_conflicts
        return most is not None and self.progress_of("learn").steps >= most

    def ticks_of(self, name: str) -> int:
        return self._engines[name].ticks if name in self._engines else 0

    def progress_of(self, name: str) -> Progress:
        return self._engines[name].progress if name in self._engines else Progress()

    @property
    def statistics(self) -> Statistics:
        """The winner's; until there is one among several, everyone's, under their names."""
        if self.winner:
            return self._engines[self.winner].statistics
        return {
            f"{name}_{key}" if len(self.names) > 1 else key: value
            for name, engine in self._engines.items()
            for key, value in engine.statistics.items()
        }

    def epoch(self, allowed: float) -> list[tuple[str, Slice]]:
        """The next slices, with their engines' names; together about `allowed` ticks at most."""
        ticks = min(max(self.granularity.epoch_after(self.ticks), LOCAL.slice_ticks), allowed)
        if self.problem.has_portfolio and self._learning_share:
            ticks = min(self._between_exchanges(int(ticks)), allowed)
        budgets = self.budgets(int(ticks))
        total = max(sum(budgets.values()), 1)
        self.current_shares = {name: budget / total for name, budget in budgets.items()}
        return [
            (name, part)
            for name, budget in budgets.items()
            for part in self.engine(name).plan_within(budget, total)
        ]

    def budgets(self, ticks: int) -> dict[str, int]:
        return dict.fromkeys(self.names, ticks)

    def _between_exchanges(self, ticks: int) -> int:
        """An epoch of about that size in which the searches get neither crumbs nor too much."""
        searches = self.problem.portfolio
        turns = searches * self.granularity.search_turn
        longest = turns * max(searches // _SEARCHES_PER_TURN, 1) / self._learning_share
        return min(max(ticks, turns // _LEAST_TURN), int(longest))

    def _enlist_late_trees(self) -> None:
        """Add to `names` those that it takes some work to tell of."""
