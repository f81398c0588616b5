"""From LLVM's language to an object file for the CPU that this process was told of."""

import os
from ast import literal_eval
from contextlib import suppress
from functools import cache
from typing import Any

import llvmlite.binding as llvm

from dppsz_cli.jit.cpu import TARGET_SETTING, Target
from dppsz_cli.jit.image import ENTRY


@cache
def _target() -> Target:
    return Target(*literal_eval(os.environ.get(TARGET_SETTING, "()")))


@cache
def cpu_features() -> str:
    if (named := _target().features) is not None:
        return named
    found = ""
    with suppress(RuntimeError):
        found = llvm.get_host_cpu_features().flatten()
    # Every 64-bit ARM has it, but LLVM does not always say so.
    return f"{found},+neon".lstrip(",") if os.uname().machine in ("aarch64", "arm64") else found


def assemble(module: Any, entry: str) -> bytes:
    for value in (*module.functions, *module.global_variables):
        if value.name == entry:
            value.name, value.linkage = ENTRY, "external"
        elif not value.is_declaration:
            value.linkage = "internal"  # what is inlined everywhere is then dropped
    machine = target_machine(3)
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.slp_vectorization = False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)
    return bytes(machine.emit_object(module))


def target_machine(effort: int) -> Any:
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=_target().cpu or llvm.get_host_cpu_name(),
        features=cpu_features(),
        opt=effort,
        reloc="static" if os.uname().machine == "x86_64" else "default",
        jit=True,
    )
