import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import click

from benchmarks import (
    aiger,
    circuits,
    combinatorial,
    counting,
    datapaths,
    experiments,
    incremental,
    industrial,
    kernels,
    long_runs,
    ordinary,
    parallel,
    proofs,
    random_sat,
    scale,
    techniques,
)
from benchmarks.common import DPPSZ, RESULTS, Setting, measure
from dppsz_cli.study.contest import Contestant

Suite = Callable[[Setting], None]

USUAL: list[Suite] = [
    industrial.industrial,
    ordinary.easy_files,
    ordinary.large_files,
    long_runs.long_runs,
    long_runs.worst_run,
    random_sat.walked,
    combinatorial.symmetric,
    random_sat.headline,
    circuits.xors,
    datapaths.datapaths,
    datapaths.own_datapaths,
    datapaths.datapath_peers,
    aiger.aiger_datapaths,
    aiger.bmc,
    aiger.large_circuit,
    combinatorial.proof_sizes,
    combinatorial.tree_proofs,
    proofs.checkers,
    proofs.certificates,
    parallel.threads,
    parallel.short_threads,
    parallel.many_searches,
    incremental.incremental,
    incremental.small_calls,
    counting.counting,
    counting.hard_counts,
    kernels.vectors,
    scale.large,
    scale.startup,
]
FOR_CHANGES: list[Suite] = [
    industrial.short_runs,
    industrial.minute_runs,
    ordinary.elimination,
    techniques.techniques,
    techniques.long_techniques,
]
EXPERIMENTS: list[Suite] = [experiments.orders, experiments.exponents, experiments.rounds]
SUITES = {suite.__name__: suite for suite in USUAL + FOR_CHANGES + EXPERIMENTS}


@click.command()
@click.argument("suites", nargs=-1, type=click.Choice(list(SUITES)))
@click.option("--kissat", default="kissat404", help="Its command line.  [default: python-sat's]")
@click.option("--peer", "peers", multiple=True, help="A look-ahead solver's command line.")
@click.option("--satsuma", help="Its program.")
@click.option("--drat-trim", help="Its program.")
@click.option("--lrat-check", help="Its program.")
@click.option("--baseline", help="The dppsz program of an earlier release.")
@click.option("--files", type=Path, default="../shared", help="The folder of the public files.")
def main(
    suites: tuple[str, ...],
    kissat: str,
    peers: tuple[str, ...],
    files: Path,
    **programs: str | None,
) -> None:
    """Run these suites, or else all of docs/performance.md. Files go to benchmarks/results."""
    RESULTS.mkdir(exist_ok=True)
    for program in filter(None, (DPPSZ, programs["baseline"])):
        measure(program, "warmup")
    rival = replace(Contestant.peer(kissat), name="Kissat")
    others = tuple(map(Contestant.peer, peers))
    setting = Setting(files, rival, others, **programs)
    for suite in [SUITES[name] for name in suites] or USUAL:
        started = time.monotonic()
        print(f"## {suite.__name__}\n", flush=True)
        suite(setting)
        print(f"({time.monotonic() - started:.0f} s)\n", flush=True)


if __name__ == "__main__":
    main()
