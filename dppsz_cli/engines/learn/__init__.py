"""`learn`: conflict-driven clause learning, with rounds of simplification."""

from dppsz_cli.engines.engine import Engine, Problem, Sequential
from dppsz_cli.engines.learn.portfolio import Portfolio
from dppsz_cli.engines.learn.projected import ProjectedModels
from dppsz_cli.engines.learn.turns import LearningSearch, new_simplifier
from dppsz_cli.learning.learner import Learner


def start(problem: Problem) -> Engine:
    if problem.shown is not None:
        return ProjectedModels(problem, problem.shown)
    if problem.portfolio > 1:
        return Portfolio(problem)
    return Sequential(lambda: _alone(problem))


def _alone(problem: Problem) -> LearningSearch:
    return LearningSearch(problem, Learner(problem.cnf, new_simplifier(problem), problem.proof))
