"""The kernels by themselves: nodes and flips a second, narrower vectors, threads and proofs."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean, median

import dppsz_cli
from benchmarks.common import DPPSZ, RESULTS, Setting, measure, random_files, solve, table
from benchmarks.scalar_walk import count_nodes
from dppsz_cli.formats.dimacs import read_formula
from dppsz_cli.formula import normalize
from dppsz_cli.jit.clock import Stopwatch
from dppsz_cli.study.contest import UNSAT

AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+avx,+bmi,+bmi2,+popcnt,+ssse3"}


def paired(first: Callable[[], float], second: Callable[[], float], rounds: int) -> list[float]:
    """The medians of two timings taken in turns, and that of the second over the first."""
    pairs = [(first(), second()) for _ in range(rounds)]
    return [*map(median, zip(*pairs, strict=True)), median(b / a for a, b in pairs)]


def search_time(*arguments: object, **env: str) -> Callable[[], float]:
    command = (DPPSZ, "solve", "--json", "--engine", "guided", *arguments)
    return lambda: float(measure(*command, **env).result["search_seconds"])


def lanes(setting: Setting) -> None:
    rows = []
    for file in setting.files("uuf150-645/*.cnf")[:3] or random_files(3, 150, 4.3, UNSAT, 3):
        sliced = dppsz_cli.count(file, engine="dppsz")  # the whole tree, without the rounds
        cnf, stopwatch = normalize(read_formula(file, print)), Stopwatch()
        nodes = count_nodes(cnf)
        rates = [nodes / seconds / 1e6 for seconds in (sliced.search_seconds, stopwatch.seconds)]
        if nodes != sliced.statistics["nodes"]:
            raise SystemExit(f"{file}: the trees differ: {nodes} and {sliced.statistics}")
        rows.append((file.stem, nodes, *rates, rates[0] / rates[1]))
    table(
        "dppsz's whole tree, million nodes a second",
        ("file", "nodes", "bit-sliced", "scalar", "ratio"),
        rows,
    )


def flips(setting: Setting) -> None:
    for file in setting.files("lran/f2000.cnf"):
        found = solve(file, "--engine", "walk", "-t", 10).result
        flipped, seconds = found["statistics"]["flips"], found["search_seconds"]
        row = (file.stem, flipped, seconds, flipped / seconds / 1e6)
        table("walk", ("file", "flips", "search s", "million a second"), [row])


def avx2(setting: Setting) -> None:
    rows = []
    for k, n, ratio in ((3, 350, 4.3), (5, 75, 21.6)):
        [file] = random_files(k, n, ratio, UNSAT, 1)
        native, narrow = (solve(file, "--engine", "guided", **env).result for env in ({}, AVX2))
        is_same = (native["ticks"], native["statistics"]) == (narrow["ticks"], narrow["statistics"])
        times = paired(search_time(file), search_time(file, **AVX2), 5)
        rows.append((f"k = {k}, n = {n}", *times, "yes" if is_same else "NO"))
    table("guided, search seconds", ("formula", "native", "AVX2", "ratio", "same tree"), rows)


def threads(setting: Setting) -> None:
    [file] = random_files(3, 440, 4.3, UNSAT, 1)
    alone, threaded, rounds = search_time(file), search_time(file, "-j", 2), []
    for _ in range(5):
        one, two = alone(), threaded()
        # Two separate runs at once show what the machine's second core is worth.
        with ThreadPoolExecutor(2) as pool:
            crowded = fmean(pool.map(lambda _: alone(), range(2)))
        rounds.append((one, two, one / two, 2 * one / crowded))
    row = ("k = 3, n = 440", *map(median, zip(*rounds, strict=True)))
    headings = ("formula", "-j 1", "-j 2", "speed-up", "that of two separate runs")
    table("guided, search seconds", headings, [row])


def proofs(setting: Setting) -> None:
    proof, rows = RESULTS / "proof.drat", []
    files = [*random_files(3, 350, 4.3, UNSAT, 1), *random_files(5, 70, 21.6, UNSAT, 1)]
    for file in setting.files("uuf250-1065/uuf250-01.cnf") + files:
        times = paired(search_time(file), search_time(file, proof), 7)
        checked = measure(DPPSZ, "verify", file, "--proof", proof).seconds
        rows.append((file.stem, *times, proof.stat().st_size / 1e6, checked))
    headings = ("file", "no proof", "with proof", "ratio", "MB", "verify, process s")
    table("guided, search seconds", headings, rows)
