"""The engines of a run, and the epochs in which they work.

An epoch is a list of slices that depends only on the formula, the options and earlier epochs. The
answer is that of the first slice in the list that has one, whichever finished first.
"""

import importlib

from dppsz_cli.engines.dppsz import Dppsz
from dppsz_cli.engines.engine import Engine, Problem, Search, Sequential, Slice, Statistics
from dppsz_cli.engines.guided import GuidedWalker
from dppsz_cli.engines.tree import CLUSTER, LOCAL, TreeSearch
from dppsz_cli.jit.clock import loading
from dppsz_cli.lanes.ordered import OrderedWalker
from dppsz_cli.lanes.tree import require_fit
from dppsz_cli.lanes.walker import Goal, Walker


class Team:
    def __init__(self, engines: dict[str, Engine], on_cluster: bool = False) -> None:
        self.engines = engines
        self.notes: list[str] = []
        self.winner: str | None = None
        self._grain = CLUSTER if on_cluster else LOCAL
        for tree in self.trees.values():
            tree.grain = self._grain

    @property
    def statistics(self) -> Statistics:
        """The winner's; until there is one among several, everyone's, under their names."""
        if self.winner or len(self.engines) == 1:
            return self.engines[self.winner or next(iter(self.engines))].statistics
        return {
            f"{name}_{key}": value
            for name, engine in self.engines.items()
            for key, value in engine.statistics.items()
        }

    @property
    def ticks(self) -> int:
        return sum(engine.ticks for engine in self.engines.values())

    @property
    def trees(self) -> dict[str, TreeSearch]:
        trees = {name: getattr(engine, "tree", engine) for name, engine in self.engines.items()}
        return {name: tree for name, tree in trees.items() if isinstance(tree, TreeSearch)}

    def epoch(self, allowed: float) -> list[tuple[str, Slice]]:
        """The next slices, with their engines' names; together about `allowed` ticks at most."""
        ticks = min(max(self.ticks // 2, LOCAL.slice_ticks), self._grain.epoch_ticks, allowed)
        budgets = self.budgets(int(ticks))
        return [(name, part) for name in budgets for part in self.engines[name].plan(budgets[name])]

    def budgets(self, ticks: int) -> dict[str, int]:
        return dict.fromkeys(self.engines, ticks)


def new_engine(name: str, problem: Problem) -> Engine:
    if name == "guided":
        return new_tree_search(name, problem, Goal(proof=problem.proof))
    if name == "dppsz":
        require_fit(problem.cnf, "the engine dppsz")
        return Dppsz(problem)
    return Sequential(lambda: _new_search(name, problem))


def new_tree_search(name: str, problem: Problem, goal: Goal, listing: bool = False) -> TreeSearch:
    require_fit(problem.cnf, f"the engine {name}")
    kind: type[Walker] = GuidedWalker if name == "guided" else OrderedWalker
    return TreeSearch(kind, problem.cnf, goal, listing)


def _new_search(name: str, problem: Problem) -> Search:
    """These engines are imported on their first turn: most small runs never get that far."""
    with loading.under_way():
        module = importlib.import_module(f"dppsz_cli.engines.{name}")
    search: Search = getattr(module, f"{name.title()}Search")(problem)
    return search
