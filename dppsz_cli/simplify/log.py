"""A round's steps in the proof: all that it added, and then the deletions."""

import numpy as np

from dppsz_cli.formats.drat import ProofWriter
from dppsz_cli.formats.numbers import DELETE, with_zeros
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array
from dppsz_cli.simplify.store import Store, all_clauses


class Log:
    """`shared` has the clauses that other searches' lemmas rest on. Those are never deleted."""

    def __init__(self, proof: ProofWriter, shared: Cnf | None = None) -> None:
        self._proof = proof
        self._shared = np.zeros(0, np.int64) if shared is None else _digests(shared)

    def write(self, store: Store, loaded: int) -> None:
        added, clauses = all_clauses(store, loaded).cnf, all_clauses(store)
        self._proof.note_variables(int(store.cnf.names[: store.tally.variables].max(initial=0)))
        self._proof.log(with_zeros(added.to_dimacs(added.literals), added.starts))
        gone = clauses.select(store.is_gone[: len(clauses.tags)] & (clauses.cnf.lengths > 1))
        deleted = gone.select(~np.isin(_digests(gone.cnf), self._shared)).cnf
        steps = with_zeros(deleted.to_dimacs(deleted.literals), deleted.starts)
        self._proof.log(np.insert(steps, deleted.starts[:-1] + np.arange(deleted.clauses), DELETE))


def _digests(cnf: Cnf) -> Array:
    """A collision only keeps a clause in the proof for longer than need be."""
    mixed = cnf.to_dimacs(cnf.literals).astype(np.int64) * 0x2545F4914F6CDD1D
    return np.asarray(np.add.reduceat(mixed * (mixed >> 29), cnf.starts[:-1]))
