"""Running solvers on files, each in its own process under a limit, and checking their answers."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from dppsz_cli.errors import InputError, OptionError, reason
from dppsz_cli.formats.formulas.dimacs import read_formula
from dppsz_cli.formats.numbers import as_text, with_zeros
from dppsz_cli.formats.results.answer import parse_claim
from dppsz_cli.formula import Formula
from dppsz_cli.tasks.verify import verify_models

SAT, UNSAT = "SATISFIABLE", "UNSATISFIABLE"
_FORMULA_NAME = re.compile(
    r"(.*\.(?:cnf|dimacs))(\.gz|\.bz2|\.xz|\.lzma|\.zst)?", re.IGNORECASE | re.DOTALL
)
_SEARCH_SECONDS = re.compile(rb"^c search seconds: (\d+\.\d+)$", re.MULTILINE)
_ENGINE = re.compile(rb"^c engine: (\w+)$", re.MULTILINE)
_MOST_OUTPUT = 2**29
_RUN_MODULE = sys.executable, "-P", "-m"  # -P keeps the current folder from being imported


@dataclass(frozen=True)
class Contestant:
    name: str
    command: tuple[str, ...]  # the file takes the place of {}, or goes last

    @classmethod
    def engine(cls, name: str, *options: str) -> "Contestant":
        command = (*_RUN_MODULE, "dppsz_cli", "solve", "--engine", name, *options)
        return cls(" ".join([name, *options]), command)

    @classmethod
    def peer(cls, text: str) -> "Contestant":
        """One of python-sat's solvers by name, or else a command line."""
        from pysat.solvers import SolverNames

        cause = "is neither a solver of python-sat nor a command"
        aliases = [names for names in vars(SolverNames).values() if isinstance(names, tuple)]
        if any(text in names for names in aliases):
            built_in = cls(text, (*_RUN_MODULE, "dppsz_cli.cli.lab.peer", text))
            if not (failure := built_in._failure()):
                return built_in
            cause = f"is no program on the path, and python-sat cannot run it: {failure}"
        with suppress(ValueError, IndexError):
            if shutil.which(shlex.split(text)[0]):
                return cls(text, tuple(shlex.split(text)))
        raise OptionError(f"--peer {text!r} {cause}")

    def _failure(self) -> str:
        """Why it fails on a formula of one clause, if it does."""
        with tempfile.NamedTemporaryFile(suffix=".cnf", buffering=0) as file:
            file.write(b"p cnf 2 1\n1 2 0\n")
            ending = _execute(self, Path(file.name), limit=60)
        return "" if ending.code == 10 else ending.complaint or "it gives no answer"


@dataclass(frozen=True)
class Attempt:
    file: str
    solver: str
    status: str  # SATISFIABLE, UNSATISFIABLE, UNKNOWN, TIMEOUT, ERROR or WRONG
    seconds: float = 0.0
    search_seconds: float | None = None
    note: str = ""

    @property
    def is_solved(self) -> bool:
        return self.status in (SAT, UNSAT)


def find_formulas(paths: Iterable[str]) -> list[Path]:
    files = []
    for path in map(Path, paths):
        if not path.exists():
            raise InputError("no such file or folder", str(path))
        found = [path]
        if path.is_dir():
            found = [p for p in path.rglob("*") if p.is_file() and _FORMULA_NAME.fullmatch(p.name)]
        if not found:
            raise InputError("this folder holds no .cnf file", str(path))
        files += sorted(found)
    return list(dict.fromkeys(files))


def run_contest(
    files: Iterable[Path], field: Sequence[Contestant], limit: float
) -> Iterator[Attempt]:
    """Everyone gets the same tidy copy of each file, since many solvers refuse SATLIB's own."""
    for file in files:
        try:
            # The solvers get the translation of XORs or a circuit, and their models are of that.
            formula = replace(read_formula(file, lambda warning: None), xors=None, circuit=None)
        except InputError as error:
            yield from (Attempt(str(file), entry.name, "ERROR", note=str(error)) for entry in field)
            continue
        with tempfile.TemporaryDirectory(prefix="dppsz-bench-") as folder:
            named = _FORMULA_NAME.fullmatch(file.name)
            copy = Path(folder, named[1] if named else file.name)
            header = f"p cnf {formula.variables} {len(formula)}\n".encode()
            copy.write_bytes(header + as_text(with_zeros(formula.literals, formula.starts)))
            for contestant in field:
                code, output, seconds, complaint = _execute(contestant, copy, limit)
                status, note = _judge(formula, code, output)
                if status == "ERROR" and complaint:
                    note += f": {complaint.replace(str(copy), 'FILE')}"
                if status in (SAT, UNSAT) and (engine := _ENGINE.search(output)):
                    note = f"{note}; by {engine[1].decode()}".removeprefix("; ")
                found = _SEARCH_SECONDS.search(output)
                searched = float(found[1]) if found else None
                yield Attempt(str(file), contestant.name, status, seconds, searched, note)


class _Ending(NamedTuple):
    code: int | None  # None past the limit
    output: bytes
    seconds: float
    complaint: str  # the last line on standard error


def _execute(contestant: Contestant, file: Path, limit: float) -> _Ending:
    command = [word.replace("{}", str(file)) for word in contestant.command]
    if command == list(contestant.command):
        command.append(str(file))
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started, null = time.perf_counter(), subprocess.DEVNULL
        try:
            process = subprocess.Popen(
                command, stdin=null, stdout=output, stderr=errors, start_new_session=True
            )
        except OSError as error:
            return _Ending(126, b"", 0.0, f"it cannot be started: {reason(error)}")
        # Popen's own time-out polls, and would be up to 50 ms late.
        waiter = threading.Thread(target=process.wait)
        try:
            waiter.start()
            while waiter.is_alive() and (left := started + limit - time.perf_counter()) > 0:
                waiter.join(min(left, 0.2))
                if max(os.fstat(f.fileno()).st_size for f in (output, errors)) > _MOST_OUTPUT:
                    break
            code, seconds = process.returncode, time.perf_counter() - started
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        output.seek(0)
        errors.seek(max(errors.tell() - 300, 0))
        complaint = errors.read().strip().rpartition(b"\n")[2].decode(errors="replace")
        return _Ending(code, b"" if code is None else output.read(), seconds, complaint)


def _judge(formula: Formula, code: int | None, output: bytes) -> tuple[str, str]:
    if code is None:
        return "TIMEOUT", ""
    if code not in (0, 10, 20):
        return "ERROR", f"killed by signal {-code}" if code < 0 else f"exit code {code}"
    try:
        claim = parse_claim(output)
    except InputError as error:
        return "ERROR", f"its output: {error}"
    status = claim.status if claim else {10: SAT, 20: UNSAT}.get(code)
    if status is None:
        return "ERROR", "no s line"
    if status != SAT:
        return UNSAT if status == UNSAT else "UNKNOWN", ""
    if not claim or not (claim.models or claim.is_cut_off):
        return SAT, "no model to check"
    verdict = verify_models(formula, claim)
    return (SAT, "model checked") if verdict.verified else ("WRONG", verdict.reason)
