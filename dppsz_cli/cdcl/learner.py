"""One clause-learning search: the kernel's loop, and the upkeep that Python does in between."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dppsz_cli.cdcl.collect import collect, drop_watches, write_log
from dppsz_cli.cdcl.lucky import try_luck
from dppsz_cli.cdcl.modes import Configuration, Modes
from dppsz_cli.cdcl.reduce import list_clauses, reduce, tiers
from dppsz_cli.cdcl.search import NEEDS_UPKEEP, PAUSED, search
from dppsz_cli.cdcl.state import Counters, Order, State, arrange, carried_over, new_order, new_state
from dppsz_cli.cdcl.trail import backtrack
from dppsz_cli.cdcl.transfer import export, load
from dppsz_cli.cdcl.vivify import vivify
from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.formula import FALSE, FREE, TRUE, Cnf
from dppsz_cli.jit import Array, bound, kernel, record
from dppsz_cli.knowledge import Effort
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.switches import is_on

if TYPE_CHECKING:
    from dppsz_cli.simplify.rounds import Simplifier

_REDUCE_INTERVAL = 1000  # conflicts, times the root of the number of reductions
_VIVIFY_SHARE = 5  # it may take this fraction of the ticks since the last time
_OPENING_AT = 2**18  # ticks; a tiny formula is answered before any simplification
# The search gets about as long as the first whole round will take, since it may need no more.
_FIRST_ROUND_AT, _FIRST_ROUND_AT_PER_LITERAL = 2**23, 200
_SEARCH_PER_ROUND = 5  # the next round waits for so many times the ticks of the last
NO_LIMIT = 2**62


def ticks_to_next_round(rounds: int, literals: int, round_ticks: int, search_ticks: int) -> int:
    """After so many rounds, the last of which took `round_ticks` and left so many literals."""
    if not rounds:
        return _OPENING_AT
    if rounds == 1 or not round_ticks:
        return _FIRST_ROUND_AT + _FIRST_ROUND_AT_PER_LITERAL * literals
    return max(_SEARCH_PER_ROUND * round_ticks, search_ticks // 4)


class _Kept(NamedTuple):
    """What outlasts a change of the variables."""

    order: Order
    uses: Array
    variables: int


class Learner:
    """Without a simplifier it keeps every model. `number` is its place in a portfolio."""

    def __init__(
        self,
        cnf: Cnf,
        simplifier: "Simplifier | None",
        proof: StepBuffer | None = None,
        configuration: Configuration | None = None,
        number: int = 0,
        seed: int = 0,
    ) -> None:
        configuration = self._configuration = configuration or Configuration()
        self.counters = record(
            Counters,
            logging=proof is not None,
            bump=1.0,
            decay=configuration.decay,
            luby_unit=configuration.luby_unit,
            luby_u=1,
            luby_v=1,
            stable=not configuration.focused,
            counts_uses=True,
            bumps_reasons=configuration.bumps_reasons and is_on("bump-reasons"),
            reduce_at=_REDUCE_INTERVAL,
            conflict_limit=NO_LIMIT,
            propagation_limit=NO_LIMIT,
            simplify_at=NO_LIMIT,
        )
        if simplifier:
            self.counters.simplify_at = ticks_to_next_round(
                simplifier.rounds, len(cnf.literals), 0, 0
            )
        self.simplifier = simplifier
        self.is_saved = False  # then it keeps a copy of its clauses during a round
        self._proof = proof
        self._modes = Modes(configuration, seed + (number << 32))
        self._reductions = self._vivified_at = self._simplified_at = 0
        self._inprocessing: Iterator[None] | None = None
        self._is_simplifying, self._activity = False, "trying lucky phases"
        self._before_round: tuple[Clauses, Array] | None = None
        self.solver = new_state(self.counters, new_order(cnf.variables, number, seed), cnf.names)
        self.add(Clauses.all_irredundant(cnf))
        self.counters.ticks = 0  # or a large formula would use up its first turns on loading

    def try_luck(self, literals: int) -> None:
        """Before the search, on a formula of that size."""
        if is_on("lucky"):
            self._inprocessing = try_luck(self.solver, literals)

    def limit_conflicts(self, most: int | None) -> None:
        self.counters.conflict_limit = NO_LIMIT if most is None else min(most, NO_LIMIT)

    @property
    def solver(self) -> State:
        return self._solver

    @solver.setter
    def solver(self, solver: State) -> None:
        self._solver, self._search = solver, bound(search, solver)

    @property
    def ticks(self) -> int:
        return self.counters.ticks + (self.simplifier.ticks if self.simplifier else 0)

    @property
    def activity(self) -> str:
        """For the user: what it does instead of searching, if anything."""
        if self._is_simplifying and self.simplifier:
            return f"simplifying ({self.simplifier.technique or 'units'})"
        return self._activity if self._inprocessing else ""

    def advance(self, until: int) -> int:
        """Return the search's status. A refutation shows in `counters.refuted`."""
        counters, status = self.counters, PAUSED
        if self._inprocessing:
            try:
                next(self._inprocessing)
            except StopIteration:
                self._inprocessing = None
                # A lucky model should be seen before the other engines have their turns.
                if counters.assigned == counters.variables and not counters.refuted:
                    status = self._search(counters.ticks + 1)
        elif not counters.refuted:
            status = self._search(until - (self.simplifier.ticks if self.simplifier else 0))
        self.write_log()
        if status == NEEDS_UPKEEP:
            self._inprocessing, self._activity = self._upkeep(), "vivifying and reducing"
        return status

    def write_log(self) -> None:
        write_log(self.solver, self._proof)

    def backtrack(self) -> None:
        _backtrack(self.solver)

    def assignment(self) -> Array:
        """Once the search is SATISFIED: the true literals, as DIMACS numbers."""
        variables = self.counters.variables
        values = self.solver.trail.values[: 2 * variables : 2]
        return np.asarray(self.solver.database.names[:variables] * values)

    def phases(self) -> Array:
        """The saved ones as DIMACS numbers, in the order of the queue."""
        order = self.solver.order
        literals = self.solver.database.names * np.where(order.saved == FALSE, -1, 1)
        return np.asarray(literals[order.queue["stamp"].argsort()].astype(np.int32))

    def snapshot(self) -> tuple[Clauses, Array] | None:
        """Its clauses and phases. During a round: those that it started from, if they are saved."""
        if self._is_simplifying:
            return self._before_round
        return export(self.solver, list_clauses(self.solver)), self.phases()

    def recall(self, effort: Effort, phases: Array | None) -> None:
        """Go on as after that effort, with what `phases` returned then."""
        counters = self.counters
        # The intervals up to the nth reduction add up to about 2/3 n^1.5 times the first.
        cube = (3 * effort.conflicts // (2 * _REDUCE_INTERVAL)) ** 2
        self._reductions = bisect_left(range(2**40), cube, key=lambda n: n**3)
        counters.reduce_at = max(_reduce_interval(self._reductions) // 2, counters.reduce_at)
        counters.ticks = self._vivified_at = effort.ticks
        self._simplified_at = effort.ticks - effort.ticks // 8
        if self.simplifier:
            counters.simplify_at += effort.ticks
        self._modes.recall(counters)
        if phases is not None:
            order, names = self.solver.order, self.solver.database.names
            known = phases[np.isin(np.abs(phases), names)]
            variables = names.searchsorted(np.abs(known))
            order.saved[variables] = np.sign(known)
            order.queue["stamp"][variables] = len(names) + np.arange(len(known))
            order.activity[:] = order.queue["stamp"] / (len(names) + len(known) + 1)
            arrange(self.counters, order)

    def model(self) -> Array:
        """Once the search is SATISFIED: each variable's value, by its name."""
        assert self.simplifier
        variables = self.counters.variables
        values = self.solver.trail.values[: 2 * variables : 2] == TRUE
        return self.simplifier.extension.extend(self.solver.database.names[:variables], values)

    def add(self, *batches: Clauses) -> None:
        """Add clauses and collect garbage. The solver must be at level 0."""
        for clauses in batches:
            self.solver = load(self.solver, clauses)
        self.solver = collect(self.solver, self._proof)

    def _upkeep(self) -> Iterator[None]:
        counters = self.counters
        if counters.conflicts >= counters.reduce_at:
            yield from self._vivify()
            reduce(self.solver, tiers(self.solver))
            self._reductions += 1
            counters.reduce_at += _reduce_interval(self._reductions)
        self.add()
        self._activity = "resetting phases"
        yield from self._modes.update(self.solver)
        if self.simplifier and counters.ticks >= counters.simplify_at and not counters.refuted:
            yield from self._simplify(self.simplifier)

    def _vivify(self) -> Iterator[None]:
        ticks = (self.counters.ticks - self._vivified_at) // _VIVIFY_SHARE
        if is_on("vivify"):
            with_irredundant = self._configuration.vivifies_irredundant
            yield from vivify(self.solver, tiers(self.solver), ticks, with_irredundant)
            self.write_log()
        self._vivified_at = self.counters.ticks

    def _simplify(self, simplifier: "Simplifier") -> Iterator[None]:
        """To save memory, the clauses are in the solver or in the simplifier, and never in both."""
        counters, before = self.counters, simplifier.ticks
        simplifier.frozen = self.solver.trail.assumptions[: counters.assumptions] >> 1
        drop_watches(self.solver)
        handed = [export(self.solver, list_clauses(self.solver))]
        self._before_round = (handed[0], self.phases()) if self.is_saved else None
        old, self._is_simplifying = self._release(), True
        left = yield from simplifier.run(handed.pop(), counters.ticks - self._simplified_at)
        self._before_round, self._is_simplifying = None, False
        if left is None:
            counters.refuted = True
            return
        (clauses, kept), left = left, None
        self._renumber(old, kept, clauses.cnf.names)
        self._advise(simplifier.phases)
        literals, spent = len(clauses.cnf.literals), simplifier.ticks - before
        self.solver = load(self.solver, clauses)
        del clauses, old
        self.add()
        pause = ticks_to_next_round(simplifier.rounds, literals, spent, counters.ticks)
        self._simplified_at, counters.simplify_at = counters.ticks, counters.ticks + pause

    def _release(self) -> _Kept:
        """Drop all clauses and variables."""
        solver = self.solver
        old = _Kept(solver.order, solver.analysis.uses, self.counters.variables)
        self.solver = new_state(self.counters, new_order(0), solver.database.names[:0])
        return old

    def _renumber(self, old: _Kept, kept: Array, names: Array) -> None:
        self.solver = new_state(self.counters, carried_over(old.order, old.variables, kept), names)
        self.solver.analysis.uses[:] = old.uses // 2

    def _advise(self, advice: Array | None) -> None:
        """Take the phases that a round has found."""
        if advice is not None:
            for phases in (self.solver.order.saved, self.solver.order.target):
                np.copyto(phases, advice, where=advice != FREE)


def _reduce_interval(reductions: int) -> int:
    return math.isqrt(_REDUCE_INTERVAL**2 * reductions)


@kernel
def _backtrack(solver: State) -> None:
    backtrack(solver.counters, solver.trail, solver.order, 0, True)
