import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import (
    STOPPING_SIGNALS,
    Signalled,
    announce_compiling,
    complain,
    emit_json,
    handle,
    plain,
)
from dppsz_cli.tasks.run.options import ENGINES

if TYPE_CHECKING:
    from dppsz_cli.study.contest import Attempt, Contestant


@click.command("bench", short_help="Race solvers on a set of files.")
@click.argument("paths", nargs=-1, required=True, type=flags.PATH_TYPE)
@click.option("-t", "--time", type=float, required=True, metavar="SECONDS", help="For each run.")
@click.option("--engine", "engines", multiple=True, type=click.Choice(ENGINES), help="One of ours.")
@click.option("--peer", "peers", multiple=True, help="A solver of python-sat, or a command line.")
@click.option("--csv", type=flags.PATH_TYPE, help="Write each run here as it ends.")
@flags.plot
@flags.as_json
def command(
    paths: tuple[str, ...],
    time: float,
    engines: tuple[str, ...],
    peers: tuple[str, ...],
    csv: str | None,
    plot: str | None,
    as_json: bool,
) -> int:
    """Run engines (by default auto) and peers on files and folders, and check their answers.

    Exits with 1 if a model is wrong or two solvers disagree.
    """
    from dppsz_cli.study.plots import check_target, plot_cactus

    if not 0 < time < math.inf:
        raise click.UsageError("--time must be a number of seconds above 0")
    check_target(plot)
    announce_compiling()
    from dppsz_cli.cli.terminal.tables import show, table
    from dppsz_cli.study.contest import Contestant, find_formulas
    from dppsz_cli.study.standings import disagreements, failures, standings

    ours = [Contestant.engine(name) for name in engines or ["auto"]]
    field = list(dict.fromkeys([*ours, *map(Contestant.peer, peers)]))
    files = find_formulas(paths)
    runs = _race(files, field, time, csv)
    ranking, faults = standings(runs, time), disagreements(runs)
    if as_json:
        summary = {"time": time, "files": len(files), "solvers": [asdict(s) for s in ranking]}
        emit_json({**summary, "disagreements": faults, "runs": [asdict(run) for run in runs]})
    else:
        headings = ("solver", "solved", "SAT", "UNSAT", "failed", "PAR-2 (s)")
        rows = [(s.solver, s.solved, s.sat, s.unsat, s.failed, f"{s.par2:.2f}") for s in ranking]
        show(table(f"{len(files)} files, {time:g} s each, whole process", headings, rows))
        if errors := failures(runs):
            show(table("Failed runs", ("solver", "file", "cause"), errors))
    if plot:
        solved = [run for run in runs if run.is_solved]
        times = {plain(s.name): [r.seconds for r in solved if r.solver == s.name] for s in field}
        plot_cactus(plot, times, time)
    return max((complain(f"disagreement on {fault}", 1) for fault in faults), default=0)


def _race(
    files: list[Path], field: list["Contestant"], time: float, csv: str | None
) -> list["Attempt"]:
    from dppsz_cli.cli.terminal.tables import activity
    from dppsz_cli.study.contest import run_contest
    from dppsz_cli.study.standings import RunLog
    from dppsz_cli.tasks.warmup import compile_all

    def stop(number: int, _frame: object) -> NoReturn:
        raise Signalled(number)  # so that the solver at work is killed on the way out

    log = RunLog(Path(csv)) if csv else None
    runs = []
    with activity() as report:
        report("loading the kernels, so that no run is charged for compiling")
        compile_all()
        handle(STOPPING_SIGNALS, stop)
        for run in run_contest(files, field, time):
            runs.append(run)
            report(f"{len(runs)} of {len(files) * len(field)} runs; last: {run.file}")
            if log:
                log.add(run)
    return runs
