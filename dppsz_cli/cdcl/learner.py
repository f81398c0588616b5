"""One clause-learning search: the kernel's loop, and the upkeep that Python does in between."""

import math
from collections.abc import Iterator

import numpy as np

from dppsz_cli.cdcl.collect import collect, write_log
from dppsz_cli.cdcl.lucky import try_luck
from dppsz_cli.cdcl.modes import Configuration, Modes
from dppsz_cli.cdcl.reduce import list_clauses, reduce, tiers
from dppsz_cli.cdcl.search import NEEDS_UPKEEP, PAUSED, search
from dppsz_cli.cdcl.state import Counters, State, carried_over, new_order, new_state
from dppsz_cli.cdcl.transfer import export, load
from dppsz_cli.cdcl.vivify import vivify
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.formula import FREE, TRUE, Cnf
from dppsz_cli.jit import Array, bound, record
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.rounds import Simplifier
from dppsz_cli.switches import is_on

_REDUCE_INTERVAL = 1000  # conflicts, times the root of the number of reductions
_VIVIFY_SHARE = 5  # it may take this fraction of the ticks since the last time
_OPENING_AT = 2**18  # ticks; a tiny formula is answered before any simplification
# The search gets about as long as the first whole round will take, since it may need no more.
_FIRST_ROUND_AT, _FIRST_ROUND_AT_PER_LITERAL = 2**23, 200
_SEARCH_PER_ROUND = 5  # the next round waits for so many times the ticks of the last
NO_LIMIT = 2**62


class Learner:
    """Without a simplifier it keeps every model. `number` is a portfolio worker's."""

    def __init__(
        self,
        cnf: Cnf,
        simplifier: Simplifier | None,
        proof: ProofWriter | None = None,
        configuration: Configuration | None = None,
        number: int = 0,
        seed: int = 0,
    ) -> None:
        self.counters = record(
            Counters,
            logging=proof is not None,
            bump=1.0,
            counts_uses=True,
            bumps_reasons=is_on("bump-reasons"),
            reduce_at=_REDUCE_INTERVAL,
            conflict_limit=NO_LIMIT,
            propagation_limit=NO_LIMIT,
            simplify_at=_OPENING_AT if simplifier else NO_LIMIT,
        )
        self.simplifier = simplifier
        self._proof = proof
        self._modes = Modes(configuration or Configuration(), seed)
        self._reductions = self._vivified_at = self._simplified_at = 0
        self.solver = new_state(self.counters, new_order(cnf.variables, number, seed), cnf.names)
        self.add(Clauses.all_irredundant(cnf))
        self.counters.ticks = 0  # or a large formula would use up its first turns on loading
        self._inprocessing = try_luck(self.solver, len(cnf.literals)) if is_on("lucky") else None

    @property
    def solver(self) -> State:
        return self._solver

    @solver.setter
    def solver(self, solver: State) -> None:
        self._solver, self._search = solver, bound(search, solver)

    @property
    def ticks(self) -> int:
        return self.counters.ticks + (self.simplifier.ticks if self.simplifier else 0)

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
        if self._proof:
            write_log(self.solver, self._proof)
        if status == NEEDS_UPKEEP:
            self._inprocessing = self._upkeep()
        return status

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

    def _exchange(self) -> list[Clauses]:
        """Clauses from elsewhere. It is called just before each collection."""
        return []

    def _upkeep(self) -> Iterator[None]:
        counters = self.counters
        if counters.conflicts >= counters.reduce_at:
            yield from self._vivify()
            reduce(self.solver, tiers(self.solver))
            self._reductions += 1
            counters.reduce_at += math.isqrt(_REDUCE_INTERVAL**2 * self._reductions)
        self.add(*self._exchange())
        yield from self._modes.update(self.solver)
        if self.simplifier and counters.ticks >= counters.simplify_at and not counters.refuted:
            yield from self._simplify(self.simplifier)

    def _vivify(self) -> Iterator[None]:
        ticks = (self.counters.ticks - self._vivified_at) // _VIVIFY_SHARE
        if is_on("vivify"):
            yield from vivify(self.solver, tiers(self.solver), ticks)
            write_log(self.solver, self._proof)
        self._vivified_at = self.counters.ticks

    def _simplify(self, simplifier: Simplifier) -> Iterator[None]:
        """To save memory, the clauses are in the solver or in the simplifier, and never in both."""
        counters, before = self.counters, simplifier.ticks
        order, uses, variables = self.solver.order, self.solver.analysis.uses, counters.variables
        simplifier.frozen = self.solver.trail.assumptions[: counters.assumptions] >> 1
        handed = [export(self.solver, list_clauses(self.solver))]
        self.solver = new_state(counters, new_order(0), handed[0].cnf.names[:0])
        left = yield from simplifier.run(handed.pop(), counters.ticks - self._simplified_at)
        if left is None:
            counters.refuted = True
            return
        clauses, kept = left
        self.solver = new_state(counters, carried_over(order, variables, kept), clauses.cnf.names)
        self.solver.analysis.uses[:] = uses // 2
        for phases in (self.solver.order.saved, self.solver.order.target):
            np.copyto(phases, simplifier.phases, where=simplifier.phases != FREE)
        self.add(clauses)
        pause = max(_SEARCH_PER_ROUND * (simplifier.ticks - before), counters.ticks // 4)
        if simplifier.rounds == 1:
            pause = _FIRST_ROUND_AT + _FIRST_ROUND_AT_PER_LITERAL * len(clauses.cnf.literals)
        self._simplified_at, counters.simplify_at = counters.ticks, counters.ticks + pause
