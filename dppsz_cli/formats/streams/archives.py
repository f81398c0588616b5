"""Compressed files. Every byte must belong to a stream, or be padding that the format allows.

The standard library's readers end quietly at anything that is no next stream, so its
decompressors are driven here, a stream at a time. Each module is imported when it is needed.
"""

import importlib
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from dppsz_cli.errors import InputError

CHUNK = 2**20
_GZIP_WRAPPER = 31


class Format(NamedTuple):
    name: str
    suffix: str
    mark: bytes  # a pattern for the start of a stream
    modules: tuple[str, ...]
    reader: Callable[[Any], Any]
    writer: Callable[[Any], Any]  # at a fast level: a proof is written while the search waits
    padding: int = 0  # a multiple of this many zeros may follow a stream; 0 allows none
    has_many_streams: bool = True

    def module(self) -> Any:
        for name in self.modules:
            with suppress(ImportError):
                return importlib.import_module(name)
        raise InputError(f"a {self.name} archive needs the Python module {self.modules[-1]}")


class _GzipReader:
    """zlib's decompressor, behaving like the others: it keeps the input that it has not used."""

    def __init__(self, zlib: Any) -> None:
        self._stream = zlib.decompressobj(_GZIP_WRAPPER)
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def decompress(self, data: bytes, most: int) -> bytes:
        content: bytes = self._stream.decompress(self._stream.unconsumed_tail + data, most)
        self.needs_input = len(content) < most
        self.eof, self.unused_data = self._stream.eof, self._stream.unused_data
        return content


FORMATS = (
    Format(
        "gzip",
        ".gz",
        rb"\x1f\x8b",
        ("zlib",),
        _GzipReader,
        lambda zlib: zlib.compressobj(1, wbits=_GZIP_WRAPPER),
        padding=1,
    ),
    Format(
        "bzip2",
        ".bz2",
        rb"BZh\d",
        ("bz2",),
        lambda bz2: bz2.BZ2Decompressor(),
        lambda bz2: bz2.BZ2Compressor(1),
    ),
    Format(
        "xz",
        ".xz",
        rb"\xfd7zXZ\x00",
        ("lzma",),
        lambda lzma: lzma.LZMADecompressor(lzma.FORMAT_XZ),
        lambda lzma: lzma.LZMACompressor(preset=0),
        padding=4,
    ),
    Format(
        "lzma",
        ".lzma",
        # It has no magic number: settings, a round dictionary size, and a length or none.
        rb"(?s)[\x00-\xe0]\x00(?:[^\x00]\x00\x00|\x00..)(?:\xff{8}|.{5}\x00{3})\x00",
        ("lzma",),
        lambda lzma: lzma.LZMADecompressor(lzma.FORMAT_ALONE),
        lambda lzma: lzma.LZMACompressor(lzma.FORMAT_ALONE, preset=0),
        has_many_streams=False,
    ),
    Format(
        "zstd",
        ".zst",
        rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # a frame, or a skippable one
        ("compression.zstd", "backports.zstd"),
        lambda zstd: zstd.ZstdDecompressor(),
        lambda zstd: zstd.ZstdCompressor(options={zstd.CompressionParameter.checksum_flag: 1}),
    ),
)


def format_of(head: bytes) -> Format | None:
    return next((kind for kind in FORMATS if re.match(kind.mark, head)), None)


def format_named(path: str) -> Format | None:
    return next((kind for kind in FORMATS if path.lower().endswith(kind.suffix)), None)


def unpack(kind: Format, chunks: Iterator[bytes]) -> Iterator[bytes]:
    module = kind.module()
    data = next(chunks)
    while data:
        data = yield from _unpack_stream(kind.reader(module), data, chunks)
        zeros, data = _skip_zeros(data, chunks)
        if zeros % kind.padding if kind.padding else zeros:
            raise InputError(f"the archive is damaged: {kind.name} allows no such padding")
        if data and not kind.has_many_streams:
            raise InputError("the archive is damaged: other data follows its end")


def _unpack_stream(reader: Any, data: bytes, chunks: Iterator[bytes]) -> Any:
    """Yield one stream's content, and return the bytes that were read beyond its end."""
    while True:
        try:
            content = reader.decompress(data, CHUNK)
        except MemoryError:
            raise
        except Exception as error:  # each module has its own
            raise InputError(f"the archive is damaged: {error}") from None
        if content:
            yield content
        if reader.eof:
            return reader.unused_data
        data = next(filter(None, chunks), b"") if reader.needs_input else b""
        if reader.needs_input and not data:
            raise InputError("the archive is cut off")


def _skip_zeros(data: bytes, chunks: Iterator[bytes]) -> tuple[int, bytes]:
    zeros = 0
    while not (rest := data.lstrip(b"\0")):
        zeros += len(data)
        if not (data := next(filter(None, chunks), b"")):
            break
    return zeros + len(data) - len(rest), rest
