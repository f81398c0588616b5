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
    proves: bool = False
    has_tree: bool = False  # so it can count, list, be saved and be spread

    def load(self) -> _Package:
        return import_module(self.package)


TABLE = {
    "dppsz": Row("dppsz_cli.engines.dppsz", "nodes", proves=True, has_tree=True),
    "guided": Row("dppsz_cli.engines.guided", "nodes", proves=True, has_tree=True),
    "walk": Row("dppsz_cli.engines.walk", "flips"),
    "learn": Row("dppsz_cli.engines.learn", "conflicts", proves=True),
    "paper": Row("dppsz_cli.engines.paper", "runs"),
    "ppsz": Row("dppsz_cli.engines.ppsz", "tries"),
}
