"""Chains of slices on threads."""

import threading
import time
from dataclasses import dataclass

from dppsz_cli.engines.engine import Engine
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import EXHAUSTED, Progress, Slice
from dppsz_cli.schedule.driver import drive
from dppsz_cli.schedule.runners import Threads
from dppsz_cli.schedule.team import Team
from tests.support import cnf_of


class Chain:
    pass


SLOW, FAST = Chain(), Chain()


@dataclass
class Step(Slice):
    chain: object = None
    work: object = None
    answer: object = None

    def run(self, halted):
        return self.work()

    def absorb(self, outcome):
        return self.answer


def test_the_slices_of_a_chain_never_overlap():
    runner, events = Threads(lambda: False, 4), []

    def step(number):
        return Step(SLOW, lambda: (events.append(number), time.sleep(0.01), events.append(number)))

    for outcomes in [runner.outcomes([step(number)]) for number in range(4)]:
        list(outcomes)
    runner.close()
    assert events == [0, 0, 1, 1, 2, 2, 3, 3]


def test_a_search_does_not_wait_for_the_end_of_an_epoch():
    """One chain's first slice ends only once the other's second has run."""
    has_run, waited = threading.Event(), []
    epochs = [
        [Step(SLOW, lambda: waited.append(has_run.wait(20))), Step(FAST, int)],
        [Step(FAST, has_run.set, EXHAUSTED)],
    ]

    class Scripted(Engine):
        ticks, statistics, progress = 0, None, Progress()

        def plan(self, ticks):
            return epochs.pop(0) if epochs else []

    team = Team(Problem(cnf_of([[1]]), 1), ["learn"])
    team.enlist("learn", Scripted())
    assert list(drive(team, Threads(lambda: False, 2)))[-1] is EXHAUSTED and waited == [True]
