"""`Solver` beside python-sat's CaDiCaL 1.9.5, in this process and in turns."""

import resource
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random
from statistics import geometric_mean, median
from typing import Any
from unittest.mock import patch

from pysat.examples import musx, rc2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver

import dppsz_cli
from benchmarks.common import Setting, table
from dppsz_cli.formats.streams.text import read_bytes
from dppsz_cli.study.generators import random_formula

PEER = "cadical195"
Work = Callable[[Any], object]  # takes a solver's class, and returns what both must agree on
_SLOW = 0.3  # seconds of the peer's


def incremental(setting: Setting) -> None:
    dppsz_cli.Solver(bootstrap_with=[[1]]).solve()
    calls = _race("iCNF", ((f.name, _calls(f)) for f in setting.files("incremental/icnf/*")))
    tools = _race(
        "RC2 and MUSX",
        [(f.name, _rc2(f)) for f in setting.files("incremental/wcnf/*")]
        + [(f.name, _musx(f)) for f in setting.files("incremental/mus/*")],
    )
    big = random_formula(3, 400_000, 2.5, 1).tolist()
    others = _race(
        "Generated",
        [
            ("append_formula, a million clauses", lambda kind: kind(PEER).append_formula(big)),
            ("… and the first solve", lambda kind: kind(PEER, big).solve()),
            ("twenty calls on 250 variables", _twenty_calls),
        ],
    )
    trivial = [_trivial_call(kind) for kind in (Solver, dppsz_cli.Solver)]
    rows = [
        (f"iCNF files that take CaDiCaL over {_SLOW} s", _mean(x for x in calls if x[0] > _SLOW)),
        ("RC2 and MUSX", _mean(tools)),
        ("a trivial solve", trivial[1] / trivial[0]),
        ("append_formula", _mean(others[:1])),
        ("twenty calls", _mean(others[2:])),
        ("MB gained over 100,000 calls that add nothing", _growth()),
    ]
    table("Our time over CaDiCaL's", ("workload", "geometric mean"), rows)


def small_calls(_: Setting) -> None:
    def first_call(work: str) -> float:
        script = f"import dppsz_cli, time; t = time.perf_counter(); {work}"
        command = sys.executable, "-c", f"{script}; print(time.perf_counter() - t)"
        return median(float(subprocess.check_output(command)) for _ in range(9))

    works = {f"enum_models, {name}": _enumeration(x) for name, x in _easy_formulas().items()}
    times = _race(
        "Small calls", [*works.items(), ("1,000 solvers of five clauses", _small_solvers)]
    )
    ratios = [(_mean(times[:-1]), _mean(times[-1:]))]
    table("Our time over CaDiCaL's", ("enum_models", "a small solver"), ratios)
    calls = "import numpy", "dppsz_cli.Solver([[1]]).solve()", "dppsz_cli.solve([[1]])"
    table("The first call", ("call", "seconds"), [(call, first_call(call)) for call in calls])


def _easy_formulas() -> dict[str, list[list[int]]]:
    """Each has 1,500 variables."""
    return {
        "3-SAT at ratio 2": random_formula(3, 1500, 2, 1).tolist(),
        "3-SAT at ratio 3": random_formula(3, 1500, 3, 1).tolist(),
        "twelve chains": [[-x, x + 12] for x in range(1, 1489)],
    }


def _enumeration(clauses: list[list[int]]) -> Work:
    def work(kind: Any) -> int:
        with kind(PEER, clauses) as solver:
            return sum(1 for _ in islice(solver.enum_models(), 3000))

    return work


def _small_solvers(kind: Any) -> object:
    for _ in range(1000):
        solver = kind(PEER, [[1, 2], [-1, 3], [-2, -3], [-2, 4], [-4, -2, 3]])
        model = solver.solve() and solver.get_model()
        solver.delete()
    return len(model)


def _race(title: str, works: Iterable[tuple[str, Work]]) -> list[tuple[float, float]]:
    """Short ones are run several times, for the median."""
    rows = []
    for name, work in works:
        pairs: list[tuple[float, float]] = []
        while len(pairs) < 7 and sum(map(sum, pairs)) < 2:
            (theirs, expected), (ours, found) = (
                _timed(work, k) for k in (Solver, dppsz_cli.Solver)
            )
            if found != expected:
                raise SystemExit(f"{name}: {found}, but CaDiCaL has {expected}")
            pairs.append((theirs, ours))
        rows.append((name[:40], median(x for x, _ in pairs), median(x for _, x in pairs)))
    table(title, ("seconds", "CaDiCaL", "Solver"), rows)
    return [(theirs, ours) for _, theirs, ours in rows]


def _timed(work: Work, kind: Any) -> tuple[float, object]:
    started = time.perf_counter()
    outcome = work(kind)
    return time.perf_counter() - started, outcome


def _mean(pairs: Iterable[tuple[float, float]]) -> float:
    return geometric_mean([ours / theirs for theirs, ours in pairs] or [1])


def _text(file: Path) -> str:
    return b"".join(read_bytes(file)).decode()


def _calls(file: Path) -> Work:
    lines = [line.split() for line in _text(file).splitlines() if line[:1] not in "cp"]
    steps = [(words[0] == "a", [*map(int, words[words[0] == "a" : -1])]) for words in lines]

    def work(kind: Any) -> list[bool]:
        with kind(PEER) as solver:
            outcomes = (
                solver.solve(x) if is_call else solver.add_clause(x) for is_call, x in steps
            )
            return [verdict for verdict in outcomes if verdict is not None]

    return work


def _rc2(file: Path) -> Work:
    formula = WCNF(from_string=_text(file))
    tool = rc2.RC2Stratified if len(set(formula.wght)) > 1 else rc2.RC2

    def work(kind: Any) -> int:
        options = {"adapt": True, "exhaust": True, "minz": True}
        with patch.object(rc2, "Solver", kind), tool(formula.copy(), PEER, **options) as maxsat:
            maxsat.compute()
            return int(maxsat.cost)

    return work


def _musx(file: Path) -> Work:
    formula = CNF(from_string=_text(file)).weighted()

    def work(kind: Any) -> bool:
        with patch.object(musx, "Solver", kind), musx.MUSX(formula.copy(), PEER, 0) as finder:
            return bool(finder.compute())

    return work


def _twenty_calls(kind: Any) -> list[bool]:
    draw = partial(Random(1).sample, range(1, 251), 3)
    with kind(PEER, random_formula(3, 250, 4.26, 1).tolist()) as solver:
        return [solver.solve([x * (-1) ** x for x in draw()]) for _ in range(20)]


def _trivial_call(kind: Any) -> float:
    with kind(PEER, [[1, 2], [-1, 3]]) as solver:
        return min(timeit.repeat(lambda: solver.solve([1]), number=5000, repeat=9))


def _growth() -> float:
    """After as many calls to settle. It reads Linux's figure for this moment, and not the peak."""
    random, sizes = Random(1), []
    with dppsz_cli.Solver(bootstrap_with=random_formula(3, 100, 3.5, 1).tolist()) as solver:
        for _ in range(2):
            for _ in range(100_000):
                assumed = [x * random.choice((1, -1)) for x in random.sample(range(1, 101), 6)]
                solver.get_model() if solver.solve(assumed) else solver.get_core()
            sizes.append(int(Path("/proc/self/statm").read_text().split()[1]))
    return (sizes[1] - sizes[0]) * resource.getpagesize() / 2**20
