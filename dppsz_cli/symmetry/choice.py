"""Choosing the literal whose orbit is to be broken next.

Best is a *whole* clause, whose open literals lie in one cell as the colours of a vertex do: one of
them may be made true. Two such clauses are adjacent if their literals exclude each other, and the
choice follows a clique of that graph. Next come the clauses with the fewest literals outside.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import FREE, TRUE
from dppsz_cli.jit import Int8s, Int32s, helper, kernel
from dppsz_cli.symmetry.graph import Graph, neighbours_of
from dppsz_cli.symmetry.partition import CELL, SIZE, Partition

NONE = -1
_TICKS_PER_EDGE = 4
_CORE_PASSES = 4


class Survey(NamedTuple):
    firsts: Int32s  # by long clause: its first literal in the cell that has most of them, or NONE
    outside: Int32s  # … and its other open literals
    tally: Int32s  # zero between uses
    leaders: Int32s  # by literal: the first of a whole clause that it is in, or NONE
    cores: Int32s  # by leader: a bound on the cliques that it is in
    ranked_at: Int32s  # by literal: the fewest outside, among its clauses that were ranked


def new_survey(graph: Graph) -> Survey:
    clauses, literals = len(graph.starts) - 1 - graph.literals, graph.literals
    return Survey(*(np.zeros(size, np.int32) for size in [clauses] * 2 + [literals + 1] * 4))


@kernel
def choose(
    graph: Graph, partition: Partition, values: Int8s, survey: Survey
) -> tuple[int, int, int]:
    """A literal or NONE; the node of its clause if that is whole, or NONE; the ticks."""
    survey.leaders[:], survey.cores[:], survey.ranked_at[:] = NONE, graph.literals, graph.literals
    steps = graph.literals + graph.starts[len(graph.starts) - 1] - graph.starts[graph.literals]
    for clause in range(len(survey.firsts)):
        _survey_clause(graph, partition, values, survey, clause)
    for _ in range(_CORE_PASSES):
        steps += _lower_cores(graph, survey)
    best, best_rank = NONE, (False, 0, 0, 0, 0)
    for clause, literal in enumerate(survey.firsts):
        if literal != NONE and survey.outside[clause] < survey.ranked_at[literal]:
            is_choice = _degree(graph, literal ^ 1) > _degree(graph, literal)
            outside = survey.ranked_at[literal] = survey.outside[clause]
            if best == NONE or (is_choice, -outside) >= best_rank[:2]:
                excluded, open_ones = _count_excluded(graph, values, survey, literal)
                steps += _degree(graph, literal ^ 1)
                rank = (
                    is_choice,
                    -outside,
                    min(survey.cores[literal], excluded),
                    excluded,
                    open_ones,
                )
                if best == NONE or rank > best_rank:
                    best, best_rank = clause, rank
    if best == NONE:
        return _in_largest_cell(graph, partition, values), NONE, _TICKS_PER_EDGE * steps
    whole = NONE if survey.outside[best] else graph.literals + best
    return int(survey.firsts[best]), whole, _TICKS_PER_EDGE * steps


@helper
def _survey_clause(
    graph: Graph, partition: Partition, values: Int8s, survey: Survey, clause: int
) -> None:
    literals, members = neighbours_of(graph, graph.literals + clause), survey.tally
    survey.firsts[clause], most, open_ones = NONE, 1, 0
    for literal in literals:
        if values[literal] == TRUE or (values[literal] == FREE and _is_pure(graph, literal)):
            return
    for literal in literals:
        members[partition[CELL, literal]] += values[literal] == FREE
        open_ones += values[literal] == FREE
    for literal in literals:
        if values[literal] == FREE and members[partition[CELL, literal]] > most:
            survey.firsts[clause], most = literal, members[partition[CELL, literal]]
    survey.outside[clause] = open_ones - most
    for literal in literals:
        members[partition[CELL, literal]] = 0
        if most == open_ones and values[literal] == FREE:
            survey.leaders[literal] = survey.firsts[clause]


@helper
def _lower_cores(graph: Graph, survey: Survey) -> int:
    """To the most h such that h neighbours have h or more, which tends to the core number.

    A large degree alone would be misleading. Return the steps.
    """
    steps, tally = graph.literals, survey.tally
    for literal in range(graph.literals):
        if survey.leaders[literal] == literal:
            most = core = min(_degree(graph, literal ^ 1), graph.literals)
            for node in neighbours_of(graph, literal ^ 1):
                leader = survey.leaders[node ^ 1] if node < graph.literals else NONE
                if leader != NONE and leader != literal:
                    tally[min(survey.cores[leader], most)] += 1
            above = tally[core]
            while above < core:
                core -= 1
                above += tally[core]
            survey.cores[literal], tally[: most + 1] = core, 0
            steps += most
    return steps


@helper
def _count_excluded(graph: Graph, values: Int8s, survey: Survey, literal: int) -> tuple[int, int]:
    """Of the literals that it makes false, those in whole clauses; and its other neighbours."""
    excluded = open_ones = 0
    for node in neighbours_of(graph, literal ^ 1):
        excluded += node < graph.literals and survey.leaders[node ^ 1] != NONE
        open_ones += node >= graph.literals or values[node] == FREE
    return excluded, open_ones


@helper
def _in_largest_cell(graph: Graph, partition: Partition, values: Int8s) -> int:
    best, most = NONE, 1
    for literal in range(graph.literals):
        size = partition[SIZE, partition[CELL, literal]]
        if values[literal] == FREE and size > most and not _is_pure(graph, literal):
            best, most = literal, size
    return best


@helper
def _is_pure(graph: Graph, literal: int) -> bool:
    """Then simplification will remove the variable."""
    return min(_degree(graph, literal), _degree(graph, literal ^ 1)) == 0


@helper
def _degree(graph: Graph, node: int) -> int:
    return int(graph.starts[node + 1] - graph.starts[node])
