"""Bringing a kernel's machine code into this process.

Importing LLVM would add a third to a short run. So where `backend.link` could lay the code out
in advance, all that is left is to fill in addresses. Elsewhere LLVM loads the object file.
"""

import ctypes
import marshal
import mmap
import os
import struct
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from dppsz_cli.errors import DppszError, reason

ENTRY = "dppsz_entry"
_MARSHAL_VERSION = 4  # so that one wheel serves every Python

# numba's convention: where to put the result and an exception, then the arguments.
_Entry = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)
_RESULT, _EXCEPTION = ctypes.c_int64(), ctypes.c_void_p()
_loaded: list[Any] = []  # keeps the code in memory


class Image(NamedTuple):
    code: bytes
    entry: int | None  # None if `code` is an object file
    fixups: list[tuple[int, str, int]]  # a place, the symbol or "" for our own start, an addend

    def encode(self) -> bytes:
        return marshal.dumps(tuple(self), _MARSHAL_VERSION)


def load(encoded: bytes) -> Callable[[int], int]:
    """The kernel as a function of its row of words, giving 0 unless it raised."""
    address, owner = place(encoded)
    _loaded.append(owner)
    return partial(_Entry(address), ctypes.addressof(_RESULT), ctypes.addressof(_EXCEPTION))


def last_exception() -> tuple[type[Exception], str]:
    """What a kernel has just raised. numba leaves the address and size of a pickle."""
    import pickle

    address, size = struct.unpack("Pi", ctypes.string_at(_EXCEPTION, struct.calcsize("Pi")))
    kind, arguments, _ = pickle.loads(ctypes.string_at(address, size))
    return kind, " ".join(map(str, arguments or ()))


def place(encoded: bytes) -> tuple[int, object]:
    """The address of its entry, and an object that must live as long as that is used."""
    image = Image(*marshal.loads(encoded))
    try:
        return _load_object(image.code) if image.entry is None else _map(image)
    except OSError as error:
        cause = f"this system gives no executable memory, which the kernels need: {reason(error)}"
        raise DppszError(cause) from None


def _map(image: Image) -> tuple[int, object]:
    library = ctypes.CDLL(None, use_errno=True)
    memory = mmap.mmap(-1, len(image.code), flags=mmap.MAP_PRIVATE)
    memory.write(image.code)
    start = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    for at, symbol, addend in image.fixups:
        base = ctypes.cast(getattr(library, symbol), ctypes.c_void_p).value if symbol else start
        struct.pack_into("<q", memory, at, (base or 0) + addend)
    rights = mmap.PROT_READ | mmap.PROT_EXEC
    if library.mprotect(ctypes.c_void_p(start), ctypes.c_size_t(len(image.code)), rights):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return start + (image.entry or 0), memory


def _load_object(code: bytes) -> tuple[int, object]:
    import llvmlite.binding as llvm

    _map(Image(b"\0", 0, []))  # LLVM would not tell if its code may not run
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return int(engine.get_function_address(ENTRY)), engine
