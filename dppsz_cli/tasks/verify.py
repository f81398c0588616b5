"""Checking a solver's answer, a proof, or both, against a formula."""

from dppsz_cli.check.model import check_model
from dppsz_cli.check.proof import Report, check_proof
from dppsz_cli.formats.results.answer import Claim
from dppsz_cli.formats.streams.sources import Source
from dppsz_cli.formula import Formula
from dppsz_cli.tasks.run.results import Verdict
from dppsz_cli.tasks.run.trimming import Trimming, check_backwards


def verify_claim(formula: Formula, claim: Claim | None) -> Verdict | None:
    """The verdict on an answer, or None if it takes a proof to tell."""
    if claim is None or claim.status == "UNSATISFIABLE":
        return None
    if claim.status == "SATISFIABLE":
        return verify_models(formula, claim)
    return Verdict(False, f"the answer is {claim.status}: there is nothing to verify")


def verify_proof(
    formula: Formula,
    proof: Source,
    threads: int,
    trimming: Trimming | None = None,
    report: Report | None = None,
) -> Verdict:
    if trimming:
        failure = check_backwards(formula, proof, trimming, report)
    else:
        failure = check_proof(formula, proof, threads, report)
    return Verdict(failure is None, failure or "the proof refutes the formula")


def verify_models(formula: Formula, claim: Claim) -> Verdict:
    if claim.is_cut_off or not claim.models:
        return Verdict(False, "the model is missing or cut off: no v line ends in 0")
    for number, model in enumerate(claim.models, 1):
        if failure := check_model(formula, model):
            return Verdict(False, f"model {number}: {failure}" if number > 1 else failure)
    subject = "the model satisfies" if len(claim.models) == 1 else "every model satisfies"
    if formula.circuit:
        return Verdict(True, f"{subject} the circuit's constraints, and makes a property true")
    if xors := formula.xors:
        clauses = len(formula) - len(xors.translation)
        return Verdict(True, f"{subject} all {clauses} clauses and {len(xors.rows)} XORs")
    return Verdict(True, f"{subject} all {len(formula)} clauses")
