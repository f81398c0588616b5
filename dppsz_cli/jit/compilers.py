"""Compiling kernels side by side, in processes that run `backend`."""

import importlib
import marshal
import os
import pkgutil
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterable
from concurrent.futures import Future
from contextlib import suppress

from dppsz_cli.cpus import usable_cpus
from dppsz_cli.errors import DppszError
from dppsz_cli.jit import cache, forecast
from dppsz_cli.jit.cpu import TARGET_SETTING, Target, compiling_target
from dppsz_cli.jit.keys import Job

_IDLE_SECONDS = 3  # a worker takes about a second to start, so it waits this long for more
_START = "import sys; sys.path[:] = sys.argv[1:]; from {} import serve; serve()"


def jobs_of(packages: Iterable[str], variants: Iterable[bool]) -> list[Job]:
    """Return a job for each kernel in these modules of dppsz_cli, and in all below them."""
    jobs: list[Job] = []
    for name in (f"dppsz_cli.{package}" for package in packages):
        below = getattr(importlib.import_module(name), "__path__", [])
        for module in pkgutil.walk_packages(below, f"{name}."):
            importlib.import_module(module.name)
        found = (pair[variant] for pair in list(forecast.declared) for variant in variants)
        jobs += [job for job in found if f"{job.module}.".startswith(f"{name}.")]
    return list(dict.fromkeys(jobs))


class CompilerPool:
    """It compiles for this machine and fills its cache, or else for a target, without a cache."""

    def __init__(self, target: Target | None = None) -> None:
        self._target = target
        self._changed = threading.Condition()
        self._waiting: deque[Job] = deque()
        self._orders: dict[Job, Future[bytes]] = {}
        self._workers = self._idle = 0

    def obtain(self, job: Job) -> bytes:
        """Compile this now, and on the other cores what the run expects to need."""
        order, expected = self.order(job, is_urgent=True), forecast.current
        if usable_cpus() > 1:
            for later in jobs_of(expected.packages, [expected.with_optional]):
                if later not in self._orders and cache.load(later) is None:
                    self.order(later)
        return order.result()

    def order(self, job: Job, is_urgent: bool = False) -> Future[bytes]:
        for listener in list(forecast.compile_listeners):
            listener()
        with self._changed:
            if job not in self._orders:
                self._orders[job] = Future()
                self._waiting.append(job)
            if is_urgent and job in self._waiting:
                self._waiting.remove(job)
                self._waiting.appendleft(job)
            if len(self._waiting) > self._idle and self._workers < usable_cpus():
                self._workers += 1
                threading.Thread(target=self._work, name="compiling", daemon=True).start()
            self._changed.notify_all()
            return self._orders[job]

    def _work(self) -> None:
        worker = _Worker(self._target)
        while job := self._next_job():
            try:
                code = worker.compile(job) if self._target else _compile_and_keep(worker, job)
                self._orders[job].set_result(code)
            except Exception as error:
                self._orders.pop(job).set_exception(error)
        worker.close()

    def _next_job(self) -> Job | None:
        with self._changed:
            self._idle += 1
            self._changed.wait_for(lambda: self._waiting, _IDLE_SECONDS)
            self._idle -= 1
            self._workers -= not self._waiting
            return self._waiting.popleft() if self._waiting else None


class _Worker:
    """It ends when its input does, and so never outlives the run."""

    def __init__(self, target: Target | None) -> None:
        self._target = target
        self._process: subprocess.Popen[bytes] | None = None

    def compile(self, job: Job) -> bytes:
        try:
            process = self._process = self._process or start_backend(
                "dppsz_cli.jit.backend.serve", self._target
            )
            assert process.stdin and process.stdout
            process.stdin.write(marshal.dumps(tuple(job)))
            process.stdin.flush()
            outcome = marshal.load(process.stdout)
        except (OSError, EOFError, ValueError):
            self.close()
            outcome = "the compiler's process failed (out of memory?)"
        if isinstance(outcome, str):
            raise DppszError(f"cannot compile the kernel {job.name}: {outcome}")
        return bytes(outcome)

    def close(self) -> None:
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()
        self._process = None


def _compile_and_keep(worker: _Worker, job: Job) -> bytes:
    code = cache.load(job) or worker.compile(job)  # another run may have been sooner
    cache.save(job, code, cache.writable_root())
    return code


def start_backend(module: str, target: Target | None = None) -> subprocess.Popen[bytes]:
    """It runs the module's `serve`, away from numba's settings, our folder and the terminal."""
    kept = "" if target else "NUMBA_BOUNDSCHECK"
    settings = {k: v for k, v in os.environ.items() if k == kept or not k.startswith("NUMBA_")}
    settings[TARGET_SETTING] = repr(tuple(target or compiling_target()))
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START.format(module), *map(os.path.abspath, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd="/",
        env={**settings, "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,
    )


compilers = CompilerPool()
os.register_at_fork(after_in_child=lambda: CompilerPool.__init__(compilers))
