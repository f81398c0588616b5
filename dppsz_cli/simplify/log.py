"""A round's steps in the proof: all that it added, and then the deletions."""

from collections.abc import Iterable, Iterator

import numpy as np

from dppsz_cli.formats.numbers import DELETE, as_deletions, with_zeros
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array
from dppsz_cli.knowledge import digests_of
from dppsz_cli.simplify.store import Store, all_clauses

MOST_LEMMAS = 2**22  # of one argument about pigeons or parities
TICKS_PER_LEMMA = 1000


class Log:
    """`own_names` are for variables that only the proof has.

    `shared` has the clauses that other searches' lemmas rest on. Those are never deleted. Nor
    are the clauses that a round starts from, if it `spares_input`: a portfolio still has them.
    """

    def __init__(
        self,
        proof: ProofWriter,
        own_names: range,
        shared: Cnf | None = None,
        spares_input: bool = False,
    ) -> None:
        self._spares_input, self._first_deletable = spares_input, 0
        self._proof, self._names, self._named = proof, own_names, 0
        self._spared, self._written = np.array([np.iinfo(np.int64).max]), 0  # sorted
        self._deletions: list[Array] = []
        if shared is not None:
            self.spare(shared)

    @property
    def may_define(self) -> bool:
        return bool(self._names)

    def new_name(self) -> int:
        self._named += 1
        return self._names[self._named - 1]

    def spare(self, cnf: Cnf) -> None:
        self._spared = np.sort(np.append(self._spared, digests(cnf)))

    def begin(self, store: Store) -> None:
        self._written = store.counters.clauses
        self._first_deletable = self._written if self._spares_input else 0

    def admits(self, subject: str, lemmas: int) -> bool:
        """Whether a refutation of that size is worth writing. If not, the user is told."""
        note = f"{subject} refute the formula, but are left out: "
        if lemmas > MOST_LEMMAS and not any(old.startswith(note) for old in self._proof.notes):
            self._proof.notes.append(f"{note}their proof has over {MOST_LEMMAS:,} lemmas")
        return lemmas <= MOST_LEMMAS

    def derive(self, store: Store, batches: Iterable[list[int]]) -> Iterator[None]:
        """Write these steps, which may rest on the store's clauses. Pause after each batch."""
        self._catch_up(store)
        for steps in batches:
            self._proof.note_variables(self._names[self._named])
            self._proof.log(np.array(steps, np.int32))
            store.counters.ticks += TICKS_PER_LEMMA * len(steps) // 8
            yield

    def before_collection(self, store: Store) -> None:
        """The deletions wait, since a checkpoint has the clauses that the round started from."""
        self._catch_up(store)
        self._note_deletions(store)
        is_live = ~store.is_gone[: store.counters.clauses]
        self._first_deletable = int(np.count_nonzero(is_live[: self._first_deletable]))
        self._written = int(np.count_nonzero(is_live))

    def end(self, store: Store) -> None:
        self._catch_up(store)
        if store.counters.refuted:  # no checker reads on
            self._deletions.clear()
        else:
            self._note_deletions(store)
        while self._deletions:
            self._proof.log(self._deletions.pop())

    def _note_deletions(self, store: Store) -> None:
        clauses = all_clauses(store, self._first_deletable)
        is_gone = store.is_gone[self._first_deletable : store.counters.clauses]
        gone = clauses.select(is_gone & (clauses.cnf.lengths > 1))
        own = digests(gone.cnf)  # `isin` would sort the spared ones again, each time
        dropped = gone.select(self._spared[self._spared.searchsorted(own)] != own).cnf
        self._deletions.append(as_deletions(dropped.to_dimacs(dropped.literals), dropped.starts))

    def _catch_up(self, store: Store) -> None:
        new, self._written = all_clauses(store, self._written).cnf, store.counters.clauses
        self._proof.note_variables(int(store.cnf.names[: store.counters.variables].max(initial=0)))
        self._proof.log(with_zeros(new.to_dimacs(new.literals), new.starts))


class KeepingLog(Log):
    """For a formula that grows: a later clause may bring back what was eliminated."""

    def _note_deletions(self, store: Store) -> None:
        pass


def added(clauses: Iterable[Iterable[int]]) -> list[int]:
    return [number for clause in clauses for number in (*clause, 0)]


def deleted(clauses: Iterable[Iterable[int]]) -> list[int]:
    return [number for clause in clauses for number in (DELETE, *clause, 0)]


def digests(cnf: Cnf) -> Array:
    """A collision only keeps a clause in the proof for longer than need be."""
    return digests_of(cnf.to_dimacs(cnf.literals), cnf.starts)
