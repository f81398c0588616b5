"""One clause-learning search: the kernel's loop, and the upkeep that Python does in between."""

import math
from collections.abc import Generator

from dppsz_cli.engines.engine import UNSATISFIABLE, Answer, Problem, Progress, Search, Statistics
from dppsz_cli.engines.learn.exchange import Mark, news, translated
from dppsz_cli.formula import MAX_VARIABLES, TRUE
from dppsz_cli.jit import record
from dppsz_cli.learning.collect import collect, reserve, write_log
from dppsz_cli.learning.modes import Modes, Temper
from dppsz_cli.learning.reduce import list_clauses, reduce, tiers
from dppsz_cli.learning.search import NEEDS_UPKEEP, SATISFIED, search
from dppsz_cli.learning.state import (
    HEADER,
    Counters,
    carried_over,
    new_order,
    new_solver,
)
from dppsz_cli.learning.transfer import export, load
from dppsz_cli.learning.vivify import vivify
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.rounds import Simplifier
from dppsz_cli.simplify.store import Clauses

_REDUCE_INTERVAL = 1000  # conflicts, times the root of the number of reductions
_VIVIFY_SHARE = 5  # it may take this fraction of the ticks since the last time
_LONGEST_VIVIFICATION = 2**27
# An easy formula is answered before the first round of simplification.
_FIRST_ROUND_AT, _FIRST_ROUND_AT_PER_LITERAL = 2**21, 40
_SEARCH_PER_ROUND = 5  # the next round waits for so many times the ticks of the last


class Learner(Search):
    def __init__(self, problem: Problem, temper: Temper, seat: int = 0) -> None:
        cnf = problem.cnf
        self.inbox: list[Clauses] = []
        self.outbox: list[Clauses] = []
        self._proof, self._is_alone = problem.proof, problem.portfolio == 1
        self._declared = problem.declared_variables
        self._counters = record(
            Counters,
            logging=problem.proof is not None,
            bump=1.0,
            reduce_at=_REDUCE_INTERVAL,
            simplify_at=_FIRST_ROUND_AT + _FIRST_ROUND_AT_PER_LITERAL * len(cnf.literals),
        )
        self._modes, self._simplifier = Modes(temper), _new_simplifier(problem, seat)
        self._round: Generator[None, None, None] | None = None
        self._reductions = self._vivified_at = self._simplified_at = 0
        self._solver = new_solver(self._counters, new_order(cnf.variables, seat), cnf.names)
        self._add(Clauses.all_needed(cnf))
        self._counters.ticks = 0  # or a large formula would use up its first turns on loading

    @property
    def ticks(self) -> int:
        return self._counters.ticks + self._simplifier.ticks

    @property
    def statistics(self) -> Statistics:
        return {
            "conflicts": self._counters.conflicts,
            "restarts": self._counters.restarts,
            "core_clauses": self._counters.core_clauses,
            "simplifications": self._simplifier.rounds,
            "variables_left": len(self._solver.trail.literals),
        }

    @property
    def progress(self) -> Progress:
        return Progress(self._counters.conflicts, self._counters.core_clauses)

    def advance(self, until: int) -> Answer | None:
        counters = self._counters
        if self._round:
            next(self._round, None)
        elif not counters.refuted:
            status = search(self._solver, until - self._simplifier.ticks)
            write_log(self._solver, self._proof)
            if status == SATISFIED:
                return Answer(self._simplifier.rebuild(self._solver.trail.values[::2] == TRUE))
            if status == NEEDS_UPKEEP:
                self._do_upkeep()
        return UNSATISFIABLE if counters.refuted else None

    def _do_upkeep(self) -> None:
        counters = self._counters
        if counters.conflicts >= counters.reduce_at:
            limits = tiers(self._solver)
            ticks = (counters.ticks - self._vivified_at) // _VIVIFY_SHARE
            vivify(self._solver, limits, min(ticks, _LONGEST_VIVIFICATION))
            write_log(self._solver, self._proof)
            reduce(self._solver, limits)
            self._reductions, self._vivified_at = self._reductions + 1, counters.ticks
            counters.reduce_at += math.isqrt(_REDUCE_INTERVAL**2 * self._reductions)
        if not self._is_alone:
            self.outbox.append(news(self._solver, self._mark, self._declared, self._proof))
        names, received, self.inbox = self._solver.database.names, self.inbox, []
        self._add(*(translated(clauses, names, self._proof) for clauses in received))
        self._modes.update(self._solver)
        if counters.ticks >= counters.simplify_at:
            self._round = self._simplify()

    def _simplify(self) -> Generator[None, None, None]:
        counters, old, before = self._counters, self._solver, self._simplifier.ticks
        units = old.trail.literals[: counters.assigned]
        clauses = export(old, list_clauses(old, shortest=2), units)
        left = yield from self._simplifier.run(clauses, counters.ticks - self._simplified_at)
        self._round = None
        if left is None:
            counters.refuted = True
            return
        clauses, kept = left
        self._solver = new_solver(counters, carried_over(old.order, kept), clauses.cnf.names)
        self._solver.analysis.uses[:] = old.analysis.uses // 2
        self._add(clauses)
        pause = max(_SEARCH_PER_ROUND * (self._simplifier.ticks - before), counters.ticks // 4)
        self._simplified_at, counters.simplify_at = counters.ticks, counters.ticks + pause

    def _add(self, *batches: Clauses) -> None:
        counters = self._counters
        for clauses in batches:
            used = counters.arena_used
            words = HEADER * clauses.cnf.clauses + len(clauses.cnf.literals)
            self._solver = reserve(self._solver, "arena", used + words, used)
            load(self._solver, clauses)
        self._solver = collect(self._solver, self._proof)
        self._mark = Mark(counters.arena_used, counters.assigned)


def _new_simplifier(problem: Problem, seat: int) -> Simplifier:
    """In a proof, each seat defines its own variables, and none deletes what another rests on."""
    proof = problem.proof
    taken = max(problem.declared_variables, proof.earlier_variables if proof else 0)
    shared = problem.cnf if problem.has_company or problem.portfolio > 1 else None
    new_names = range(taken + 1 + seat, MAX_VARIABLES, problem.portfolio)
    return Simplifier(Log(proof, shared) if proof else None, new_names)
