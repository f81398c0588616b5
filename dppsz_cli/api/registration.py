"""Making the name "dppsz" known to python-sat, which has no hook for further solvers."""

import threading
from functools import wraps
from typing import Any

from dppsz_cli.api.solver import Solver

_NAME = "dppsz"
_lock = threading.Lock()


def register() -> None:
    """From now on `pysat.solvers.Solver`, and so each of python-sat's tools, takes "dppsz"."""
    from pysat import solvers

    with _lock:
        if not hasattr(solvers.SolverNames, _NAME):
            solvers.Solver.new = _with_our_name(solvers.Solver.new)
            setattr(solvers.SolverNames, _NAME, (_NAME,))
            # `Hitman` lists the solvers that keep to their phases. Of those lists, only this one
            # means nothing else to any tool.
            solvers.SolverNames.lingeling += (_NAME,)


def _with_our_name(original: Any) -> Any:
    @wraps(original)
    def new(wrapper: Any, *arguments: Any, **options: Any) -> None:
        name = arguments[0] if arguments else options.get("name")
        if not (isinstance(name, str) and name.lower() == _NAME):
            original(wrapper, *arguments, **options)
        elif not wrapper.solver:
            wrapper.solver = Solver(*arguments, **options)

    return new
