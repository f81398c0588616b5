"""Several searches of different temper, which swap their best clauses between epochs.

What each one sees depends on their number and on the epochs, never on the threads.
"""

from functools import partial

from dppsz_cli.cdcl.modes import Temper
from dppsz_cli.engines.engine import Engine, Problem, Progress, Sequential, Slice, Statistics
from dppsz_cli.engines.learn.exchange import Trader
from dppsz_cli.engines.learn.turns import LearningSearch

_TEMPERS = Temper(focused=6), Temper(stable=6), Temper()


class Portfolio(Engine):
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._learners: dict[int, Trader] = {}
        self._members = [
            Sequential(partial(self._start, seat)) for seat in range(problem.portfolio)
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
        steps, core_clauses = sum(own.steps for own in each), sum(own.core_clauses for own in each)
        return Progress(steps, core_clauses, notes=each[0].notes)

    def plan(self, ticks: int) -> list[Slice]:
        for seat, sender in sorted(self._learners.items()):
            for other, receiver in self._learners.items():
                receiver.inbox += sender.outbox * (other != seat)
            sender.outbox.clear()
        share = -(-ticks // len(self._members))
        return [part for member in self._members for part in member.plan(share)]

    def _start(self, seat: int) -> LearningSearch:
        self._learners[seat] = Trader(self._problem, _TEMPERS[seat % len(_TEMPERS)], seat)
        return LearningSearch(self._problem, self._learners[seat])
