"""Bytes from a file or a pipe, unpacked and decoded according to their content, without seeking."""

import codecs
import os
import sys
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

from dppsz_cli.errors import InputError, reason

Source: TypeAlias = str | os.PathLike[str] | None
"""A path, or None for standard input."""

CHUNK = 2**20
_SNIFF = 512
_TAR_MARK_AT = 257
_REFUSED = {
    b"PK\x03\x04": "a zip archive",
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive",
    b"\x28\xb5\x2f\xfd": "a zstd archive",
    b"\x04\x22\x4d\x18": "an lz4 archive",
    b"Rar!\x1a\x07": "a rar archive",
    b"\x1f\x9d": "a compress (.Z) archive",
    b"LZIP": "an lzip archive",
    b"\x5d\x00\x00\x80\x00": "an lzma archive",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def source_name(source: Source) -> str:
    return "<stdin>" if source is None else os.fspath(source)


def read_bytes(source: Source) -> Iterator[bytes]:
    """The content in pieces of about `CHUNK` bytes at most, unpacked if it is gzip, bzip2 or xz."""
    try:
        with ExitStack() as stack:
            if source is None and sys.stdin is None:
                raise InputError("standard input is closed")
            # Unbuffered, so that a thread left waiting on a pipe holds no lock.
            where = sys.stdin.fileno() if source is None else source
            file = stack.enter_context(open(where, "rb", 0, closefd=source is not None))
            yield from _unpack(iter(partial(file.read, CHUNK), b""))
    except OSError as error:
        raise InputError(f"cannot read it: {reason(error)}") from None


def read_text(source: Source) -> Generator[bytes, None, None]:
    """Like `read_bytes`, with UTF-16 and UTF-32 turned into UTF-8 and no byte-order mark."""
    head, rest = peek(read_bytes(source))
    encoding = _wide_encoding(head)
    if encoding is None:
        yield from chain([head.removeprefix(codecs.BOM_UTF8)], rest)
    else:
        for text in codecs.iterdecode(chain([head], rest), encoding, "replace"):
            yield text.encode()


def peek(chunks: Iterator[bytes], size: int = _SNIFF) -> tuple[bytes, Iterator[bytes]]:
    """At least the first `size` bytes, if there are that many, and the chunks after them."""
    head = b""
    while len(head) < size and (chunk := next(chunks, None)) is not None:
        head += chunk
    return head, chunks


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    zeros = [byte == 0 for byte in head[:4]]
    if zeros in ([False, True] * 2, [True, False] * 2):
        return "utf-16-be" if zeros[0] else "utf-16-le"
    return None


def _unpack(chunks: Iterator[bytes], layers: int = 4) -> Iterator[bytes]:
    head, rest = peek(chunks)
    chunks = chain([head], rest)
    for mark, kind in _REFUSED.items():
        if head.startswith(mark):
            raise InputError(f"this is {kind}; unpack it first (gzip, bzip2 and xz are read)")
    if head[_TAR_MARK_AT:].startswith((b"ustar\x00", b"ustar  \x00")):
        raise InputError("this is a tar archive; unpack it first")
    opener = _opener(head) if layers else None
    yield from chunks if opener is None else _unpack(_inflate(opener, chunks), layers - 1)


def _opener(head: bytes) -> Callable[[Any], Any] | None:
    if head.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.open
    if head.startswith(b"BZh") and head[3:4].isdigit():
        import bz2

        return bz2.open
    if head.startswith(b"\xfd7zXZ\x00"):
        import lzma

        return lzma.open
    return None


def _inflate(opener: Callable[[Any], Any], chunks: Iterator[bytes]) -> Iterator[bytes]:
    from lzma import LZMAError

    try:
        with opener(_ChunkFile(chunks)) as archive:
            yield from iter(partial(archive.read, CHUNK), b"")
    except EOFError:
        raise InputError("the archive is cut off") from None
    except (OSError, zlib.error, LZMAError) as error:
        raise InputError(f"the archive is damaged: {error}") from None


class _ChunkFile:
    """As much of a file as the standard library's decompressors need."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._left = memoryview(b"")

    def read(self, size: int) -> bytes:
        if len(self._left) < size:
            more, _ = peek(self._chunks, size - len(self._left))
            self._left = memoryview(bytes(self._left) + more)
        taken, self._left = self._left[:size], self._left[size:]
        return bytes(taken)
