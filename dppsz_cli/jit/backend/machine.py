"""From LLVM's language to an object file for this CPU, or for the one that the settings name."""

import os
from contextlib import suppress
from functools import cache
from typing import Any

import llvmlite.binding as llvm

from dppsz_cli.jit.image import ENTRY


@cache
def cpu_features() -> str:
    if (named := os.environ.get("NUMBA_CPU_FEATURES")) is not None:
        return named
    if os.environ.get("NUMBA_CPU_NAME", "").lower() != "generic":
        with suppress(RuntimeError):
            return str(llvm.get_host_cpu_features().flatten())
    return ""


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
        cpu=os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name(),
        features=cpu_features(),
        opt=effort,
        reloc="static" if os.uname().machine == "x86_64" else "default",
        jit=True,
    )
