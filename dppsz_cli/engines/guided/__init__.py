"""`guided`: the bit-sliced tree under the scored order."""

from dppsz_cli.engines.cube_search import CubeSearch
from dppsz_cli.engines.engine import Engine, Problem
from dppsz_cli.engines.guided.pressure import is_gathering
from dppsz_cli.engines.guided.scores import Scores, choose_by_score
from dppsz_cli.engines.guided.tuning import Tuning, new_scores, root_gain, tuning_for
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import kernel
from dppsz_cli.lanes.lemmas import Lemmas
from dppsz_cli.lanes.residual import restrict_to_parents
from dppsz_cli.lanes.stack import pop_parents
from dppsz_cli.lanes.step import branch, settle, should_step
from dppsz_cli.lanes.tree import Tree, require_fit
from dppsz_cli.lanes.walker import Goal, Walker


def start(problem: Problem) -> Engine:
    require_fit(problem.cnf, "the engine guided")
    return CubeSearch(GuidedWalker, problem.cnf, problem.goal)


class GuidedWalker(Walker):
    def __init__(self, cnf: Cnf, goal: Goal, tuning: Tuning | None = None) -> None:
        super().__init__(cnf, goal)
        tuning = tuning or tuning_for(cnf)
        self._scores = new_scores(cnf, tuning)
        self.tree.tally.stragglers = round(tuning.stragglers)

    @staticmethod
    def root_gain(cnf: Cnf) -> int:
        return root_gain(cnf, tuning_for(cnf))

    def advance(self, until: int) -> None:
        _walk_by_score(self.tree, self._scores, self.lemmas, until)


@kernel
def _walk_by_score(tree: Tree, scores: Scores, lemmas: Lemmas | None, until: int) -> None:
    while should_step(tree, lemmas, until):
        pop_parents(tree)
        if not is_gathering(scores.pressures):
            restrict_to_parents(tree)
        choose_by_score(tree, scores)
        branch(tree)
        settle(tree, lemmas)
