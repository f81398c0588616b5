import shlex
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import click

from benchmarks import (
    circuits,
    cliffs,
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
    symmetry,
    techniques,
    weights,
)
from benchmarks.common import DPPSZ, RESULTS, Setting, measure
from dppsz_cli.study.contest import Contestant

Suite = Callable[[Setting], None]

USUAL: list[Suite] = [
    random_sat.headline,
    random_sat.growth,
    random_sat.satisfiable,
    weights.weight_targets,
    weights.weight_rules,
    weights.weights_elsewhere,
    weights.flip_rates,
    symmetry.symmetric,
    symmetry.sr_proofs,
    symmetry.symmetry_elsewhere,
    combinatorial.graphs,
    combinatorial.proof_sizes,
    combinatorial.tree_proofs,
    circuits.circuits,
    circuits.inputs,
    circuits.xors,
    circuits.gate_programs,
    datapaths.datapaths,
    datapaths.own_datapaths,
    datapaths.datapath_peers,
    datapaths.sweeping_elsewhere,
    industrial.industrial,
    industrial.short_runs,
    industrial.minute_runs,
    ordinary.easy_files,
    ordinary.large_files,
    ordinary.elimination,
    ordinary.short_threads,
    techniques.techniques,
    long_runs.long_runs,
    long_runs.hard_runs,
    long_runs.worst_run,
    long_runs.conflicts,
    long_runs.long_proofs,
    techniques.long_techniques,
    parallel.threads,
    parallel.many_searches,
    parallel.serial_work,
    parallel.dask_workers,
    parallel.resuming,
    parallel.parallel_proofs,
    parallel.threads_elsewhere,
    incremental.incremental,
    incremental.small_calls,
    cliffs.cliffs,
    counting.counting,
    counting.hard_counts,
    proofs.arguments,
    proofs.checkers,
    proofs.certificates,
    kernels.vectors,
    scale.large,
    scale.startup,
]
EXPERIMENTS: list[Suite] = [experiments.orders, experiments.exponents, experiments.rounds]
SUITES = {suite.__name__: suite for suite in USUAL + EXPERIMENTS}


@click.command()
@click.argument("suites", nargs=-1, type=click.Choice(list(SUITES)))
@click.option("--kissat", default="kissat404", help="Its command line.  [default: python-sat's]")
@click.option("--peer", "peers", multiple=True, help="A look-ahead solver's command line.")
@click.option("--gimsatul", default="", help="Its command line, without --threads.")
@click.option("--weighted-walk", help="A program that takes FILE RULE SEED, and prints its flips.")
@click.option("--satsuma", help="Its program.")
@click.option("--dsr-trim", help="Its program.")
@click.option("--drat-trim", help="Its program.")
@click.option("--lrat-check", help="Its program.")
@click.option("--baseline", help="The dppsz program of an earlier release.")
@click.option("--files", type=Path, default="../shared", help="The folder of the public files.")
def main(
    suites: tuple[str, ...],
    kissat: str,
    peers: tuple[str, ...],
    gimsatul: str,
    files: Path,
    **programs: str | None,
) -> None:
    """Run these suites, or else all of docs/performance.md. Files go to benchmarks/results."""
    RESULTS.mkdir(exist_ok=True)
    for program in filter(None, (DPPSZ, programs["baseline"])):
        measure(program, "warmup")
    rival = replace(Contestant.peer(kissat), name="Kissat")
    others = tuple(map(Contestant.peer, peers))
    setting = Setting(files, rival, others, shlex.split(gimsatul), **programs)
    for suite in [SUITES[name] for name in suites] or USUAL:
        started = time.monotonic()
        print(f"## {suite.__name__}\n", flush=True)
        suite(setting)
        print(f"({time.monotonic() - started:.0f} s)\n", flush=True)


if __name__ == "__main__":
    main()
