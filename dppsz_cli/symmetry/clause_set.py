"""The clauses as a set, against which every permutation is checked before it is used."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf, Occurrences, clauses_of, literals_of
from dppsz_cli.jit import Bools, Int32s, helper, kernel, room, signed

_TICKS_PER_LITERAL, _TICKS_PER_LOOKUP = 3, 20


class ClauseSet(NamedTuple):
    cnf: Cnf
    occurrences: Occurrences
    table: Int32s  # 1 + a clause, by its hash
    is_repeat: Bools  # by clause
    marks: Bools  # by literal


def new_clause_set(cnf: Cnf, occurrences: Occurrences) -> ClauseSet:
    table = room(2 << cnf.clauses.bit_length(), np.int32)
    flags = room(cnf.clauses, np.bool_), room(2 * cnf.variables, np.bool_)
    clauses = ClauseSet(cnf, occurrences, table, *flags)
    _fill(clauses, np.arange(2 * cnf.variables, dtype=np.int32))
    return clauses


@kernel
def is_symmetry(clauses: ClauseSet, images: Int32s, moved: Int32s) -> tuple[bool, int]:
    """`images` is the identity but on the moved literals. Also return the ticks."""
    holds, ticks, marks = True, 0, clauses.marks
    for literal in moved:
        image = images[literal]
        holds &= images[literal ^ 1] == image ^ 1 and images[image] != image and not marks[image]
        marks[image] = True
    for literal in moved:
        marks[images[literal]] = False
    for literal in moved:
        for clause in clauses_of(clauses.occurrences, literal):
            if holds and _is_first_moved(clauses.cnf, clause, images, literal):
                holds = clauses.table[_slot_of_image(clauses, clause, images)] != 0
                ticks += _TICKS_PER_LOOKUP + _TICKS_PER_LITERAL * len(
                    literals_of(clauses.cnf, clause)
                )
            ticks += 2 * _TICKS_PER_LITERAL
    return holds, ticks


@helper
def _is_first_moved(cnf: Cnf, clause: int, images: Int32s, wanted: int) -> bool:
    for literal in literals_of(cnf, clause):
        if images[literal] != literal:
            return bool(literal == wanted)
    return False


@kernel
def _fill(clauses: ClauseSet, identity: Int32s) -> None:
    for clause in range(len(clauses.is_repeat)):
        slot = _slot_of_image(clauses, clause, identity)
        clauses.is_repeat[clause] = clauses.table[slot] != 0
        if not clauses.is_repeat[clause]:
            clauses.table[slot] = clause + 1


@helper
def _slot_of_image(clauses: ClauseSet, clause: int, images: Int32s) -> int:
    """Where the clause's image is in the table, or else a free slot."""
    literals, table, digest = literals_of(clauses.cnf, clause), clauses.table, 0
    for literal in literals:
        mixed = (signed(images[literal]) + 1) * 0x2545F4914F6CDD1D
        digest += mixed * (mixed >> 29)
        clauses.marks[images[literal]] = True
    slot = digest >> 32 & len(table) - 1
    while table[slot] and not _is_marked(clauses, table[slot] - 1, len(literals)):
        slot = slot + 1 & len(table) - 1
    for literal in literals:
        clauses.marks[images[literal]] = False
    return slot


@helper
def _is_marked(clauses: ClauseSet, clause: int, size: int) -> bool:
    literals = literals_of(clauses.cnf, clause)
    is_marked = len(literals) == size
    for literal in literals:
        is_marked = is_marked and clauses.marks[literal]
    return is_marked
