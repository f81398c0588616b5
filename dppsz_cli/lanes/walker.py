"""A tree with its order rule, as Python drives it: cubes go in and the cubes left come out."""

from abc import ABC, abstractmethod

import numpy as np

from dppsz_cli.formula import Cnf
from dppsz_cli.goal import Goal
from dppsz_cli.jit import CALL_TICKS
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.lanes.lemmas import Lemmas, new_lemmas
from dppsz_cli.lanes.load import load_cubes
from dppsz_cli.lanes.strategy import Outcome, Walk
from dppsz_cli.lanes.tree import DEPTH, PATH, new_shape, new_tree

_LEANNESS = 8


class Walker(ABC):
    """The memory for one walk at a time."""

    def __init__(self, cnf: Cnf, goal: Goal) -> None:
        self.tree = new_tree(new_shape(cnf), goal.wanted)
        self.tree.counters.counting = goal.counting
        self.lemmas: Lemmas | None = None
        if goal.proof:
            literals = cnf.to_dimacs(np.arange(2 * cnf.variables))
            self.lemmas = new_lemmas(self.tree.shape, goal.proof.encodings(literals))
        self._rows = self.tree.stack.rows.reshape(-1, self.tree.shape.stride)

    @abstractmethod
    def advance(self, until: int) -> None:
        """Take steps while `should_step` allows."""

    def walk(self, walk: Walk) -> Outcome:
        counters, leaves, lemmas = self.tree.counters, self.tree.leaves, self.lemmas
        counters.ticks = counters.nodes = counters.found = 0
        self.make_lean(walk.is_lean)
        if lemmas:
            lemmas.cursor.price = walk.price
            for row, path in ((lemmas.above, walk.above), (lemmas.below, walk.below)):
                row[DEPTH], row[PATH : PATH + len(path)] = len(path), path
        self.load_cubes(walk.cubes)
        until, proof = counters.ticks + walk.ticks, []
        while counters.height and counters.ticks < until and counters.found < counters.wanted:
            self.advance(min(until, counters.ticks + CALL_TICKS))
            if lemmas:
                proof.append(lemmas.text[: lemmas.cursor.used].tobytes())
                lemmas.cursor.used = 0
        counts = leaves.by_free_variables
        models = sum(int(counts[free]) << int(free) for free in counts.nonzero()[0])
        counts[:] = 0
        found = leaves.assignments[: counters.found].copy(), leaves.guesses[: counters.found].copy()
        return Outcome(
            self.open_cubes(), int(counters.ticks), int(counters.nodes), *found, models, proof
        )

    def make_lean(self, is_lean: bool) -> None:
        self.tree.counters.room = self.tree.shape.room // (_LEANNESS if is_lean else 1)

    def load_cubes(self, cubes: Cubes) -> None:
        self._rows[: len(cubes), : cubes.rows.shape[1]] = cubes.rows
        load_cubes(self.tree, len(cubes))

    def open_cubes(self) -> Cubes:
        rows = self._rows[: self.tree.counters.height]
        return Cubes(rows[:, : PATH + rows[:, DEPTH].max(initial=0)].copy())
