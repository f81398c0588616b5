"""The kinds of CPU that kernels are compiled for, and which of them this one can run."""

import os
from importlib import import_module
from typing import NamedTuple

FEATURES: dict[str, bool] = import_module("numpy._core._multiarray_umath").__cpu_features__
"""Whether the CPU has each, and the system saves its registers."""


class Target(NamedTuple):
    """A CPU as LLVM names it. An empty name is this very CPU's, as are no features at all."""

    cpu: str = ""
    features: str | None = None


class Kind(NamedTuple):
    name: str
    target: Target
    sign: str = ""  # the feature by which NUMBA_CPU_FEATURES asks for it
    needs: tuple[str, ...] = ()  # of `FEATURES`
    is_probed: bool = False  # its own instructions have run on no real machine of ours


# The levels of the x86-64 psABI. Before numpy 2.4, the later names of each are taken on trust.
_V2 = "SSE3", "SSSE3", "SSE41", "SSE42", "POPCNT", "CX16", "LAHF"
_V3 = *_V2, "AVX", "AVX2", "F16C", "FMA3", "BMI", "BMI2", "LZCNT", "MOVBE"
_V4 = *_V3, "AVX512F", "AVX512BW", "AVX512CD", "AVX512DQ", "AVX512VL"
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


def runnable_kinds() -> list[Kind]:
    """The best first. If the settings name features, only the best that has no more than those."""
    kinds = [kind for kind in KINDS if all(FEATURES.get(name, True) for name in kind.needs)]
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
