"""Printing and leaving. Whatever comes from a file or its name passes through `plain`."""

import json
import os
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NoReturn

from dppsz_cli.errors import OutputError, reason

STOPPING_SIGNALS = [
    s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU")
]


class Signalled(BaseException):
    """The process is to end by this signal, once the stack has cleaned up after itself."""

    def __init__(self, number: int) -> None:
        self.number = number


def plain(text: str) -> str:
    """One line without control codes."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def emit(text: str | bytes) -> None:
    """Write to standard output at once, so that a failure is known before we exit."""
    if sys.stdout is None:
        raise OutputError("standard output is closed")
    data = memoryview(text.encode(errors="backslashreplace") if isinstance(text, str) else text)
    try:
        while data:
            data = data[os.write(sys.stdout.fileno(), data) :]
    except BrokenPipeError:
        raise Signalled(signal.SIGPIPE) from None
    except OSError as error:
        raise OutputError(f"cannot write to standard output: {reason(error)}") from None


def emit_json(value: Any) -> None:
    emit(json.dumps(value) + "\n")


def comment(text: str) -> None:
    emit(f"c {plain(text)}\n".encode("ascii", "backslashreplace"))


def tell(text: str) -> None:
    """A line on standard error. If that fails, there is nowhere to say so."""
    with suppress(OSError, AttributeError):
        sys.stderr.write(plain(text) + "\n")
        sys.stderr.flush()


def warn(message: str) -> None:
    tell(f"c warning: {message}")


def complain(message: str, code: int) -> int:
    tell(f"dppsz: error: {message}")
    return code


def announce_compiling() -> None:
    """Say, once, if a kernel has to be compiled."""
    from dppsz_cli.jit.cache import writable_root
    from dppsz_cli.jit.forecast import compile_listeners

    def announce() -> None:
        compile_listeners.clear()
        kept = "once; 'dppsz warmup' does all" if writable_root() else "no folder can keep them"
        tell(f"c compiling kernels for this CPU ({kept})")

    compile_listeners.append(announce)


def leave(code: int) -> NoReturn:
    """Skip Python's shutdown: it takes time, and a thread may be stuck in a read."""
    with suppress(OSError, AttributeError):
        sys.stdout.flush()
    os._exit(code)


def handle(numbers: Iterable[int], handler: Any) -> None:
    """A signal that the parent ignores, as `nohup` does, stays ignored."""
    for number in numbers:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def die_by(number: int) -> NoReturn:
    """End as that signal would have, so that the shell knows."""
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # SIGXCPU would dump core
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)
