"""The backward check from start to end, and what it found."""

from collections.abc import Callable, Iterator

import numpy as np

from dppsz_cli.check.backward.hints import NoteCounters, Notes
from dppsz_cli.check.backward.passes import UNIT_WORDS, PassCounters, Passes, go_back, go_forwards
from dppsz_cli.check.backward.trace import (
    LITERALS,
    NOTHING,
    PIVOT,
    SIZE,
    USER,
    at_least,
    new_trace,
    with_steps,
)
from dppsz_cli.check.backward.trimmed import Inputs, lrat_steps
from dppsz_cli.check.backward.watches import new_watches
from dppsz_cli.check.model import show_clause
from dppsz_cli.check.numbering import Numbering
from dppsz_cli.check.witness import has_witness
from dppsz_cli.errors import InputError
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formats.proofs.drat import MalformedProofError
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array, record, room


class BackwardChecker:
    """`pause` is called often, with the steps that are behind it."""

    def __init__(
        self, formula: Formula, is_trimming: bool, pause: Callable[[int], None] | None = None
    ) -> None:
        self._inputs, self.is_trimming = len(formula), is_trimming
        self._pause = pause or (lambda steps: None)
        self._numbering, self._lengths = Numbering(formula), np.diff(formula.starts)
        clauses = self._numbering.steps(with_zeros(formula.literals, formula.starts))
        self._trace, self._has_witness = with_steps(new_trace(), clauses), False

    @property
    def steps(self) -> int:
        return self._trace.ends.steps - self._inputs

    @property
    def is_needed(self) -> Array:
        """Which clauses of the formula the accepted proof needs."""
        return np.asarray(self._trace.arena[self._trace.steps[: self._inputs] + USER] != NOTHING)

    def lrat_steps(self) -> Iterator[Array]:
        """Yield the accepted proof as LRAT. This can be done only once."""
        arena, notes = self._trace.arena, self._passes.notes
        clauses = self._trace.steps[: self._inputs]
        inputs = Inputs(clauses, self.is_needed, np.abs(arena[clauses + SIZE]) < self._lengths)
        return lrat_steps(arena, notes.words[: notes.counters.noted], inputs, self._numbering.names)

    def check(self, batches: Iterator[Array]) -> str | None:
        malformed = None
        try:
            for numbers in batches:
                self._trace = with_steps(self._trace, self._numbering.steps(numbers))
                self._has_witness = self._has_witness or has_witness(numbers)
                self._pause(0)
        except MalformedProofError as error:
            malformed = error
        passes = self._passes = self._new_passes()
        while passes.position.taken < len(passes.steps) and passes.position.conflict == NOTHING:
            go_forwards(passes)
            self._pause(0)
        if passes.position.conflict != NOTHING:
            failure = self._go_back()
        elif malformed:
            raise malformed
        else:
            failure = f"the proof ends after {self.steps} steps without refuting the formula"
        if failure and self._has_witness:
            raise InputError("this proof is in SR, which --core does not take; verify it without")
        return failure

    def _new_passes(self) -> Passes:
        trace, variables = self._trace, len(self._trace.marks) // 2 + 1
        units = UNIT_WORDS * np.count_nonzero(trace.earliest)
        trace = self._trace = trace._replace(
            arena=at_least(trace.arena, trace.ends.words + int(units))
        )
        flags = room(2 * variables, np.bool_), room(variables, np.bool_)
        words, *by_variable = (room(size, np.int32) for size in (variables + 4, *[variables] * 2))
        return Passes(
            record(PassCounters, trusted=self._inputs, first_unit=trace.ends.words),
            new_watches(trace),
            Notes(record(NoteCounters), words, *flags, *by_variable),
            trace.steps[: trace.ends.steps],
            room(trace.ends.steps, np.int32),
            at_least(trace.earliest, 2 * variables),
            room(int(trace.most_occurrences.max()), np.int32),
        )

    def _go_back(self) -> str | None:
        position, notes = self._passes.position, self._passes.notes
        last, longest_note = position.taken, len(notes.words)
        while position.taken and not position.has_failed:
            notes.counters.noted *= self.is_trimming
            wanted = notes.counters.noted + longest_note + 2**18
            notes = notes._replace(words=at_least(notes.words, wanted))
            self._passes = self._passes._replace(notes=notes)
            go_back(self._passes, len(notes.words) - longest_note)
            self._pause(last - max(position.taken, min(self._inputs, last)))
        if not position.has_failed:
            return None
        step, lemma = position.taken - self._inputs, self._trace.steps[position.taken - 1]
        return f"step {step} is a lemma that does not follow: {show_clause(self._clause(lemma))}"

    def _clause(self, clause: int) -> list[int]:
        words = self._trace.arena[clause:]
        literals = words[LITERALS : LITERALS + words[SIZE]].tolist()
        literals.sort(key=lambda literal: literal != words[PIVOT])
        return self._numbering.outward([-(x >> 1) if x & 1 else x >> 1 for x in literals])
