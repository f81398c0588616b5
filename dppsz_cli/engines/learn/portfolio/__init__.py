"""Several searches of different configuration, which share one simplifier and their best clauses.

A search's turn holds what the others offered a fixed number of epochs ago, as in the solver DPS.
So no search waits for the end of an epoch, and none depends on the threads.
"""

from dataclasses import dataclass
from operator import add

import numpy as np

from dppsz_cli.engines.engine import Engine
from dppsz_cli.engines.formulas import Formulas
from dppsz_cli.engines.learn.origin import Origin
from dppsz_cli.engines.learn.portfolio.exchange import NOBODY, Exchange
from dppsz_cli.engines.learn.portfolio.generations import Generations
from dppsz_cli.engines.learn.portfolio.member import Generation, Report, Slot, Start, Turn, Work
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import EXHAUSTED, Answer, Errand, Progress, Slice, Statistics
from dppsz_cli.formats.streams.sources import Halted, never
from dppsz_cli.jit import Array
from dppsz_cli.knowledge import ClauseBuffer, Effort, Knowledge

_MOST_PACE = 4  # searches whose ticks count towards the rounds, which have only one thread
_SEARCHES_PER_TURN = 16  # turns grow with the searches, so that one thread can serve them all
_LOST = "a search lost its worker, and started again from the shared clauses"


class Portfolio(Engine):
    def __init__(self, problem: Problem, formulas: Formulas, origin: Origin) -> None:
        self._problem, self._earlier, self._most_conflicts = (
            problem,
            origin.effort,
            origin.most_conflicts,
        )
        self._work = Work()
        self._generations = Generations(problem, formulas, origin, self._pace)
        self._exchange = Exchange(problem.portfolio, problem.proof, origin.learned)
        self._slots: dict[int, Slot] = {}  # of the searches that are alive
        self._phases = origin.phases
        self._epochs = self._exchanged_at = self._unanswered = self._lost = 0
        self._published = self._generations.newest.number

    @property
    def ticks(self) -> int:
        return self._work.ticks + self._generations.ticks

    @property
    def statistics(self) -> Statistics:
        newest = self._generations.newest
        return {
            "conflicts": self._work.conflicts,
            "restarts": self._work.restarts,
            "core_clauses": self._work.tier1_clauses,
            "simplifications": newest.number,
            "variables_left": newest.cnf.variables,
            "searches": self._problem.portfolio,
            "searches_lost": self._lost,
            "shared_clauses": self._exchange.shared,
            "round_ticks": self._generations.ticks,
        }

    @property
    def progress(self) -> Progress:
        notes = self._generations.notes + ((_LOST,) if self._lost else ())
        return Progress(self._work.conflicts, self._work.tier1_clauses, notes=notes)

    def knowledge(self) -> Knowledge:
        number, cnf, _ = self._generations.newest
        extension, shared = self._generations.extension(number), self._shared_so_far()
        return Origin(
            cnf, extension, None, shared, self._phases, self._effort, number
        ).as_knowledge()

    @property
    def longest_turn(self) -> float:
        """Between two exchanges."""
        searches = self._problem.portfolio
        turn = self._problem.granularity.search_turn * max(searches // _SEARCHES_PER_TURN, 1)
        return searches * turn

    def plan(self, ticks: int) -> list[Slice]:
        searches, has_conflicts = self._problem.portfolio, self._work.conflicts > 0
        turn = self._next_turn(-(-ticks // searches))
        # The first search goes alone until its first conflict, since most formulas are easy.
        members = range(searches if has_conflicts else 1)
        first = self._first_turn(turn) if len(self._slots) < len(members) else turn
        slices: list[Slice] = []
        for member in members:
            own = turn if member in self._slots else first._replace(start=self._start(member))
            slot = self._slots.setdefault(member, Slot())
            slices.append(MemberSlice(self, slot, own._replace(member=member)))
        if turn.census is not None:
            self._unanswered = len(slices)
        if has_conflicts and self._generations.is_due(self._pace):
            self._generations.begin_round(self._exchange.take_facts(), self._pace)
        # A round is to have a whole thread, while the searches share the others.
        return self._generations.plan(ticks // max(searches - 1, 1) + 1) + slices

    def absorb(self, part: "MemberSlice", report: Report | None) -> Answer | None:
        member = part.turn.member
        if self._slots.get(member) is not part.slot:
            report = None  # it rests on an earlier turn that was lost
        elif report:
            self._take(member, report)
        else:
            del self._slots[member]
            self._lost += 1
        if part.turn.census is not None:
            self._unanswered -= 1
            if not self._unanswered:
                self._exchange.end_census()
        if report and report.model is not None:
            extension = self._generations.extension(report.generation)
            values = extension.extend(np.abs(report.model), report.model > 0)
            return Answer(values[self._problem.cnf.names])
        return EXHAUSTED if report and report.is_refuted else None

    def _take(self, member: int, report: Report) -> None:
        self._work = Work(*map(add, self._work, report.work))
        if proof := self._problem.proof:
            proof.write(b"".join(report.steps))
        self._exchange.collect(member, report.offer)
        if report.held is not None:
            self._exchange.note_held(report.held)
        if report.phases is not None:
            self._phases = report.phases

    def _next_turn(self, ticks: int) -> Turn:
        """For the first search. With a new generation come the facts that its round has missed."""
        exchange, newest = self._exchange, self._generations.newest
        conflicts = (self._work.conflicts - self._exchanged_at) // max(len(self._slots), 1)
        imports, origins = exchange.broadcast(conflicts)
        is_new = newest.number != self._published
        if is_new:
            imports, origins = _after(exchange.facts, imports, origins)
        self._exchanged_at, self._published = self._work.conflicts, newest.number
        self._epochs += 1
        return Turn(
            member=0,
            number=self._epochs,
            ticks=ticks,
            start=None,
            generation=newest if is_new else None,
            imports=imports,
            origins=origins,
            most_rank=exchange.most_rank,
            census=exchange.begin_census(),
        )

    def _first_turn(self, turn: Turn) -> Turn:
        """A new search gets the newest formula, and all that has been shared since."""
        self._exchange.note_held(True)  # a census that is under way does not ask it
        imports = self._shared_so_far()
        origins = np.full(len(imports.sizes), NOBODY)
        return turn._replace(generation=self._generations.newest, imports=imports, origins=origins)

    def _start(self, member: int) -> Start:
        problem = self._problem
        return Start(
            problem.seed,
            problem.proof.binary if problem.proof else None,
            self._most_conflicts,
            tries_luck=not self._effort.conflicts and member == 0,
            phases=self._phases if member == 0 else None,
            effort=self._effort,
        )

    def _shared_so_far(self) -> ClauseBuffer:
        exchange = self._exchange
        shared = ClauseBuffer.joined([self._generations.facts, exchange.facts, exchange.lemmas])
        return shared.over(self._generations.newest.cnf.names)

    @property
    def _pace(self) -> int:
        """The searches' ticks, as they count towards the rounds."""
        return self._effort.ticks * min(self._problem.portfolio, _MOST_PACE)

    @property
    def _effort(self) -> Effort:
        """That of one search, with what it had in earlier runs."""
        (conflicts, ticks), searches = self._earlier, self._problem.portfolio
        return Effort(
            conflicts + self._work.conflicts // searches, ticks + self._work.ticks // searches
        )


@dataclass(frozen=True)
class MemberSlice(Slice):
    portfolio: Portfolio
    slot: Slot
    turn: Turn

    @property
    def chain(self) -> object:
        return self.slot

    @property
    def errand(self) -> Errand:
        own = self.turn._replace(generation=None)
        return Errand(_take_turn, self.turn.generation, own, self.turn.start is not None)

    def run(self, halted: Halted) -> Report | None:
        return self.slot.take_turn(self.turn, halted)

    def absorb(self, outcome: Report | None) -> Answer | None:
        return self.portfolio.absorb(self, outcome)


def _take_turn(slot: Slot, generation: Generation | None, turn: Turn) -> Report | None:
    return slot.take_turn(turn._replace(generation=generation), never)


def _after(
    earlier: ClauseBuffer, imports: ClauseBuffer, origins: Array
) -> tuple[ClauseBuffer, Array]:
    """Put clauses that every search needs before these imports."""
    for_all = np.full(len(earlier.sizes), NOBODY)
    return ClauseBuffer.joined([earlier, imports]), np.append(for_all, origins)
