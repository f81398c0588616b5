"""Very large easy formulas, and very small ones."""

import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.common import DPPSZ, RESULTS, Setting, generated, measure, table
from dppsz_cli.formats.dimacs import read_formula
from dppsz_cli.jit.clock import Stopwatch
from dppsz_cli.study.generators import to_dimacs

BARE_SCRIPT = "import numba\n@numba.njit(cache=True)\ndef f(x):\n    return x + 1\nf(1)\n"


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
            stopwatch = Stopwatch()
            read_formula(file, print)
            rate = file.stat().st_size / 1e6 / stopwatch.seconds
            process = measure(DPPSZ, "solve", file)
            engine = process.output.partition(b"c engine: ")[2].split()[0].decode()
            rows.append((name, clauses, engine, process.seconds, process.megabytes, rate))
    headings = ("formula", "clauses", "answered by", "process s", "MB", "parser MB/s")
    table("auto", headings, rows)


def startup(setting: Setting) -> None:
    file, script = generated("planted", 3, 20, 4.5, 1), RESULTS / "bare.py"
    script.write_text(BARE_SCRIPT)
    commands = {
        "a bare script with one cached numba kernel": (sys.executable, script),
        "dppsz solve, 20 variables": (DPPSZ, "solve", file),
        "dppsz --help": (DPPSZ, "--help"),
    }
    rounds = [[measure(*command).seconds for command in commands.values()] for _ in range(11)]
    rows = list(zip(commands, map(median, zip(*rounds, strict=True)), strict=True))
    for name, command in (("first solve", ("solve", file)), ("warmup", ("warmup",))):
        with tempfile.TemporaryDirectory() as cache:
            seconds = measure(DPPSZ, *command, DPPSZ_CACHE_DIR=cache).seconds
        rows.append((f"{name}, with no kernel cached", seconds))
    table("Whole process", ("command", "seconds"), rows)
