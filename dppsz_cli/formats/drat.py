"""Writing a DRAT proof, in text or in binary, and compressed if its name says so."""

import os
import stat
import threading
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from dppsz_cli.errors import InputError, OutputError, reason
from dppsz_cli.formats.archives import format_named
from dppsz_cli.formats.numbers import DELETE, as_binary, as_text
from dppsz_cli.jit import Array


class ProofWriter:
    """Threads may share one: the lemmas of one piece of work need none from another's."""

    def __init__(self, path: Path, binary: bool) -> None:
        self._path = path
        self._binary = binary
        self._spell = as_binary if binary else as_text
        self._lock = threading.Lock()
        self._is_refutation = False
        packing = format_named(path.name)
        try:
            self._packer = packing.writer(packing.module()) if packing else None
            self._file = path.open("wb", buffering=0)
        except InputError as error:
            raise OutputError(f"{path}: cannot write the proof: {error}") from None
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
        with self._lock:
            self._put(self._packer.compress(lemmas) if self._packer else lemmas)

    def refute(self) -> None:
        self.add([])
        if self._packer:
            self._put(self._packer.flush())
        self._is_refutation = True

    def close(self) -> None:
        """Lemmas that refute nothing are not worth their space."""
        try:
            with self._file:
                if not self._is_refutation and stat.S_ISREG(os.fstat(self._file.fileno()).st_mode):
                    self._file.truncate(0)
        except OSError as error:
            raise self._failure(error) from None

    def _put(self, data: bytes | memoryview) -> None:
        left = memoryview(data)
        try:
            while left:
                left = left[self._file.write(left) :]
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> OutputError:
        return OutputError(f"{self._path}: cannot write the proof: {reason(error)}")
