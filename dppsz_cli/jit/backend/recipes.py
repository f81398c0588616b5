"""The shortest formula for each table of three operands that is false where they all are."""

from functools import cache
from itertools import product
from typing import Any

from llvmlite import ir

_OPERANDS = (0xAA, 0xCC, 0xF0)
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


def evaluate(builder: Any, table: int, operands: list[Any]) -> Any:
    if table in _OPERANDS:
        return operands[_OPERANDS.index(table)]
    emit, *parts = _recipes()[table]
    return emit(builder, *(evaluate(builder, part, operands) for part in parts))
