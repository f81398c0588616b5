"""A `Learner` that takes more clauses between its searches, and searches under assumptions."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from dppsz_cli.cdcl.collect import reserve
from dppsz_cli.cdcl.incremental.blank import Blank
from dppsz_cli.cdcl.incremental.failed import find_core, propagate_assumptions
from dppsz_cli.cdcl.incremental.importing import (
    ELIMINATED,
    NEEDS_NAMES,
    NEEDS_RESTORING,
    STRIDE,
    TAKEN,
    TURNS,
    UNUSED,
    Importer,
    NewVariables,
    import_call,
    widened,
    words_for,
)
from dppsz_cli.cdcl.learner import NO_LIMIT, Learner
from dppsz_cli.cdcl.search import CONTRADICTED, SATISFIED, is_within_limits
from dppsz_cli.cdcl.state import State, seeded_place
from dppsz_cli.formats.proofs.held import HeldProof
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.formula import FALSE, MAX_VARIABLES, TRUE, Cnf
from dppsz_cli.jit import CALL_TICKS, Array, Bools, bound, extended, kernel, record, room
from dppsz_cli.once import undisturbed

if TYPE_CHECKING:
    from dppsz_cli.simplify.rounds import Simplifier

# Most calls are tiny, and a round would cost more than hundreds of them.
_OPENING_AT, _OPENING_AT_PER_NUMBER = 2**25, 100
_DELAY_PER_NUMBER = 200  # ticks; later clauses put off the next round, since they make it costlier
_BULK = 2**14  # numbers; more are not watched one by one, if they also double the clauses
_FIRST_VARIABLES, _FIRST_NUMBERS = 256, 4096  # the room that it starts with
_EMPTY = np.zeros(0, np.int32)
_released = deque["IncrementalLearner"](maxlen=8)


def new_learner(seed: int, is_proving: bool) -> "IncrementalLearner":
    """Setting one up takes longer than an easy call, so one that was released is used again."""
    if not (seed or is_proving):
        with suppress(IndexError):
            return _released.pop()
    return IncrementalLearner(seed, is_proving)


class IncrementalLearner(Learner):
    """Its proof defines no variable, and deletes only lemmas: so it holds with any later clause."""

    def __init__(self, seed: int = 0, is_proving: bool = False) -> None:
        nothing = Cnf(
            0, _EMPTY.view(np.uint32), np.zeros(1, np.uint32), _EMPTY, _EMPTY.view(np.uint32)
        )
        self.seed, self.proof = seed, HeldProof(STRIDE) if is_proving else None
        super().__init__(nothing, None, self.proof, seed=seed)
        self.solver = self._widened(_FIRST_VARIABLES)
        self.counters.simplify_at = _OPENING_AT
        new = record(NewVariables, turn=seeded_place(seed, TURNS))
        places = np.zeros(STRIDE * _FIRST_VARIABLES + 1, np.int32)
        self._importer = Importer(new, places, np.zeros(_FIRST_NUMBERS, np.int32), STRIDE)
        self._taken = self._end = 0  # where the clauses, and then the assumptions, end
        self._import_call: Any = None
        self._bound_to: object = None
        self._queries: dict[object, Callable[..., int]] = {}  # bound to `_bound_to`
        self._values, self._has_eliminated = np.zeros(0, np.bool_), False
        self._blank = None if seed or is_proving else Blank(self.solver, self._importer)

    @property
    def numbers(self) -> Array:
        """An array that may be given to `begin`."""
        return self._importer.numbers

    def release(self) -> None:
        """The caller is done with it."""
        if (
            self._blank
            and not self._inprocessing
            and self._blank.clear(self.solver, self._importer)
        ):
            self._taken = self._end = 0
            _released.append(self)

    def __getstate__(self) -> dict[str, Any]:
        """The bound kernels are left out, since they hold addresses."""
        self.finish_inprocessing()
        unbound = dict.fromkeys(("_search", "_import_call", "_bound_to", "_blank"))
        return vars(self) | unbound | {"_queries": {}}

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
        if 0 < start < middle and 0 < self.counters.simplify_at < NO_LIMIT:
            self.counters.simplify_at += _DELAY_PER_NUMBER * (middle - start)
        self._bind()
        if middle - start > _BULK or self._import_call(start, middle, end) != TAKEN:
            self._take_slowly(numbers[start:end], middle - start, STRIDE)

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
        return np.append(False, self.values(len(self._importer.places) // STRIDE))

    def values(self, variables: int) -> Array:
        """Once the search is SATISFIED: item i is the user's variable i + 1."""
        if self.simplifier and not self.simplifier.extension.is_empty:
            known = super().model()[STRIDE : STRIDE * variables + 1 : STRIDE]
            return extended(known, variables, len(known))
        self._bind()
        if len(self._values) < variables or _read_values not in self._queries:
            self._values = room(2 * variables, np.bool_)
            self._queries[_read_values] = bound(_read_values, self._solver, self._values)
        self._queries[_read_values](variables)
        return self._values[:variables].copy()

    def core(self) -> list[int]:
        """The assumptions that have failed, once `solve` has returned False."""
        if self.counters.refuted:
            return []
        size = self._query(find_core)()
        return [-number for number in reversed(self._solver.analysis.stack[:size].tolist())]

    def propagate(self, saves_phases: bool) -> tuple[bool, list[int]]:
        """Whether the assumptions meet no conflict, and what they imply. All variables return."""
        if self._has_eliminated and not self.counters.refuted:
            self._restore((self._importer.places == ELIMINATED).nonzero()[0])
            self._take_assumptions()
        while not self.counters.refuted:
            count = self._query(propagate_assumptions)(saves_phases)
            if not self.counters.watch_lost:
                return count >= 0, self._solver.analysis.stack[: max(count, ~count)].tolist()
            self.add()
        return False, []

    def force_phases(self) -> None:
        """Fix the assumptions' phases. Simplification ends, since it would overrule them."""
        if self.counters.refuted:
            return
        numbers = self._importer.numbers[self._taken : self._end]
        variables = self._importer.places[STRIDE * np.abs(numbers)] - 1
        self.solver.order.forced[variables] = np.where(numbers > 0, TRUE, FALSE)
        self.counters.simplify_at = NO_LIMIT

    def _bind(self) -> None:
        if self._bound_to is not self._solver:
            self._import_call = bound(import_call, self._solver, self._importer)
            self._bound_to, self._queries = self._solver, {}

    def _query(self, function: Callable[..., int]) -> Callable[..., int]:
        self._bind()
        if function not in self._queries:
            self._queries[function] = bound(function, self._solver)
        return self._queries[function]

    def _upkeep(self) -> Iterator[None]:
        """Easy calls never come here, and so do not pay for importing the simplifier."""
        self._blank, self.simplifier = None, self.simplifier or _new_simplifier(self.proof)
        return super()._upkeep()

    def _simplify(self, simplifier: "Simplifier") -> Iterator[None]:
        self._importer.places[self.solver.database.names[: self.counters.variables]] = ELIMINATED
        self._import_call, self._bound_to, self._queries = None, None, {}  # they hold its arrays
        self._has_eliminated = True
        yield from super()._simplify(simplifier)
        if not self.counters.refuted:
            names = self.solver.database.names
            self._cover(max(simplifier.extension.last_name, int(names.max(initial=0))))
            self._importer.places[names] = np.arange(1, len(names) + 1)
            self._take_assumptions()

    def _take_assumptions(self) -> None:
        self._take_slowly(self._importer.numbers[self._taken : self._end], 0, STRIDE)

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
        assert self.simplifier
        restored = self.simplifier.extension.restore(is_wanted)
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
            solver = self._widened(lacking + capacity // 2 + 64)
        used, paired = counters.arena_used, counters.pairs_used
        solver = reserve(solver, "arena", used + words_for(numbers), used)
        self.solver = reserve(solver, "pairs", paired + numbers, paired)

    def _widened(self, variables: int) -> State:
        """The log must have room for a clause of all variables, or the search stands still."""
        solver = widened(self.solver, variables)
        size = 2 * len(solver.analysis.learned) + 2 if self.proof else 0
        return reserve(solver, "log", size, self.counters.log_used)


def _new_simplifier(proof: HeldProof | None) -> "Simplifier":
    _import_simplifier()
    from dppsz_cli.simplify.log import KeepingLog
    from dppsz_cli.simplify.rounds import Simplifier

    if proof:
        return Simplifier(KeepingLog(proof, range(0)), range(0), 0)
    return Simplifier(None, range(1, 8 * MAX_VARIABLES, STRIDE), 0)


@cache
def _import_simplifier() -> None:
    undisturbed(lambda: [*map(import_module, ("dppsz_cli.simplify.rounds", "numpy.ma"))])


@kernel
def _read_values(solver: State, values: Bools, variables: int) -> None:
    values[:variables] = False
    for variable in range(solver.counters.variables):
        name = solver.database.names[variable]
        if name % STRIDE == 0 and name <= STRIDE * variables:
            values[name // STRIDE - 1] = solver.trail.values[2 * variable] == TRUE
