"""Work that is done once, in ways that a fork or Ctrl-C in the middle cannot break."""

import functools
import os
import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, TypeVar

Value = TypeVar("Value")

# A fork waits for it, or the child would inherit import locks that nobody is left to release.
_importing = threading.RLock()
if hasattr(os, "register_at_fork"):
    _release = _importing.release
    os.register_at_fork(
        before=_importing.acquire, after_in_parent=_release, after_in_child=_release
    )


class cached(functools.cached_property[Value]):
    """This lacks the lock that Python 3.11 shares among instances, which a child would inherit."""

    def __init__(self, function: Callable[[Any], Value]) -> None:
        super().__init__(function)
        self.lock = nullcontext()


def undisturbed(importer: Callable[[], object]) -> None:
    """Run it on another thread: signals raise only in the main one, and numpy loads only once."""
    errors: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            with _importing:
                importer()
        except BaseException as error:
            errors.append(error)
        done.set()

    try:
        threading.Thread(target=work, name="dppsz").start()
    except RuntimeError:  # Python is shutting down, or has no room for a thread
        work()
    try:
        done.wait()
    finally:
        done.wait()
    if errors:
        raise errors[0]
