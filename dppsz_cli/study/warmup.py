"""Compiling every kernel, by putting each to work on a small formula."""

import tempfile
from itertools import combinations
from pathlib import Path

import numpy as np

from dppsz_cli.engines.dppsz.rounds import Rounds
from dppsz_cli.engines.engine import Problem
from dppsz_cli.formats.numbers import as_text
from dppsz_cli.formula import Formula, normalize
from dppsz_cli.paper.modify import modify, new_run
from dppsz_cli.tasks import api

_HOLES = 7  # enough for `learn` to reach its first reduction


def use_every_kernel() -> None:
    pigeons = np.arange(1, _HOLES * (_HOLES + 1) + 1).reshape(-1, _HOLES)
    clashes = [[-a, -b] for hole in pigeons.T.tolist() for a, b in combinations(hole, 2)]
    clauses = pigeons.tolist() + clashes
    cnf = normalize(Formula.from_clauses(clauses))
    Rounds(Problem(cnf, tau=4)).advance(100_000)
    modify(new_run(cnf, tau=1), 0, 0)
    with tempfile.TemporaryDirectory(prefix="dppsz-warmup-") as folder:
        formula, proof = Path(folder, "formula"), Path(folder, "proof")
        formula.write_bytes(as_text(np.array([x for clause in clauses for x in (*clause, 0)])))
        for engine in ("dppsz", "guided", "walk", "paper", "ppsz"):
            api.solve(formula, engine=engine, ticks=100_000)
        for engine, binary in (
            ("dppsz", True),
            ("guided", True),
            ("learn", True),
            ("learn", False),
        ):
            api.solve(formula, engine=engine, proof=proof, binary=binary)
            api.verify(formula, proof=proof)
