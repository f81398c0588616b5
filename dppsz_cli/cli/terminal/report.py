"""A result's statistics, as `c` lines or as JSON fields."""

from dataclasses import fields
from typing import Any

from dppsz_cli.cli.terminal.output import comment
from dppsz_cli.tasks.run.results import Report
from dppsz_cli.version import VERSION

EXIT_CODES = {"SATISFIABLE": 10, "UNSATISFIABLE": 20, "UNKNOWN": 0}


def print_statistics(report: Report, cause: str | None) -> None:
    comment(f"dppsz {VERSION}")
    for note in (*report.notes, *([cause] if cause else [])):
        comment(note)
    comment(f"engine: {report.engine}")
    for name, value in report.statistics.items():
        comment(f"{name.replace('_', ' ')}: {value}")
    if len(report.shares) > 1:
        comment(
            "shares: " + ", ".join(f"{name} {part:.1%}" for name, part in report.shares.items())
        )
    comment(f"ticks: {report.ticks}")
    comment(f"search seconds: {report.search_seconds:.6f}")


def json_fields(report: Report) -> dict[str, Any]:
    return {field.name: getattr(report, field.name) for field in fields(Report)}
