"""Cases for `sweep`: alone on small circuits, and within `auto` on datapaths."""

from contextlib import closing
from unittest.mock import patch

import dppsz_cli
from dppsz_cli.engines.sweep import look
from dppsz_cli.engines.sweep.merges import Merges
from dppsz_cli.formats.proofs.writer import ProofWriter
from tests.circuits import shuffled
from tests.datapaths import accumulator
from tests.engines.sweep.support import model_of_reduced, swept
from tests.fuzz.formulas import circuit, dimacs, formula, miter
from tests.fuzz.oracles import SEEN, distinct, is_satisfiable, outsider_accepts, require
from tests.support import cnf_of, outside_proof, satisfies


def merge_as_if_hard(merges, leaves, pairs, merge=Merges.merge):
    merges.note_hard(pairs)
    return merge(merges, leaves, pairs)


def sweeping(rng, folder):
    clauses = distinct(formula(rng, rng.randint(1, 3), rng.choice((circuit, miter, miter))))
    (folder / "formula.cnf").write_text(dimacs(clauses))
    if not cnf_of(clauses).clauses or (truth := is_satisfiable(clauses)) is None:
        return
    with (
        closing(ProofWriter(folder / "proof", binary=False)) as proof,
        patch.object(Merges, "merge", merge_as_if_hard),
        patch.object(look, "_VARIABLES_PER_INPUT", 1),
    ):
        result = swept(clauses, proof, rng.randrange(9))
        SEEN["fired: merges by simulation"] += result.engine.progress.steps > 0
        if not (result.model or result.is_refuted or result.published):
            return
        model = None if result.is_refuted else result.model or model_of_reduced(result)
        require(satisfies(model, clauses) if model else not truth, "sweeping changes the verdict")
        if not (model or result.is_refuted):
            proof.write(outside_proof(result.reduced).encode())
        proof.refute()
    if not model:
        require(outsider_accepts(folder, clauses, folder / "proof"), "the proof is rejected")


def accumulating(rng, folder):
    """A near miss differs in one assignment of the operands."""
    is_faulty, seed = rng.random() < 0.5, rng.randrange(10**6)
    clauses = shuffled(accumulator(rng.randint(7, 8), seed, is_faulty, rng.random() < 0.5), seed)
    (folder / "formula.cnf").write_text(dimacs(clauses))
    result = dppsz_cli.solve(clauses, threads=rng.choice((1, 1, 3)), ticks=2**30, seed=seed)
    SEEN[f"datapath: {result.status}"] += 1
    require(not result or satisfies(result.model, clauses), "the model is none")
    require(not is_faulty or result.status != "UNSATISFIABLE", "UNSAT, but there is a model")
