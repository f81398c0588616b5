"""The kernels for each kind of CPU."""

from pathlib import Path

from benchmarks.circuits import commutativity
from benchmarks.common import DPPSZ, Setting, paired, random_files, search_time, solve, table
from dppsz_cli.jit.cpu import runnable_kinds
from dppsz_cli.study.contest import UNSAT

CPUS = {
    **{kind.name: {"NUMBA_CPU_FEATURES": kind.sign} for kind in runnable_kinds()},
    "generic": {"NUMBA_CPU_NAME": "generic"},
}


def vectors(setting: Setting) -> None:
    rows = []
    for engine, file in [*_hard(340, 14), ("learn", random_files(3, 220, 4.3, UNSAT, 1)[0])]:
        command = DPPSZ, "solve", "--engine", engine, file
        for cpu, env in CPUS.items():
            native, other = (solve(file, "--engine", engine, **each).result for each in ({}, env))
            if (native["ticks"], native["statistics"]) != (other["ticks"], other["statistics"]):
                raise SystemExit(f"{file}: {cpu} walks another tree")
            rows.append(
                (
                    engine,
                    cpu,
                    *paired(
                        search_time(*command),
                        search_time(*command, **env),
                        5 - 4 * (cpu == "generic"),
                    ),
                )
            )
    table("Search seconds", ("engine", "compiled for", "native", "that", "ratio"), rows)


def _hard(variables: int, bits: int) -> list[tuple[str, Path]]:
    return [
        ("guided", random_files(3, variables, 4.3, UNSAT, 1)[0]),
        ("dppsz", commutativity(bits)),
    ]
