"""What the suites share: formulas, runs of the installed command, and tables."""

import csv
import json
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from pathlib import Path
from typing import Any

import dppsz_cli
from dppsz_cli.study import generators
from dppsz_cli.study.contest import Contestant, Run, run_contest
from dppsz_cli.study.standings import RunLog, disagreements

RESULTS = Path(__file__).parent / "results"
DPPSZ = str(Path(sys.executable).with_name("dppsz"))
GUIDED = Contestant.engine("guided")
KISSAT, CADICAL, MINISAT = map(Contestant.peer, ("kissat404", "cadical300", "minisat22"))


@dataclass(frozen=True)
class Setting:
    corpus: Path
    peers: tuple[Contestant, ...]  # further ones, from the command line

    def files(self, pattern: str) -> list[Path]:
        found = sorted(self.corpus.glob(pattern))
        if not found:
            print(f"(skipped: {pattern} is not in {self.corpus})\n")
        return found

    def statuses(self) -> dict[Path, str]:
        """SAT, UNSAT or ? for each file of the corpus that is not damaged."""
        rows = [
            row
            for manifest in self.files("MANIFEST.tsv")
            for row in csv.DictReader(manifest.read_text().splitlines(), delimiter="\t")
        ]
        return {self.corpus / r["path"]: r["status"] for r in rows if r["status"] != "ERROR"}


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


def race(
    name: str, files: Iterable[Path], field: Sequence[Contestant], limit: float
) -> dict[str, list[Run]]:
    """Each solver's runs, with every answer checked, as `dppsz bench` does."""
    log, runs = RunLog(RESULTS / f"{name}.csv"), []
    for run in run_contest(files, field, limit):
        log.add(run)
        runs.append(run)
    if faults := disagreements(runs):
        raise SystemExit("\n".join(faults))
    return {entry.name: [run for run in runs if run.solver == entry.name] for entry in field}


def searched(run: Run) -> float:
    """Search time where the solver reports it; a run that timed out counts as its limit."""
    return run.seconds if run.search_seconds is None else run.search_seconds


@dataclass(frozen=True)
class Process:
    output: bytes
    seconds: float
    megabytes: float

    @property
    def result(self) -> Any:
        return json.loads(self.output)


# A child's peak memory starts at its parent's, so a small parent stands in between.
_WATCH = """
import resource, subprocess, sys, time
started = time.perf_counter()
code = subprocess.run(sys.argv[1:], stdin=subprocess.DEVNULL).returncode
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
megabyte = 2**20 if sys.platform == "darwin" else 2**10
print(time.perf_counter() - started, peak / megabyte, file=sys.stderr)
sys.exit(code)
"""


def measure(*command: object, **env: str) -> Process:
    arguments = [sys.executable, "-S", "-c", _WATCH, *map(str, command)]
    done = subprocess.run(arguments, capture_output=True, env={**os.environ, **env})
    if done.returncode not in (0, 10, 20):
        raise SystemExit(f"{command} failed:\n{done.stdout.decode()}{done.stderr.decode()}")
    seconds, megabytes = map(float, done.stderr.split()[-2:])
    return Process(done.stdout, seconds, megabytes)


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
