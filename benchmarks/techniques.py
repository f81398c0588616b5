"""What each technique of `learn` earns, in ticks, which need no quiet machine."""

from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean

from benchmarks.common import DPPSZ, WITHOUT, Setting, measure, table, two_at_once
from benchmarks.industrial import PROVED
from dppsz_cli.switches import OF_LEARN

# Files that `learn` answers within seconds, some of them thanks to one technique.
_QUICK = (
    *PROVED, "32bits_14", "AProVE09-15", "AProVE09-17", "bmc-ibm-13", "brent_69", "CNP-5",
    "le450_15b", "modexp16", "simon-r18", "Urq4_5",
)  # fmt: skip
# Refutations of 5 to 60 s, and the techniques that are meant for such runs.
_LONG = (
    "AProVE07-16", "countbitsarray02_32", "dist8.c", "gto_p60c231", "maxxor032", "mp1-blockpuzzle",
    "mp1-tri_ali", "pcmax-scheduling-m11", "QG7a-gensys", "simon-s02b-dp11u10",
)  # fmt: skip
_FOR_LONG_RUNS = "bump-reasons", "factor", "vivify", "vivify-remove", "vivify-again"


def techniques(setting: Setting) -> None:
    _earnings(setting.named(_QUICK), OF_LEARN, 5 * 10**9)


def long_techniques(setting: Setting) -> None:
    _earnings(setting.named(_LONG), _FOR_LONG_RUNS, 10**11)


def _earnings(files: list[Path], names: Iterable[str], limit: int) -> None:
    """A file left open counts as the limit."""

    def ticks(*program: object) -> list[int]:
        options = "--engine", "learn", "--ticks", limit, "--json", "-n"
        runs = two_at_once(lambda file: measure(*program, "solve", file, *options), files)
        return [max(run.result["ticks"], limit // 100) for run in runs]

    whole, rows = ticks(DPPSZ), []
    for name in names if files else ():
        without = ticks(*WITHOUT, name)
        ratios = {file: a / b for file, a, b in zip(files, without, whole, strict=True)}
        most = max(ratios, key=ratios.__getitem__)
        left_open = sum(spent >= limit for spent in without)
        rows.append(
            (name, geometric_mean(ratios.values()), ratios[most], most.name[:20], left_open)
        )
    headings = "technique", "mean", "most", "on", "left open"
    table("Ticks without it, over those with it", headings, rows)
