"""A SAT solver built on Liu's deterministic PPSZ.

The names in `__all__` are the whole public API. Every submodule is private.
"""

from dppsz_cli.api.functions import Models, bmc, cec, count, models, solve, verify
from dppsz_cli.api.registration import register
from dppsz_cli.api.solver import Solver
from dppsz_cli.errors import (
    CheckpointError,
    ClusterError,
    DppszError,
    InputError,
    LimitError,
    OptionError,
    OutputError,
)
from dppsz_cli.tasks.run.results import BoundedResult, Count, Counterexample, Result, Verdict
from dppsz_cli.version import VERSION as _VERSION

__version__ = _VERSION
__all__ = [
    "BoundedResult",
    "CheckpointError",
    "ClusterError",
    "Count",
    "Counterexample",
    "DppszError",
    "InputError",
    "LimitError",
    "Models",
    "OptionError",
    "OutputError",
    "Result",
    "Solver",
    "Verdict",
    "bmc",
    "cec",
    "count",
    "models",
    "register",
    "solve",
    "verify",
]
