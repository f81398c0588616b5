import pytest

from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.rounds import Simplifier
from tests.circuits import random_circuit
from tests.support import cnf_of, finish


@pytest.mark.parametrize("is_shared", [True, False])
def test_a_clause_that_other_searches_rest_on_is_never_deleted(is_shared, tmp_path):
    clauses, proof = random_circuit(12, 200, 1), ProofWriter(tmp_path / "proof", binary=False)
    cnf = cnf_of(clauses)
    log = Log(proof, range(0), cnf if is_shared else None)
    simplifier, left = Simplifier(log, range(0), cnf.variables), Clauses.all_irredundant(cnf)
    for _ in range(2):
        left, _ = finish(simplifier.run(left, 0))
    proof.keep()
    proof.close()
    steps = map(str.split, (tmp_path / "proof").read_text().splitlines())
    deleted = {frozenset(map(int, words[1:-1])) for words in steps if words[0] == "d"}
    assert deleted and deleted.isdisjoint(map(frozenset, clauses)) == is_shared
