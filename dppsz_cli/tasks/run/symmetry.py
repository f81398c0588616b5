"""Breaking symmetry for an SR proof. It comes first: a witness must map every earlier lemma too."""

from dataclasses import replace

from dppsz_cli.engines.engine import Problem
from dppsz_cli.engines.learn.symmetry import MOST_LITERALS
from dppsz_cli.formats.proofs.writer import ProofWriter, StepBuffer
from dppsz_cli.symmetry.breaking import Breaker
from dppsz_cli.tasks.run.state import Run


def with_symmetry_broken(problem: Problem, proof: ProofWriter, run: Run) -> Problem:
    """A proof that goes on from a checkpoint has what it had. Raises `Halt` at a limit."""
    problem = replace(problem, breaks_symmetry=False)
    if proof.is_resumed or len(problem.cnf.literals) > MOST_LITERALS:
        return problem
    breaker = Breaker(problem.cnf, lemmas := StepBuffer(proof.binary))
    steps = breaker.run()
    try:
        while True:
            run.heed_limits()
            next(steps)
    except StopIteration as end:
        if end.value is None:
            return problem
        for piece in lemmas.take():
            proof.write(piece)
        run.notes.append(f"the proof starts by breaking {breaker.orbits} orbits of symmetry")
        return replace(problem, knowledge=end.value)
