"""A circuit's counterexample. No line starts with a name, so none can pass for an `s` line."""

import sys
from typing import Any

from dppsz_cli.cli.terminal.output import emit, plain
from dppsz_cli.tasks.run.results import BoundedResult, Counterexample, Result


def signal_fields(result: Result | BoundedResult) -> dict[str, Any]:
    sys.set_int_max_str_digits(0)  # a word may have any width
    return {"counterexample": result.counterexample and vars(result.counterexample)}


def print_counterexample(found: Counterexample | None, with_frames: bool = False) -> None:
    if found is None:
        return
    lines = [f"frame 0: latch {name} = {_number(own)}" for name, own in found.latches.items()]
    for frame, inputs in enumerate(found.inputs):
        start = f"frame {frame}: " * with_frames
        lines += (f"{start}input {name} = {_number(value)}" for name, value in inputs.items())
    for name in found.failing:
        if pair := found.outputs.get(name):
            lines.append(f"output {name} = {_number(pair[0])} in A, {_number(pair[1])} in B")
        else:
            lines.append(f"{start}output {name} = 1")
    emit("".join(f"{plain(line)}\n" for line in lines).encode("ascii", "backslashreplace"))


def _number(value: int) -> str:
    return str(value) if value < 10 else f"{value} ({value:#x})" if value < 2**64 else hex(value)
