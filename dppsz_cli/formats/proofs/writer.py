"""Writing a proof, in text or in binary, and compressed if its name says so."""

import fcntl
import hashlib
import os
import stat
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from dppsz_cli.errors import CheckpointError, InputError, OutputError, reason
from dppsz_cli.formats.numbers import DELETE, as_binary, as_text
from dppsz_cli.formats.proofs.drat import read_steps
from dppsz_cli.formats.streams.archives import CHUNK, format_named
from dppsz_cli.formats.streams.guarded import where_offered
from dppsz_cli.jit import Array

_TAIL = 2**20  # bytes by which a proof is recognized


class Bookmark(NamedTuple):
    """How far a proof had come when a checkpoint was saved."""

    binary: bool
    size: int
    last_variable: int  # that it has used; a resumed run must define others
    digest: str


class StepBuffer:
    """Steps that wait in memory, since a walk's count only once the walk does."""

    def __init__(self, binary: bool) -> None:
        self.binary = binary
        self.pieces: list[bytes] = []

    def encodings(self, literals: Array) -> list[bytes]:
        """How each literal is written, then the marks for "add", "delete" and "end"."""
        if not self.binary:
            return [*(b"%d " % literal for literal in literals.tolist()), b"", b"d ", b"0\n"]
        units = as_binary(np.column_stack([literals, np.zeros_like(literals)]).ravel())
        return [*(unit[1:] for unit in units.split(b"\0")[:-1]), b"a", b"d", b"\0"]

    def add(self, clause: Iterable[int]) -> None:
        self.log(np.array([*clause, 0]))

    def delete(self, clause: Iterable[int]) -> None:
        self.log(np.array([DELETE, *clause, 0]))

    def log(self, numbers: Array) -> None:
        self.write(as_binary(numbers) if self.binary else as_text(numbers))

    def write(self, steps: bytes) -> None:
        self.pieces.append(steps)

    def take(self) -> list[bytes]:
        pieces, self.pieces = self.pieces, []
        return pieces


class ProofWriter(StepBuffer):
    """Threads may share one: the lemmas of one piece of work need none from another's."""

    def __init__(
        self,
        path: Path,
        binary: bool,
        bookmark: Bookmark | None = None,
        waits: bool = False,
        subject: str = "proof",
    ) -> None:
        """With a bookmark, it goes on from there and drops what came after.

        If it `waits`, an earlier file stays as it is until `begin` is called.
        """
        super().__init__(binary)
        self.is_resumed = bookmark is not None
        self.is_kept = self.is_resumed or waits  # even if it is no refutation
        self.notes: list[str] = []  # of what was left out of it
        self.earlier_variables = self.last_variable = bookmark.last_variable if bookmark else 0
        self._path, self._subject, self._lock = path, subject, threading.RLock()
        self._packing, self._packer = format_named(path.name), None
        try:
            self._module = self._packing and self._packing.module()
            if bookmark:
                require_bookmark(path, binary, bookmark)
            self._file = self._open()
            if not waits:
                self._cut(bookmark.size if bookmark else 0)
        except BlockingIOError:
            raise OutputError(f"{path}: another run is writing to this file") from None
        except InputError as error:
            raise OutputError(f"{path}: cannot write the {subject}: {error}") from None
        except OSError as error:
            raise self._failure(error) from None

    def __reduce__(self) -> Any:
        return StepBuffer, (self.binary,)  # a worker gets no file

    def begin(self) -> None:
        self._cut(0)
        self.is_kept = False

    def note_variables(self, last: int) -> None:
        with self._lock:
            self.last_variable = max(self.last_variable, last)

    def write(self, steps: bytes) -> None:
        with self._lock:
            if self._packing:
                self._packer = self._packer or self._packing.writer(self._module)
            self._put(self._packer.compress(steps) if self._packer else steps)

    def refute(self) -> None:
        self.add([])
        self.keep()

    def keep(self) -> None:
        """It is whole."""
        self._end_stream()
        self.is_kept = True

    def bookmark(self) -> Bookmark:
        """All that was written is then on the disk, and stays there."""
        with self._lock:
            self._end_stream()
            self.is_kept = True
            try:
                where_offered(os.fsync, self._file.fileno())
                size = os.fstat(self._file.fileno()).st_size
                return Bookmark(self.binary, size, self.last_variable, _digest(self._path, size))
            except OSError as error:
                raise self._failure(error) from None

    def close(self) -> None:
        """Lemmas that refute nothing are not worth their space."""
        try:
            with self._file:
                if not self.is_kept:
                    self._cut(0)
        except OSError as error:
            raise self._failure(error) from None

    def _open(self) -> IO[bytes]:
        """The lock lasts until the file is closed, or the run is killed."""
        file = self._path.open("ab", buffering=0)
        try:
            if _is_regular(file):
                where_offered(fcntl.flock, file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            file.close()
            raise
        return file

    def _cut(self, size: int) -> None:
        if _is_regular(self._file):
            self._file.truncate(size)

    def _end_stream(self) -> None:
        if self._packer:
            self._put(self._packer.flush())
            self._packer = None

    def _put(self, data: bytes) -> None:
        left = memoryview(data)
        try:
            while left:
                left = left[self._file.write(left) :]
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> OutputError:
        return OutputError(f"{self._path}: cannot write the {self._subject}: {reason(error)}")


class DraftProof(ProofWriter):
    """Binary DRAT in a temporary file without a name, so that not even a kill leaves it behind."""

    def __init__(self) -> None:
        from tempfile import gettempdir

        super().__init__(Path(gettempdir(), "(draft)"), binary=True)

    def steps(self) -> Iterator[Array]:
        self._file.seek(0)
        return read_steps(self._file.read(CHUNK), iter(lambda: self._file.read(CHUNK), b""))

    def _open(self) -> IO[bytes]:
        from tempfile import TemporaryFile

        return TemporaryFile(buffering=0)


def require_resumable(path: Path) -> None:
    packing = format_named(path.name)
    if path.exists() and not path.is_file():
        raise OutputError(f"{path}: with a checkpoint, the proof must be a regular file")
    if packing and not packing.has_many_streams:
        raise OutputError(f"{path}: a {packing.name} archive cannot be resumed; use .xz")


def require_bookmark(path: Path, binary: bool, bookmark: Bookmark) -> None:
    if binary != bookmark.binary:
        raise CheckpointError(
            f"{path}: the checkpoint's proof is {'binary' if bookmark.binary else 'text'}"
        )
    if not has_bookmark(path, bookmark):
        raise CheckpointError(
            f"{path}: this is not the checkpoint's proof, or not all of it; nothing was changed"
        )


def has_bookmark(path: Path, bookmark: Bookmark) -> bool:
    return path.is_file() and _digest(path, bookmark.size) == bookmark.digest


def _is_regular(file: IO[bytes]) -> bool:
    return stat.S_ISREG(os.fstat(file.fileno()).st_mode)


def _digest(path: Path, size: int) -> str:
    with path.open("rb") as file:
        file.seek(max(size - _TAIL, 0))
        return hashlib.sha256(file.read(min(size, _TAIL))).hexdigest()
