"""Stages of a gate program as straight-line machine code. This runs in a process of its own.

A stage is run for one register's worth of lanes at a time, so most values never leave the
registers, and each block of lanes stops as soon as it is dead.
"""

from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir

from dppsz_cli.circuit.simulation import SURVIVED
from dppsz_cli.circuit.slots import SLOT
from dppsz_cli.jit.backend import serve as serving
from dppsz_cli.jit.backend.link import link
from dppsz_cli.jit.backend.machine import cpu_features, target_machine
from dppsz_cli.jit.backend.recipes import evaluate
from dppsz_cli.jit.image import ENTRY

Run = list[list[int]]  # its steps, as in `Program`
_WORD = ir.IntType(64)


def serve() -> None:
    serving.serve(_compile)


def _compile(stages: dict[int, list[Run]], alive: int, read_later: dict[int, set[int]]) -> bytes:
    """The entry takes the values and a stage, and returns the last run needed, or SURVIVED."""
    module = ir.Module()
    entry = ir.Function(module, ir.FunctionType(_WORD, [_WORD.as_pointer(), _WORD]), ENTRY)
    builder, nowhere = ir.IRBuilder(entry.append_basic_block()), entry.append_basic_block()
    jump = builder.switch(entry.args[1], nowhere)
    ir.IRBuilder(nowhere).unreachable()
    for stage, runs in stages.items():
        builder.position_at_end(entry.append_basic_block())
        jump.add_case(stage, builder.block)
        _emit_stage(builder, runs, SLOT * (alive + stage), read_later[stage])
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    # The combiner takes two thirds of the time, and the recipes are as short as can be already.
    # An unknown option would end the process, and this one was tried only from LLVM 22 on.
    if llvm.llvm_version_info >= (22,):
        llvm.set_option("", "-combiner-disabled")
    return link(target_machine(1).emit_object(llvm.parse_assembly(str(module)))).encode()


def _emit_stage(builder: Any, runs: list[Run], alive_before: int, read_later: set[int]) -> None:
    features, start, alive = cpu_features().split(","), builder.block, alive_before + SLOT
    words = 8 if "+avx512f" in features else 4 if "+avx2" in features else 2
    vector, known = ir.VectorType(_WORD, words), dict[int, Any]()
    loop, after, done = (builder.append_basic_block() for _ in range(3))
    builder.branch(loop)
    builder.position_at_end(loop)
    offset, furthest = builder.phi(_WORD), builder.phi(_WORD)
    block, exits = builder.gep(builder.function.args[0], [offset]), []

    def address(slot: int) -> Any:
        return builder.bitcast(builder.gep(block, [_WORD(slot)]), vector.as_pointer())

    def value(slot: int) -> Any:
        return known[slot] if slot in known else builder.load(address(slot), align=8 * words)

    def leave_if_dead(lanes: Any, run: int) -> None:
        is_dead = builder.icmp_unsigned("==", builder.bitcast(lanes, wide), wide(0))
        exits.append((builder.block, run, vector(None)))
        builder.cbranch(is_dead, after, onwards := builder.append_basic_block())
        builder.position_at_end(onwards)

    wide = ir.IntType(64 * words)
    last_writes = {step[-1]: step for run in runs for step in run}
    leave_if_dead(value(alive_before), 0)
    for number, run in enumerate(runs):
        for step in run:
            *operands, table, target = step
            known[target] = evaluate(builder, table, list(map(value, operands)))
            if target in read_later and target != alive and last_writes[target] is step:
                builder.store(known[target], address(target), align=8 * words)
        leave_if_dead(known[alive], number)
    exits.append((builder.block, SURVIVED, known[alive]))
    builder.branch(after)

    builder.position_at_end(after)
    reached, lanes = builder.phi(_WORD), builder.phi(vector)
    for source, number, left in exits:
        reached.add_incoming(_WORD(number), source)
        lanes.add_incoming(left, source)
    builder.store(lanes, address(alive), align=8 * words)
    further = builder.select(builder.icmp_signed(">", reached, furthest), reached, furthest)
    following = builder.add(offset, _WORD(words))
    for phi, later in ((offset, following), (furthest, further)):
        phi.add_incoming(_WORD(0), start)
        phi.add_incoming(later, after)
    builder.cbranch(builder.icmp_signed("<", following, _WORD(SLOT)), loop, done)
    builder.position_at_end(done)
    builder.ret(further)
