"""Cases for proofs: ours before an outsider, and forged ones before our checker."""

import shutil

import dppsz_cli
from tests.fuzz.formulas import (
    assumptions,
    chains,
    dimacs,
    formula,
    grids,
    ksat,
    largest,
    miter,
    pigeons,
    random_clauses,
    signed,
)
from tests.fuzz.oracles import (
    SEEN,
    TICKS,
    distinct,
    drat_trim,
    is_satisfiable,
    outsider_accepts,
    require,
)
from tests.fuzz.solving import solve
from tests.support import strict_lrat_accepts


def refutation(rng, folder, scale, family=None, **options):
    """An unsatisfiable formula with its assumptions, and dppsz's proof; or None."""
    clauses = formula(rng, scale, family)
    assume, proof = assumptions(rng, largest(clauses)), folder / "proof"
    if solve(rng, folder, clauses, assume, proof=proof, **options).status != "UNSATISFIABLE":
        return None
    return distinct(clauses + [[x] for x in assume]), proof


def proving(rng, folder):
    engine = rng.choice(("learn", "learn", "learn", "auto", "dppsz"))
    options = {"engine": engine, "jobs": rng.randint(1, 2), "binary": False}
    options["threads"] = rng.choice((1, 1, 2, 3, 8))
    if found := refutation(rng, folder, rng.randint(1, 2 if engine == "dppsz" else 4), **options):
        clauses, proof = found
        SEEN["proofs: checked"] += 1
        require(outsider_accepts(folder, clauses, proof), "the outsider rejects the proof")
        verdict = dppsz_cli.verify(clauses, proof=proof, jobs=rng.randint(1, 3))
        require(verdict, f"dppsz rejects its own proof: {verdict.reason}")
        verdict = dppsz_cli.verify(clauses, proof=proof, write_lrat=folder / "lrat")
        require(verdict, f"backwards, dppsz rejects its own proof: {verdict.reason}")
        require(strict_lrat_accepts(clauses, (folder / "lrat").read_text()), "the hints are wrong")


def stopping(rng, folder):
    """A run that is stopped several times, and resumed with other threads and engines."""
    clauses, proof = formula(rng, rng.randint(2, 3)), rng.choice((None, folder / "proof"))
    options = {"checkpoint": folder / "saved", "proof": proof, "binary": False}
    for ticks in (*(2 ** rng.randint(12, 21) for _ in range(6)), TICKS // 8):
        options |= {"engine": rng.choice(("learn", "learn", "auto")), "threads": rng.choice((1, 3))}
        if (status := solve(rng, folder, clauses, [], ticks, **options).status) != "UNKNOWN":
            break
        SEEN["solve: learn was saved"] += "\nlearn " in options["checkpoint"].read_text()
    if proof and status == "UNSATISFIABLE":
        require(
            outsider_accepts(folder, distinct(clauses), proof), "the outsider rejects the proof"
        )


def weakened(rng, clauses):
    """With literals flipped until it is satisfiable. The clauses keep their numbers."""
    clauses = [list(clause) for clause in clauses]
    for _ in range(30):
        rng.choice(clauses)[0] *= -1
        if is_satisfiable(clauses):
            return clauses
    return None


def damaged(rng, clauses, text):
    """A few lemmas are dropped or changed, or have an input clause deleted before them."""
    steps = [line.split() for line in text.splitlines()]
    for _ in range(rng.choice((1, 1, 3))):
        at = rng.choice([at for at, step in enumerate(steps) if step[0] != "d"] or [0])
        old, (x,) = steps[at] if steps else ["0"], random_clauses(rng, largest(clauses), 1, (1,))[0]
        deletion = ["d", *map(str, rng.choice(clauses)), "0"]
        shorter, other = [*old[:-2], "0"], [*old[:-2], str(x), "0"]
        steps[at : at + 1] = rng.choice(([], [shorter], [other], [deletion, old]))
    return "".join(" ".join(dict.fromkeys(step)) + "\n" for step in steps)


def forging(rng, folder):
    """Damaged proofs, and whole ones for a formula that has a model."""
    families = rng.choices((ksat, ksat, chains, grids, pigeons, miter), k=4)
    scale, options = rng.randint(2, 4), {"engine": "learn", "binary": False}
    tries = (refutation(rng, folder, scale, family, **options) for family in families)
    if not (found := next(filter(None, tries), None)):
        return
    (clauses, proof), forged, lrat = found, folder / "forged", folder / "lrat"
    for _ in range(3):
        forged.write_text(damaged(rng, clauses, proof.read_text()))
        verdict, threaded = (dppsz_cli.verify(clauses, proof=forged, jobs=j) for j in (1, 2))
        require(verdict == threaded, "the verdict depends on the threads")
        backwards = dppsz_cli.verify(clauses, proof=forged, core=True, write_lrat=lrat)
        require(backwards or not verdict, "only the backward check rejects the damage")
        require(not backwards or strict_lrat_accepts(clauses, lrat.read_text()), "wrong hints")
        SEEN[f"damaged proofs: {'accepted' if verdict else 'rejected'}"] += 1
        # The converse need not hold: drat-trim skips the lemmas that it has no use for.
        if verdict and shutil.which("drat-trim"):
            require(drat_trim(folder, clauses, forged), "drat-trim rejects the damage")
    if satisfiable := weakened(rng, clauses):
        (folder / "satisfiable.cnf").write_text(dimacs(satisfiable))
        lrat.write_text("")
        if shutil.which("drat-trim"):
            drat_trim(folder, clauses, proof, "-L", lrat)
        for path, core in ((proof, False), (proof, True), (lrat, False)):
            SEEN["proofs for a satisfiable formula"] += 1
            require(
                not dppsz_cli.verify(satisfiable, proof=path, core=core), f"{path.name} is accepted"
            )


def certifying(rng, folder):
    """A certificate holds. With lines swapped or repeated, it refutes nothing that has a model."""
    clauses, path = distinct(formula(rng, rng.randint(1, 3), miter)), folder / "certificate"
    result = solve(rng, folder, clauses, [], certificate=path)
    if result.status != "UNSATISFIABLE" or result.warnings:
        return
    require(dppsz_cli.verify(clauses, proof=path), "dppsz rejects its own certificate")
    title, *lines, end = path.read_text().splitlines()
    if satisfiable := weakened(rng, clauses):
        for _ in range(5):
            SEEN["certificates for a satisfiable formula"] += 1
            require(not dppsz_cli.verify(satisfiable, proof=path), "the certificate is accepted")
            lines.insert(rng.randint(0, len(lines)), rng.choice(lines))
            path.write_text("\n".join([title, *lines, end]))


def adversary(rng, folder):
    """Keep whichever random steps the checker lets pass. A model must survive them all."""
    n, is_lrat = rng.randint(3, 7), rng.random() < 0.5
    clauses = random_clauses(rng, n, rng.randint(n, 4 * n), (1, 2, 2, 2, 3, 3, 3, 3, 3))
    if not is_satisfiable(clauses):
        return
    (folder / "formula.cnf").write_text(dimacs(clauses))
    live, text = dict(enumerate(clauses, 1)), ""
    for number in range(len(clauses) + 1, len(clauses) + 50):
        if live and rng.random() < 0.25:
            gone = rng.choice(list(live))
            words = [number, "d", gone, 0] if is_lrat else ["d", *live[gone], 0]
            text += " ".join(map(str, words)) + "\n"
            del live[gone]
            continue
        lemma = signed(rng, rng.choices(range(1, n + 3), k=rng.choice((0, 1, 1, 2, 2, 2, 3, 3))))
        words = [*lemma, 0]
        if is_lrat:
            hints = rng.choices(list(live), k=2 * len(live))
            rivals = [i for i, c in live.items() if lemma and -lemma[0] in c and rng.random() < 0.9]
            words = [number, *words, *hints, *(h for i in rivals for h in (-i, *hints)), 0]
        longer = text + " ".join(map(str, words)) + "\n"
        (folder / "proof").write_text(longer)
        verdict = dppsz_cli.verify(clauses, proof=folder / "proof")
        backwards = dppsz_cli.verify(clauses, proof=folder / "proof", core=True)
        require(not verdict and not backwards, "a satisfiable formula is refuted")
        if "without refuting" in verdict.reason:
            text, live[number] = longer, lemma
            SEEN[f"adversary: {'LRAT' if is_lrat else 'DRAT'} lemmas let pass"] += 1
            require(lemma and is_satisfiable(list(live.values())), "a lemma lost the last model")
