"""Exact τ-implication: is there a set J of at most τ clauses of F_a that implies a literal?

J implies l when J with ¬l is unsatisfiable, and it is enough to find a minimal such J. The search
starts from a clause that holds l and adds only clauses that a minimal J could need:

- It has no pure literal, so while there is one, some further clause holds its complement.
- It has no model, so while there is one, some further clause shares a variable with J and is not
  satisfied by it.
- It has fewer variables than clauses (Tarsi's lemma).

One query can be very long, so the search keeps its own stack and pauses on ticks.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import FALSE, FREE, TRUE, Cnf, Occurrences
from dppsz_cli.jit import Array, Bools, Int8s, Int32s, Int64s, UInt32s, helper, record, signed

NONE = -1
_TICKS_PER_VISIT = 6


class Query:
    tau: int
    literal: int  # the one being tried; when the query ends, the one implied, or NONE
    level: int  # clauses in J
    variables: int  # free variables in J
    witness: int  # once a literal is implied, J is `clauses[:witness]`
    ticks: int


class Implication(NamedTuple):
    cnf: Cnf
    occurrences: Occurrences
    values: Int8s  # the partial assignment a, by literal; the caller's to set between queries
    query: Query
    clauses: UInt32s  # J
    members: UInt32s  # its variables
    uses: Int32s  # how often each literal occurs in J
    barred: Bools  # clauses in J, or tried already by an earlier sibling
    candidates: UInt32s  # those for clause i of J lie between `bounds[i]` and `bounds[i + 1]`
    bounds: Int64s
    cursors: Int64s


def new_implication(cnf: Cnf, occurrences: Occurrences, tau: int) -> Implication:
    tau = max(1, min(tau, cnf.clauses))
    widest = min(len(cnf.literals), tau * int(np.diff(occurrences.starts).max(initial=0)))
    return Implication(
        cnf=cnf,
        occurrences=occurrences,
        values=np.zeros(2 * cnf.variables, np.int8),
        query=record(Query, tau=tau),
        clauses=np.zeros(tau, np.uint32),
        members=np.zeros(tau, np.uint32),
        uses=np.zeros(2 * cnf.variables, np.int32),
        barred=np.zeros(cnf.clauses, np.bool_),
        candidates=np.empty(tau * widest, np.uint32),
        bounds=np.zeros(tau + 2, np.int64),
        cursors=np.zeros(tau + 1, np.int64),
    )


@helper
def assign(values: Array, literal: int, value: int) -> None:
    values[literal] = value
    values[literal ^ 1] = -value


@helper
def ask(search: Implication, literal: int) -> None:
    """Start a query. Given a free variable's positive literal, it goes on to the negative one."""
    search.query.literal = literal
    assign(search.values, literal, FALSE)
    _open_level(search)
    _propose(search, literal)


@helper
def resume(search: Implication, until: int) -> bool:
    """Work on the query until it ends, and return True, or until that many ticks."""
    query = search.query
    while query.ticks < until:
        is_implied = _grow(search)
        if is_implied:
            query.witness = query.level
        while is_implied or _is_level_spent(search):
            if _backtrack(search):
                continue
            assign(search.values, query.literal, FREE)
            if is_implied:
                return True
            if query.literal & 1:
                query.literal = NONE
                return True
            ask(search, query.literal + 1)
    return False


@helper
def _grow(search: Implication) -> bool:
    """Add the next candidate to J and list those that may follow; True if J is unsatisfiable."""
    query, values = search.query, search.values
    if _is_level_spent(search):
        return False
    clause = search.candidates[search.cursors[query.level]]
    search.cursors[query.level] += 1
    if search.barred[clause]:
        return False
    search.barred[clause] = True
    search.clauses[query.level] = clause
    query.level += 1
    _count_literals(search, clause, 1)
    _open_level(search)
    needed = _scarcest_complement(search)
    if needed != NONE:
        _propose(search, needed)
    elif _find_model(search):
        for variable in search.members[: query.variables]:
            _propose(search, 2 * variable + (values[2 * variable] == TRUE))
        for variable in search.members[: query.variables]:
            assign(values, 2 * variable, FREE)
    else:
        return True
    return False


@helper
def _backtrack(search: Implication) -> bool:
    """Give up this level's candidates and drop the last clause of J, if there is one."""
    query = search.query
    for at in range(search.bounds[query.level], search.bounds[query.level + 1]):
        search.barred[search.candidates[at]] = False
    if query.level == 0:
        return False
    query.level -= 1
    _count_literals(search, search.clauses[query.level], -1)
    return True


@helper
def _open_level(search: Implication) -> None:
    level = search.query.level
    search.cursors[level] = search.bounds[level + 1] = search.bounds[level]


@helper
def _is_level_spent(search: Implication) -> bool:
    return bool(search.cursors[search.query.level] == search.bounds[search.query.level + 1])


@helper
def _propose(search: Implication, literal: int) -> None:
    """Make candidates of the unsatisfied clauses that hold this literal and keep J small."""
    query, cnf, occurrences = search.query, search.cnf, search.occurrences
    if query.level == query.tau:
        return
    for at in range(occurrences.starts[literal], occurrences.starts[literal + 1]):
        clause = occurrences.clauses[at]
        is_useful, variables = not search.barred[clause], query.variables
        for place in range(cnf.starts[clause], cnf.starts[clause + 1]):
            other = cnf.literals[place]
            is_useful &= search.values[other] != TRUE
            is_new = search.uses[other] + search.uses[other ^ 1] == 0
            variables += is_new & (search.values[other] == FREE)
        query.ticks += _TICKS_PER_VISIT + cnf.starts[clause + 1] - cnf.starts[clause]
        if is_useful and variables < query.tau:
            search.candidates[search.bounds[query.level + 1]] = clause
            search.bounds[query.level + 1] += 1


@helper
def _count_literals(search: Implication, clause: int, change: int) -> None:
    """Enter (+1) or withdraw (−1) a clause; its new variables are the last of `members`."""
    query, cnf, uses = search.query, search.cnf, search.uses
    for at in range(cnf.starts[clause], cnf.starts[clause + 1]):
        literal = cnf.literals[at]
        if search.values[literal] == FREE:
            if uses[literal] + uses[literal ^ 1] == 0:
                search.members[query.variables] = literal >> 1
                query.variables += 1
            uses[literal] += change
            query.variables -= uses[literal] + uses[literal ^ 1] == 0
        query.ticks += _TICKS_PER_VISIT


@helper
def _scarcest_complement(search: Implication) -> int:
    """Of the complements of J's pure literals, the one in the fewest clauses, or NONE."""
    starts, scarcest, fewest = search.occurrences.starts, NONE, len(search.barred) + 1
    for variable in search.members[: search.query.variables]:
        literal = 2 * variable + (search.uses[2 * variable] > 0)
        clauses = signed(starts[literal + 1]) - starts[literal]
        if search.uses[literal] == 0 and clauses < fewest:
            scarcest, fewest = literal, clauses
    return scarcest


@helper
def _find_model(search: Implication) -> bool:
    """Leave a model of J in `values`, or return False and leave them as they were."""
    values, members, assigned = search.values, search.members, 0
    while True:
        if _is_j_falsified(search):
            while assigned and values[2 * members[assigned - 1]] == FALSE:
                assigned -= 1
                assign(values, 2 * members[assigned], FREE)
            if assigned == 0:
                return False
            assign(values, 2 * members[assigned - 1], FALSE)
        elif assigned == search.query.variables:
            return True
        else:
            assign(values, 2 * members[assigned], TRUE)
            assigned += 1


@helper
def _is_j_falsified(search: Implication) -> bool:
    for clause in search.clauses[: search.query.level]:
        search.query.ticks += _TICKS_PER_VISIT
        if is_falsified(search.cnf, search.values, clause):
            return True
    return False


@helper
def is_falsified(cnf: Cnf, values: Array, clause: int) -> bool:
    at = signed(cnf.starts[clause])
    while at < cnf.starts[clause + 1] and values[cnf.literals[at]] == FALSE:
        at += 1
    return bool(at == cnf.starts[clause + 1])
