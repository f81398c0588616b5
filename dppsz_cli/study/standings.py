"""What a contest's runs add up to, and their table on disk."""

import csv
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from dppsz_cli.errors import OutputError, reason
from dppsz_cli.study.contest import SAT, UNSAT, Attempt

_COLUMNS = [column.name for column in fields(Attempt)]


@dataclass(frozen=True)
class Standing:
    solver: str
    solved: int
    sat: int
    unsat: int
    failed: int  # crashes and wrong models
    par2: float  # mean seconds, an unsolved file counting as twice the limit


def standings(
    runs: Sequence[Attempt], limit: float, by_search_time: bool = False
) -> list[Standing]:
    def score(run: Attempt) -> float:
        searched = run.search_seconds if by_search_time else None
        seconds = run.seconds if searched is None else searched
        return seconds if run.is_solved else 2 * limit

    table = []
    for solver in dict.fromkeys(run.solver for run in runs):
        own = [run for run in runs if run.solver == solver]
        sat, unsat, *failed = (
            sum(run.status == status for run in own) for status in (SAT, UNSAT, "ERROR", "WRONG")
        )
        par2 = sum(map(score, own)) / len(own)
        table.append(Standing(solver, sat + unsat, sat, unsat, sum(failed), par2))
    return sorted(table, key=lambda standing: standing.par2)


def failures(runs: Sequence[Attempt]) -> list[tuple[str, str, str]]:
    """Solver, file and cause; a solver that fails in one way on many files is listed once."""
    files: dict[tuple[str, str], list[str]] = {}
    for run in runs:
        if run.status == "ERROR":
            files.setdefault((run.solver, run.note), []).append(run.file)
    return [
        (solver, names[0] if len(names) == 1 else f"{len(names)} files", cause)
        for (solver, cause), names in files.items()
    ]


def disagreements(runs: Sequence[Attempt]) -> list[str]:
    found = [f"{r.file}: {r.solver} is wrong: {r.note}" for r in runs if r.status == "WRONG"]
    claims: dict[str, dict[str, list[str]]] = {}
    for run in runs:
        claims.setdefault(run.file, {}).setdefault(run.status, []).append(run.solver)
    for file, sides in claims.items():
        if SAT in sides and UNSAT in sides:
            yes, no = ", ".join(sides[SAT]), ", ".join(sides[UNSAT])
            found.append(f"{file}: satisfiable by {yes}, but unsatisfiable by {no}")
    return found


class RunLog:
    """A CSV file that has every finished run, whenever the contest is cut off."""

    def __init__(self, path: Path) -> None:
        self._path = path
        if path.is_file() and path.stat().st_size:
            with path.open("rb") as old:
                if old.readline(200).strip() != ",".join(_COLUMNS).encode():
                    raise OutputError(f"{path}: it exists and is no table of runs; not overwritten")
        self._write("w", _COLUMNS)

    def add(self, run: Attempt) -> None:
        self._write("a", [_cell(value) for value in astuple(run)])

    def _write(self, mode: str, cells: list[str]) -> None:
        try:
            with self._path.open(mode, newline="", encoding="utf-8", errors="replace") as file:
                csv.writer(file).writerow(cells)
        except OSError as error:
            raise OutputError(f"{self._path}: cannot write the table: {reason(error)}") from None


def _cell(value: str | float | None) -> str:
    """A quote keeps a spreadsheet from taking text for a formula, a number or a date."""
    if not isinstance(value, str):
        return "" if value is None else f"{value:.6f}"
    is_safe = not value or value[0].isalpha() or value.startswith(("/", "./", "../"))
    return value if is_safe else f"'{value}"
