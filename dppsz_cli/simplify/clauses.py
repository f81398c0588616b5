"""Clauses on their way between a search and the simplifier."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf, literals_of
from dppsz_cli.jit import Array, Bools, Int32s, kernel, room

IRREDUNDANT = 0  # the tag of a clause that is not learned
LEMMA = -1  # one that is only a step of the proof. Learned clauses have any positive tag


class Clauses(NamedTuple):
    cnf: Cnf  # its names may be in any order, and its origins are not used
    tags: Int32s

    @staticmethod
    def all_irredundant(cnf: Cnf) -> "Clauses":
        return Clauses(cnf, room(cnf.clauses, np.int32))

    def select(self, mask: Array) -> "Clauses":
        count = int(np.count_nonzero(mask))
        literals, starts = room(len(self.cnf.literals), np.uint32), room(count + 1, np.uint32)
        chosen = Clauses(self.cnf._replace(literals=literals, starts=starts), room(count, np.int32))
        _copy(self, mask, chosen)
        return Clauses(chosen.cnf._replace(literals=literals[: starts[-1]]), chosen.tags)

    def with_units(self, units: Array) -> "Clauses":
        if not len(units):
            return self
        cnf, ones = self.cnf, np.ones(len(units), np.uint32)
        literals = np.append(cnf.literals, units.astype(np.uint32))
        starts = np.append(cnf.starts, cnf.starts[-1] + ones.cumsum(dtype=np.uint32))
        longer = cnf._replace(literals=literals, starts=starts)
        return Clauses(longer, np.append(self.tags, np.full(len(units), IRREDUNDANT, np.int32)))


@kernel
def _copy(clauses: Clauses, mask: Bools, chosen: Clauses) -> None:
    count = end = 0
    for clause, tag in enumerate(clauses.tags):
        if mask[clause]:
            for literal in literals_of(clauses.cnf, clause):
                chosen.cnf.literals[end] = literal
                end += 1
            chosen.tags[count], chosen.cnf.starts[count + 1] = tag, end
            count += 1
