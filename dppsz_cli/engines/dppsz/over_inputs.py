"""Modify on all β over a circuit's inputs. Every other variable is 1-implied, so it is simulation.

A cube fixes the first counted inputs, and so is a range of the gate program's passes.
"""

from random import Random

import numpy as np

from dppsz_cli.circuit.gates import build_network
from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.circuit.lemmas import forget_stages, new_lemma_writer, refute_pass
from dppsz_cli.circuit.merging import merge_gates
from dppsz_cli.circuit.native import SPEED, Native
from dppsz_cli.circuit.program import MAX_INPUTS, lay_out
from dppsz_cli.circuit.simulation import complete, new_simulation, satisfying_inputs, simulate
from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.formula import Cnf
from dppsz_cli.goal import Goal
from dppsz_cli.jit import CALL_TICKS, Array
from dppsz_cli.lanes.cubes import Cubes, shared_depth
from dppsz_cli.lanes.strategy import Outcome, Size, Strategy, Walk
from dppsz_cli.lanes.tree import DEPTH, PATH

_PROBES = 32
_TICKS_PER_CALL, _TICKS_PER_NODE = 20_000, 60_000  # Python's part; the latter under a proof


class InputsStrategy(Strategy):
    is_gate_program = True

    def __init__(self, cnf: Cnf, goal: Goal, circuit: Circuit, keeps_order: bool = False) -> None:
        super().__init__(cnf, goal)
        count = len(circuit.inputs)
        network = build_network(circuit)
        if not goal.proof:  # merging can drop an operand, and propagation would miss it
            network = merge_gates(network, count)
        self.program, order = lay_out(network, count, keeps_order, goal.proof is not None)
        derivation = circuit.derivation._replace(inputs=circuit.inputs[order])
        self.circuit = circuit._replace(derivation=derivation)
        self.names = cnf.names[self.circuit.inputs]
        self._lemma_literals = 0.0
        self._stage_ticks = self._probe()
        self.native = Native(
            self.program, [0] * len(self._stage_ticks) if goal.proof else self._stage_ticks
        )
        self.speed = SPEED if self.native.will_compile else 1

    @property
    def numbering(self) -> Array:
        return self.circuit.order(self.circuit.inputs)

    def new_walker(self, goal: Goal) -> "_InputsWalker":
        return _InputsWalker(self, goal)

    def estimate(self, most_ticks: int) -> Size:
        """Its nodes are its ticks."""
        return Size(sum(self._stage_ticks), sum(self._stage_ticks), self._lemma_literals)

    def _probe(self) -> list[float]:
        """Each stage's ticks in all, from random passes: they depend on how soon lanes die."""
        counted, simulation = self.program.counted, new_simulation(self.program, True)
        writer = new_lemma_writer(self.program, self.names) if self.goal.proof else None
        random, probes = Random(0), min(_PROBES, 2**counted)
        for _ in range(probes):
            simulation.cursor.at = int(random.random() * 2**53) * 2**counted >> 53
            if writer:
                last = min(refute_pass(simulation, writer), counted)
                simulation.stage_ticks[last] += _TICKS_PER_CALL + _TICKS_PER_NODE
                forget_stages(self.program, writer, 0)
                self._lemma_literals += (writer.counters.written + 4 * last << last) / probes
                writer.counters.written = 0
            else:
                simulate(simulation, 0, 0)
        spent = simulation.stage_ticks.tolist()
        return [(ticks << stage) / probes for stage, ticks in enumerate(spent)]

    def admits(self, cubes: Cubes) -> bool:
        paths = cubes.rows[:, PATH:]
        levels = np.arange(paths.shape[1])
        is_in_order = (paths >> 1 == levels) | (levels >= cubes.depths[:, None])
        return bool(cubes.depths.max() <= self.program.counted and is_in_order.all())


class _InputsWalker:
    def __init__(self, strategy: InputsStrategy, goal: Goal) -> None:
        self._strategy = strategy
        self._proof = StepBuffer(goal.proof.binary) if goal.proof else None
        self._counted = strategy.program.counted
        self._simulation = new_simulation(strategy.program, goal.counting, strategy.native.entries)
        self._writer = new_lemma_writer(strategy.program, strategy.names) if goal.proof else None

    def walk(self, walk: Walk) -> Outcome:
        cursor, circuit = self._simulation.cursor, self._strategy.circuit
        cursor.ticks = cursor.satisfied = 0
        ranges = [self._range_of(walk.cubes.path(index)) for index in range(len(walk.cubes))]
        while ranges and cursor.ticks < walk.ticks and (cursor.counting or not cursor.satisfied):
            cursor.ticks += _TICKS_PER_CALL
            if self._proof:
                written = len(self._proof.pieces)
                self._refute_node(ranges, walk)
                size = sum(map(len, self._proof.pieces[written:]))
                cursor.ticks += _TICKS_PER_NODE + walk.price * size
                continue
            before, (cursor.at, end) = cursor.ticks, ranges.pop()
            simulate(self._simulation, end, min(walk.ticks, cursor.ticks + CALL_TICKS))
            self._strategy.native.note(cursor.ticks - before)
            if cursor.at < end:
                ranges.append((cursor.at, end))
        if self._proof:
            self._flush(0)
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

    def _refute_node(self, ranges: list[tuple[int, int]], walk: Walk) -> None:
        """Prove the first node of the last range that dies, unless a lane outlives the pass."""
        assert self._proof and self._writer
        strategy, writer, (start, end) = self._strategy, self._writer, ranges[-1]
        self._simulation.cursor.at = start
        stage = refute_pass(self._simulation, writer)
        if stage > self._counted:
            self._simulation.cursor.satisfied = 1
            return
        size = min(1 << self._counted - stage, (end - start) & (start - end))
        path = self._path_of(start)[: self._counted + 1 - size.bit_length()]
        ranges[-1:] = [(start + size, end)] if start + size < end else []
        self._flush()
        self._proof.add((-strategy.to_dimacs(path)).tolist())
        changed = (start ^ ranges[-1][0]).bit_length() if ranges else self._counted + 1
        self._flush(min(stage, self._counted + 1 - changed))
        below = self._path_of(ranges[-1][0]) if ranges else walk.below
        shared = max(shared_depth(path, walk.above), shared_depth(path, below))
        strategy.close_node(self._proof, path, shared)

    def _flush(self, first_forgotten: int = MAX_INPUTS) -> None:
        assert self._proof and self._writer
        forget_stages(self._strategy.program, self._writer, first_forgotten)
        self._proof.log(self._writer.numbers[: self._writer.counters.written])
        self._writer.counters.written = 0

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
