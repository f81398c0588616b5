"""Bytes from a file or a pipe, unpacked and decoded according to their content, without seeking."""

import codecs
import re
from collections.abc import Generator, Iterator
from itertools import chain
from json import detect_encoding

from dppsz_cli.errors import Halt, InputError
from dppsz_cli.formats.streams.archives import format_of, unpack
from dppsz_cli.formats.streams.sources import Halted, Source, never, read_raw

INCREMENTAL_HEADER = re.compile(rb"(?im)^[ \t]*p[ \t]+inccnf\b")
AIGER_HEADER = re.compile(rb"\s*a[ai]g([ \t]+\d+)+[ \t]*([\r\n]|\Z)")
_SNIFF, _QUOTED = 512, 40
_TAR_MARK_AT = 257
_EMPTY_BINARY_STEP = re.compile(rb"[ad]\0(?!\s\0)")  # the only start that looks like UTF-16
_REFUSED = {
    b"PK\x03\x04": "a zip archive",
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive",
    b"\x04\x22\x4d\x18": "an lz4 archive",
    b"Rar!\x1a\x07": "a rar archive",
    b"\x1f\x9d": "a compress (.Z) archive",
    b"LZIP": "an lzip archive",
}


def read_bytes(source: Source, halted: Halted = never) -> Iterator[bytes]:
    """The content in pieces of about a megabyte at most, unpacked if it is an archive."""
    return _haltable(_unpack(_haltable(read_raw(source, halted), halted)), halted)


def read_text(source: Source, halted: Halted = never) -> Generator[bytes, None, None]:
    """Like `read_bytes`, with UTF-16 and UTF-32 turned into UTF-8 and no byte-order mark."""
    yield from _decode(*peek(read_bytes(source, halted)))


def read_proof(source: Source) -> Generator[bytes, None, None]:
    """Text as `read_text` gives it; a binary proof as it is."""
    head, rest = peek(read_bytes(source))
    yield from chain([head], rest) if _EMPTY_BINARY_STEP.match(head) else _decode(head, rest)


def quote(text: bytes) -> str:
    """For an error message."""
    return f"'{text[:_QUOTED].decode(errors='replace')}{'...' * (len(text) > _QUOTED)}'"


def _decode(head: bytes, rest: Iterator[bytes]) -> Iterator[bytes]:
    """UTF-8 passes as it is: the scanner reads bytes, and a comment may be in any code page."""
    if (encoding := detect_encoding(head)).startswith("utf-8"):
        return chain([head.removeprefix(codecs.BOM_UTF8)], rest)
    return map(str.encode, codecs.iterdecode(chain([head], rest), encoding, "replace"))


def peek(chunks: Iterator[bytes], size: int = _SNIFF) -> tuple[bytes, Iterator[bytes]]:
    """At least the first `size` bytes, if there are that many, and the chunks after them."""
    head = b""
    while len(head) < size and (chunk := next(chunks, None)) is not None:
        head += chunk
        if INCREMENTAL_HEADER.search(head, 0, size):  # its writer may be waiting for an answer
            break
    return head, chunks


def _haltable(chunks: Iterator[bytes], halted: Halted) -> Iterator[bytes]:
    for number, chunk in enumerate(chunks):
        if number and halted():
            raise Halt
        yield chunk


def _unpack(chunks: Iterator[bytes], layers: int = 4) -> Iterator[bytes]:
    head, rest = peek(chunks)
    chunks = chain([head], rest)
    for mark, kind in _REFUSED.items():
        if head.startswith(mark):
            raise InputError(f"this is {kind}; unpack it first")
    if head[_TAR_MARK_AT:].startswith((b"ustar\x00", b"ustar  \x00")):
        raise InputError("this is a tar archive; unpack it first")
    packing = format_of(head) if layers else None
    yield from chunks if packing is None else _unpack(unpack(packing, chunks), layers - 1)
