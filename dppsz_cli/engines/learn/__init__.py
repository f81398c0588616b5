"""`learn`: conflict-driven clause learning, with rounds of simplification."""

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.engines.engine import Engine, Problem, Sequential
from dppsz_cli.engines.learn.listing import ModelListing
from dppsz_cli.engines.learn.portfolio import Portfolio
from dppsz_cli.engines.learn.search import LearningSearch, new_simplifier


def start(problem: Problem) -> Engine:
    if problem.goal.is_exhaustive:
        return ModelListing(problem)
    if problem.portfolio > 1:
        return Portfolio(problem)
    return Sequential(lambda: _alone(problem))


def _alone(problem: Problem) -> LearningSearch:
    learner = Learner(problem.cnf, new_simplifier(problem), problem.proof, seed=problem.seed)
    return LearningSearch(problem, learner)
