"""Equivalent literals: each cycle of implications is replaced by its least literal."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import Array, Int32s, helper, kernel, room
from dppsz_cli.simplify.clauses import IRREDUNDANT
from dppsz_cli.simplify.extension import push_witness
from dppsz_cli.simplify.implications import Graph, implication_graph
from dppsz_cli.simplify.store import Store, commit, discard, draft, has_room
from dppsz_cli.simplify.workspace import Workspace

_DONE = 2**31 - 1
_TICKS_PER_LITERAL = 4


class _Tarjan(NamedTuple):
    numbers: Int32s  # in the order of the visits, from 1
    lowest: Int32s
    cursors: Int32s  # among the implied literals; once it is in a component, its representative
    path: Int32s
    waiting: Int32s  # visited, and in no component yet


def substitute(work: Workspace) -> Array | None:
    """Return each literal's representative, if any variable went. The units must be settled."""
    if (representatives := _representatives(work.store)) is None:
        return None
    while not (replaced := _replace(work.store, representatives)) and work.make_room():
        pass
    return representatives if replaced else None


def _representatives(store: Store) -> Array | None:
    graph, size = implication_graph(store), 2 * store.counters.variables
    tarjan = _Tarjan(*(room(size, np.int32) for _ in _Tarjan._fields))
    store.counters.ticks += _TICKS_PER_LITERAL * (len(graph.targets) + 4 * size)
    return tarjan.cursors if _find_components(graph, tarjan) else None


@kernel
def _find_components(graph: Graph, tarjan: _Tarjan) -> bool:
    """Return whether any has more than one literal."""
    visits = waiting = components = 0
    for root in range(len(tarjan.numbers)):
        tarjan.path[0], depth = root, 0 if tarjan.numbers[root] else 1
        while depth:
            literal = tarjan.path[depth - 1]
            if not tarjan.numbers[literal]:
                visits = tarjan.numbers[literal] = tarjan.lowest[literal] = visits + 1
                tarjan.cursors[literal], tarjan.waiting[waiting] = graph.starts[literal], literal
                waiting += 1
            if tarjan.cursors[literal] == graph.starts[literal + 1]:
                depth -= 1
                if tarjan.lowest[literal] == tarjan.numbers[literal]:
                    waiting = _close_component(tarjan, literal, waiting)
                    components += 1
                continue
            target = graph.targets[tarjan.cursors[literal]]
            if tarjan.numbers[target]:
                tarjan.lowest[literal] = min(tarjan.lowest[literal], tarjan.lowest[target])
                tarjan.cursors[literal] += 1
            else:
                tarjan.path[depth] = target
                depth += 1
    return components < visits


@helper
def _close_component(tarjan: _Tarjan, root: int, end: int) -> int:
    start, least = end - 1, root
    while tarjan.waiting[start] != root:
        start, least = start - 1, min(least, tarjan.waiting[start])
    for literal in tarjan.waiting[start:end]:
        tarjan.cursors[literal], tarjan.lowest[literal] = least, _DONE
    return start


@kernel
def _replace(store: Store, representatives: Int32s) -> int:
    clauses, replaced = store.counters.clauses, 0
    assert store.counters.settled == store.counters.assigned
    if not _has_room_for_all(store, representatives):
        return 0
    for literal in range(0, len(representatives), 2):
        if representatives[literal] == representatives[literal + 1]:
            draft(store, literal)
            commit(store, IRREDUNDANT)
            commit(store, IRREDUNDANT)  # the empty clause
            return 0
    for literal in range(len(representatives)):
        if representatives[literal] != literal:
            store.stack[store.counters.stacked] = representatives[literal] ^ 1
            store.counters.stacked += 1
            push_witness(store, literal, 1)
            store.is_removed[literal >> 1] = True
            replaced += literal & 1
    for clause in range(clauses):
        if _changes(store, clause, representatives):
            for literal in literals_of(store.cnf, clause):
                draft(store, representatives[literal])
            commit(store, store.tags[clause])
            discard(store, clause)
    return replaced


@helper
def _has_room_for_all(store: Store, representatives: Int32s) -> bool:
    clauses = literals = 2
    for clause in range(store.counters.clauses):
        if _changes(store, clause, representatives):
            clauses, literals = clauses + 1, literals + len(literals_of(store.cnf, clause))
    return has_room(store, clauses, literals)


@helper
def _changes(store: Store, clause: int, representatives: Int32s) -> bool:
    changes = False
    if not store.is_gone[clause]:
        for literal in literals_of(store.cnf, clause):
            changes |= representatives[literal] != literal
            store.counters.ticks += 2
    return changes
