"""`guided`: the bit-sliced tree under the scored order."""

from dppsz_cli.engines.cube_search import CubeSearch
from dppsz_cli.engines.engine import Engine, Problem
from dppsz_cli.engines.guided.inherited import (
    InheritedCosts,
    new_inherited_costs,
    pass_on_costs,
    start_cold,
)
from dppsz_cli.engines.guided.pressure import is_gathering
from dppsz_cli.engines.guided.scores import Scores, choose_by_score
from dppsz_cli.engines.guided.tuning import Tuning, new_scores, root_gain, tuning_for
from dppsz_cli.formula import Cnf
from dppsz_cli.goal import Goal
from dppsz_cli.jit import kernel
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.lanes.estimate import sample_size
from dppsz_cli.lanes.lemmas import Lemmas
from dppsz_cli.lanes.residual import restrict_to_parents
from dppsz_cli.lanes.stack import pop_parents
from dppsz_cli.lanes.step import branch, settle, should_step
from dppsz_cli.lanes.strategy import Size, Strategy
from dppsz_cli.lanes.tree import Tree, require_fit
from dppsz_cli.lanes.walker import Walker


def start(problem: Problem) -> Engine:
    require_fit(problem.cnf, "the engine guided")
    return CubeSearch(GuidedStrategy(problem.cnf, problem.goal))


class GuidedWalker(Walker):
    def __init__(self, cnf: Cnf, goal: Goal, tuning: Tuning) -> None:
        super().__init__(cnf, goal)
        self._scores = new_scores(cnf, tuning)
        self._inherited = new_inherited_costs(self.tree.shape)
        self.tree.counters.stragglers = round(tuning.stragglers)

    def load_cubes(self, cubes: Cubes) -> None:
        super().load_cubes(cubes)
        start_cold(self._inherited, len(cubes), self._scores.free_cost)

    def advance(self, until: int) -> None:
        _walk_by_score(self.tree, self._scores, self._inherited, self.lemmas, until)


class GuidedStrategy(Strategy):
    def __init__(self, cnf: Cnf, goal: Goal, tuning: Tuning | None = None) -> None:
        super().__init__(cnf, goal)
        self._tuning = tuning or tuning_for(cnf)
        self.root_gain = root_gain(cnf, self._tuning)

    def new_walker(self, goal: Goal) -> GuidedWalker:
        return GuidedWalker(self.cnf, goal, self._tuning)

    def estimate(self, most_ticks: int) -> Size:
        return sample_size(self, most_ticks)


@kernel
def _walk_by_score(
    tree: Tree, scores: Scores, inherited: InheritedCosts, lemmas: Lemmas | None, until: int
) -> None:
    while should_step(tree, lemmas, until):
        pop_parents(tree)
        if not is_gathering(scores.pressures):
            restrict_to_parents(tree)
        bottom = tree.counters.height
        choose_by_score(tree, scores, inherited)
        branch(tree)
        settle(tree, lemmas)
        pass_on_costs(tree, inherited, bottom)
