"""The files that back up a refutation: DRAT, LRAT, and a circuit's certificate."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from dppsz_cli.check.backward.checker import BackwardChecker
from dppsz_cli.circuit.certificate import certificate_of
from dppsz_cli.circuit.inputs import find_circuit
from dppsz_cli.circuit.program import MAX_INPUTS
from dppsz_cli.errors import DppszError
from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.formats.proofs.certificate import Line, encode_certificate
from dppsz_cli.formats.proofs.lrat import encode_lrat
from dppsz_cli.formats.proofs.writer import Bookmark, DraftProof, ProofWriter
from dppsz_cli.formats.results.overwrite import (
    TRANSLATION_TITLE,
    is_named_as_proof,
    note_checkpoint,
    protect,
)
from dppsz_cli.formula import Formula, normalize
from dppsz_cli.tasks.run.repeats import replace_clauses_with_repeats
from dppsz_cli.tasks.run.state import Run
from dppsz_cli.tasks.run.trimming import encode_formula, write_whole


@contextmanager
def proving(
    formula: Formula, run: Run, caveat: str | None, bookmark: Bookmark | None = None
) -> Iterator[ProofWriter]:
    """Where the search is to write DRAT. `caveat` is a warning to give once the file is open."""
    path, is_lrat = Path(str(run.options.proof)), run.options.lrat
    with closing(ProofWriter(path, run.options.binary, bookmark)) as proof:
        note_checkpoint(path, Path(run.options.checkpoint) if run.options.checkpoint else None)
        if not is_lrat:
            if caveat:
                run.warn(caveat)
            if not bookmark:
                _sign(formula, path, proof, run)
                replace_clauses_with_repeats(formula, proof)
            yield proof
            return
        with closing(DraftProof()) as draft:
            yield draft
            if draft.is_kept:
                _write_lrat(formula, draft, proof, run)


def _sign(formula: Formula, path: Path, proof: ProofWriter, run: Run) -> None:
    """Steps without effect, by which a later run knows what the file is (see `overwrite`).

    A checkpoint's proof adds and deletes a clause once. Other text does so twice, unless its name
    says that it is a proof: without a deletion it could be a formula.
    """
    is_unmarked = not proof.binary and not is_named_as_proof(path)
    times = 1 if run.options.checkpoint else 2 * is_unmarked
    if times and (clause := list(dict.fromkeys(next(iter(formula), [])))):
        proof.log(np.array([*clause, 0] * times + [DELETE, *clause, 0] * times))


def _write_lrat(formula: Formula, draft: DraftProof, proof: ProofWriter, run: Run) -> None:
    run.activity = "trimming the proof"
    checker = BackwardChecker(formula, True, lambda steps: run.heed_limits())
    if failure := checker.check(draft.steps()):
        raise DppszError(f"internal error: our own proof does not hold: {failure}")
    pieces = encode_lrat(checker.lrat_steps(), len(formula), proof.binary)
    write_whole(proof, pieces, run.heed_limits)


def certify(formula: Formula, file: ProofWriter, run: Run) -> None:
    """Write the certificate of a formula that has no model."""
    cnf = normalize(formula)
    if not cnf.lengths.min():
        write_whole(
            file, encode_certificate([Line(False, [cnf.origins[cnf.lengths.argmin()] + 1])])
        )
    elif circuit := find_circuit(cnf, MAX_INPUTS):
        write_whole(file, encode_certificate(certificate_of(cnf, circuit)))
        run.notes.append(f"the certificate has {len(circuit.inputs)} inputs")
    else:
        run.warn(f"there is no certificate: no circuit of up to {MAX_INPUTS} inputs was found")


def write_translation(formula: Formula, source: Any, run: Run) -> None:
    """Other checkers need it, since they read no XOR and no circuit."""
    if not run.options.translation:
        subject = "circuit" if formula.circuit else "XORs"
        run.notes.append(f"a proof is of the {subject} as clauses, which --translation writes")
        return
    path = Path(run.options.translation)
    protect(path, source, run.options.relaxed, TRANSLATION_TITLE)
    with closing(ProofWriter(path, binary=False)) as file:
        write_whole(file, encode_formula(TRANSLATION_TITLE, formula))
