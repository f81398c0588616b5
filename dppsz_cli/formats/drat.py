"""Writing a DRAT proof, in text or in binary."""

import os
import re
import stat
import sys
import threading
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from dppsz_cli.errors import InputError, OutputError, reason
from dppsz_cli.formats.numbers import DELETE, as_binary, as_text
from dppsz_cli.formats.streams import CHUNK, peek, read_text
from dppsz_cli.jit import Array

_HEADER = re.compile(rb"(^|[\r\n])\s*p\s+\w*cnf\b", re.IGNORECASE)
_CLAUSE_OR_COMMENT = re.compile(rb"(^|[\r\n])\s*(c\s|[-+]?\d+\s)")
_TEXT_PROOF = re.compile(rb"[-\d\sd]*")
_SURELY_LEMMAS = re.compile(rb"(^|\n)d |^0\n$| 0\n0\n$")


class ProofWriter:
    """Threads may share one: the lemmas of one piece of work need none from another's."""

    def __init__(self, path: Path, binary: bool) -> None:
        self._path = path
        self._binary = binary
        self._spell = as_binary if binary else as_text
        self._lock = threading.Lock()
        self._is_refutation = False
        try:
            self._file = path.open("wb", buffering=0)
        except OSError as error:
            raise self._failure(error) from None

    def spellings(self, literals: Array) -> list[bytes]:
        """How each literal is written, then the marks for "add", "delete" and "end"."""
        if not self._binary:
            return [*(b"%d " % literal for literal in literals.tolist()), b"", b"d ", b"0\n"]
        units = as_binary(np.column_stack([literals, np.zeros_like(literals)]).ravel())
        return [*(unit[1:] for unit in units.split(b"\0")[:-1]), b"a", b"d", b"\0"]

    def add(self, clause: Iterable[int]) -> None:
        self.log(np.array([*clause, 0]))

    def delete(self, clause: Iterable[int]) -> None:
        self.log(np.array([DELETE, *clause, 0]))

    def log(self, numbers: Array) -> None:
        self.write(memoryview(self._spell(numbers)))

    def write(self, lemmas: memoryview) -> None:
        try:
            with self._lock:
                while lemmas:
                    lemmas = lemmas[self._file.write(lemmas) :]
        except OSError as error:
            raise self._failure(error) from None

    def refute(self) -> None:
        self.add([])
        self._is_refutation = True

    def close(self) -> None:
        """Lemmas that refute nothing are not worth their space."""
        try:
            with self._file:
                if not self._is_refutation and stat.S_ISREG(os.fstat(self._file.fileno()).st_mode):
                    self._file.truncate(0)
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> OutputError:
        return OutputError(f"{self._path}: cannot write the proof: {reason(error)}")


def protect(path: Path, source: object, force: bool) -> None:
    """Refuse a proof path that is the input, holds a formula or, unless forced, holds no proof."""
    with suppress(OSError, ValueError):
        target = path.stat()
        if source is None and sys.stdin is not None:
            is_input = os.path.samestat(target, os.fstat(sys.stdin.fileno()))
        else:
            is_input = isinstance(source, str | os.PathLike) and path.samefile(os.fspath(source))
        if is_input and not stat.S_ISCHR(target.st_mode):
            raise OutputError(f"{path}: the proof would overwrite the input")
        if stat.S_ISREG(target.st_mode) and target.st_size:
            _protect_content(path, force)


def _protect_content(path: Path, force: bool) -> None:
    try:
        with closing(read_text(path)) as chunks:
            head, _ = peek(chunks, CHUNK)
    except InputError as error:
        raise OutputError(f"{path}: not overwritten, it may hold a formula: {error}") from None
    has_header = _HEADER.search(head)
    is_binary_proof = head[:1] in (b"a", b"d") and b"\0" in head
    is_text_proof = _TEXT_PROOF.fullmatch(head) and _SURELY_LEMMAS.search(head)
    if not has_header and (is_binary_proof or is_text_proof):
        return
    if has_header or _CLAUSE_OR_COMMENT.search(head):
        raise OutputError(f"{path}: the proof would overwrite a formula (solve takes one file)")
    if not force:
        raise OutputError(f"{path}: it exists and is no proof; --force overwrites it")
