"""Modify on all β over a circuit's inputs. Every other variable is 1-implied, so it is simulation.

A cube fixes the first counted inputs, and so is a range of the gate program's passes.
"""

from random import Random

import numpy as np

from dppsz_cli.circuit.gates import build_network
from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.circuit.merging import merge_gates
from dppsz_cli.circuit.program import lay_out
from dppsz_cli.circuit.simulation import (
    TICKS_PER_STEP,
    complete,
    new_simulation,
    satisfying_inputs,
    simulate,
)
from dppsz_cli.formats.drat import Steps
from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import CALL_TICKS, Array
from dppsz_cli.lanes.course import Course, Goal, Outcome, Size, Walk
from dppsz_cli.lanes.cubes import Cubes, shared_depth
from dppsz_cli.lanes.tree import DEPTH, PATH

_PROBES = 32
_TICKS_PER_CALL = 20_000  # Python's part
_TICKS_PER_PROOF_LITERAL = 4


class InputsCourse(Course):
    is_gate_program = True

    def __init__(self, cnf: Cnf, goal: Goal, circuit: Circuit, keeps_order: bool = False) -> None:
        super().__init__(cnf, goal)
        count = len(circuit.inputs)
        network = merge_gates(build_network(circuit), count)
        self.program, order = lay_out(network, count, keeps_order)
        derivation = circuit.derivation._replace(inputs=circuit.inputs[order])
        self.circuit = circuit._replace(derivation=derivation)
        self.names = cnf.names[self.circuit.inputs]

    def new_walker(self, goal: Goal) -> "_InputsWalker":
        return _InputsWalker(self, goal)

    def estimate(self, most_ticks: int) -> Size:
        """From random passes, since a stage's cost depends on how soon its lanes die.

        Its nodes are its ticks. A proof takes a lemma for every second assignment.
        """
        counted, inputs = self.program.counted, len(self.names)
        if self.goal.proof:
            each = TICKS_PER_STEP * len(self.program.steps) + _proof_ticks(inputs - counted, inputs)
            return Size(each * 2**counted, each * 2**counted)
        simulation = new_simulation(self.program, True)
        random, probes = Random(0), min(_PROBES, 2**counted)
        for _ in range(probes):
            simulation.cursor.at = int(random.random() * 2**53) * 2**counted >> 53
            simulate(simulation, 0, 0)
        spent = simulation.stage_ticks.tolist()
        ticks = sum(ticks << stage for stage, ticks in enumerate(spent)) / probes
        return Size(ticks, ticks)

    def admits(self, cubes: Cubes) -> bool:
        paths = cubes.rows[:, PATH:]
        levels = np.arange(paths.shape[1])
        is_in_order = (paths >> 1 == levels) | (levels >= cubes.depths[:, None])
        return bool(cubes.depths.max() <= self.program.counted and is_in_order.all())


class _InputsWalker:
    def __init__(self, course: InputsCourse, goal: Goal) -> None:
        self._course, self._proof = course, Steps(goal.proof.binary) if goal.proof else None
        self._counted = course.program.counted
        self._simulation = new_simulation(course.program, goal.counting)
        self._lemmas = _lemma_pattern(self._counted, len(course.names)) if goal.proof else None

    def walk(self, walk: Walk) -> Outcome:
        cursor, circuit = self._simulation.cursor, self._course.circuit
        cursor.ticks = cursor.satisfied = 0
        ranges = [self._range_of(walk.cubes.path(index)) for index in range(len(walk.cubes))]
        while ranges and cursor.ticks < walk.ticks and (cursor.counting or not cursor.satisfied):
            start, end = ranges.pop()
            stop = start + 1 if self._proof else end
            cursor.at, cursor.ticks = start, cursor.ticks + _TICKS_PER_CALL
            simulate(self._simulation, stop, min(walk.ticks, cursor.ticks + CALL_TICKS))
            if (reached := min(cursor.at, stop)) < end:
                ranges.append((reached, end))
            if self._proof and not cursor.satisfied:
                below = self._path_of(ranges[-1][0]) if ranges else walk.below
                self._prove_pass(self._path_of(start), walk.above, below)
        has_model = cursor.satisfied and not cursor.counting
        found = [complete(circuit, satisfying_inputs(self._simulation))] if has_model else []
        guesses = np.full(len(found), len(circuit.inputs))
        models = cursor.counting * cursor.satisfied << circuit.free_variables
        left, ticks = self._cubes_of(ranges), cursor.ticks
        return Outcome(
            left,
            ticks,
            ticks,
            np.array(found),
            guesses,
            models,
            self._proof.take() if self._proof else (),
        )

    def _prove_pass(self, path: Array, above: Array, below: Array) -> None:
        assert self._proof and self._lemmas is not None
        names = self._course.names
        negated = np.append(-self._course.to_dimacs(path), names[self._counted :])
        self._proof.log(np.concatenate([negated, -negated, [DELETE, 0]])[self._lemmas])
        self._course.close_node(
            self._proof, path, max(shared_depth(path, above), shared_depth(path, below))
        )
        self._simulation.cursor.ticks += _proof_ticks(len(names) - self._counted, len(names))

    def _range_of(self, path: Array) -> tuple[int, int]:
        start = sum(
            (~literal & 1) << self._counted - 1 - (literal >> 1) for literal in path.tolist()
        )
        return start, start + (1 << self._counted - len(path))

    def _path_of(self, number: int) -> Array:
        levels = np.arange(self._counted)
        return (2 * levels + (~number >> levels[::-1] & 1)).astype(np.uint16)

    def _cubes_of(self, ranges: list[tuple[int, int]]) -> Cubes:
        """Each range is the end of a cube, so it falls into one cube for each bit of its length."""
        starts = [
            (end - ((end - start) >> bit << bit), self._counted - bit)
            for start, end in ranges
            for bit in reversed(range((end - start).bit_length()))
            if (end - start) >> bit & 1
        ]
        rows = np.zeros((len(starts), PATH + self._counted), np.uint16)
        for row, (start, depth) in zip(rows, starts, strict=True):
            row[DEPTH], row[PATH:] = depth, self._path_of(start)
        return Cubes(rows)


def _proof_ticks(across: int, inputs: int) -> int:
    return _TICKS_PER_PROOF_LITERAL * (inputs + 2) << across + 1


def _lemma_pattern(counted: int, inputs: int) -> Array:
    """The steps that refute one pass, as places in: the literals, their negations, DELETE, 0.

    A node's first child gets a lemma. The second's leaves then follow from it, and close the node.
    """
    steps: list[int] = []

    def refute(clause: list[int], closes: list[int]) -> None:
        if len(clause) == inputs:
            steps.extend([*closes, -1])
            return
        first = [*clause, len(clause)]
        refute(first, first)
        refute([*clause, inputs + len(clause)], closes)
        steps.extend([-2, *first, -1])

    refute(list(range(counted)), list(range(counted)))
    return np.array(steps)
