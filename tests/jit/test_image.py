import ctypes
import errno
import mmap

import pytest

from dppsz_cli import DppszError
from dppsz_cli.jit import image


@pytest.mark.parametrize("entry", [0, None])
def test_forbidden_executable_memory_is_a_typed_error(entry, monkeypatch):
    class Forbidding(ctypes.CDLL):
        def mprotect(self, start, size, rights):
            ctypes.set_errno(errno.EACCES)
            return -1 if rights & mmap.PROT_EXEC else 0

    monkeypatch.setattr(ctypes, "CDLL", Forbidding)
    with pytest.raises(DppszError, match=r"no executable memory.*permission denied"):
        image.load(image.Image(b"\xc3", entry, []).encode())
