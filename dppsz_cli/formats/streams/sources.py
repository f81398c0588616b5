"""Raw bytes from a path, standard input or a file object. Waiting for them can be halted."""

import os
import select
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, Protocol, TypeAlias

from dppsz_cli.errors import Halt, InputError, reason
from dppsz_cli.formats.streams.archives import CHUNK


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | str: ...


Source: TypeAlias = str | os.PathLike[str] | Readable | None
"""None stands for standard input."""

Halted: TypeAlias = Callable[[], bool]

_POLL_MILLISECONDS = 50


def never() -> bool:
    return False


def is_source(value: object) -> bool:
    return value is None or isinstance(value, str | os.PathLike) or hasattr(value, "read")


def source_name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    name = "<stdin>" if source is None else getattr(source, "name", None)
    return name if name and isinstance(name, str) else "<file object>"


def status_of(source: Source) -> os.stat_result | None:
    """Return the status of the file behind a source, if there is one."""
    with suppress(OSError, ValueError, AttributeError):
        if isinstance(source, str | os.PathLike):
            return os.stat(source)  # noqa: PTH116
        file: Any = sys.stdin if source is None else source
        return os.fstat(file.fileno())
    return None


def is_pipe(source: Source) -> bool:
    """Some shells join the commands of a pipeline by sockets."""
    status = status_of(source)
    return status is not None and stat.S_IFMT(status.st_mode) in (stat.S_IFIFO, stat.S_IFSOCK)


def read_raw(source: Source, halted: Halted) -> Iterator[bytes]:
    try:
        if source is None:
            if sys.stdin is None:
                raise InputError("standard input is closed")
            yield from _read_descriptor(sys.stdin.fileno(), halted)
        elif isinstance(source, str | os.PathLike):
            yield from _read_path(source, halted)
        else:
            yield from _read_object(source, halted)
    except OSError as error:
        raise InputError(f"cannot read it: {reason(error)}") from None
    except ValueError as error:
        raise InputError(f"cannot read it: {error}") from None


def _read_path(path: str | os.PathLike[str], halted: Halted) -> Iterator[bytes]:
    # Opening a named pipe waits for its writer; on Linux `poll` can do that waiting instead.
    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK * (sys.platform == "linux"))
    try:
        yield from _read_descriptor(descriptor, halted)
    finally:
        os.close(descriptor)


def _read_descriptor(descriptor: int, halted: Halted) -> Iterator[bytes]:
    """Unbuffered, so that a thread left waiting on a pipe holds no lock."""
    while True:
        _wait_for(descriptor, halted)
        with suppress(BlockingIOError):
            if not (chunk := os.read(descriptor, CHUNK)):
                return
            yield chunk


def _read_object(file: Any, halted: Halted) -> Iterator[bytes]:
    may_block = is_pipe(file)
    # `read` would wait for a whole chunk.
    reads = ("read1", "readline", "read") if may_block else ("read",)
    read = next(getattr(file, name) for name in reads if hasattr(file, name))
    while True:
        if may_block:
            _wait_for(file.fileno(), halted)
        try:
            chunk = read(CHUNK)
        except (OSError, MemoryError):
            raise
        except Exception as error:  # whatever its decompressor or decoder raises
            raise InputError(f"cannot read it: {error}") from None
        if not isinstance(chunk, str | bytes | bytearray):
            raise InputError(f"cannot read it: it gives {type(chunk).__name__}, not text or bytes")
        if not chunk:
            return
        yield chunk.encode(errors="replace") if isinstance(chunk, str) else bytes(chunk)


def _wait_for(descriptor: int, halted: Halted) -> None:
    poller = select.poll()
    poller.register(descriptor, select.POLLIN)
    while not poller.poll(_POLL_MILLISECONDS):
        if halted():
            raise Halt
