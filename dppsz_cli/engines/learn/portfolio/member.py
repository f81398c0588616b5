"""One search of a portfolio. Its state is a function of the turns that it has been given."""

from collections import deque
from typing import Any, NamedTuple

import numpy as np

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.modes import Configuration
from dppsz_cli.cdcl.reduce import discard, list_clauses
from dppsz_cli.cdcl.search import SATISFIED, is_out_of_conflicts
from dppsz_cli.cdcl.sharing import Offered, import_clauses, offer
from dppsz_cli.cdcl.state import IRREDUNDANT, SHARED, TAG
from dppsz_cli.cdcl.transfer import as_buffer, export
from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.formula import Cnf, renumber
from dppsz_cli.jit import CALL_TICKS, Array, record
from dppsz_cli.knowledge import ClauseBuffer, Effort
from dppsz_cli.simplify.clauses import Clauses

# Two searches divide the modes between them. The later ones differ in more.
_CONFIGURATIONS = (
    Configuration(stable=0),
    Configuration(focused=0, decay=0.97, luby_unit=256),
    Configuration(),
    Configuration(focused=0, decay=0.95, luby_unit=128),
    Configuration(stable=0, bumps_reasons=False),
    Configuration(focused=0, decay=0.92, luby_unit=512, bumps_reasons=False),
    Configuration(focused=3, luby_unit=256),
    Configuration(stable=3, decay=0.997, luby_unit=64),
)


class Generation(NamedTuple):
    """The formula as a round of simplification has left it, for all searches."""

    number: int
    cnf: Cnf
    phases: Array | None = None  # by variable; FREE where the round has no advice


class Start(NamedTuple):
    """What a new search needs besides clauses."""

    seed: int
    is_binary: bool | None  # the proof's form, if there is one
    most_conflicts: int | None
    tries_luck: bool
    phases: Array | None
    effort: Effort  # of an earlier search in its place


class Turn(NamedTuple):
    member: int
    number: int  # of the epoch
    ticks: int
    start: Start | None
    generation: Generation | None  # if it is new to this search
    imports: ClauseBuffer
    origins: Array  # for each import, the search that has it already, or −1
    most_rank: int  # of the clauses to offer
    census: Array | None  # the digests of shared clauses: which of them does it still hold?


class Work(NamedTuple):
    ticks: int = 0
    conflicts: int = 0
    restarts: int = 0
    tier1_clauses: int = 0


class Report(NamedTuple):
    work: Work  # in this turn
    offer: ClauseBuffer
    steps: list[bytes]  # of the proof
    generation: int
    is_refuted: bool
    model: Array | None  # a literal for each variable of the generation
    held: Array | None  # the answer to a census
    phases: Array | None


class Slot:
    """Where a search lives between its turns. One that is moved arrives empty."""

    def __init__(self) -> None:
        self._member: Member | None = None
        self._expected = 0

    def __reduce__(self) -> Any:
        return Slot, ()

    def take_turn(self, turn: Turn, halted: Halted) -> Report | None:
        """None if the search is lost."""
        if turn.start:
            self._member = Member(turn)
        elif turn.number != self._expected:
            self._member = None
        self._expected = turn.number + 1
        return self._member.take_turn(turn, halted) if self._member else None


class Member(Learner):
    def __init__(self, first: Turn) -> None:
        start, generation = first.start, first.generation
        assert start and generation
        self._offered, self._most_rank = record(Offered), first.most_rank
        self._offers: list[ClauseBuffer] = []
        self._waiting: deque[Turn] = deque()  # their clauses wait for the end of upkeep
        self._generation, self._until = generation.number, start.effort.ticks
        self._reported = Work(start.effort.ticks)
        self._steps = None if start.is_binary is None else StepBuffer(start.is_binary)
        configuration = _CONFIGURATIONS[first.member % len(_CONFIGURATIONS)]
        if first.member:  # what the first one finds reaches all
            configuration = configuration._replace(vivifies_irredundant=False)
        super().__init__(generation.cnf, None, self._steps, configuration, first.member, start.seed)
        self.limit_conflicts(start.most_conflicts)
        self.recall(start.effort, start.phases)
        self._advise(generation.phases)
        if start.tries_luck:
            self.try_luck(len(generation.cnf.literals))

    def take_turn(self, turn: Turn, halted: Halted) -> Report:
        counters, is_satisfied = self.counters, False
        self._waiting.append(turn)
        self._until, self._most_rank = self._until + turn.ticks, turn.most_rank
        while not (counters.refuted or is_satisfied or is_out_of_conflicts(counters) or halted()):
            if self._waiting and not self._inprocessing:
                self._receive(self._waiting.popleft())
            elif self.ticks < self._until:
                is_satisfied = self.advance(min(self._until, self.ticks + CALL_TICKS)) == SATISFIED
            else:
                break
        return self._report(turn, is_satisfied)

    def add(self, *batches: Clauses) -> None:
        """Collection moves the clauses, so the new ones are offered first."""
        if not batches:
            self._gather()
        super().add(*batches)
        self._skip_present_clauses()

    def _gather(self) -> None:
        self._offers.append(offer(self.solver, self._offered, self._most_rank))

    def _skip_present_clauses(self) -> None:
        self._offered.arena, self._offered.pairs = (
            self.counters.arena_used,
            self.counters.pairs_used,
        )

    def _receive(self, turn: Turn) -> None:
        self._gather()
        if turn.generation and turn.generation.number != self._generation:
            self._adopt(turn.generation)
        if len(turn.origins):
            self.solver = import_clauses(self.solver, turn.imports, turn.origins != turn.member)
            self._skip_present_clauses()

    def _adopt(self, generation: Generation) -> None:
        """The learned clauses stay, unless the round has removed one of their variables."""
        self.backtrack()
        old, new = self.solver.database.names, generation.cnf.names
        clauses = list_clauses(self.solver, IRREDUNDANT + 1)
        cnf = self._export(clauses).cnf
        is_gone = ~np.isin(old, new)[cnf.literals >> 1]
        discard(self.solver, clauses[np.logical_or.reduceat(is_gone, cnf.starts[:-1])])
        self.add()
        if self.counters.refuted:
            return
        cnf, tags = self._export(list_clauses(self.solver, IRREDUNDANT + 1))
        renumber(cnf.literals, new.searchsorted(old).astype(np.int32))
        self._renumber(self._release(), old.searchsorted(new), new)
        self._advise(generation.phases)
        self._generation, self._offered.units = generation.number, 0
        self.add(Clauses.all_irredundant(generation.cnf), Clauses(cnf, tags))

    def _export(self, clauses: Array) -> Clauses:
        return export(self.solver, clauses, self.counters.pairs_used, self.counters.assigned)

    def _report(self, turn: Turn, is_satisfied: bool) -> Report:
        counters = self.counters
        self._gather()
        self.write_log()
        total = Work(self.ticks, counters.conflicts, counters.restarts, counters.tier1_clauses)
        work = Work(*(now - then for now, then in zip(total, self._reported, strict=True)))
        offers, self._offers, self._reported = self._offers, [], total
        return Report(
            work,
            ClauseBuffer.joined(offers),
            self._steps.take() if self._steps else [],
            self._generation,
            counters.refuted,
            self.assignment() if is_satisfied else None,
            None if turn.census is None else np.isin(turn.census, self._held()),
            self.phases() if turn.census is not None and turn.member == 0 else None,
        )

    def _held(self) -> Array:
        """The digests of the shared clauses that it has, or is about to import."""
        clauses = list_clauses(self.solver, IRREDUNDANT + 1)
        shared = self._export(clauses[self.solver.database.arena[clauses + TAG] & SHARED != 0])
        buffers = as_buffer(shared), *(turn.imports for turn in self._waiting)
        return ClauseBuffer.joined(buffers).digests()
