"""The kinds of CPU that kernels are compiled for, and which of them this one can run."""

import ctypes
import os
from functools import cache
from typing import NamedTuple

from dppsz_cli.jit.image import Image, place


class Target(NamedTuple):
    """A CPU as LLVM names it. An empty name is this very CPU's, as are no features at all."""

    cpu: str = ""
    features: str | None = None


class Kind(NamedTuple):
    name: str
    target: Target
    sign: str = ""  # the feature by which NUMBA_CPU_FEATURES asks for it
    needs: tuple[int, ...] = ()  # bits of `x86_words`
    is_probed: bool = False  # its own instructions have run on no real machine of ours


def _bits(*places: int) -> int:
    return sum(1 << place for place in places)


# The levels of the x86-64 psABI. Intel's manual, volume 2A, lists the bits under CPUID.
_V2 = _bits(0, 9, 13, 19, 20, 23), 0, _bits(0), 0
_V3 = _V2[0] | _bits(12, 22, 27, 28, 29), _bits(3, 5, 8), _bits(0, 5), _bits(1, 2)
_V4 = _V3[0], _V3[1] | _bits(16, 17, 28, 30, 31), _V3[2], _bits(1, 2, 5, 6, 7)
_X86_KINDS = (
    Kind("avx512", Target("x86-64-v4", "+avx512f,+avx512bw,+avx2,+ssse3"), "+avx512bw", _V4, True),
    Kind("avx2", Target("x86-64-v3", "+avx2,+ssse3"), "+avx2", _V3),
    Kind("sse4.2", Target("x86-64-v2", "+ssse3"), "+ssse3", _V2),
)
_ARM_KINDS = (Kind("neon", Target("generic", "+neon"), "+neon", is_probed=True),)
KINDS = {"x86_64": _X86_KINDS, "aarch64": _ARM_KINDS, "arm64": _ARM_KINDS}.get(
    os.uname().machine, ()
)
"""This machine's, the best first."""
PORTABLE = Target("generic", "")
TARGET_SETTING = "_DPPSZ_TARGET"  # how a process that compiles is told of it

# push rbx; mov eax, edi; xor ecx, ecx; cpuid; store eax, ebx, ecx and edx at rsi; pop rbx; ret
_CPUID = "53 89f8 31c9 0fa2 8906 895e04 894e08 89560c 5b c3"
_XGETBV = "31c9 0f01d0 8906 c3"  # xor ecx, ecx; xgetbv; store eax at rsi; ret
_HAS_XGETBV = _bits(27)


def runnable_kinds() -> list[Kind]:
    """The best first. If the settings name features, only the best that has no more than those."""
    words = x86_words() if KINDS is _X86_KINDS else ()
    kinds = [
        k for k in KINDS if all(w & bits == bits for w, bits in zip(words, k.needs, strict=False))
    ]
    if (named := _named_features()) is None:
        return kinds
    highest = next((at for at, kind in enumerate(KINDS) if kind.sign in named), len(KINDS))
    return [kind for kind in kinds if kind in KINDS[highest:]][:1]


def compiling_target() -> Target:
    """No setting can ask for an instruction that this CPU lacks."""
    if _named_features() is not None:
        return next((kind.target for kind in runnable_kinds()), PORTABLE)
    return Target(os.environ.get("NUMBA_CPU_NAME", "").replace("native", ""))


def _named_features() -> list[str] | None:
    if (named := os.environ.get("NUMBA_CPU_FEATURES")) is not None:
        return named.split(",")
    return [] if os.environ.get("NUMBA_CPU_NAME", "").lower() == "generic" else None


@cache
def x86_words() -> tuple[int, ...]:
    """The features, then the registers that the system saves, the model, and further features.

    The CPU itself is asked: under an emulator /proc/cpuinfo is the host's.
    """
    basic, extended = _execute(_CPUID, 1), _execute(_CPUID, 0x80000001)
    later = _execute(_CPUID, 7) if _execute(_CPUID, 0)[0] >= 7 else [0] * 4
    saved = _execute(_XGETBV, 0)[0] if basic[2] & _HAS_XGETBV else 0
    return basic[2], later[1], extended[2], saved, basic[0], *later[2:]


def _execute(code: str, leaf: int) -> list[int]:
    (address, _owner) = place(Image(bytes.fromhex(code), 0, []).encode())
    registers = (ctypes.c_uint32 * 4)()
    ctypes.CFUNCTYPE(None, ctypes.c_uint32, ctypes.c_void_p)(address)(leaf, registers)
    return list(registers)
