"""Going through a circuit's gates in passes, each of which may try costlier windows."""

from collections.abc import Generator
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.circuit.program import LANE_INPUTS
from dppsz_cli.circuit.simulation import complete
from dppsz_cli.circuit.sweeping.cuts import FEW_LEAVES, MOST_LEAVES, cut_of, find_cut, new_cutter
from dppsz_cli.circuit.sweeping.netlist import TRUE_NODE
from dppsz_cli.circuit.sweeping.reduction import reduced
from dppsz_cli.circuit.sweeping.samples import (
    NO_LANE,
    find_leaders,
    justify,
    new_classes,
    new_sampler,
    sample,
    satisfying_lane,
    values_in,
)
from dppsz_cli.circuit.sweeping.windows import Pairs, Window, pairs_of
from dppsz_cli.engines.formulas import Derived
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import EXHAUSTED, Answer
from dppsz_cli.engines.sweep.merges import Merges
from dppsz_cli.engines.sweep.window_search import WindowSearch
from dppsz_cli.formats.streams.sources import never
from dppsz_cli.formula import FALSE, FREE, TRUE
from dppsz_cli.jit import CALL_TICKS, Array, bound

_FIRST_CENTRES = FREE, FREE, FALSE, TRUE, FALSE, TRUE  # long carries are rare in uniform samples
_FIRST_ALLOWANCE, _LAST_ALLOWANCE = 2**24, 2**48  # ticks, for one window
_GROWTH = 16  # of the allowance with each pass, and of the credit over the cost of a find
_CREDIT = 2**26  # ticks, for any hard find
_WORTH_FINISHING = 1 / 8  # of a window, although the pair that it was made for differs
# Python's part.
_TICKS_PER_PAIR, _TICKS_PER_WINDOW, _TICKS_PER_PROGRAM, _TICKS_PER_LITERAL = 5000, 2**18, 2**20, 30


class Event(NamedTuple):
    window: WindowSearch | None = None  # to be spread
    narrow: Derived | None = None  # with a circuit of few inputs
    reduced: Derived | None = None


_Value = TypeVar("_Value")
Steps: TypeAlias = Generator[Event | None, None, _Value]


class Figures(NamedTuple):
    ticks: int = 0
    earned: int = 0
    merged: int = 0
    windows: int = 0
    is_promising: bool = False  # the window at hand


class _Answered(Exception):
    def __init__(self, answer: Answer) -> None:
        self.answer = answer


class Sweeper:
    def __init__(
        self, problem: Problem, simplified: Derived, circuit: Circuit, names: range
    ) -> None:
        self._problem, self._simplified, self._circuit = problem, simplified, circuit
        self._merges = Merges(problem, simplified, circuit, names)
        netlist = self._netlist = self._merges.design.netlist
        self._sampler, cutter = new_sampler(netlist, problem.seed), new_cutter(netlist)
        self._cutter, self._find_cut = cutter, bound(find_cut, netlist, self._sampler, cutter)
        self._classes = new_classes(np.zeros(len(netlist.twins), np.uint64))
        self._nodes = np.arange(len(netlist.twins) - 1, dtype=np.int32)
        self._is_justified = np.zeros(len(self._nodes), np.bool_)
        self._allowance, self._earned, self._windows = _FIRST_ALLOWANCE, 0, 0
        self._is_promising, self._has_promised_in_vain = False, False
        self._charge(_TICKS_PER_LITERAL * len(circuit.cnf.literals))

    @property
    def figures(self) -> Figures:
        ticks = self._sampler.counters.ticks + self._merges.ticks
        return Figures(ticks, self._earned, self._merges.count, self._windows, self._is_promising)

    def run(self) -> Steps[Answer | None]:
        """A window that it yields must be settled before it goes on."""
        try:
            for centre in _FIRST_CENTRES:
                self._sampler.centre[:] = centre
                self._split()
                yield None
            while self._allowance <= _LAST_ALLOWANCE:
                yield from self._pass()
                self._allowance *= _GROWTH
        except _Answered as end:
            return end.answer
        return None

    def _pass(self) -> Steps[None]:
        before, gates = self._merges.count, self._nodes[self._netlist.inputs + 1 :]
        find_leaders(self._netlist, self._sampler, self._classes, self._nodes)
        for gate in pairs_of(self._sampler, self._classes, gates).nodes.tolist():
            while self._has_leader(gate) and (yield from self._compare(gate)):
                yield None
            yield None
        if self._merges.count > before:
            yield from self._publish()

    def _has_leader(self, gate: int) -> bool:
        return bool(self._classes.leaders[gate] != gate and self._netlist.twins[gate] == 2 * gate)

    def _compare(self, gate: int) -> Steps[bool]:
        """With its leader. Return whether it has another one afterwards."""
        leader, phases = int(self._classes.leaders[gate]), self._sampler.phases
        pair = 2 * gate, 2 * leader + int(phases[gate] ^ phases[leader])
        self._charge(_TICKS_PER_PAIR)
        if self._find_cut(*pair, 0, FEW_LEAVES):
            leaves = cut_of(self._cutter)[0]
            if self._merges.admits(len(leaves)):
                yield from self._merges.merge(leaves, Pairs(np.array([gate]), np.array(pair[1:])))
            return False
        if not self._is_justified[gate]:
            self._refine(self._cutter.difference[: self._cutter.counters.differing])
            self._is_justified[gate] = self._classes.leaders[gate] == leader
        least = FEW_LEAVES + 1
        while self._classes.leaders[gate] == leader and self._has_leader(gate):
            if not self._find_cut(*pair, least, min(self._allowance.bit_length() + 1, MOST_LEAVES)):
                break
            leaves, cone = cut_of(self._cutter)
            if not (yield from self._try_window(gate, leader, leaves, cone)):
                break
            least = len(leaves) + 1
        return bool(self._classes.leaders[gate] != leader)

    def _try_window(self, gate: int, leader: int, leaves: Array, cone: Array) -> Steps[bool]:
        """Return False if it is too large."""
        cost = len(cone) << len(leaves) - LANE_INPUTS  # most gates are not repeated in each pass
        if cost > self._allowance:
            return False
        window = Window(self._netlist, self._sampler, self._classes, leaves, cone)
        self._charge(_TICKS_PER_WINDOW)
        for centre in _FIRST_CENTRES:
            window.split(centre)
        if not window.agrees_on(gate, leader):
            return True
        if not self._merges.admits(len(leaves), len(window.pairs.nodes)):
            return False
        before = self.figures.ticks
        if (yield from self._exhaust(window, gate, leader)):
            pairs = window.pairs
            if window.agrees_on(gate, leader):
                self._reward(pairs, self.figures.ticks - before)
            self._earned += self._merges.ticks_to_prove(len(leaves))
            yield from self._merges.merge(leaves, pairs)
        return True

    def _exhaust(self, window: Window, gate: int, leader: int) -> Steps[bool]:
        """Return whether the window's pairs have agreed on all assignments."""
        search, self._windows = WindowSearch(window.miter()), self._windows + 1
        self._is_promising = False
        while True:
            before = search.ticks
            for part in search.plan(CALL_TICKS):
                part.absorb(part.run(never))
            self._charge(_TICKS_PER_PROGRAM + search.ticks - before)
            if not search.is_settled:
                if search.ticks_left > self.figures.ticks and self._merges.has_news:
                    yield from self._publish()  # `learn` may not need this window
                # A gate that is seldom true agrees with a constant on any sample.
                self._is_promising = leader != TRUE_NODE and not self._has_promised_in_vain
                yield Event(search.handed())
                self._charge(search.ticks_since_handed)
            if not search.differences:
                return not search.open_cubes
            for values in search.differences:
                window.split(values)
                self._refine(2 * window.leaves + (values == FALSE))
            is_wanted = window.agrees_on(gate, leader) or search.closed >= _WORTH_FINISHING
            if not (is_wanted and len(window.pairs.nodes)):
                self._has_promised_in_vain |= self._is_promising
                return False
            search.narrow_to(window.miter())
            yield None

    def _reward(self, pairs: Pairs, ticks: int) -> None:
        self._merges.note_hard(pairs)
        self._earned = max(self._earned, self.figures.ticks) + _GROWTH * ticks + _CREDIT
        self._allowance = max(self._allowance, min(_GROWTH * ticks, _LAST_ALLOWANCE))

    def _refine(self, literals: Array) -> None:
        """Split the classes by assignments of the inputs that may make these literals true."""
        centre = self._sampler.centre
        centre[:] = FREE
        centre[literals >> 1] = np.where(literals & 1, FALSE, TRUE)
        justify(self._netlist, self._sampler)
        self._split()

    def _split(self) -> None:
        netlist, sampler = self._netlist, self._sampler
        sample(netlist, sampler, self._classes, self._nodes, netlist.inputs)
        find_leaders(netlist, sampler, self._classes, self._nodes)
        self._charge(4 * _TICKS_PER_PAIR)
        lane = satisfying_lane(netlist, sampler, self._merges.design.constraints)
        if lane != NO_LANE:
            inputs = self._nodes[TRUE_NODE + 1 : netlist.inputs + 1]
            values = complete(self._circuit, values_in(sampler, inputs, lane)) == TRUE
            raise _Answered(Answer(self._simplified.model(values, self._problem.cnf.names)))

    def _publish(self) -> Steps[None]:
        cnf = reduced(self._merges.design)
        self._charge(_TICKS_PER_LITERAL * len(self._circuit.cnf.literals))
        if not cnf.lengths.all():
            raise _Answered(EXHAUSTED)
        if not cnf.clauses:
            self._split()  # every lane is a model
        if self._merges.has_news:
            yield Event(reduced=self._merges.publish(cnf))

    def _charge(self, ticks: int) -> None:
        self._sampler.counters.ticks += ticks
