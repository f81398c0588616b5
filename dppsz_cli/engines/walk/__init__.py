"""`walk`: local search by three rules in turns. It can find a model but never rule one out."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from dppsz_cli.engines.engine import Engine, Problem, Progress, Sequential, Slice, Statistics
from dppsz_cli.engines.looks import is_scattered, is_uniform
from dppsz_cli.engines.walk.rules import ADDITIVE, PROBSAT, RULES, TRANSFER, WalkSearch
from dppsz_cli.switches import is_on

if TYPE_CHECKING:
    from dppsz_cli.simplify.rounds import Simplified

_LEAST_TURN = 2**24  # ticks; an easy formula is not worth a second walk's memory
_SETUP, _SETUP_PER_LITERAL = 2**20, 20  # ticks that a rule with weights must have earned to start
# A rule's claim on the ticks, over that of one that has stalled or does not suit the formula.
_IF_IMPROVING, _IF_SUITED = {TRANSFER: 16, ADDITIVE: 16, PROBSAT: 8}, 100


def start(problem: Problem) -> Engine:
    return Walks(problem)


class Walks(Engine):
    def __init__(self, problem: Problem) -> None:
        self._problem, self._past_ticks, cnf = problem, 0, problem.cnf
        self._rules = [_Rule(problem, name) for name in RULES if name == PROBSAT or is_on(name)]
        self._looks_random = is_uniform(cnf.lengths) and is_scattered(cnf)
        self._setup = _SETUP + _SETUP_PER_LITERAL * len(cnf.literals)

    @property
    def ticks(self) -> int:
        return self._past_ticks + sum(rule.ticks for rule in self._rules)

    @property
    def statistics(self) -> Statistics:
        if not (begun := [rule for rule in self._rules if rule.shown]):
            return {}
        best, shown = min(begun, key=lambda rule: rule.fewest_falsified), self.progress
        return {"flips": shown.steps, "fewest_falsified": shown.fewest_falsified, "rule": best.name}

    @property
    def progress(self) -> Progress:
        each = [own for rule in self._rules for own in rule.shown]
        return Progress(
            sum(own.steps for own in each),
            fewest_falsified=min((own.fewest_falsified for own in each), default=0),
            is_improving=any(rule.is_improving for rule in self._rules if rule.name != PROBSAT),
        )

    def take_over(self, simplified: "Simplified") -> int:
        """`transfer` starts again on these clauses. Return how many variables they have."""
        for place, rule in enumerate(self._rules):
            if rule.name == TRANSFER and simplified.cnf.clauses:
                self._past_ticks += rule.ticks
                self._rules[place] = _Rule(self._problem, TRANSFER, simplified)
                self._rules[place].earned = rule.earned
        return int(np.count_nonzero(np.bincount(simplified.cnf.literals >> 1)))

    def plan(self, ticks: int) -> list[Slice]:
        return self.plan_within(ticks, ticks)

    def plan_within(self, ticks: int, epoch: int) -> list[Slice]:
        claims, slices = [self._claim(rule) for rule in self._rules], list[Slice]()
        waiting = 0  # until a rule can start, probSAT has its ticks, since that one always can
        for rule, claim in reversed([*zip(self._rules, claims, strict=True)]):
            own = -(-ticks * claim // sum(claims))
            rule.earned += own
            if rule.name == PROBSAT or rule.earned >= self._setup:
                slices += rule.plan(own + waiting * (rule.name == PROBSAT), epoch)
            else:
                waiting += own
        return slices

    def rest(self) -> None:
        for rule in self._rules:
            rule.rest()

    def _claim(self, rule: "_Rule") -> int:
        if self._looks_random:
            return _IF_SUITED if rule.name == PROBSAT else 1
        return _IF_IMPROVING[rule.name] if rule.is_improving or not rule.shown else 1


class _Rule:
    """Its walks have different seeds. Each gets all that a thread can do before the next starts."""

    def __init__(self, problem: Problem, name: str, simplified: "Simplified | None" = None) -> None:
        seeds = ((problem.seed + (number << 32)) % 2**64 for number in range(problem.walks))
        self._walks = [
            Sequential(partial(WalkSearch, problem.cnf, name, seed, simplified)) for seed in seeds
        ]
        self.name, self.earned = name, 0

    @property
    def ticks(self) -> int:
        return sum(walk.ticks for walk in self._walks)

    @property
    def shown(self) -> list[Progress]:
        return [walk.progress for walk in self._walks if walk.statistics]

    @property
    def fewest_falsified(self) -> int:
        return min(own.fewest_falsified for own in self.shown)

    @property
    def is_improving(self) -> bool:
        return any(own.is_improving for own in self.shown)

    def plan(self, ticks: int, epoch: int) -> list[Slice]:
        turn = max(-(-epoch // len(self._walks)), _LEAST_TURN)
        turns = (min(turn, left) for left in range(max(ticks, 1), 0, -turn))
        return [
            part for walk, own in zip(self._walks, turns, strict=False) for part in walk.plan(own)
        ]

    def rest(self) -> None:
        for walk in self._walks:
            walk.rest()
