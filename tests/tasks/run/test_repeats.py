"""Proofs of formulas with repeated literals, tautologies and duplicate clauses."""

import io

import pytest

import dppsz_cli
from tests.support import outsider_accepts, strict_lrat_accepts, untidy_refutable

ENGINES = ["auto", "dppsz", "guided", "learn"]


@pytest.mark.parametrize("engine", ENGINES)
def test_lrat_takes_no_clause_with_a_repeat_for_a_unit(engine, tmp_path):
    for clauses in ([[1, 1], [-1, 2, 2], [-2, -2]], *(untidy_refutable(30, x) for x in range(5))):
        dppsz_cli.solve(clauses, engine=engine, proof=tmp_path / "p", lrat=True, binary=False)
        assert strict_lrat_accepts(clauses, (tmp_path / "p").read_text())


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(3))
def test_drat_leaves_no_clause_with_a_repeat(engine, seed, tmp_path):
    """As in drat-trim, a deletion hits the first equal clause, and the last takes its place."""
    clauses = untidy_refutable(30, seed)
    dppsz_cli.solve(clauses, engine=engine, proof=tmp_path / "p", binary=False)
    proof = (tmp_path / "p").read_text()
    assert outsider_accepts(clauses, proof) and dppsz_cli.verify(clauses, proof=tmp_path / "p")
    live = [clause for clause in clauses if not any(-x in clause for x in clause)]
    for words in map(str.split, proof.splitlines()):
        literals = [int(word) for word in words[:-1] if word != "d"]
        if words[0] != "d":
            live.append(literals)
        elif equal := [at for at, clause in enumerate(live) if set(clause) == set(literals)]:
            live[equal[0]] = live[equal[-1]]
            del live[equal[-1]]
    assert all(len(set(clause)) == len(clause) for clause in live)


def test_copies_keep_the_hints_of_a_rat_in_order(tmp_path):
    clauses = [[1, 1, 2, -3], [-1, -2, 3], [2, 3, -4], [-2, -3, 4], [-1, -3, -4], [1, 3, 4]]
    clauses += [[-1, 2, 4], [1, -2, -4]]
    proof = io.StringIO("-1 0\nd -1 2 4 0\n2 0\n0\n")
    assert dppsz_cli.verify(clauses, proof=proof, write_lrat=tmp_path / "lrat")
    assert strict_lrat_accepts(clauses, (tmp_path / "lrat").read_text())
