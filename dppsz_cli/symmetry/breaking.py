"""Breaking symmetry: on a graph by lex-leader clauses, and otherwise by fixing orbits.

The latter goes in rounds, each on what the units of the one before have left. On a graph it gains
little, since fixing a few edges uses up the group.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from dppsz_cli.circuit.units import without_units
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.formula import Cnf, Formula, normalize
from dppsz_cli.jit import Array
from dppsz_cli.symmetry.lex_leader import lex_leader
from dppsz_cli.symmetry.points import Points
from dppsz_cli.symmetry.rounds import OrbitStep, Round
from dppsz_cli.symmetry.witnesses import lemmas_of

# Ticks: for a first look, for each wide symmetry that is found, and in all.
_FIRST, _FIRST_PER_LITERAL = 2**23, 200
_EARNED, _EARNED_PER_LITERAL, _MOST_TICKS = 2**22, 100, 2**32
_TICKS_PER_LITERAL = 20  # between two rounds
_WORTH_BREAKING = 16  # the product of the orbits' sizes, which is about what the search saves


class Breaker:
    """Lex-leader clauses need `new_names`, and no proof can have them."""

    def __init__(
        self, cnf: Cnf, proof: StepBuffer | None = None, new_names: range = range(0)
    ) -> None:
        self._cnf, self._proof, self._new_names = cnf, proof, range(0) if proof else new_names
        self._first_look = _FIRST + _FIRST_PER_LITERAL * len(cnf.literals)
        self.vertices = 0  # of a graph that the symmetries permute
        self._round: Round | None = None
        self._past_ticks, self._wide_finds, self._saving = 0, 0, 1
        self.orbits = 0  # that were broken

    @property
    def ticks(self) -> int:
        return self._past_ticks + (self._round.ticks if self._round else 0)

    @property
    def is_promising(self) -> bool:
        return self._wide_finds > 0

    @property
    def _allowed(self) -> int:
        earned = self._wide_finds * (_EARNED + _EARNED_PER_LITERAL * len(self._cnf.literals))
        return min(self._first_look + earned, _MOST_TICKS)

    @property
    def is_worthwhile(self) -> bool:
        return self._saving >= _WORTH_BREAKING

    def run(self) -> Generator[None, None, Cnf | None]:
        """Pause now and then. None if there is too little to break: then drop the lemmas."""
        cnf, units = self._cnf, list[Array]()
        while True:
            self._past_ticks += _TICKS_PER_LITERAL * len(cnf.literals)
            rest, true = without_units(cnf)
            if not rest.lengths.all():
                return self._contradiction()
            units.append(cnf.to_dimacs(true))
            cnf = normalize(rest.as_formula()) if len(true) or len(units) > 1 else rest
            is_stale = len(units) > 1 and not len(true)
            if is_stale or not cnf.clauses or self.ticks >= self._allowed:
                return self._result(cnf.as_formula(), np.concatenate(units))
            before, round_ = self.orbits, Round(cnf)
            self._round = round_
            if len(units) == 1 and (groups := (yield from round_.points())):
                self.vertices = len(groups[0].star)
                if self._new_names:
                    return self._with_lex_leader(cnf, groups, units[0])
            self._first_look += round_.ticks_for_points
            yield from self._work_on(round_)
            if round_.is_refuted:
                return self._contradiction()
            if self.orbits == before and not self.is_worthwhile:
                return None
            cnf = _with_results(round_)

    def _work_on(self, round_: Round) -> Iterator[None]:
        earlier_finds = self._wide_finds
        for step in round_.steps():
            self._wide_finds = earlier_finds + round_.wide_finds
            if step and len(step.others):
                self._take(round_.cnf, step)
            if self.ticks >= self._allowed:
                break
            yield
        self._past_ticks, self._round = self.ticks, None

    def _take(self, cnf: Cnf, step: OrbitStep) -> None:
        self.orbits += 1
        if step.orbit.is_wide:
            self._saving = min(self._saving * (len(step.others) + 1), _WORTH_BREAKING)
        if self._proof:
            for numbers in lemmas_of(cnf, step):
                self._proof.log(numbers)

    def _with_lex_leader(self, cnf: Cnf, groups: list[Points], units: Array) -> Cnf | None:
        chains, given = lex_leader(cnf, groups, self._new_names), cnf.as_formula()
        self.orbits, self._saving = sum(len(own.star) - 1 for own in groups), _WORTH_BREAKING
        return self._result(given.joined(Formula.from_clauses(chains)), units)

    def _contradiction(self) -> Cnf | None:
        return self._result(Formula.from_clauses([]), self._cnf.names[0] * np.array([1, -1]))

    def _result(self, clauses: Formula, units: Array) -> Cnf | None:
        if not self.is_worthwhile:
            return None
        variables = max(clauses.variables, int(self._cnf.names[-1]))
        whole = replace(clauses, variables=variables).assuming(tuple(units.tolist()))
        if self._proof:  # even those that it has: `learn` will delete them
            self._proof.log(with_zeros(whole.literals, whole.starts))
        return normalize(whole)


def _with_results(round_: Round) -> Cnf:
    cnf, units = round_.cnf, round_.units
    cuts = np.concatenate([np.zeros((0, 2), np.int32), *round_.cuts])
    lengths = np.repeat([2, 1], [len(cuts), len(units)])
    starts = np.append(cnf.starts, cnf.starts[-1] + lengths.cumsum()).astype(np.uint32)
    literals = np.concatenate([cnf.literals, cuts.ravel(), units]).astype(np.uint32)
    return cnf._replace(literals=literals, starts=starts, origins=starts[1:])
