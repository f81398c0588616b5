"""The platform that a wheel with kernels is for."""

import re


def platform_tag(platform: str, machine: str) -> str:
    """From `sysconfig.get_platform()`, and the architecture that compiled the kernels.

    On macOS the first may say `universal2`, which would promise kernels for both architectures.
    """
    if found := re.fullmatch(r"macosx-(\d+)(?:\.(\d+))?.*", platform):
        major = max(int(found[1]), 11 if machine == "arm64" else 10)
        minor = found[2] if major == 10 else 0  # from 11 on, pip knows no other
        return f"macosx_{major}_{minor}_{machine}"
    return re.sub(r"\W", "_", platform)
