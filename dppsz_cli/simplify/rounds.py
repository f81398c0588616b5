"""A round of simplification: each technique in turn, on the ticks that `effort` gives it.

The opening runs only the linear ones: it makes no clause longer, and hides no gate that is read.
"""

from collections.abc import Callable, Generator, Iterator
from typing import Literal

import numpy as np

from dppsz_cli.formula import Cnf, renumber
from dppsz_cli.jit import Array, Bools, kernel, room
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.collection import dissolved
from dppsz_cli.simplify.congruence import close_congruence
from dppsz_cli.simplify.effort import SHARES, Delay
from dppsz_cli.simplify.eliminate import FROZEN, eliminate
from dppsz_cli.simplify.extension import ExtensionStack
from dppsz_cli.simplify.factor import factor
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.parity import solve_parities
from dppsz_cli.simplify.pigeons import Counting
from dppsz_cli.simplify.store import Store, live_clauses
from dppsz_cli.simplify.substitute import substitute
from dppsz_cli.simplify.subsume import drop_duplicate_binaries, subsume
from dppsz_cli.simplify.sweep import sweep
from dppsz_cli.simplify.unread import remove_unread
from dppsz_cli.simplify.workspace import Workspace
from dppsz_cli.switches import is_on

# Elimination may add so many clauses for a variable. That can spoil a small formula, so the search
# must have earned each.
_MOST_EXTRA_CLAUSES, _TICKS_PER_EXTRA_CLAUSE = 16, 2**26
_TICKS_PER_LITERAL = 10  # for moving the clauses in and out
# The clauses that a new variable must save: in general, and before elimination in a large formula,
# where small savings hide more gates than they are worth.
_LEAST_GAIN, _CLEAR_GAIN = 1, 30
_MOST_CLOSURES = 4  # each finds the gates that the one before has brought to light
_FEW_LITERALS = 2**19


class Simplifier:
    """`new_names` are the DIMACS numbers that new variables may take in the proof."""

    def __init__(self, log: Log | None, new_names: range, variables: int) -> None:
        self.rounds, self.variables, self.extension = 0, variables, ExtensionStack()
        self._log, self._new_names = log, new_names
        self._delays = {name: Delay() for name in SHARES}
        self._search_ticks = self._all_search_ticks = 0  # the first since the round before
        self._counting = Counting()
        self._work: Workspace | None = None
        self._past_ticks = self._extra_clauses = self._literals = self._swept_up_to = 0
        self.notes: set[str] = set()  # for the user, as is the next
        self.technique = ""  # at work
        self.phases: Array = np.zeros(0, np.int8)  # for the variables that the last round left
        self.frozen: Array = np.zeros(0, np.int32)  # the next round must not eliminate these
        self.stage: Literal["opened", "eliminated"] | None = None  # at which it is pausing

    def recall(self, extension: ExtensionStack, rounds: int) -> None:
        """Go on after so many rounds. The bound of elimination doubles with every other one."""
        self.extension, self.rounds = extension, rounds
        self._extra_clauses = min(2 ** min(rounds // 2, 30) // 2, _MOST_EXTRA_CLAUSES)

    @property
    def ticks(self) -> int:
        return self._past_ticks + (self._work.counters.ticks if self._work else 0)

    def run(
        self, clauses: Clauses, search_ticks: int
    ) -> Generator[None, None, tuple[Clauses, Array] | None]:
        """Pause now and then. Return what is left and its variables, or None if refuted."""
        variables = clauses.cnf.variables
        spare = self._new_names[: variables // 2 + 1024 if self.rounds else 0]
        work = self._work = Workspace(clauses, spare, self._log)
        del clauses
        work.store.eliminability[self.frozen] = FROZEN
        self._literals, self._search_ticks = int(work.store.counts.sum()), search_ticks
        self._all_search_ticks += search_ticks
        for _ in self._techniques(work) if self.rounds else self._opening(work):
            if work.counters.refuted:
                break
            yield
            self.stage = None
        self._new_names = self._new_names[work.counters.variables - variables :]
        self.break_off()
        self.rounds, self.stage, self.technique = self.rounds + 1, None, ""
        return None if work.counters.refuted else self._leave(work.store)

    def snapshot(self) -> tuple[Cnf, ExtensionStack]:
        """During a round: a copy of the irredundant clauses, and the way back from their models."""
        assert self._work
        return _irredundant(self._work.store), self.extension.with_round_so_far(self._work.store)

    def break_off(self) -> None:
        """End the round here. The proof then has the clauses of a snapshot."""
        assert self._work
        work, self._work = self._work, None
        self._past_ticks += work.counters.ticks + _TICKS_PER_LITERAL * self._literals
        if self._log:
            self._log.end(work.store)

    def _opening(self, work: Workspace) -> Iterator[None]:
        yield from work.settle_units()
        if self._literals <= _FEW_LITERALS:  # even merging equal variables can hide them
            yield from self._paid(work, "pigeons", lambda: self._counting.count(work, True))
        if is_on("unread"):
            self.technique = "unread"
            work.allow(0)
            yield from remove_unread(work)
            if 4 * work.counters.finds > work.counters.clauses:
                work.collect()
        yield from self._close_congruence(work)
        self.stage = "opened"
        yield

    def _techniques(self, work: Workspace) -> Iterator[None]:
        is_first, is_small = self.rounds == 1, self._literals <= _FEW_LITERALS
        yield from work.settle_units()
        yield from self._paid(work, "pigeons", lambda: self._counting.count(work, is_small))
        if is_first and is_small:  # strengthening hides some gates, and brings others to light
            yield from self._subsume(work)
            yield from self._substitute(work)
        if not is_first or is_small:
            yield from self._close_congruence(work)
        if is_first:  # elimination hides much of what these could find
            yield from self._paid(work, "sweep", lambda: self._sweep(work))
        if self.rounds.bit_count() == 1:
            yield from self._paid(work, "parity", lambda: solve_parities(work, self.notes))
        if is_first:
            yield from self._factor(work, _LEAST_GAIN if is_small else _CLEAR_GAIN)
        if is_on("eliminate"):
            self._begin(work, "eliminate")
            if (yield from eliminate(work, self._extra_clauses)) or self.rounds % 2 == 0:
                self._raise_bound()
            yield from self._substitute(work)
        if is_first:
            self.stage = "eliminated"
            yield
        else:
            yield from self._paid(work, "sweep", lambda: self._sweep(work))
        if is_small or not is_first:  # the search has not yet earned a second index of a large one
            yield from self._factor(work, self._extra_clauses + _LEAST_GAIN)

    def _raise_bound(self) -> None:
        wanted = min(max(2 * self._extra_clauses, 1), _MOST_EXTRA_CLAUSES)
        if wanted * _TICKS_PER_EXTRA_CLAUSE <= self._all_search_ticks:
            self._extra_clauses = wanted

    def _paid(
        self, work: Workspace, name: str, technique: Callable[[], Iterator[None]]
    ) -> Iterator[None]:
        """Run a technique if it is due, and follow up the equivalences and units that it adds."""
        delay, before = self._delays[name], work.counters.added
        is_due = is_on(name) and self.rounds >= delay.due_in_round
        lacks_names = SHARES[name].defines and self._log and not self._log.may_define
        if is_due and work.counters.variables and not lacks_names:
            self._begin(work, name)
            yield from technique()
            delay.settle(work.counters.finds > 0, self.rounds)
            yield
            if work.counters.added > before and name != "factor":
                yield from self._substitute(work)

    def _begin(self, work: Workspace, name: str) -> None:
        self.technique = name
        work.allow(SHARES[name].budget(self._search_ticks, int(work.store.counts.sum())))

    def _close_congruence(self, work: Workspace) -> Iterator[None]:
        for _ in range(_MOST_CLOSURES):
            clauses, before = work.counters.clauses, work.counters.added
            yield from self._paid(work, "congruence", lambda: close_congruence(work))
            if work.counters.added == before:  # the clauses may have equivalences of their own
                yield from self._substitute(work)
            if 10 * (work.counters.added - before) <= clauses:
                break

    def _sweep(self, work: Workspace) -> Iterator[None]:
        yield from sweep(work, self._swept_up_to)
        self._swept_up_to = int(work.store.cnf.names[work.counters.cursor])

    def _factor(self, work: Workspace, least_gain: int) -> Iterator[None]:
        def steps() -> Iterator[None]:
            drop_duplicate_binaries(work.store)  # a copy would stay behind, and spoil later factors
            return factor(work, least_gain)

        return self._paid(work, "factor", steps)

    def _subsume(self, work: Workspace) -> Iterator[None]:
        self._begin(work, "subsume")
        return subsume(work)

    def _substitute(self, work: Workspace) -> Iterator[None]:
        """Afterwards the units are settled, and the clauses that became equal are one."""
        self.technique = "substitute"
        yield from work.settle_units()
        yield
        work.counters.subsumed = work.counters.clauses
        if is_on("substitute") and substitute(work) is not None:
            drop_duplicate_binaries(work.store)
            yield from self._subsume(work)
            yield from work.settle_units()
        yield

    def _leave(self, store: Store) -> tuple[Clauses, Array]:
        """A variable that has a value and still occurs is kept, with a unit clause."""
        self.extension.save_round(store)
        clauses, units = dissolved(store), store.trail[: store.counters.assigned]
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
