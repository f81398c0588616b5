"""`guided`: the bit-sliced tree under the scored order."""

from dppsz_cli.engines.engine import Engine
from dppsz_cli.engines.formulas import Formulas
from dppsz_cli.engines.guided.inherited import (
    InheritedCosts,
    new_inherited_costs,
    pass_on_costs,
    start_cold,
)
from dppsz_cli.engines.guided.pressure import is_gathering
from dppsz_cli.engines.guided.scores import Scores, choose_by_score
from dppsz_cli.engines.guided.tuning import Tuning, new_scores, root_gain, tuning_for
from dppsz_cli.engines.outlook import Outlook
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.tree_engine import TreeEngine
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

# The ticks of the run after which a sample of the tree costs only a small part of them.
_SURVEY_AT, _SURVEY_AT_PER_LITERAL = 2**32, 20_000


def start(problem: Problem, formulas: Formulas) -> Engine:
    require_fit(problem.cnf, "the engine guided")
    return Guided(GuidedStrategy(problem.cnf, problem.goal), problem)


class Guided(TreeEngine):
    def review(self, run_ticks: int) -> Outlook:
        problem = self.problem
        is_due = run_ticks >= min(_SURVEY_AT_PER_LITERAL * problem.literals, _SURVEY_AT)
        if problem.is_auto and (problem.is_uniform or is_due):
            self.survey()
        return super().review(run_ticks)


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
