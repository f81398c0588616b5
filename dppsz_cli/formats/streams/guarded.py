"""A file that one run at a time may hold, and that is only ever replaced whole."""

import errno
import fcntl
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from dppsz_cli.errors import CheckpointError, OutputError, reason
from dppsz_cli.formats.streams.sources import status_of

_UNSUPPORTED_ERRORS = {errno.ENOSYS, errno.ENOTSUP, errno.ENOLCK, errno.EINVAL, errno.EBADF}


class GuardedFile:
    def __init__(self, path: Path) -> None:
        self._name = path
        self._path = Path(os.path.realpath(path))
        self._draft = self._path.parent / f".{self._path.name}.dppsz-draft"
        self._lock_path = self._path.parent / f".{self._path.name}.dppsz-lock"
        try:
            self._lock = self._acquire()
        except BlockingIOError:
            raise CheckpointError(f"{path}: another run is using this checkpoint") from None
        except OSError as error:
            raise self._failure(error) from None

    def read(self) -> bytes | None:
        try:
            if self._path.exists() and not self._path.is_file():
                raise CheckpointError(f"{self._name}: a checkpoint must be a regular file")
            return self._path.read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise CheckpointError(f"{self._name}: cannot read it: {reason(error)}") from None

    def replace(self, content: bytes) -> None:
        """After a crash at any moment, the file holds either its old content or the new."""
        try:
            self._draft.unlink(missing_ok=True)
            old = status_of(self._path)
            opener = partial(os.open, mode=0o600 if old else 0o666)
            with open(self._draft, "xb", opener=opener) as draft:
                if old:
                    _copy_rights(old, draft.fileno())
                draft.write(content)
                draft.flush()
                where_offered(os.fsync, draft.fileno())
            self._draft.replace(self._path)
            where_offered(_sync_folder, self._path.parent)
        except OSError as error:
            raise self._failure(error) from None

    def close(self) -> None:
        for path in (self._draft, self._lock_path):
            with suppress(OSError):
                path.unlink()
        os.close(self._lock)

    def _acquire(self) -> int:
        """The system frees a killed run's lock. The file itself cannot bear it, being renamed."""
        while True:
            lock = os.open(self._lock_path, os.O_CREAT | os.O_RDWR | os.O_NOFOLLOW, 0o666)
            try:
                where_offered(fcntl.flock, lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                # Its last holder may have removed it between our opening and our locking.
                with suppress(FileNotFoundError):
                    if os.path.samestat(os.fstat(lock), self._lock_path.stat()):
                        return lock
            except OSError:
                os.close(lock)
                raise
            os.close(lock)

    def _failure(self, error: OSError) -> OutputError:
        return OutputError(f"{self._name}: cannot write the checkpoint: {reason(error)}")


def where_offered(call: Callable[..., None], *arguments: Any) -> None:
    """Some network file systems have no locks, or cannot sync a folder."""
    try:
        call(*arguments)
    except OSError as error:
        if error.errno not in _UNSUPPORTED_ERRORS:
            raise


def _copy_rights(old: os.stat_result, file: int) -> None:
    """If it cannot have the same group, it stays private."""
    with suppress(PermissionError):
        where_offered(os.fchown, file, -1, old.st_gid)
        where_offered(os.fchmod, file, stat.S_IMODE(old.st_mode))


def _sync_folder(path: Path) -> None:
    with suppress(PermissionError):  # a folder may be open to writing and not to reading
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
