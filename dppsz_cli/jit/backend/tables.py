"""`apply_table`: a jump to the shortest formula for the table. AVX-512 makes it one instruction."""

from typing import Any

from llvmlite import ir
from numba import types

from dppsz_cli.jit import vector as declared
from dppsz_cli.jit.backend.primitives import Call, primitive
from dppsz_cli.jit.backend.recipes import evaluate
from dppsz_cli.jit.vector import BLOCK, WORDS

_VECTOR = ir.VectorType(ir.IntType(64), WORDS)


@primitive(declared.apply_table, lambda words, target, table, x, y, z: types.none)
def _apply_table(call: Call, words: Any, target: Any, table: Any, *operands: Any) -> None:
    builder = call.builder
    blocks = [call.address(words, at, _VECTOR, BLOCK * WORDS) for at in (target, *operands)]
    vectors = [[builder.gep(at, [table.type(part)]) for at in blocks] for part in range(BLOCK)]
    odd, done = builder.append_basic_block(), builder.append_basic_block()
    jump = builder.switch(table, odd)
    for case in range(0, 256, 2):
        builder.position_at_end(builder.append_basic_block())
        jump.add_case(case, builder.block)
        for result, *sources in vectors:
            values = [builder.load(source, align=8) for source in sources]
            builder.store(evaluate(builder, case, values), result, align=8)
        builder.branch(done)
    builder.position_at_end(odd)
    builder.unreachable()
    builder.position_at_end(done)
