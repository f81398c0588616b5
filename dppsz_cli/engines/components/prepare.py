"""Simplifying a formula without changing its count."""

from collections.abc import Generator
from itertools import chain
from typing import NamedTuple

import numpy as np

from dppsz_cli.circuit.derivation import derive, new_deriver
from dppsz_cli.circuit.units import without_units
from dppsz_cli.formula import FALSE, FREE, TRUE, Cnf
from dppsz_cli.jit import Array
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.eliminate import ALWAYS, IF_DEFINED, NEVER, eliminate
from dppsz_cli.simplify.probe import probe_roots
from dppsz_cli.simplify.store import Store, live_clauses, new_store, settle_units

_LEAST_TICKS, _TICKS_PER_LITERAL = 2**22, 400


class Prepared(NamedTuple):
    cnf: Cnf  # over the same variables, and without units
    values: Array  # by variable: what the units say
    is_shown: Array  # of those that are left


def simplified(
    cnf: Cnf, is_shown: Array, is_weighted: Array
) -> Generator[int, None, Prepared | None]:
    """Yield the ticks of each step. Return None if there is no model.

    A hidden variable may always be eliminated. Where none is hidden, so may one without a weight
    that the others define, since it has one value in each of their models.
    """
    budget = _LEAST_TICKS + _TICKS_PER_LITERAL * len(cnf.literals)
    store, spent = new_store(Clauses.all_needed(cnf), 0), 0
    store.leave[:] = np.where(is_shown, NEVER if not is_shown.all() else IF_DEFINED, ALWAYS)
    store.leave[is_weighted] = NEVER
    settle_units(store)
    is_shown = _with_determined(store, is_shown, budget // 4)
    for _ in chain(probe_roots(store, budget // 4), eliminate(store, 0, budget)):
        yield store.tally.ticks - spent
        spent = store.tally.ticks
    settle_units(store)
    yield store.tally.ticks - spent
    if store.tally.refuted:
        return None
    is_shown = _with_determined(store, is_shown, budget // 4)
    # A full store leaves units unsettled, and the counter must meet none.
    cnf = live_clauses(store).with_units(store.trail[: store.tally.assigned]).cnf
    left, units = without_units(cnf._replace(origins=np.zeros(cnf.clauses, np.uint32)))
    if not left.lengths.all():
        return None
    values = np.full(cnf.variables, FREE, np.int8)
    values[units >> 1] = np.where(units & 1, FALSE, TRUE)
    return Prepared(left, values, is_shown & (values == FREE) & ~store.is_removed)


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
