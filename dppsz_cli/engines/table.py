"""The engines by name. A package is imported only when its engine starts."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

from dppsz_cli.switches import is_on

if TYPE_CHECKING:
    from dppsz_cli.engines.problem import Problem

Kind = Literal[
    "input",
    "opened",  # an exporter's glue is gone, and the gates are still whole
    "eliminated",  # after the first variable elimination
    "circuit",  # with few inputs, which only simplification has brought to light
    "reformulated",  # symmetry is broken, or gates are merged
]


class Setup(NamedTuple):
    """The ticks that it takes an engine to start on a formula."""

    fixed: float = 0
    per_literal: int = 0
    most_literals: float = math.inf  # of the input
    heavy_from: float = math.inf  # literals; it then takes so much memory that it waits longer

    def ticks(self, literals: int) -> float:
        weight = max(literals / self.heavy_from, 1)
        return self.fixed + self.per_literal * literals * weight * weight


class Row(NamedTuple):
    package: str  # which has `start(problem, formulas)`
    unit: str  # what `Progress.steps` counts
    kernels: tuple[str, ...] = ()  # where those are that it soon needs, to compile them ahead
    reads: Mapping[Kind, Setup] = {"input": Setup()}
    suits: Callable[["Problem"], bool] = lambda problem: True  # if not, `auto` leaves it out
    opens: Callable[["Problem"], int] = lambda problem: 0  # a first turn, before it has paid
    floor: float = 0  # its least share of the ticks, when solving
    solves: bool = True
    counts: bool = False
    proves: bool = False
    has_tree: bool = False  # so it can list models, and has a limit of size
    is_saved: bool = False  # in a checkpoint
    is_spread: bool = False  # over a cluster
    is_helper: bool = False  # it works for the others, and cannot be chosen alone


_OPENING, _LONG_OPENING = 2**22, 2**24  # ticks; most small formulas end within them
_LATER = Setup(math.inf)  # it does not start for that formula, but takes it once at work

# They open, and their slices are absorbed, in this order.
ENGINE_TABLE = {
    "dppsz": Row(
        "dppsz_cli.engines.dppsz",
        "nodes",
        ("engines.dppsz.ordered", "lanes"),
        reads={"input": Setup(2**25 // 50, 2)},
        opens=lambda problem: (
            _OPENING * (problem.fits_trees and not (problem.goal.counting or problem.proof))
        ),
        floor=1 / 32,  # it carries Theorem 1 over to `auto`
        counts=True,
        has_tree=True,
        proves=True,
        is_saved=True,
        is_spread=True,
    ),
    "guided": Row(
        "dppsz_cli.engines.guided",
        "nodes",
        ("engines.guided", "lanes"),
        reads={"input": Setup(2**19, 100)},
        suits=lambda problem: problem.fits_trees,
        opens=lambda problem: (
            _LONG_OPENING if problem.is_uniform else _OPENING * problem.goal.counting
        ),
        counts=True,
        has_tree=True,
        proves=True,
        is_saved=True,
        is_spread=True,
    ),
    "sweep": Row(
        "dppsz_cli.engines.sweep",
        "merges",
        reads={"opened": Setup(2**21, 200, 2**21), "input": Setup(2**21, 600, 2**21)},
        suits=lambda problem: (
            not problem.looks_random
            and (is_on("simplified-circuit") or is_on("sweep-by-simulation"))
        ),
        proves=True,
        is_spread=True,
        is_helper=True,
    ),
    "circuit": Row(
        "dppsz_cli.engines.circuit",
        "nodes",
        reads={"circuit": Setup()},
        proves=True,
        is_spread=True,
        is_helper=True,
    ),
    "walk": Row(
        "dppsz_cli.engines.walk",
        "flips",
        ("engines.walk", "local_search"),
        reads={"input": Setup(2**18, 10), "eliminated": _LATER._replace(most_literals=2**20)},
        opens=lambda problem: _OPENING * problem.looks_random,
    ),
    "learn": Row(
        "dppsz_cli.engines.learn",
        "conflicts",
        ("cdcl", "simplify", "local_search"),
        reads={"input": Setup(2**19, 10), "reformulated": _LATER},
        opens=lambda problem: _LONG_OPENING * (not problem.looks_random),
        proves=True,
        is_saved=True,
        is_spread=True,
    ),
    "components": Row(
        "dppsz_cli.engines.components",
        "steps",
        ("engines.components", "cdcl", "simplify"),
        solves=False,
        counts=True,
    ),
    "paper": Row("dppsz_cli.engines.paper", "runs", ("paper.instances",), suits=lambda _: False),
    "ppsz": Row("dppsz_cli.engines.ppsz", "tries", ("engines.ppsz",), suits=lambda _: False),
    "symmetry": Row(
        "dppsz_cli.engines.symmetry",
        "orbits",
        reads={"input": Setup(2**21, 50, most_literals=2**23, heavy_from=2**20)},
        suits=lambda problem: problem.breaks_symmetry,
        opens=lambda problem: _OPENING * (problem.literals <= 2**21 and problem.is_even),
        proves=True,
        is_helper=True,
    ),
}

CHOICES = {name: row for name, row in ENGINE_TABLE.items() if not row.is_helper}


def auto_engines(problem: "Problem") -> list[str]:
    return [
        name
        for name, row in ENGINE_TABLE.items()
        if (row.counts if problem.goal.counting else row.solves) and row.suits(problem)
    ]
