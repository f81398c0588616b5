"""What the suites share: formulas, runs of the installed command, and tables."""

import csv
import json
import os
import platform
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, count, islice
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, TypeVar

import numpy as np

import dppsz_cli
from dppsz_cli.formats.formulas.dimacs import read_formula
from dppsz_cli.formats.streams.text import read_bytes
from dppsz_cli.study import generators
from dppsz_cli.study.contest import Attempt, Contestant, run_contest
from dppsz_cli.study.standings import RunLog, disagreements

Value = TypeVar("Value")

RESULTS = Path(__file__).parent / "results"
DPPSZ = str(Path(sys.executable).with_name("dppsz"))
WITHOUT = sys.executable, Path(__file__).with_name("without.py")  # then the techniques
AUTO, GUIDED = map(Contestant.engine, ("auto", "guided"))
LIMIT = 60


@dataclass(frozen=True)
class Setting:
    root: Path
    kissat: Contestant
    peers: tuple[Contestant, ...]
    drat_trim: str | None
    lrat_check: str | None
    baseline: str | None
    satsuma: str | None

    def files(self, *patterns: str) -> list[Path]:
        found = [file for pattern in patterns for file in sorted(self.root.glob(pattern))]
        if not found:
            print(f"(skipped: {', '.join(patterns)} is not in {self.root})\n")
        return found

    def named(self, names: Iterable[str]) -> list[Path]:
        """Unpacked, from the folders of the competitions' files."""
        folders = "industrial/*", "application/*", "competition/*", "main-track"
        return [*map(unpacked, self.files(*(f"{f}/{n}*" for n in names for f in folders)))]

    def kissat_on(self, file: Path) -> list[str]:
        words = self.kissat.command
        return [word.replace("{}", str(file)) for word in words] + [str(file)] * ("{}" not in words)

    def manifest(self, folder: str) -> dict[Path, dict[str, str]]:
        """What `files.tsv` knows of each of the folder's files that is there."""
        present = set(self.files(f"{folder}/**/*.*"))
        lines = Path(__file__).with_name("files.tsv").read_text().splitlines()
        return {
            self.root / row["path"]: row | dict(re.findall(r"(\w+)=(\S+)", row["facts"]))
            for row in csv.DictReader(lines, delimiter="\t")
            if self.root / row["path"] in present
        }


def unpacked(file: Path) -> Path:
    """So that no solver's time has the unpacking in it."""
    path = RESULTS / file.name.removesuffix(".xz")
    path.write_bytes(b"".join(read_bytes(file)))
    return path


def two_at_once(work: Callable[[Path], Value], files: Iterable[Path]) -> list[Value]:
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(work, files))


def generated(kind: str, k: int, n: int, ratio: float, seed: int) -> Path:
    path = RESULTS / f"{kind}-k{k}-n{n}-r{ratio}-s{seed}.cnf"
    if not path.exists():
        clauses = getattr(generators, f"{kind}_formula")(k, n, ratio, seed)
        path.write_bytes(generators.to_dimacs(clauses, n))
    return path


def random_files(k: int, n: int, ratio: float, status: str, how_many: int) -> list[Path]:
    """The first seeds with that status. Where peers run on them, they check it."""
    files: Iterator[Path] = (generated("random", k, n, ratio, seed) for seed in count(1))
    wanted = (file for file in files if dppsz_cli.solve(file, engine="guided").status == status)
    return list(islice(wanted, how_many))


def shuffled(file: Path) -> Path:
    """With other numbers and signs for the variables, and the clauses in another order."""
    formula, random = read_formula(file, lambda warning: None), np.random.default_rng(1)
    names = (random.permutation(formula.variables) + 1) * random.choice([1, -1], formula.variables)
    clauses = [
        random.permutation(names[np.abs(clause) - 1] * np.sign(clause)) for clause in formula
    ]
    lines = [" ".join(map(str, [*clauses[at], "0\n"])) for at in random.permutation(len(clauses))]
    path = RESULTS / f"shuffled-{file.name.removesuffix('.xz')}"
    path.write_text(f"p cnf {formula.variables} {len(formula)}\n{''.join(lines)}")
    return path


def race(
    name: str,
    files: Iterable[Path],
    field: Sequence[Contestant],
    limit: float = LIMIT,
    at_once: int = 2,
) -> dict[str, list[Attempt]]:
    """Each solver's runs, with every answer checked as `dppsz bench` does."""
    log, runs = RunLog(RESULTS / f"{name}.csv"), []
    with ThreadPoolExecutor(at_once) as pool:
        for run in chain.from_iterable(
            pool.map(lambda file: [*run_contest([file], field, limit)], files)
        ):
            log.add(run)
            runs.append(run)
    if faults := disagreements(runs):
        raise SystemExit("\n".join(faults))
    return {entry.name: [run for run in runs if run.solver == entry.name] for entry in field}


def paired(first: Callable[[], float], second: Callable[[], float], rounds: int) -> list[float]:
    """The medians of two timings taken in turns, and that of the second over the first."""
    pairs = [(first(), second()) for _ in range(rounds)]
    return [*map(median, zip(*pairs, strict=True)), median(b / a for a, b in pairs)]


def search_time(*command: object, **env: str) -> Callable[[], float]:
    return lambda: float(measure(*command, "--json", **env).result["search_seconds"])


@dataclass(frozen=True)
class Process:
    output: bytes
    seconds: float
    megabytes: float
    code: int

    @property
    def result(self) -> Any:
        return json.loads(self.output)

    def seconds_within(self, limit: int) -> float | str:
        return self.seconds if self.code else f"over {limit}"


# A child's peak memory starts at its parent's, so a small parent stands in between.
_WATCH = """
import resource, signal, subprocess, sys, time
started = time.perf_counter()
child = subprocess.Popen(sys.argv[2:], stdin=subprocess.DEVNULL)
signal.signal(signal.SIGALRM, lambda *_: child.kill())
signal.alarm(int(sys.argv[1]))
code = child.wait()
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
megabyte = 2**20 if sys.platform == "darwin" else 2**10
print("", time.perf_counter() - started, peak / megabyte, file=sys.stderr)
sys.exit(0 if code == -signal.SIGKILL and int(sys.argv[1]) else code)
"""


def measure(*command: object, **env: str) -> Process:
    return measure_within(0, command, env)


def measure_within(limit: int, command: Iterable[object], env: dict[str, str]) -> Process:
    """Past a limit other than 0 it is killed, and its code is 0."""
    arguments = [sys.executable, "-S", "-c", _WATCH, *map(str, [limit, *command])]
    done = subprocess.run(arguments, capture_output=True, env={**os.environ, **env})
    if done.returncode not in (0, 10, 20):
        raise SystemExit(f"{command} failed:\n{done.stdout.decode()}{done.stderr.decode()}")
    seconds, megabytes = map(float, done.stderr.split()[-2:])
    return Process(done.stdout, seconds, megabytes, done.returncode)


def kept_run(limit: int, command: list[str], file: Path) -> Process:
    """A peer's long run is kept for as long as its command and the machine stay the same."""
    path, key = RESULTS / f"{file.name}.peer.json", [*command, *platform.uname()]
    if not path.exists() or json.loads(path.read_text())[0] != key:
        run = measure_within(limit, command, {})
        path.write_text(
            json.dumps([key, run.output.decode(), run.seconds, run.megabytes, run.code])
        )
    _, output, *figures = json.loads(path.read_text())
    return Process(output.encode(), *figures)


def solve(file: Path, *options: object, **env: str) -> Process:
    return measure(DPPSZ, "solve", file, "--json", *options, **env)


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, ready for the docs."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        return f"{value:,}" if isinstance(value, int) else str(value)

    print(f"{title}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(cell, row))} |", flush=True)
    print()


def table_with_means(
    title: str, headings: Sequence[str], files: list[Path], rows: Iterable[Sequence[float]]
) -> None:
    """A row for each file, and then the geometric mean of each column."""
    figures = list(rows)
    if figures:
        means = "mean", *(geometric_mean(column) for column in zip(*figures, strict=True))
        named = ((file.name[:32], *row) for file, row in zip(files, figures, strict=True))
        table(title, ("file", *headings), [*named, means])
