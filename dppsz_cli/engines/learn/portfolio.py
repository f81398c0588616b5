"""Several searches of different configuration, which swap their best clauses between epochs.

What each one sees depends on their number and on the epochs, never on the threads.
"""

from functools import partial

from dppsz_cli.cdcl.modes import Configuration
from dppsz_cli.engines.engine import Engine, Problem, Progress, Sequential, Slice, Statistics
from dppsz_cli.engines.learn.exchange import PortfolioWorker
from dppsz_cli.engines.learn.search import LearningSearch

_CONFIGURATIONS = Configuration(focused=6), Configuration(stable=6), Configuration()


class Portfolio(Engine):
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._learners: dict[int, PortfolioWorker] = {}
        self._members = [
            Sequential(partial(self._start, number)) for number in range(problem.portfolio)
        ]

    @property
    def ticks(self) -> int:
        return sum(member.ticks for member in self._members)

    @property
    def statistics(self) -> Statistics:
        each = [member.statistics for member in self._members if member.statistics]
        if not each:
            return {}
        totals: Statistics = {key: sum(int(own[key]) for own in each) for key in each[0]}
        return {**totals, "variables_left": min(own["variables_left"] for own in each)}

    @property
    def progress(self) -> Progress:
        each = [member.progress for member in self._members]
        steps = sum(own.steps for own in each)
        tier1_clauses = sum(own.tier1_clauses for own in each)
        return Progress(steps, tier1_clauses, notes=each[0].notes)

    def plan(self, ticks: int) -> list[Slice]:
        for number, sender in sorted(self._learners.items()):
            for other, receiver in self._learners.items():
                receiver.inbox += sender.outbox * (other != number)
            sender.outbox.clear()
        share = -(-ticks // len(self._members))
        return [part for member in self._members for part in member.plan(share)]

    def _start(self, number: int) -> LearningSearch:
        self._learners[number] = PortfolioWorker(
            self._problem, _CONFIGURATIONS[number % len(_CONFIGURATIONS)], number
        )
        return LearningSearch(self._problem, self._learners[number])
