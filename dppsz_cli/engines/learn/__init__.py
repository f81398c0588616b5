"""`learn`: conflict-driven clause learning, with rounds of simplification."""

from dppsz_cli.engines.engine import Engine, Problem, Resumable
from dppsz_cli.engines.learn.alone import Alone
from dppsz_cli.engines.learn.listing import ModelListing
from dppsz_cli.engines.learn.restartable import Restartable
from dppsz_cli.jit.clock import loading


def start(problem: Problem) -> Engine:
    if problem.goal.is_exhaustive:
        return ModelListing(problem)
    return Restartable(problem, _start_searches)


def _start_searches(problem: Problem) -> Resumable:
    if not problem.has_portfolio:
        return Alone(problem)
    with loading.under_way():
        from dppsz_cli.engines.learn.portfolio import Portfolio

    return Portfolio(problem)
