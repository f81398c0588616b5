"""`walk`: local search by three rules in turns. It can find a model but never rule one out."""

from functools import partial

import numpy as np

from dppsz_cli.engines.engine import Engine, Sequential
from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.outlook import IDLE, STALLED, Outlook, promising
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import Progress, Slice, Statistics
from dppsz_cli.engines.walk.rules import ADDITIVE, PROBSAT, RULES, TRANSFER, WalkSearch
from dppsz_cli.switches import is_on

_LEAST_TURN = 2**24  # ticks; an easy formula is not worth a second walk's memory
_SETUP, _SETUP_PER_LITERAL = 2**20, 20  # ticks that a rule with weights must have earned to start
# A rule's claim on the ticks, over that of one that has stalled or does not suit the formula.
_IF_IMPROVING, _IF_SUITED = {TRANSFER: 16, ADDITIVE: 16, PROBSAT: 8}, 100
_MOST_LITERALS = 2**20  # of a structured formula; a larger one is left to the walks of `learn`
_NEAR_A_MODEL, _STALLED_AT = 40, 8  # falsified clauses; the latter after …
_FAIR_TRIAL = 100  # … this many flips for each variable
_LONG_WALK = 2**29  # ticks; a walk stays near a model just as well where there is none
_PATIENT_WALK = 2**31  # ticks; a longer one sets a record now and then by chance alone
_WALK_AMONG_GATES = 2**26


def start(problem: Problem, formulas: Formulas) -> Engine:
    return Walks(problem, formulas)


class Walks(Engine):
    def __init__(self, problem: Problem, formulas: Formulas) -> None:
        self._problem, self._formulas, self._past_ticks = problem, formulas, 0
        self._rules = [_Rule(problem, name) for name in RULES if name == PROBSAT or is_on(name)]
        self._setup = _SETUP + _SETUP_PER_LITERAL * problem.literals
        self._left = 0.0  # the share of the variables that elimination has left, once that is known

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

    def review(self, run_ticks: int) -> Outlook:
        problem, shown = self._problem, self.progress
        if eliminated := self._formulas.take("eliminated"):
            self._take_over(eliminated)
        if problem.looks_random or not problem.is_auto:
            return promising(2)
        is_regular = problem.is_uniform or problem.is_scattered
        if problem.literals > _MOST_LITERALS and not is_regular:
            return IDLE
        has_had_its_trial = shown.steps >= _FAIR_TRIAL * problem.cnf.variables
        has_stalled = has_had_its_trial and shown.fewest_falsified >= _STALLED_AT
        if problem.is_uniform and not has_stalled:
            return promising(2)
        # Coming near a model means little where many variables are gates.
        if self._left > 1 / 2 and shown.is_improving and shown.fewest_falsified <= _NEAR_A_MODEL:
            patience = _PATIENT_WALK if self._left > 3 / 4 else _WALK_AMONG_GATES
            hope = self._left * patience / max(self.ticks, patience)
            return promising(2 * hope * hope)
        if self.ticks < _LONG_WALK and (problem.is_uniform or not has_stalled):
            return promising(1 / 2 if problem.is_uniform else 1 / 9)
        if problem.fits_trees or is_regular:
            return STALLED
        # Its copies of a large formula are not worth a token share, and `learn` has walks too.
        self._formulas.withdraw("eliminated")
        for rule in self._rules:
            rule.rest()
        return IDLE

    def _take_over(self, eliminated: Derived) -> None:
        """`transfer` starts again on these clauses."""
        self._formulas.withdraw("eliminated")
        for place, rule in enumerate(self._rules):
            if rule.name == TRANSFER and eliminated.cnf.clauses:
                self._past_ticks += rule.ticks
                self._rules[place] = _Rule(self._problem, TRANSFER, eliminated)
                self._rules[place].earned = rule.earned
        left = int(np.count_nonzero(np.bincount(eliminated.cnf.literals >> 1)))
        self._left = min(left / self._problem.cnf.variables, 1)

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

    def _claim(self, rule: "_Rule") -> int:
        if self._problem.looks_random:
            return _IF_SUITED if rule.name == PROBSAT else 1
        return _IF_IMPROVING[rule.name] if rule.is_improving or not rule.shown else 1


class _Rule:
    """Its walks have different seeds. Each gets all that a thread can do before the next starts."""

    def __init__(self, problem: Problem, name: str, simplified: Derived | None = None) -> None:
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
