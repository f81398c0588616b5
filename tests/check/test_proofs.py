"""Our proofs before an outside checker, and outside proofs before ours."""

import gzip
import random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli.cdcl import learner
from dppsz_cli.engines import granularity
from dppsz_cli.engines.granularity import Granularity
from dppsz_cli.tasks.run.options import PROVING_ENGINES
from tests import reference
from tests.support import (
    assert_refused,
    dimacs,
    first_ksat,
    formulas,
    is_satisfiable,
    outside_proof,
    outsider_accepts,
    pigeonhole,
    random_ksat,
    run,
    structured_formulas,
    varint,
)

REFUTABLE = first_ksat(False, 3, 70, 310)


def to_binary(proof):
    encoded = bytearray()
    for line in proof.splitlines():
        encoded += b"d" if line.startswith("d") else b"a"
        encoded += b"".join(varint(int(word)) for word in line.removeprefix("d").split())
    return bytes(encoded)


@pytest.fixture
def prove(tmp_path):
    def prove(clauses, **options):
        path = tmp_path / "ours.drat"
        path.unlink(missing_ok=True)
        assert dppsz_cli.solve(clauses, proof=path, **options).status == "UNSATISFIABLE"
        assert dppsz_cli.verify(clauses, proof=path).verified
        return path.read_bytes()

    return prove


@pytest.fixture
def accepts(write):
    return lambda clauses, proof: dppsz_cli.verify(clauses, proof=write(proof, "proof")).verified


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize("engine", PROVING_ENGINES)
@settings(max_examples=60)
@given(clauses=formulas(14))
def test_proofs_of_small_and_untidy_formulas(engine, prove, clauses):
    assume(not is_satisfiable(clauses))
    assert outsider_accepts(clauses, prove(clauses, engine=engine, binary=False).decode())


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("engine", PROVING_ENGINES)
def test_proofs_across_groups_and_reductions(engine, jobs, prove, monkeypatch):
    monkeypatch.setattr(granularity, "LOCAL", Granularity(2**12, 64, 2**19, 2**25))
    monkeypatch.setattr("dppsz_cli.engines.table._OPENING", 2**10)
    monkeypatch.setattr(learner, "_REDUCE_INTERVAL", 20)
    structured = [c for c in structured_formulas() if not is_satisfiable(c)][jobs - 1 :: 2]
    for clauses in [
        first_ksat(False, 3, 60, 270, jobs),
        first_ksat(False, 5, 20, 480),
        *structured,
    ]:
        proof = prove(clauses, engine=engine, jobs=jobs, binary=False).decode()
        assert outsider_accepts(clauses, proof)


@pytest.mark.parametrize("engine", ["guided", "dppsz"])
def test_the_tree_deletes_every_lemma_that_it_has_used(engine, prove, monkeypatch):
    monkeypatch.setattr(granularity, "LOCAL", Granularity(2**14, 64, 2**21, 2**25))
    clauses = first_ksat(
        False, 3, 170 if engine == "guided" else 90, 760 if engine == "guided" else 400
    )
    lemmas = prove(clauses, engine=engine, jobs=2, binary=False).decode().splitlines()
    alive = set()
    for line in lemmas:
        alive.remove(line[2:]) if line.startswith("d") else alive.add(line)
    assert len(lemmas) > 2000 and len(alive) == 3  # the root's two children, and the empty clause


@pytest.mark.parametrize("engine", ["guided", "learn"])
def test_binary_is_the_same_proof(engine, prove):
    clauses = [[x * 300 for x in clause] for clause in REFUTABLE]
    text = prove(clauses, engine=engine, binary=False).decode()
    assert prove(clauses, engine=engine) == to_binary(text)


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize("name", ["glucose4", "cadical195", "lingeling"])
def test_we_accept_other_solvers_proofs(name, accepts):
    for clauses in (REFUTABLE, pigeonhole(7), first_ksat(False, 3, 150, 660)):
        proof = outside_proof(clauses, name)
        assert accepts(clauses, proof) and accepts(clauses, to_binary(proof))
    assert accepts(clauses, gzip.compress(b"c packed\n" + proof.encode()))


def plain_check(clauses, steps):
    """DRAT without deletions, by the definition."""

    def conflicts(clauses):
        while all(clauses) and (units := [c[0] for c in clauses if len(set(c)) == 1]):
            clauses = reference.restrict(clauses, {units[0]})
        return not all(clauses)

    def is_rup(lemma):
        return conflicts(clauses + [[-x] for x in lemma])

    for lemma in steps:
        if conflicts(clauses):
            return True
        rivals = [[x for x in c if x != -lemma[0]] for c in clauses if lemma and -lemma[0] in c]
        if not is_rup(lemma) and not (lemma and all(is_rup(lemma + rival) for rival in rivals)):
            return False
        clauses = [*clauses, lemma]
    return conflicts(clauses)


@pytest.mark.slow
@pytest.mark.kernels
@settings(max_examples=300)
@given(seed=st.integers(0, 10**6))
def test_the_checker_agrees_with_the_definition(accepts, seed):
    rng = random.Random(seed)
    clauses = random_ksat(3, 5, rng.randint(15, 45), seed)
    steps = [c for k in (3, 2, 1) for c in random_ksat(k, 6, rng.randint(0, 3), rng.random())]
    proof = dimacs(steps).partition("\n")[2]
    assert accepts(clauses, proof) == plain_check(clauses, steps)


@pytest.mark.kernels
def test_rat_steps_and_deletions(accepts):
    clauses = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    assert accepts(clauses, "3 0\n-3 1 0\n0\n")  # 3 is new, so it is RAT and not RUP
    assert not accepts(clauses, "d 2 1 0\n1 0\n0\n")
    assert accepts([*clauses, [1, 2]], "d 2 1 0\n1 0\n0\n")
    # Deleting a unit must not make its negation a RAT while the unit is still assumed.
    assert not accepts([[1], [2, 3]], "d 1 0\n-1 0\n0\n")
    assert not accepts([[1], [-1, 2]], "d -1 2 0\n-2 0\n0\n")


@pytest.mark.kernels
def test_bad_proofs_are_rejected(accepts):
    proof = outside_proof(REFUTABLE)
    half = "".join(proof.splitlines(keepends=True)[: proof.count("\n") // 2])
    for bad in ("", "0\n", half, half + "17", "1 0\n-1 0\n" + proof, "what 0\n" + proof):
        assert not accepts(REFUTABLE, bad)
    binary = to_binary(proof)
    for bad in (binary[: len(binary) // 2], b"a\x01\x00" + binary, b"a" + b"\xff" * 20 + binary):
        assert not accepts(REFUTABLE, bad)
    satisfiable = next(REFUTABLE[:m] for m in range(300, 0, -5) if is_satisfiable(REFUTABLE[:m]))
    assert not accepts(satisfiable, proof) and not accepts(satisfiable, "")


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ("c hello\ns SATISFIABLE\nv -1 2\nv 3 0\n", None),
        ("SAT\n-1 2 3 0\n", None),
        ('{"status": "SATISFIABLE", "model": [-1, 2, 3]}', None),
        ("s SATISFIABLE\nv -1 2 -3 0\n", "clause 3 is falsified: -2 3 0"),
        ("s SATISFIABLE\nv -1 2 0\n", "clause 3"),
        ("s SATISFIABLE\nv -1 1 2 3 0\n", "both ways"),
        ("s SATISFIABLE\nv -1 2 3 0\nv 1 2 3 0\n", "model 2"),
        ("s SATISFIABLE\nv -1 2 3", "cut off"),
        ("s UNSATISFIABLE\n", "needs a proof"),
        ("s UNKNOWN\n", "nothing to verify"),
        ("", "no answer"),
    ],
)
def test_verify_answers(answer, reason, write):
    done = run("verify", write([[1, 2], [-1], [-2, 3]]), stdin=answer)
    assert done.returncode == (1 if reason else 0) and (reason or "") in done.stdout
    assert done.stdout.endswith("s NOT VERIFIED\n" if reason else "s VERIFIED\n")


@pytest.mark.slow
def test_proofs_through_the_command(write, tmp_path):
    path, proof = write(REFUTABLE), tmp_path / "proof"
    for options in ([proof], ["--proof", proof, "--no-binary", "-j", 2], [proof, "--no-binary"]):
        answer = write(run("solve", path, *options).stdout, "answer")
        assert run("verify", path, "--answer", answer, "--proof", proof).returncode == 0
    assert outsider_accepts(REFUTABLE, proof.read_text())
    done = run("verify", path, "--proof", write("c\n5 0\n", "wrong"))
    assert done.returncode == 1 and "step 1 is a lemma that does not follow: 5 0" in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("force", [[], ["--force"]])
def test_a_proof_never_overwrites_a_formula(force, write, tmp_path):
    path, text = write(REFUTABLE), dimacs(REFUTABLE)
    (tmp_path / "link").symlink_to(path)
    forms = [text.encode(), gzip.compress(text.encode()), text.encode("utf-16"), b"1 2 0\n-1 0\n"]
    others = [write(form, f"other{number}") for number, form in enumerate(forms)]
    for target in (path, tmp_path / "link", *others):
        before = target.read_bytes()
        assert_refused(run("solve", path, target, *force), "overwrite")
        assert target.read_bytes() == before


@pytest.mark.slow
def test_other_proof_paths(write, tmp_path):
    path, notes = write(REFUTABLE), write("my notes\n", "notes")
    assert_refused(run("solve", path, tmp_path / "no" / "proof"), "cannot write the proof")
    assert_refused(run("solve", path, notes), "--force")
    assert_refused(run("solve", tmp_path / "missing.cnf", notes, "--force"), "no such file")
    assert notes.read_text() == "my notes\n"
    assert run("solve", path, notes, "--force").returncode == 20


def test_the_verdict_does_not_depend_on_the_threads(tmp_path):
    clauses, proof = first_ksat(False, 3, 140, 610), tmp_path / "proof"
    dppsz_cli.solve(clauses, engine="learn", proof=proof, binary=False)
    steps, reasons = proof.read_text().splitlines(keepends=True), set()
    for place in (len(steps), 5, 200, 300, 700):
        proof.write_text("".join([*steps[:place], "7 0\n", *steps[place:], "junk"]))
        verdicts = {dppsz_cli.verify(clauses, proof=proof, jobs=jobs) for jobs in (1, 2, 5)}
        [verdict] = verdicts
        assert verdict.verified == (place == len(steps))
        reasons.add(verdict.reason)
    assert len(reasons) == 5


def test_a_deleted_clause_implies_nothing_for_the_next_lemma(write):
    """The first two lemmas leave 1 assumed, and 2 implied by the clause that then goes."""
    clauses = [[-1, 2], [-2, 3, 4], [-2, 3, -4], [-3, 5, 6], [-3, 5, -6], [-5, 7], [-5, -7]]
    clauses += [[1, 8], [1, -8, 9], [1, -8, -9]]
    start, end = "-1 3 10 0\n-1 3 11 0\n", "-1 3 0\n-5 0\n-3 0\n-8 0\n0\n"
    assert dppsz_cli.verify(clauses, proof=write(start + end, "good"))
    assert (
        "step 4" in dppsz_cli.verify(clauses, proof=write(start + "d -1 2 0\n" + end, "bad")).reason
    )


@pytest.mark.parametrize("clauses", [[], [[1]]])
@pytest.mark.parametrize("proof", [b"d 1 2 0\n0\n", b"d\x02\x04\0a\0", b"1 d 5 0\n2 0 0\n"])
def test_a_deletion_before_any_clause_is_stored(clauses, proof, write):
    done = run("verify", write(clauses, variables=2), write(proof, "proof"))
    assert (done.returncode, done.stdout.splitlines()[-1]) == (1, "s NOT VERIFIED")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("proof", ["d 1 2 3 0\r\n1 0\r\n0\r\n", "5 1 0 1 2 0\n6 0 5 3 4 0\n"])
def test_a_text_proof_in_any_encoding(proof, encoding, write):
    clauses = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    assert dppsz_cli.verify(clauses, proof=write(proof.encode(encoding), "proof"))
    assert dppsz_cli.verify(clauses, proof=write(b"d\0d\0a\x02\0a\0", "binary"))
