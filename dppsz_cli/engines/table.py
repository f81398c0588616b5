"""The engines by name. A package is imported only when its engine starts."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, Protocol

if TYPE_CHECKING:
    from dppsz_cli.engines.engine import Engine, Problem


class _Package(Protocol):
    def start(self, problem: "Problem") -> "Engine": ...


class Row(NamedTuple):
    package: str
    unit: str  # what `Progress.steps` counts
    kernels: tuple[str, ...]  # where those are that it soon needs, to compile them ahead
    proves: bool = False
    solves: bool = True  # if not, it only counts
    has_tree: bool = False  # so it can count, list, be saved and be spread

    def load(self) -> _Package:
        return import_module(self.package)


ENGINE_TABLE = {
    "dppsz": Row(
        "dppsz_cli.engines.dppsz",
        "nodes",
        ("engines.dppsz.ordered", "lanes"),
        proves=True,
        has_tree=True,
    ),
    "guided": Row(
        "dppsz_cli.engines.guided", "nodes", ("engines.guided", "lanes"), proves=True, has_tree=True
    ),
    "walk": Row("dppsz_cli.engines.walk", "flips", ("engines.walk", "local_search")),
    "learn": Row(
        "dppsz_cli.engines.learn", "conflicts", ("cdcl", "simplify", "local_search"), proves=True
    ),
    "components": Row(
        "dppsz_cli.engines.components",
        "steps",
        ("engines.components", "cdcl", "simplify"),
        solves=False,
    ),
    "paper": Row("dppsz_cli.engines.paper", "runs", ("paper.instances",)),
    "ppsz": Row("dppsz_cli.engines.ppsz", "tries", ("engines.ppsz",)),
}

# Parts of `auto` that work on the simplified formula, and so cannot be chosen alone.
UNITS = {name: row.unit for name, row in ENGINE_TABLE.items()} | {
    "circuit": "nodes",
    "sweep": "merges",
}
