"""`apply_table`: a jump to the shortest formula for the table. AVX-512 makes it one instruction."""

from functools import cache
from itertools import product
from typing import Any

from llvmlite import ir
from numba import types

from dppsz_cli.jit import vector as declared
from dppsz_cli.jit.backend.primitives import Call, primitive
from dppsz_cli.jit.vector import BLOCK, WORDS

_OPERANDS = (0xAA, 0xCC, 0xF0)
_VECTOR = ir.VectorType(ir.IntType(64), WORDS)
_OPERATIONS = (
    (lambda a, b: a & b, ir.IRBuilder.and_),
    (lambda a, b: a | b, ir.IRBuilder.or_),
    (lambda a, b: a ^ b, ir.IRBuilder.xor),
    (lambda a, b: a & ~b, lambda builder, a, b: builder.and_(a, builder.not_(b))),
)


@cache
def _recipes() -> dict[int, tuple[Any, int, int]]:
    """For each even table but the operands', an operation and the tables that it takes."""
    recipes: dict[int, tuple[Any, int, int]] = {}
    by_size = [list(_OPERANDS)]
    while len(recipes) + len(_OPERANDS) < 128:
        found = []
        for lefts, rights in zip(by_size, reversed(by_size), strict=True):
            for left, right, (compute, emit) in product(lefts, rights, _OPERATIONS):
                if (table := compute(left, right)) not in recipes and table not in _OPERANDS:
                    recipes[table] = emit, left, right
                    found.append(table)
        by_size.append(found)
    return recipes


def _evaluate(builder: Any, table: int, operands: list[Any]) -> Any:
    if table in _OPERANDS:
        return operands[_OPERANDS.index(table)]
    emit, *parts = _recipes()[table]
    return emit(builder, *(_evaluate(builder, part, operands) for part in parts))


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
            builder.store(_evaluate(builder, case, values), result, align=8)
        builder.branch(done)
    builder.position_at_end(odd)
    builder.unreachable()
    builder.position_at_end(done)
