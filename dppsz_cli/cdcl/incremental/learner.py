"""A `Learner` that takes more clauses between its searches, and searches under assumptions.

The user's variable v has the name 2v. Those that simplification adds have the odd names.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dppsz_cli.cdcl.collect import reserve
from dppsz_cli.cdcl.incremental.failed import find_core, propagate_assumptions
from dppsz_cli.cdcl.incremental.importing import (
    ELIMINATED,
    NEEDS_NAMES,
    NEEDS_RESTORING,
    TAKEN,
    UNUSED,
    Importer,
    NewVariables,
    import_call,
    widened,
    words_for,
)
from dppsz_cli.cdcl.learner import NO_LIMIT, Learner
from dppsz_cli.cdcl.search import CONTRADICTED, SATISFIED, is_within_limits
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.formula import FALSE, MAX_VARIABLES, TRUE, Cnf
from dppsz_cli.jit import CALL_TICKS, Array, bound, record, room
from dppsz_cli.simplify.rounds import Simplifier

_STRIDE = 2
# Most calls are tiny, and a round would cost more than hundreds of them.
_OPENING_AT, _OPENING_AT_PER_NUMBER = 2**25, 100
_BULK = 2**14  # numbers; more are not watched one by one, if they also double the clauses
_EMPTY = np.zeros(0, np.int32)


class IncrementalLearner(Learner):
    def __init__(self) -> None:
        nothing = Cnf(
            0, _EMPTY.view(np.uint32), np.zeros(1, np.uint32), _EMPTY, _EMPTY.view(np.uint32)
        )
        self._simplifier = Simplifier(None, range(1, 8 * MAX_VARIABLES, _STRIDE), 0)
        super().__init__(nothing, self._simplifier)
        self.counters.simplify_at = _OPENING_AT
        self._importer = Importer(record(NewVariables), np.zeros(1, np.int32), _EMPTY, _STRIDE)
        self._taken = self._end = 0  # where the clauses, and then the assumptions, end
        self._import_call: Any = None
        self._bound_to: object = None
        self._has_eliminated = False

    def __getstate__(self) -> dict[str, Any]:
        """The bound kernels are left out, since they hold addresses."""
        self.finish_inprocessing()
        return vars(self) | dict.fromkeys(("_search", "_import_call", "_bound_to"))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.solver = self._solver

    def finish_inprocessing(self) -> None:
        """A call may have been stopped in the middle of a round."""
        while self._inprocessing:
            self.advance(0)

    def begin(self, numbers: Array, middle: int, end: int) -> None:
        """All clauses so far are `numbers[:middle]`, and the assumptions follow up to `end`."""
        if numbers is not self._importer.numbers:
            self._importer, self._bound_to = self._importer._replace(numbers=numbers), None
        start, self._taken, self._end = self._taken, middle, end
        if self._bound_to is not self._solver:
            self._import_call = bound(import_call, self._solver, self._importer)
            self._bound_to = self._solver
        if middle - start > _BULK or self._import_call(start, middle, end) != TAKEN:
            self._take_slowly(numbers[start:end], middle - start, _STRIDE)

    def try_luck_first(self) -> None:
        """Schedule the lucky phases. Call this straight after the first `begin`."""
        if self.counters.simplify_at != NO_LIMIT:
            self.counters.simplify_at += _OPENING_AT_PER_NUMBER * self._taken
            if self._taken > _BULK and self._end == self._taken:
                self.try_luck(self._taken)

    def solve(self, until: int, halted: Halted) -> bool | None:
        """Whether the assumptions have a model, or None if a limit comes first."""
        while not self.counters.refuted:
            if (ticks := self.ticks) >= until or halted() or not is_within_limits(self.counters):
                return None
            status = self.advance(min(until, ticks + CALL_TICKS))
            if status == SATISFIED or status == CONTRADICTED:
                return status == SATISFIED
        return False

    def model(self) -> Array:
        """Return the value of each of the user's variables, by its number."""
        return super().model()[::_STRIDE]

    def values(self, variables: int) -> Array:
        """Once the search is SATISFIED: item i is the user's variable i + 1."""
        known, values = self.model()[1 : variables + 1], np.zeros(variables, np.bool_)
        values[: len(known)] = known
        return values

    def core(self) -> list[int]:
        """The assumptions that have failed, once `solve` has returned False."""
        if self.counters.refuted:
            return []
        return self._numbers_of(self.solver.analysis.learned[: find_core(self.solver)][::-1] ^ 1)

    def propagate(self, saves_phases: bool) -> tuple[bool, list[int]]:
        """Whether the assumptions meet no conflict, and what they imply. All variables return."""
        if self._has_eliminated and not self.counters.refuted:
            self._restore((self._importer.places == ELIMINATED).nonzero()[0])
            self._take_assumptions()
        while not self.counters.refuted:
            holds, end = propagate_assumptions(self.solver, saves_phases)
            if not self.counters.watch_lost:
                return holds, self._numbers_of(
                    self.solver.trail.literals[self.counters.assigned : end]
                )
            self.add()
        return False, []

    def force_phases(self) -> None:
        """Fix the assumptions' phases. Simplification ends, since it would overrule them."""
        if self.counters.refuted:
            return
        numbers = self._importer.numbers[self._taken : self._end]
        variables = self._importer.places[_STRIDE * np.abs(numbers)] - 1
        self.solver.order.forced[variables] = np.where(numbers > 0, TRUE, FALSE)
        self.counters.simplify_at = NO_LIMIT

    def _simplify(self, simplifier: Simplifier) -> Iterator[None]:
        self._importer.places[self.solver.database.names[: self.counters.variables]] = ELIMINATED
        self._import_call, self._bound_to, self._has_eliminated = None, None, True
        yield from super()._simplify(simplifier)
        if not self.counters.refuted:
            names = self.solver.database.names
            self._cover(max(simplifier.extension.last_name, int(names.max(initial=0))))
            self._importer.places[names] = np.arange(1, len(names) + 1)
            self._take_assumptions()

    def _take_assumptions(self) -> None:
        self._take_slowly(self._importer.numbers[self._taken : self._end], 0, _STRIDE)

    def _take_slowly(self, numbers: Array, middle: int, stride: int) -> None:
        """Give `import_call` what it asks for, until it is content."""
        counters = self.counters
        counters.watch_lost |= middle > max(_BULK, counters.arena_used + counters.pairs_used)
        while True:
            importer = self._importer._replace(numbers=numbers, stride=stride)
            status = import_call(self.solver, importer, 0, middle, len(numbers))
            if status == TAKEN:
                break
            if status == NEEDS_NAMES:
                self._cover(stride * int(np.abs(numbers).max()))
            elif status == NEEDS_RESTORING:
                self._restore(stride * np.abs(numbers))
            else:
                self._make_room(middle)
        if counters.watch_lost and not counters.level:
            self.add()

    def _restore(self, names: Array) -> None:
        places = self._importer.places
        is_wanted = room(len(places), np.bool_)
        is_wanted[names[places[names] == ELIMINATED]] = True
        restored = self._simplifier.extension.restore(is_wanted)
        returning = np.concatenate([names, np.abs(restored)])
        places[returning[places[returning] == ELIMINATED]] = UNUSED
        self._has_eliminated = bool((places == ELIMINATED).any())
        self._take_slowly(restored, len(restored), 1)

    def _cover(self, name: int) -> None:
        if name >= len(old := self._importer.places):
            places = room(2 * name + 2, np.int32)
            known = old.nonzero()[0]
            places[known] = old[known]
            self._importer, self._bound_to = self._importer._replace(places=places), None

    def _make_room(self, numbers: int) -> None:
        counters, solver = self.counters, self.solver
        capacity = len(solver.trail.literals)
        if (lacking := counters.variables + self._importer.new.count - capacity) > 0:
            solver = widened(solver, lacking + capacity // 2 + 64)
        used, paired = counters.arena_used, counters.pairs_used
        solver = reserve(solver, "arena", used + words_for(numbers), used)
        self.solver = reserve(solver, "pairs", paired + numbers, paired)

    def _numbers_of(self, literals: Array) -> list[int]:
        """Return the literals in the user's numbers, without the variables that we added."""
        names = self.solver.database.names[literals >> 1]
        numbers = names // _STRIDE * (1 - 2 * (literals & 1))
        return list(numbers[names % _STRIDE == 0].tolist())
