"""Formulas, and the installed command."""

import json
import os
import random
import subprocess
import sys
import time
from itertools import combinations, count, pairwise
from pathlib import Path
from unittest.mock import patch

import numpy as np
from hypothesis import strategies as st
from pysat.solvers import Solver

from dppsz_cli import switches
from dppsz_cli.formula import Formula, normalize
from dppsz_cli.knowledge import ClauseBuffer

DPPSZ = str(Path(sys.executable).with_name("dppsz"))
ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
CORPUS = ROOT.parent / "shared" / "corpus"


def run(*arguments, stdin=b"", env=None, timeout=180, **options):
    done = subprocess.run(
        [DPPSZ, *map(str, arguments)],
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        capture_output=True,
        env={**os.environ, **(env or {})},
        timeout=timeout,
        **options,
    )
    done.stdout = done.stdout.decode()
    lines = done.stderr.decode().splitlines(keepends=True)
    done.compiled = any(line.startswith("c compiling") for line in lines)
    done.stderr = "".join(line for line in lines if not line.startswith("c compiling"))
    assert "Traceback" not in done.stderr, done.stderr
    return done


def shell(script, *arguments, **options):
    """$0 is the command."""
    command = ["bash", "-c", script, DPPSZ, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def run_json(*arguments, **options):
    done = run(*arguments, "--json", **options)
    assert done.returncode in (0, 10, 20), done.stderr
    return json.loads(done.stdout)


def start(*arguments, **options):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([DPPSZ, *map(str, arguments)], **{**pipes, **options})


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


def assert_refused(done, *words, code=1):
    assert done.returncode == code, done.stdout + done.stderr
    assert len(done.stderr.splitlines()) == 1, done.stderr
    assert not any(line.startswith("s ") for line in done.stdout.splitlines())
    for word in words:
        assert word in done.stderr


def v_literals(output):
    lines = [line.split()[1:] for line in output.splitlines() if line.startswith("v ")]
    return [int(word) for line in lines for word in line]


def dimacs(clauses, variables=None):
    variables = variables or max((abs(x) for clause in clauses for x in clause), default=0)
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])


def with_xor_lines(clauses, xors, variables, mark="x"):
    lines = [" ".join(map(str, [*row, 0])) for row in (*xors, *clauses)]
    lines[: len(xors)] = [mark + line for line in lines[: len(xors)]]
    return "\n".join([f"p cnf {variables} {len(lines)}", *sorted(lines, key=len), ""])


def switched_off(*techniques):
    return patch.object(switches, "switched_off", set(techniques))


def finish(steps):
    """What a generator returns."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def cnf_of(clauses):
    return normalize(Formula.from_clauses(clauses))


def buffer_of(clauses, glue):
    literals, sizes = [x for clause in clauses for x in clause], [*map(len, clauses)]
    return ClauseBuffer(
        *(np.array(own, np.int32) for own in (literals, sizes, [glue] * len(sizes)))
    )


def lists_of(buffer):
    return [buffer.literals[start:end].tolist() for start, end in pairwise(buffer.starts)]


def is_satisfiable(clauses):
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        return solver.solve()


def outside_proof(clauses, name="glucose4"):
    with Solver(name=name, bootstrap_with=clauses, with_proof=True) as solver:
        assert not solver.solve()
        return "".join(f"{line}\n" for line in solver.get_proof())


def outsider_accepts(clauses, proof):
    import dratify

    return dratify.check_proof(dratify.parse_dimacs(dimacs(clauses)), proof).ok


def brute_force_models(clauses, variables):
    """A row of truth values for each model."""
    rows = np.arange(2**variables)[:, None] >> np.arange(variables) & 1 == 1
    for clause in clauses:
        literals = np.array(clause, int)
        rows = rows[(rows[:, np.abs(literals) - 1] == (literals > 0)).any(axis=1)]
    return rows


def varint(number):
    code, encoded = 2 * abs(number) + (number < 0), bytearray()
    while code > 127:
        encoded.append(code & 127 | 128)
        code >>= 7
    return bytes([*encoded, code])


def satisfies(model, clauses):
    true = set(model)
    return all(not true.isdisjoint(clause) for clause in clauses)


def random_ksat(k, n, m, seed):
    rng = random.Random(seed)
    return [[x * rng.choice((1, -1)) for x in rng.sample(range(1, n + 1), k)] for _ in range(m)]


def untidy_refutable(n, seed):
    """Unsatisfiable 3-SAT with repeated literals, tautologies and duplicate clauses."""
    rng = random.Random(seed)
    clauses = first_ksat(False, 3, n, 5 * n, seed)
    clauses += [rng.sample(clause, 3) for clause in rng.sample(clauses, n)]
    clauses += [[x, rng.randint(1, n), -x] for x in rng.choices(range(1, n + 1), k=n // 3)]
    clauses = [c + rng.choices(c, k=rng.choice((0, 0, 1, 2))) for c in clauses]
    return rng.sample(clauses, len(clauses))


def first_ksat(satisfiable, k, n, m, seed=0):
    drawn = (random_ksat(k, n, m, seed) for seed in count(seed))
    return next(clauses for clauses in drawn if is_satisfiable(clauses) == satisfiable)


def pigeonhole(holes):
    pigeons = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
    columns = zip(*pigeons, strict=True)
    return pigeons + [[-a, -b] for hole in columns for a, b in combinations(hole, 2)]


def structured_formulas():
    import cnfgen
    import networkx

    def graph(degree, size, seed):
        regular = networkx.random_regular_graph(degree, size, seed)
        return cnfgen.Graph.from_networkx(regular)

    formulas = [
        cnfgen.PigeonholePrinciple(7, 6),
        cnfgen.PigeonholePrinciple(6, 6),
        cnfgen.OrderingPrinciple(6),
        cnfgen.CountingPrinciple(7, 2),
        cnfgen.RamseyNumber(3, 4, 8),
        cnfgen.RamseyNumber(3, 3, 6),
        cnfgen.VanDerWaerden(34, 4, 4),
        cnfgen.VanDerWaerden(35, 4, 4),
        *(cnfgen.TseitinFormula(graph(4, 11, seed)) for seed in range(2)),
        *(cnfgen.GraphColoringFormula(graph(5, 20, seed), 3) for seed in range(3)),
    ]
    return [[list(clause) for clause in formula.clauses()] for formula in formulas]


ENDLESS = random_ksat(3, 900, 4500, 0)
"""Unsatisfiable by a wide margin, and far beyond every engine."""

_THRESHOLDS = {1: 0.7, 2: 1.5, 3: 4.5, 4: 10, 5: 21, 6: 43}


@st.composite
def ksat(draw, most_variables, lengths=range(1, 7), least_variables=1):
    """Random k-SAT around its threshold, of one length or of several."""
    n = draw(st.integers(least_variables, most_variables))
    ks = draw(st.lists(st.sampled_from(lengths), min_size=1, max_size=3))
    density, seed = draw(st.floats(0.4, 1.4)), draw(st.integers(0, 10**6))
    sizes = [max(1, round(density * n * _THRESHOLDS[min(k, n)] / len(ks))) for k in ks]
    parts = zip(ks, sizes, strict=True)
    return [c for at, (k, m) in enumerate(parts) for c in random_ksat(min(k, n), n, m, seed + at)]


def untidy(most_variables):
    """Formulas with empty clauses, repeated literals, tautologies and unused variables."""
    literal = st.integers(-most_variables, most_variables).filter(bool)
    return st.lists(st.lists(literal, max_size=6), max_size=14)


def formulas(most_variables):
    return st.one_of(ksat(most_variables), untidy(most_variables))


def strict_lrat_accepts(clauses, text):
    """Each hint must be unit or falsified in its turn, and a RAT must name all its rivals.

    As in cake_lpr, a literal that stands twice is two literals.
    """
    live = dict(enumerate(clauses, 1))

    def conflicts(false, hints):
        if any(-x in false for x in false):
            return not hints
        for at, hint in enumerate(hints):
            left = [literal for literal in live[hint] if literal not in false]
            if not left:
                return at == len(hints) - 1
            (unit,) = left
            assert -unit not in false
            false = false | {-unit}
        return False

    for words in map(str.split, text.splitlines()):
        if words[1] == "d":
            for word in words[2:-1]:
                del live[int(word)]
            continue
        number, *rest = map(int, words)
        lemma, hints = rest[: rest.index(0)], rest[rest.index(0) + 1 : -1]
        if hints and hints[0] > 0:
            assert conflicts(set(lemma), hints)
        else:
            starts = [at for at, hint in enumerate(hints) if hint < 0]
            assert [-hints[at] for at in starts] == [n for n in live if -lemma[0] in live[n]]
            for start, end in pairwise([*starts, len(hints)]):
                resolvent = set(lemma) | set(live[-hints[start]]) - {-lemma[0]}
                assert conflicts(resolvent, hints[start + 1 : end])
        live[number] = lemma
    return not lemma
