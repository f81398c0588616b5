"""The kernels by themselves: nodes and flips a second, narrower vectors, and threads."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean, median

from benchmarks.circuits import commutativity
from benchmarks.common import DPPSZ, Setting, paired, random_files, search_time, solve, table
from benchmarks.scalar_walk import count_nodes
from dppsz_cli.engines.dppsz.ordered import OrderedStrategy
from dppsz_cli.formats.formulas.dimacs import read_formula
from dppsz_cli.formula import normalize
from dppsz_cli.goal import Goal
from dppsz_cli.jit.clock import Stopwatch
from dppsz_cli.jit.cpu import runnable_kinds
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.lanes.strategy import Walk
from dppsz_cli.study.contest import UNSAT

CPUS = {
    **{kind.name: {"NUMBA_CPU_FEATURES": kind.sign} for kind in runnable_kinds()},
    "generic": {"NUMBA_CPU_NAME": "generic"},
}


def lanes(setting: Setting) -> None:
    rows = []
    for file in random_files(3, 130, 4.3, UNSAT, 3):
        cnf, stopwatch = normalize(read_formula(file, print)), Stopwatch()
        sliced = OrderedStrategy(cnf, Goal(counting=True)).walk(Walk(Cubes.root(0), 2**62)).nodes
        seconds, stopwatch = stopwatch.seconds, Stopwatch()
        if (nodes := count_nodes(cnf)) != sliced:
            raise SystemExit(f"{file}: the trees differ: {nodes} and {sliced}")
        rows.append((file.stem, nodes, nodes / seconds / 1e6, nodes / stopwatch.seconds / 1e6))
    table(
        "Counting in the file's order, million nodes a second",
        ("file", "nodes", "bit-sliced", "scalar"),
        rows,
    )


def flips(setting: Setting) -> None:
    for file in setting.files("corpus/lran/f2000.cnf"):
        found = solve(file, "--engine", "walk", "-t", 10).result
        flipped, seconds = found["statistics"]["flips"], found["search_seconds"]
        row = (file.stem, flipped, seconds, flipped / seconds / 1e6)
        table("walk", ("file", "flips", "search s", "million a second"), [row])


def vectors(setting: Setting) -> None:
    rows = []
    for engine, file in [*_hard(340, 14), ("learn", random_files(3, 220, 4.3, UNSAT, 1)[0])]:
        command = DPPSZ, "solve", "--engine", engine, file
        for cpu, env in CPUS.items():
            native, other = (solve(file, "--engine", engine, **each).result for each in ({}, env))
            if (native["ticks"], native["statistics"]) != (other["ticks"], other["statistics"]):
                raise SystemExit(f"{file}: {cpu} walks another tree")
            rows.append(
                (
                    engine,
                    cpu,
                    *paired(
                        search_time(*command),
                        search_time(*command, **env),
                        5 - 4 * (cpu == "generic"),
                    ),
                )
            )
    table("Search seconds", ("engine", "compiled for", "native", "that", "ratio"), rows)


def threads(setting: Setting) -> None:
    rows = []
    for engine, file in _hard(410, 15):
        command, rounds = (DPPSZ, "solve", "--engine", engine, file), []
        alone, threaded = search_time(*command), search_time(*command, "-j", 2)
        for _ in range(3):
            one, two = alone(), threaded()
            # Two separate runs at once show what the machine's second core is worth.
            with ThreadPoolExecutor(2) as pool:
                crowded = fmean(run.result() for run in [pool.submit(alone), pool.submit(alone)])
            rounds.append((one, two, one / two, 2 * one / crowded))
        rows.append((engine, file.stem, *map(median, zip(*rounds, strict=True))))
    table(
        "Search seconds",
        ("engine", "file", "-j 1", "-j 2", "speed-up", "that of two separate runs"),
        rows,
    )


def _hard(variables: int, bits: int) -> list[tuple[str, Path]]:
    return [
        ("guided", random_files(3, variables, 4.3, UNSAT, 1)[0]),
        ("dppsz", commutativity(bits)),
    ]
