"""The public benchmark files: SATLIB, DIMACS and SAT Competition families."""

from pathlib import Path

import dppsz_cli
from benchmarks.common import (
    DPPSZ,
    KISSAT,
    MINISAT,
    RESULTS,
    Setting,
    measure,
    race,
    searched,
    solve,
    table,
)
from dppsz_cli.study.contest import Contestant, Run
from dppsz_cli.study.standings import standings

RANDOM_FAMILIES = ("uf", "uuf", "sc09", "lran", "RTI", "BMS", "CBS")
AUTO = Contestant.engine("auto")
LIMIT = 60


def require_status(file: Path, status: str, expected: str) -> None:
    if status.endswith("SATISFIABLE") and expected != "?" and not status.startswith(expected):
        raise SystemExit(f"{file}: {status}, but the manifest says {expected}")


def limits(setting: Setting) -> None:
    statuses, rows = setting.statuses(), []
    families = [
        ("uf and uuf, up to 100 variables", "dppsz", ["*uf20-*/*", "*uf50-*/*", "*uf100-*/*"]),
        ("uf150 and uuf150", "dppsz", ["*uf150-*/*"]),
        ("aim-50", "dppsz", ["aim/aim-50-*"]),
        ("sc09 3-SAT, 360 variables", "guided", ["sc09-unif-k3/*v360*"]),
        ("sc09 5-SAT, 90 variables", "guided", ["sc09-unif-k5/*v90*"]),
    ]
    for family, engine, patterns in families if statuses else []:
        files = [file for pattern in patterns for file in setting.files(pattern)]
        runs = [solve(file, "--engine", engine) for file in files]
        for file, run in zip(files, runs, strict=True):
            require_status(file, run.result["status"], statuses[file])
        figures = [(run.result["search_seconds"], run.seconds, run.megabytes) for run in runs]
        rows.append((family, engine, len(files), *map(max, zip(*figures, strict=True))))
    files = setting.files("uf1[05]0-*/*") + setting.files("aim/aim-50-*-yes1*")
    runs = [measure(DPPSZ, "count", file, "--json") for file in files]
    if any(
        run.result["count"] != 1 for f, run in zip(files, runs, strict=True) if "yes1" in f.name
    ):
        raise SystemExit("an aim-50-yes1 file does not count 1")
    figures = [(run.result["search_seconds"], run.seconds, run.megabytes) for run in runs]
    worst = map(max, zip(*figures, strict=True))
    rows.append(("counting uf100, uf150, aim-50-yes1", "guided", len(files), *worst))
    table(
        "The worst of each family",
        ("files", "engine", "number", "search s", "process s", "MB"),
        rows,
    )


def structured(setting: Setting) -> None:
    files = [
        file for file in setting.statuses() if not file.parent.name.startswith(RANDOM_FAMILIES)
    ]
    field = [Contestant.engine("learn"), MINISAT, KISSAT, *setting.peers]
    runs = [run for own in race("structured", files, field, LIMIT).values() for run in own]
    rows = [(s.solver, s.solved, s.par2) for s in standings(runs, LIMIT, by_search_time=True)]
    table(f"{len(files)} files, {LIMIT} s each", ("solver", "solved", "PAR-2 by search time"), rows)


def default(setting: Setting) -> None:
    """`auto` on every file; where it needs 2 s or more, each engine alone for as long."""
    statuses, rows = setting.statuses(), []
    runs = race("default", statuses, [AUTO], LIMIT)[AUTO.name]
    for run in runs:
        require_status(Path(run.file), run.status, statuses[Path(run.file)])
        if searched(run) >= 2:
            rows.append((Path(run.file).stem[:34], *_beside_single_engines(run)))
    title = f"auto solved {sum(run.is_solved for run in runs)} of {len(runs)} files"
    table(title, ("file", "status", "auto, s", "best alone", "its s", "ratio"), rows)


def _beside_single_engines(run: Run) -> tuple[object, ...]:
    """On a file that auto leaves open, an engine that needs over a third as long is no miss."""
    best, seconds = "none", 1.2 * searched(run) if run.is_solved else LIMIT / 3
    for engine in ("guided", "learn", "walk", "dppsz"):
        if engine == "walk" and run.status == "UNSATISFIABLE":
            continue
        try:
            result = dppsz_cli.solve(run.file, engine=engine, time=seconds)
        except dppsz_cli.LimitError:
            continue
        if result.status != "UNKNOWN" and result.search_seconds < seconds:
            best, seconds = engine, result.search_seconds
    alone = ("", "") if best == "none" else (seconds, searched(run) / seconds)
    return run.status, searched(run), best, *alone


def verified(setting: Setting) -> None:
    proof, times = RESULTS / "proof.drat", {}
    for file, status in setting.statuses().items():
        if (
            status != "SAT"
            and dppsz_cli.solve(file, proof=proof, time=14).status == "UNSATISFIABLE"
        ):
            size = proof.stat().st_size / 1e6
            times[file.stem] = measure(DPPSZ, "verify", file, "--proof", proof).seconds, size
    proof.unlink(missing_ok=True)
    slowest = sorted(times.items(), key=lambda item: item[1])[:-6:-1]
    rows = [(name[:34], *figures) for name, figures in slowest]
    table(f"All {len(times)} proofs by auto verify; the slowest", ("file", "process s", "MB"), rows)
