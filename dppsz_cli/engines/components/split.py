"""Splitting what a branch leaves of a part into parts that share no variable, by union-find."""

from dppsz_cli.engines.components.rim import list_needed
from dppsz_cli.engines.components.state import (
    CHOICE,
    CLAUSES,
    HEADER,
    VARIABLES,
    Counter,
    clauses_of,
    variables_of,
)
from dppsz_cli.formula import FREE, TRUE, literals_of
from dppsz_cli.jit import Int32s, helper

_TICKS_PER_VARIABLE, _TICKS_PER_CLAUSE = 8, 10
_SHOWN_BONUS, _PER_CONFLICT = 2.0**40, 10.0


@helper
def split(counter: Counter, part: int, end: int) -> int:
    """Stack them from `end` on, and return the new end. A variable in none is left at degree 0."""
    nodes, parts, variables = counter.nodes, counter.parts, variables_of(counter.parts, part)
    for variable in variables:
        node = nodes[variable]
        node.leader, node.degree, node.variables, node.clauses, node.best = variable, 0, 0, 0, -1
    clauses = clauses_of(parts, part)
    if counter.counters.from_the_rim:
        clauses = counter.needed[: list_needed(counter, variables, clauses)]
    survivors = counter.survivors[: _join_open_clauses(counter, clauses)]
    for variable in variables:  # a leader is the least of its set, so its own is known by now
        nodes[variable].leader = nodes[nodes[variable].leader].leader
        nodes[nodes[variable].leader].variables += nodes[variable].degree > 0
    for at in range(1, len(survivors), 2):
        nodes[nodes[survivors[at]].leader].clauses += 1
    for variable in variables:
        if nodes[variable].degree:
            end = _place_variable(counter, variable, end)
    for at in range(0, len(survivors), 2):
        leader = nodes[nodes[survivors[at + 1]].leader]
        parts[leader.start + leader.clauses] = survivors[at]
        leader.clauses += 1
    counter.counters.ticks += (
        _TICKS_PER_VARIABLE * len(variables) + _TICKS_PER_CLAUSE * parts[part + CLAUSES]
    )
    return end


@helper
def _join_open_clauses(counter: Counter, clauses: Int32s) -> int:
    cnf, nodes, values, count = counter.cnf, counter.nodes, counter.decisions.solver.trail.values, 0
    for item in clauses:
        literals = literals_of(cnf, item >> 1)
        is_satisfied = is_shortened = False
        for literal in literals:
            is_satisfied |= values[literal] == TRUE
            is_shortened |= values[literal] != FREE
        if is_satisfied:
            continue
        joint = len(nodes)
        for literal in literals:
            if values[literal] == FREE:
                nodes[literal >> 1].degree += 1
                leader = _leader(counter, literal >> 1)
                if joint < len(nodes):
                    nodes[max(joint, leader)].leader = min(joint, leader)
                joint = min(joint, leader)
        counter.survivors[count], counter.survivors[count + 1] = item | is_shortened, joint
        count += 2
    return count


@helper
def _leader(counter: Counter, variable: int) -> int:
    nodes = counter.nodes
    while nodes[variable].leader != variable:
        nodes[variable].leader = nodes[nodes[variable].leader].leader
        variable = nodes[variable].leader
    return variable


@helper
def _place_variable(counter: Counter, variable: int, end: int) -> int:
    """Shown variables are chosen first, and among them by rank, clauses and recent conflicts."""
    parts, leader = counter.parts, counter.nodes[counter.nodes[variable].leader]
    if counter.nodes[variable].leader == variable:
        parts[end + VARIABLES], parts[end + CLAUSES] = leader.variables, leader.clauses
        leader.start, end = end, end + HEADER + leader.variables + leader.clauses
        leader.variables, leader.clauses = HEADER, HEADER + leader.variables
    parts[leader.start + leader.variables] = variable
    leader.variables += 1
    solver = counter.decisions.solver
    score = (
        _SHOWN_BONUS * counter.is_shown[variable]
        + counter.ranks[variable]
        + counter.nodes[variable].degree
    )
    score += _PER_CONFLICT / solver.counters.bump * solver.order.activity[variable]
    if counter.counters.from_the_rim:
        score = _SHOWN_BONUS * counter.is_shown[variable] + 1 / counter.nodes[variable].degree
    if score > leader.best:
        leader.best, parts[leader.start + CHOICE] = score, variable
    return end
