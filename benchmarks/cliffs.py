"""Ordinary jobs for `Solver` and `count` whose cost must follow their output."""

import time
from pathlib import Path
from random import Random
from typing import Any

from pysat.formula import CNF
from pysat.solvers import Solver

import dppsz_cli
from benchmarks.common import DPPSZ, RESULTS, Setting, measure, table
from dppsz_cli.study.generators import random_formula


def cliffs(setting: Setting) -> None:
    dppsz_cli.Solver([[1]]).solve()
    rows: list[tuple[object, ...]] = []
    for variables, ratio in (17, 0.6), (20, 0.45):
        clauses = random_formula(3, variables, ratio, 1).tolist()
        (models, theirs), (_, ours) = (_listing(k, clauses) for k in (Solver, dppsz_cli.Solver))
        rows.append((f"{models:,} models by blocking clauses, beside CaDiCaL", theirs, ours))
    for file in setting.named(["bmc-ibm-10"]):
        times = (_propagating(k, CNF(from_file=file)) for k in (Solver, dppsz_cli.Solver))
        rows.append(("3,000 calls of propagate, beside Glucose", *times))
    table("Seconds", ("work", "peer", "Solver"), rows)
    jobs: dict[str, tuple[object, ...]] = {
        file.name: ("count", file)
        for file in [*setting.files("inputs/cliffs/*"), _many_weights(200_000)]
    }
    for file in setting.named(["gto_p60c231"]):
        (cubes := RESULTS / "cubes.icnf").write_bytes(
            measure(DPPSZ, "cubes", "--count", 256, file).output
        )
        jobs |= {f"--cubes for {s} s": ("solve", cubes, "--cubes", "-t", s) for s in (3, 30)}
    runs = {name: measure(DPPSZ, *job) for name, job in jobs.items()}
    figures = [(name, run.seconds, round(run.megabytes)) for name, run in runs.items()]
    table("Whole process", ("job", "seconds", "MB"), figures)


def _listing(kind: Any, clauses: list[list[int]]) -> tuple[int, float]:
    started, models = time.process_time(), 0
    with kind("cadical195", clauses) as solver:
        while solver.solve():
            solver.add_clause([-literal for literal in solver.get_model()])
            models += 1
    return models, time.process_time() - started


def _propagating(kind: Any, formula: CNF) -> float:
    random, literals = Random(0), [x for x in range(-formula.nv, formula.nv + 1) if x]
    with kind("glucose4", formula.clauses) as solver:
        solver.propagate([1])
        started = time.process_time()
        for _ in range(3000):
            solver.propagate(random.sample(literals, 3))
        return time.process_time() - started


def _many_weights(variables: int) -> Path:
    random, path = Random(0), RESULTS / f"weights-of-{variables}.cnf"
    literals = (sign * x for x in range(1, variables + 1) for sign in (1, -1))
    weights = (f"c p weight {x} 0.{random.randrange(10**17):017} 0\n" for x in literals)
    path.write_text(f"p cnf {variables} 1\n{''.join(weights)}1 2 0\n")
    return path
