"""Bytes from a file or a pipe, unpacked and decoded according to their content, without seeking."""

import codecs
import re
from collections.abc import Generator, Iterator
from itertools import chain

from dppsz_cli.errors import Halt, InputError
from dppsz_cli.formats.streams.archives import format_of, unpack
from dppsz_cli.formats.streams.sources import Halted, Source, never, read_raw

INCREMENTAL_HEADER = re.compile(rb"(?im)^[ \t]*p[ \t]+inccnf\b")
_SNIFF = 512
_TAR_MARK_AT = 257
_EMPTY_BINARY_STEPS = re.compile(rb"[ad]\0[ad]\0")  # the only ones that look like UTF-16
_REFUSED = {
    b"PK\x03\x04": "a zip archive",
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive",
    b"\x04\x22\x4d\x18": "an lz4 archive",
    b"Rar!\x1a\x07": "a rar archive",
    b"\x1f\x9d": "a compress (.Z) archive",
    b"LZIP": "an lzip archive",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(source: Source, halted: Halted = never) -> Iterator[bytes]:
    """The content in pieces of about a megabyte at most, unpacked if it is an archive."""
    return _haltable(_unpack(_haltable(read_raw(source, halted), halted)), halted)


def read_text(source: Source, halted: Halted = never) -> Generator[bytes, None, None]:
    """Like `read_bytes`, with UTF-16 and UTF-32 turned into UTF-8 and no byte-order mark."""
    yield from _decode(*peek(read_bytes(source, halted)))


def read_proof(source: Source) -> Generator[bytes, None, None]:
    """Text as `read_text` gives it; a binary proof as it is."""
    head, rest = peek(read_bytes(source))
    yield from chain([head], rest) if _EMPTY_BINARY_STEPS.match(head) else _decode(head, rest)


def _decode(head: bytes, rest: Iterator[bytes]) -> Iterator[bytes]:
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
        if INCREMENTAL_HEADER.search(head, 0, size):  # its writer may be waiting for an answer
            break
    return head, chunks


def _haltable(chunks: Iterator[bytes], halted: Halted) -> Iterator[bytes]:
    for number, chunk in enumerate(chunks):
        if number and halted():
            raise Halt
        yield chunk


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
            raise InputError(f"this is {kind}; unpack it first")
    if head[_TAR_MARK_AT:].startswith((b"ustar\x00", b"ustar  \x00")):
        raise InputError("this is a tar archive; unpack it first")
    packing = format_of(head) if layers else None
    yield from chunks if packing is None else _unpack(unpack(packing, chunks), layers - 1)
