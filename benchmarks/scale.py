"""Very large easy formulas, and very small ones."""

import shutil
import sys
import tempfile
import timeit
from pathlib import Path
from statistics import median

import numpy as np

import dppsz_cli
from benchmarks.common import DPPSZ, RESULTS, Setting, generated, measure, table
from dppsz_cli.study.generators import to_dimacs

TINY = [[1, 2], [-1], [-2, 3]]


def chain(length: int) -> Path:
    """x1, and each variable implies the next."""
    path = RESULTS / f"chain-{length}.cnf"
    if not path.exists():
        links = np.column_stack([-np.arange(length), np.arange(1, length + 1)])
        links[0, 0] = 1
        path.write_bytes(to_dimacs(links, length))
    return path


def large(setting: Setting) -> None:
    rows = []
    for clauses in (10**6, 10**7):
        planted = generated("planted", 3, clauses // 3, 3.0, 1)
        for name, file in (("planted 3-SAT, ratio 3", planted), ("chain", chain(clauses))):
            for program in filter(None, (DPPSZ, setting.baseline)):
                process = measure(program, "solve", file)
                engine = process.output.partition(b"c engine: ")[2].split()[0].decode()
                which = "now" if program == DPPSZ else "baseline"
                rows.append((name, clauses, which, engine, process.seconds, process.megabytes))
    table("auto", ("formula", "clauses", "release", "answered by", "process s", "MB"), rows)


def startup(setting: Setting) -> None:
    file = generated("planted", 3, 20, 4.5, 1)
    commands = {
        'python -c "import click, numpy"': (sys.executable, "-c", "import click, numpy"),
        "dppsz solve, 20 variables": (DPPSZ, "solve", file),
    }
    rounds = [[measure(*command).seconds for command in commands.values()] for _ in range(21)]
    rows = list(zip(commands, map(median, zip(*rounds, strict=True)), strict=True))
    rows.append(
        (
            "a warm API call on three clauses",
            min(timeit.repeat(lambda: dppsz_cli.solve(TINY), number=200)) / 200,
        )
    )
    firsts: list[tuple[str, tuple[object, ...]]] = [("first solve", (DPPSZ, "solve", file))]
    if setting.baseline:
        firsts.append(("the baseline's first solve", (setting.baseline, "solve", file)))
    for path in setting.files("application/*/bmc-ibm-13*", "application/*/AProVE09-07*"):
        firsts.append((f"first solve of {path.name}", (DPPSZ, "solve", path)))
    firsts.append(("warmup", (DPPSZ, "warmup")))
    if shutil.which("taskset"):
        firsts.append(("warmup on one core", ("taskset", "-c", "0", DPPSZ, "warmup")))
    for name, command in firsts:
        with tempfile.TemporaryDirectory() as cache:
            rows.append(
                (f"{name}, with no kernel cached", measure(*command, DPPSZ_CACHE_DIR=cache).seconds)
            )
    table("Whole process", ("command", "seconds"), rows)
