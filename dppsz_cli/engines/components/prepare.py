"""Simplifying a formula without changing its count."""

from collections.abc import Generator, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from dppsz_cli.circuit.derivation import derive, new_deriver
from dppsz_cli.circuit.units import without_units
from dppsz_cli.engines.components.backbones import find_backbones, find_defined
from dppsz_cli.engines.components.linear import solve_linear_parts
from dppsz_cli.engines.components.long_clauses import with_short_clauses
from dppsz_cli.engines.problem import Problem
from dppsz_cli.exact import product
from dppsz_cli.formula import FREE, Cnf, renumber
from dppsz_cli.jit import Array
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.eliminate import ELIMINABLE, FROZEN, IF_DEFINED, eliminate
from dppsz_cli.simplify.probe import probe_roots
from dppsz_cli.simplify.store import Store, live_clauses
from dppsz_cli.simplify.substitute import substitute
from dppsz_cli.simplify.workspace import Workspace

_LEAST_TICKS, _TICKS_PER_LITERAL = 2**22, 400
_QUESTION_TICKS = 2**26
_EXTRA_CLAUSES = 8, 32, 128
_LEAST_PROGRESS, _WORTH_GROWING = 0.9, 0.6  # shares of the variables that stay


class Prepared(NamedTuple):
    cnf: Cnf  # without units, and with only the variables that occur
    is_shown: Array
    weights: dict[int, tuple[int, int]]
    factor: int  # by which its count falls short


Steps = Generator[int, None, Prepared | None]


class Preparation:
    """Its methods yield the ticks of each step, and return None if there is no model."""

    def __init__(self, problem: Problem) -> None:
        cnf = problem.cnf
        self._work = Workspace(Clauses.all_irredundant(cnf))
        self._budget = _LEAST_TICKS + _TICKS_PER_LITERAL * len(cnf.literals)
        self._is_shown = (
            np.ones(cnf.variables, np.bool_) if problem.shown is None else problem.shown.copy()
        )
        self._weights, self._factor, self._spent = dict(problem.weights), 1, 0

    @property
    def _store(self) -> Store:
        return self._work.store

    def quickly(self) -> Steps:
        yield from self._metered(self._reduce())
        return self._result()

    def thoroughly(self) -> Steps:
        """Use the costly techniques, once `quickly` has run."""
        backbones = yield from find_backbones(self._live(), _QUESTION_TICKS + self._budget)
        if backbones is None:
            return None
        self._work.add(backbones[:, None].tolist())
        prepared = yield from self.quickly()
        if prepared and not prepared.is_shown.all():
            prepared = yield from self._with_fewer_hidden(prepared)
        if prepared and not prepared.is_shown.all():
            is_shown = yield from find_defined(prepared.cnf, prepared.is_shown, _QUESTION_TICKS)
            prepared = prepared._replace(is_shown=is_shown)
        return prepared

    def _with_fewer_hidden(self, mild: Prepared) -> Steps:
        """Hidden variables hold parts together. If most can go, that is worth many more clauses."""
        latest = mild
        for extra_clauses in _EXTRA_CLAUSES:
            yield from self._metered(self._eliminate(extra_clauses))
            if (result := self._result()) is None:
                return None
            before, latest = latest.cnf.variables, result
            if latest.cnf.variables > _LEAST_PROGRESS * before:
                break
        return latest if latest.cnf.variables <= _WORTH_GROWING * mild.cnf.variables else mild

    def _metered(self, steps: Iterator[None]) -> Iterator[int]:
        for _ in chain(steps, [None]):
            yield self._store.counters.ticks - self._spent
            self._spent = self._store.counters.ticks

    def _live(self) -> Cnf:
        """With the units."""
        return (
            live_clauses(self._store)
            .with_units(self._store.trail[: self._store.counters.assigned])
            .cnf
        )

    def _reduce(self) -> Iterator[None]:
        """A hidden variable may always be eliminated. Where none is hidden, so may one without a
        weight that the others define, since it has one value in each of their models.
        """
        work = self._work
        yield from work.settle_units()
        work.allow(self._budget // 4)
        yield from probe_roots(work)
        yield from work.settle_units()
        if not work.counters.refuted and (representatives := substitute(work)) is not None:
            self._merge(representatives)
        self._factor_out_equal_weights()
        is_plain = ~np.isin(np.arange(len(self._is_shown)), list(self._weights))
        yield from work.settle_units()
        yield from solve_linear_parts(work, self._is_shown, is_plain)
        store = work.store
        is_left = (store.values[::2] == FREE) & ~store.is_removed
        is_left &= store.counts.reshape(-1, 2).any(axis=1)
        store.eliminability[:] = np.where(
            self._is_shown, IF_DEFINED if self._is_shown[is_left].all() else FROZEN, ELIMINABLE
        )
        store.eliminability[list(self._weights)] = FROZEN
        yield from self._eliminate(0)

    def _eliminate(self, extra_clauses: int) -> Iterator[None]:
        self._work.allow(self._budget)
        yield from eliminate(self._work, extra_clauses)
        yield from self._work.settle_units()

    def _result(self) -> Prepared | None:
        if self._store.counters.refuted:
            return None
        whole = self._live()
        cnf, units = without_units(whole._replace(origins=np.zeros(whole.clauses, np.uint32)))
        if not cnf.lengths.all():
            return None
        occurs = np.bincount(cnf.literals >> 1, minlength=cnf.variables) > 0
        is_free = self._is_shown & ~occurs & ~self._store.is_removed
        is_free[units >> 1] = False
        values = {literal >> 1: literal & 1 for literal in units.tolist()}
        numbers, weights, factors = occurs.cumsum(dtype=np.int32) - 1, {}, [self._factor]
        for variable, pair in self._weights.items():
            if occurs[variable]:
                weights[int(numbers[variable])] = pair
            else:
                factors.append(pair[values[variable]] if variable in values else sum(pair))
                is_free[variable] = False
        is_shown = _with_determined(self._store, self._is_shown, self._budget // 4)[occurs]
        renumber(literals := cnf.literals.copy(), numbers)
        cnf = cnf._replace(variables=len(is_shown), literals=literals, names=cnf.names[occurs])
        cnf, is_shown = with_short_clauses(cnf, is_shown)
        return Prepared(cnf, is_shown, weights, product(factors) << int(is_free.sum()))

    def _merge(self, representatives: Array) -> None:
        """Each takes over the weights of its class, and is shown if any of it is."""
        heirs = representatives[::2]
        self._is_shown[heirs[self._is_shown] >> 1] = True
        for variable in [v for v in self._weights if heirs[v] >> 1 != v]:
            heir, own = int(heirs[variable]), self._weights.pop(variable)
            if_true, if_false = self._weights.get(heir >> 1, (1, 1))
            self._weights[heir >> 1] = if_true * own[heir & 1], if_false * own[~heir & 1]

    def _factor_out_equal_weights(self) -> None:
        equal = [v for v, (if_true, if_false) in self._weights.items() if if_true == if_false]
        self._factor = product([*(self._weights.pop(v)[0] for v in equal), self._factor])


def _with_determined(store: Store, is_shown: Array, ticks: int) -> Array:
    """Showing what the shown variables determine changes no count, and frees the order."""
    if is_shown.all():
        return is_shown
    cnf, sequence = live_clauses(store).cnf, np.argsort(~is_shown, kind="stable")
    found = derive(new_deriver(cnf, allows_one_sided=False), sequence, cnf.variables, ticks)
    if found is None:
        return is_shown
    is_guessed = np.isin(found.order, found.inputs) & ~is_shown[found.order]
    wider: Array = is_shown.copy()
    wider[found.order[~np.logical_or.accumulate(is_guessed)]] = True
    return wider
