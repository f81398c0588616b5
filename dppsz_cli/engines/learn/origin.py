"""What the searches of `learn` start from: the input, a checkpoint, or a better formula."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.cdcl.transfer import as_buffer, from_buffer
from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.table import Kind
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array
from dppsz_cli.knowledge import NO_CLAUSES, ClauseBuffer, Effort, Knowledge
from dppsz_cli.simplify.clauses import IRREDUNDANT, Clauses
from dppsz_cli.simplify.extension import ExtensionStack
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.rounds import Simplifier


class Origin(NamedTuple):
    """See `Knowledge`, which is the same in the form that a checkpoint keeps."""

    cnf: Cnf
    extension: ExtensionStack
    most_conflicts: int | None = None  # that are left
    learned: ClauseBuffer = NO_CLAUSES
    phases: Array = NO_CLAUSES.literals
    effort: Effort = Effort()
    rounds: int = 0

    @staticmethod
    def of(problem: Problem) -> "Origin":
        last_name, saved = int(problem.cnf.names.max(initial=0)), problem.knowledge
        if saved is None:
            return Origin(problem.cnf, ExtensionStack(last_name=last_name), problem.most_conflicts)
        is_irredundant = saved.clauses.glues == IRREDUNDANT
        irredundant = saved.clauses.select(is_irredundant)
        return Origin(
            from_buffer(irredundant, np.unique(np.abs(irredundant.literals))).cnf,
            ExtensionStack(saved.extension, last_name=max(last_name, saved.last_name)),
            problem.most_conflicts,
            saved.clauses.select(~is_irredundant),
            saved.phases,
            saved.effort,
            saved.rounds,
        )

    def keeping(self, known: Knowledge, last_given: int, proof: ProofWriter | None) -> "Origin":
        """With the phases, learned clauses and new short clauses of the search that it replaces.

        Merging gates loses no model, and symmetry is broken only once, on the input. So a model
        that the breaking has kept satisfies both formulas, and whatever follows from either.
        A clause with a variable that is gone, or that the search has added, is left behind: the
        names above `last_given` may now have another meaning.
        """
        clauses, names = known.clauses, self.cnf.names[self.cnf.names <= last_given]
        kept = clauses.select((clauses.glues != IRREDUNDANT) | (clauses.sizes <= 2)).over(names)
        own = Clauses.all_irredundant(self.cnf).select(self.cnf.lengths <= 2)
        kept = kept.select(~np.isin(kept.digests(), as_buffer(own).digests()))
        if proof:  # as copies, since the last turns of a portfolio may yet delete them
            proof.log(with_zeros(kept.literals, kept.starts))
        return self._replace(learned=kept, phases=known.phases)

    def as_knowledge(self) -> Knowledge:
        clauses = ClauseBuffer.joined([as_buffer(Clauses.all_irredundant(self.cnf)), self.learned])
        return Knowledge(clauses, self.extension.numbers(), self.phases, self.effort, self.rounds)

    def new_simplifier(self, problem: Problem, formulas: Formulas) -> Simplifier:
        """In a proof it defines fresh variables, and deletes nothing that others need."""
        names, log = formulas.new_names(self.extension.last_name), None
        if problem.proof:
            shared = problem.cnf if problem.has_company else None
            log = Log(problem.proof, formulas.new_names(), shared, problem.has_portfolio)
        simplifier = Simplifier(log, names, self.cnf.variables)
        simplifier.recall(self.extension.copy(), self.rounds)
        return simplifier


def stage_formula(simplifier: Simplifier, formulas: Formulas) -> dict[Kind, Derived]:
    """A copy of the first formula of its stage, if that has a reader. Later rounds delete it."""
    stage = simplifier.stage
    if stage is None or stage in formulas.published or not formulas.is_read(stage, False):
        return {}
    return {stage: Derived(*simplifier.snapshot(), is_in_proof=False)}
