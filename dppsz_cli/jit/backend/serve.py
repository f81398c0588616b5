"""A worker of the compiler pool: jobs come on standard input, and images or errors go out."""

import gc
import importlib
import marshal
import os
import queue
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any

from dppsz_cli import jit


def serve(work: Callable[..., bytes] | None = None) -> None:
    gc.disable()  # the compiler makes many objects, and little garbage
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    while True:
        try:
            outcome: bytes | str = (work or _compile)(*jobs.get())
        except Exception:
            outcome = traceback.format_exc(limit=0)
        replies.write(marshal.dumps(outcome))
        replies.flush()


def _listen(jobs: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            jobs.put(marshal.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _compile(module: str, name: str, with_optional: bool) -> bytes:
    from dppsz_cli.jit.backend import entry, link, machine, pipeline

    jit.compiler = pipeline
    kernel = getattr(importlib.import_module(module), name)
    return link.link(machine.assemble(*entry.lower(kernel, with_optional))).encode()
