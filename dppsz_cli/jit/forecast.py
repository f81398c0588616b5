"""What a run tells the compiler pool. It costs nothing unless a kernel has to be compiled."""

from collections.abc import Callable
from typing import NamedTuple

from dppsz_cli.jit.keys import Job

declared: list[tuple[Job, Job]] = []
"""The kernels of the modules imported so far, each without its optional arguments and with them."""

compile_listeners: list[Callable[[], None]] = []
"""Called whenever a kernel is about to be compiled."""


class Forecast(NamedTuple):
    packages: tuple[str, ...] = ()  # of dppsz_cli, in the order in which their kernels are needed
    with_optional: bool = False


current = Forecast()


def expect(*packages: str, with_optional: bool = False) -> None:
    """While a run waits for one kernel, idle cores are to compile those of these packages."""
    global current
    current = Forecast(packages, with_optional)
