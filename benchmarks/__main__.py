import time
from collections.abc import Callable
from pathlib import Path

import click

from benchmarks import corpus, experiments, kernels, long_runs, random_sat, scale
from benchmarks.common import DPPSZ, RESULTS, Setting, measure
from dppsz_cli.study.contest import Contestant

Suite = Callable[[Setting], None]

USUAL: list[Suite] = [
    random_sat.headline,
    random_sat.growth,
    random_sat.satisfiable,
    random_sat.unique,
    kernels.lanes,
    kernels.flips,
    kernels.avx2,
    kernels.threads,
    kernels.proofs,
    scale.large,
    scale.startup,
]
LONG: list[Suite] = [
    random_sat.goal,
    corpus.limits,
    corpus.structured,
    corpus.default,
    corpus.verified,
    long_runs.checkpoints,
    long_runs.cluster,
    experiments.orders,
    experiments.exponents,
]
SUITES = {suite.__name__: suite for suite in USUAL + LONG}


@click.command()
@click.argument("suites", nargs=-1, type=click.Choice([*SUITES, "all"]))
@click.option("--peer", "peers", multiple=True, help="A further solver, as a command line.")
@click.option("--corpus", type=Path, default="../shared/corpus", help="Public benchmark files.")
def main(suites: tuple[str, ...], peers: tuple[str, ...], corpus: Path) -> None:
    """Run these suites, or else those up to startup. Files go to benchmarks/results."""
    RESULTS.mkdir(exist_ok=True)
    measure(DPPSZ, "warmup")
    setting = Setting(corpus, tuple(map(Contestant.peer, peers)))
    for suite in USUAL + LONG if "all" in suites else [SUITES[name] for name in suites] or USUAL:
        started = time.monotonic()
        print(f"## {suite.__name__}\n", flush=True)
        suite(setting)
        print(f"({time.monotonic() - started:.0f} s)\n", flush=True)


main()
