"""Laying out an object file as one block, so that loading it takes no LLVM.

Only the plainest case is handled: ELF for x86-64, read-only, with whole addresses to fill in.
"""

import struct
from typing import NamedTuple

from dppsz_cli.jit.image import ENTRY, Image

_ELF_64_LITTLE_ENDIAN = b"\x7fELF\x02\x01"
_X86_64 = 62
_CONTENT, _SYMBOLS, _RELOCATIONS = 1, 2, 4  # kinds of section
_WRITABLE, _LOADED = 1, 2  # their flags
_WHOLE_ADDRESS = 1  # R_X86_64_64


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    target: int
    alignment: int
    entry_size: int

    def content(self, file: bytes) -> bytes:
        return file[self.offset : self.offset + self.size]


def link(file: bytes) -> Image:
    as_it_is = Image(file, None, [])
    if not file.startswith(_ELF_64_LITTLE_ENDIAN) or file[18] != _X86_64:
        return as_it_is
    table, size, count = struct.unpack_from("<Q10xHH", file, 40)
    sections = [
        *map(_Section._make, struct.iter_unpack("<IIQQQQIIQQ", file[table:][: size * count]))
    ]
    if any(section.flags & _WRITABLE and section.size for section in sections):
        return as_it_is
    code, starts = b"", {}
    for number, section in enumerate(sections):
        if section.kind == _CONTENT and section.flags & _LOADED:
            code += bytes(-len(code) % max(section.alignment, 1))
            starts[number] = len(code)
            code += section.content(file)
    symbols, fixups = _symbols(file, sections), []
    for section in sections:
        if section.kind == _RELOCATIONS and section.target in starts:
            for place, kind, symbol, addend in struct.iter_unpack("<QIIq", section.content(file)):
                name, home, value = symbols[symbol]
                if kind != _WHOLE_ADDRESS:
                    return as_it_is
                where = ("", starts[home] + value + addend) if home else (name, addend)
                fixups.append((starts[section.target] + place, *where))
    [entry] = (starts[home] + value for name, home, value in symbols if name == ENTRY)
    return Image(code, entry, fixups)


def _symbols(file: bytes, sections: list[_Section]) -> list[tuple[str, int, int]]:
    """Each one's name, its section (0 if it is another library's) and its place there."""
    [table] = (section for section in sections if section.kind == _SYMBOLS)
    names = sections[table.link].content(file)
    return [
        (names[name : names.index(b"\0", name)].decode(), home, value)
        for name, home, value in struct.iter_unpack("<I2xHQ8x", table.content(file))
    ]
