"""`learn` on several cores and on Dask. Beyond two cores it is counted work."""

from functools import cache
from pathlib import Path

from benchmarks.common import DPPSZ, Process, Setting, measure_within, table_with_means, two_at_once

_LIMIT, _MANY = 300, 8
_LONG = "9dlx_vliw_at_b_iq1", "AProVE07-16", "maxxor032", "mp1-tri_ali", "pcmax-scheduling-m11"
_SHORT = (
    "ACG-10-5p0", "goldb-heqc-i10mul", "icbrt1_32", "p01_lb_05", "simon-s02b-dp11u10",
    "total-5-13-u", "velev-live-uns",
)  # fmt: skip


def threads(setting: Setting) -> None:
    def row(file: Path) -> tuple[float, ...]:
        one, two = _solve(file), _solve(file, "--threads", 2)
        spread = _solve(file, "--threads", 2, "--cluster", "local")
        return one.seconds, two.seconds / one.seconds, spread.seconds / one.seconds

    files = setting.named(_LONG)
    headings = "one thread, s", "two, over that", "two Dask workers, over that"
    table_with_means("Whole process", headings, files, map(row, files))


def short_threads(setting: Setting) -> None:
    def row(file: Path) -> tuple[float, ...]:
        one, two = _solve(file), _solve(file, "--threads", 2)
        return one.seconds, two.seconds / one.seconds

    files = setting.named(_SHORT)
    table_with_means("Whole process", ("one thread, s", "two, over that"), files, map(row, files))


def many_searches(setting: Setting) -> None:
    def row(file: Path) -> tuple[float, ...]:
        one, many = _solve(file), _solve(file, "--threads", _MANY)
        return many.result["ticks"] / _MANY / one.result["ticks"], many.megabytes / one.megabytes

    files, headings = setting.named(_LONG), ("ticks of each over one's", "memory over one's")
    table_with_means(f"{_MANY} searches, counted work", headings, files, two_at_once(row, files))


@cache
def _solve(*arguments: object) -> Process:
    return measure_within(_LIMIT, (DPPSZ, "solve", *arguments, "--json"), {})
