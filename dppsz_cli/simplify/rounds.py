"""A round of simplification: each technique in turn, on its share of the ticks.

The opening, before the search, runs the cheap ones: it makes no clause longer, and hides no gate.
"""

from collections.abc import Generator, Iterator
from typing import Literal, NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf, literals_of, renumber
from dppsz_cli.jit import Array, Bools, kernel, room
from dppsz_cli.simplify.clauses import IRREDUNDANT, Clauses
from dppsz_cli.simplify.congruence import close_congruence
from dppsz_cli.simplify.eliminate import FROZEN, eliminate
from dppsz_cli.simplify.extension import ExtensionStack
from dppsz_cli.simplify.factor import factor
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.parity import solve_parities
from dppsz_cli.simplify.pigeon_proof import plan_reduction, reduction_steps
from dppsz_cli.simplify.pigeons import Pigeons
from dppsz_cli.simplify.store import Store, live_clauses, new_store, settle_units
from dppsz_cli.simplify.substitute import substitute
from dppsz_cli.simplify.subsume import drop_duplicate_binaries, subsume
from dppsz_cli.simplify.sweep import sweep
from dppsz_cli.switches import is_on

_MOST_EXTRA_CLAUSES = 16
_LEAST_TICKS = 2**22
_FIRST_SWEEP = 2**28
_TICKS_PER_LITERAL = 10  # for moving the clauses in and out
# The clauses that a new variable must save: in general, and in the opening of a large formula,
# where small savings hide more gates than they are worth.
_LEAST_GAIN, _CLEAR_GAIN = 1, 30
_FIRST_FACTORING = 2**27  # ticks, in the opening and the round after it
_MOST_CLOSURES = 4  # each finds the gates that the one before has brought to light
_FEW_LITERALS = 2**19  # literals; on larger formulas the opening does less


class Share(NamedTuple):
    of_search: float  # of its ticks since the round before
    per_literal: int  # where that is more


_PIGEONS, _PARITIES = Share(0.03, 30), Share(0.02, 50)
_CONGRUENCE, _SWEEPING = Share(0.05, 400), Share(0.1, 100)
_SUBSUMPTION = Share(0.02, 30)
_ELIMINATION = Share(0.10, 600)
_FACTORING = Share(0.03, 40)


class Simplifier:
    """`new_names` are the DIMACS numbers that new variables may take in the proof."""

    def __init__(self, log: Log | None, new_names: range, variables: int) -> None:
        self.rounds, self.variables, self.extension = 0, variables, ExtensionStack()
        self._log, self._new_names = log, new_names
        self._pigeons: Pigeons | None = None
        self._has_counted = False
        self._store: Store | None = None
        self._past_ticks = self._extra_clauses = self._search_ticks = self._literals = 0
        self._swept_up_to = 0
        self.notes: set[str] = set()  # for the user
        self.phases: Array = np.zeros(0, np.int8)  # for the variables that the last round left
        self.frozen: Array = np.zeros(0, np.int32)  # the next round must not eliminate these
        self.stage: Literal["opened", "eliminated"] | None = None  # at which it is pausing

    def recall(self, extension: ExtensionStack, rounds: int) -> None:
        """Go on after so many rounds. The bound of elimination doubles with every other one."""
        self.extension, self.rounds = extension, rounds
        self._extra_clauses = min(2 ** min(rounds // 2, 30) // 2, _MOST_EXTRA_CLAUSES)

    def snapshot(self) -> tuple[Cnf, ExtensionStack]:
        """During a round: a copy of the irredundant clauses, and the way back from their models."""
        assert self._store
        return _irredundant(self._store), self.extension.with_round_so_far(self._store)

    def break_off(self) -> None:
        """End the round here. The proof then has the clauses of a snapshot."""
        assert self._store
        store, self._store = self._store, None
        self._past_ticks += store.counters.ticks + _TICKS_PER_LITERAL * self._literals
        if self._log:
            self._log.end(store)

    @property
    def ticks(self) -> int:
        return self._past_ticks + (self._store.counters.ticks if self._store else 0)

    def run(
        self, clauses: Clauses, search_ticks: int
    ) -> Generator[None, None, tuple[Clauses, Array] | None]:
        """Pause now and then. Return what is left and its variables, or None if refuted."""
        variables = clauses.cnf.variables
        spare = self._new_names[: variables // 2 + 1024]
        store = self._store = new_store(clauses, len(spare))
        del clauses
        store.cnf.names[variables:] = np.arange(spare.start, spare.stop, spare.step)
        store.eliminability[self.frozen] = FROZEN
        if self._log:
            store.counters.is_proving = True
            self._log.begin(store)
        self._search_ticks, self._literals = search_ticks, int(store.counts.sum())
        for _ in self._techniques(store) if self.rounds else self._opening(store):
            if store.counters.refuted:
                break
            yield
            self.stage = None
        self._new_names = self._new_names[store.counters.variables - variables :]
        self.break_off()
        self.rounds, self.stage = self.rounds + 1, None
        return None if store.counters.refuted else self._leave(store)

    def _opening(self, store: Store) -> Iterator[None]:
        settle_units(store)
        yield
        if self._literals <= _FEW_LITERALS:
            yield from self._count_pigeons(store)
        yield from self._close_congruence(store)
        self.stage = "opened"
        yield
        # Strengthening hides some gates, and brings others to light.
        if self._literals <= _FEW_LITERALS:
            before = store.counters.clauses
            yield from subsume(store, 0, self._budget(_SUBSUMPTION))
            if store.counters.clauses > before:
                yield from self._substitute(store)
                yield from self._close_congruence(store)
        yield from self._sweep(store)
        yield from self._solve_parities(store)
        yield from self._factor(
            store, _LEAST_GAIN if self._literals <= _FEW_LITERALS else _CLEAR_GAIN
        )

    def _techniques(self, store: Store) -> Iterator[None]:
        settle_units(store)
        yield
        yield from self._count_pigeons(store)
        yield from self._close_congruence(store)
        if self.rounds == 1:  # elimination hides much of what sweeping could find
            yield from self._sweep(store, _FIRST_SWEEP)
        if self.rounds.bit_count() == 1 and self.rounds > 1:
            yield from self._solve_parities(store)
        if is_on("eliminate"):
            yield from eliminate(store, self._extra_clauses, self._budget(_ELIMINATION))
            _discard_stale_lemmas(store)
            yield from self._substitute(store)
        if self.rounds == 1:
            self.stage = "eliminated"
            yield
        is_complete = not store.is_touched[: store.counters.variables].any()
        yield from self._sweep(store)
        yield from self._factor(store, self._extra_clauses + _LEAST_GAIN)
        if is_complete or self.rounds % 2 == 0:
            self._extra_clauses = min(max(2 * self._extra_clauses, 1), _MOST_EXTRA_CLAUSES)

    def _close_congruence(self, store: Store) -> Iterator[None]:
        for _ in range(_MOST_CLOSURES):
            before = store.counters.clauses
            if is_on("congruence"):
                yield from close_congruence(store, self._budget(_CONGRUENCE))
            yield from self._substitute(store)
            if 10 * (store.counters.clauses - before) <= before:
                break

    def _sweep(self, store: Store, least_ticks: int = 0) -> Iterator[None]:
        if is_on("sweep") and store.counters.variables:
            before = store.counters.clauses
            yield from sweep(store, max(self._budget(_SWEEPING), least_ticks), self._swept_up_to)
            self._swept_up_to = int(store.cnf.names[store.counters.cursor])
            if store.counters.clauses > before:
                yield from self._substitute(store)

    def _solve_parities(self, store: Store) -> Iterator[None]:
        if is_on("parity") and self._may_define:
            before = store.counters.clauses
            yield from solve_parities(store, self._budget(_PARITIES), self._log, self.notes)
            if store.counters.clauses > before:
                yield from self._substitute(store)

    def _factor(self, store: Store, least_gain: int) -> Iterator[None]:
        if is_on("factor"):
            drop_duplicate_binaries(store)  # a copy would stay behind, and spoil later factors
            least_ticks = _FIRST_FACTORING if self.rounds < 2 else 0
            yield from factor(store, least_gain, max(self._budget(_FACTORING), least_ticks))

    def _substitute(self, store: Store) -> Iterator[None]:
        """Afterwards the units are settled, and the clauses that became equal are one."""
        settle_units(store)
        yield
        before = store.counters.clauses
        if is_on("substitute") and substitute(store) is not None:
            drop_duplicate_binaries(store)
            yield from subsume(store, before, self._budget(_SUBSUMPTION))
            settle_units(store)
        yield

    def _count_pigeons(self, store: Store) -> Iterator[None]:
        is_due = self._pigeons or not self._has_counted
        if not (is_due and is_on("pigeons") and self._may_define):
            return
        pigeons, was_kept = self._pigeons or Pigeons(store), self._pigeons is not None
        yield from pigeons.search(self._budget(_PIGEONS))
        store.counters.ticks += pigeons.counters.ticks
        pigeons.counters.ticks, self._has_counted, self._pigeons = 0, True, None
        if pigeons.outnumber_holes:
            yield from self._refute_by(pigeons, store)
        elif self._literals <= _FEW_LITERALS and not pigeons.is_exhausted:
            self._pigeons = pigeons
            if self._log and not was_kept:  # a later round's proof may rest on these
                self._log.spare(live_clauses(store, irredundant_only=True).cnf)
        yield

    def _refute_by(self, pigeons: Pigeons, store: Store) -> Iterator[None]:
        if self._log:
            pairs, lemmas = plan_reduction(pigeons.holes)
            if not self._log.admits("pigeons", lemmas):
                return
            yield from self._log.derive(
                store, reduction_steps(pigeons.holes, pairs, self._log.new_name)
            )
        store.counters.refuted = True

    @property
    def _may_define(self) -> bool:
        return not self._log or self._log.may_define

    def _budget(self, share: Share) -> int:
        opening = share.per_literal * self._literals + _LEAST_TICKS
        return max(int(share.of_search * self._search_ticks), opening)

    def _leave(self, store: Store) -> tuple[Clauses, Array]:
        """A variable that has a value and still occurs is kept, with a unit clause."""
        self.extension.save_round(store)
        clauses, units = live_clauses(store), store.trail[: store.counters.assigned]
        occurs = room(store.counters.variables, np.bool_)
        _mark_variables(clauses, occurs)
        cnf, tags = clauses.with_units(units[occurs[units >> 1]])
        kept = occurs.nonzero()[0].astype(np.int32)
        renumber(cnf.literals, occurs.cumsum(dtype=np.int32) - 1)
        self.variables, self.phases = len(kept), store.phases[kept]
        return Clauses(cnf._replace(variables=len(kept), names=cnf.names[kept]), tags), kept


def _irredundant(store: Store) -> Cnf:
    """A copy of those clauses, over all variables of the store."""
    variables, units = store.counters.variables, store.trail[: store.counters.assigned]
    cnf = live_clauses(store, irredundant_only=True).with_units(units).cnf
    names, origins = cnf.names[:variables].copy(), room(cnf.clauses, np.uint32)
    return cnf._replace(variables=variables, names=names, origins=origins)


@kernel
def _mark_variables(clauses: Clauses, occurs: Bools) -> None:
    for literal in clauses.cnf.literals:
        occurs[literal >> 1] = True


@kernel
def _discard_stale_lemmas(store: Store) -> None:
    for clause in range(store.counters.clauses):
        if store.tags[clause] != IRREDUNDANT:
            for literal in literals_of(store.cnf, clause):
                store.is_gone[clause] |= store.is_removed[literal >> 1]
