"""Vectors for kernels. LLVM splits them into whatever registers the CPU has.

The operators work item by item, on unsigned items, and take a number for a vector of copies of
it. `>` and `==` give a mask for `select`. Every CPU gives the same results. `backend.vector`
defines all this.
"""

from typing import Any, TypeAlias

from dppsz_cli.jit.layout import Array

BITS = 512
WORDS = 8
BYTES = 64
QUARTER = 16  # bytes
REGISTERS = 8
TABLE_SIZE = 16
BLOCK = 4  # vectors that `apply_table` takes at once

Vector: TypeAlias = Any
"""A vector inside a kernel; Python never holds one."""


def load(array: Array, index: int) -> Vector:
    """64 bytes, as items of the array's type."""


def load_bytes(words: Array, index: int) -> Vector: ...


def load_quarter(array: Array, index: int) -> Vector: ...


def store(array: Array, index: int, vector: Vector) -> None: ...


def registers() -> Vector:
    """Room for `REGISTERS` vectors of words; with constant indices they stay in registers."""


def splat(value: Any) -> Vector:
    """Copies of `value`, whose type decides the size of the items."""


def widen(vector: Vector) -> Vector:
    """Bytes as items of 16 bits: first those at even places, then the others."""


def interleave(vector: Vector) -> Vector:
    """Back from the order that `widen` leaves."""


def select(mask: Vector, chosen: Vector, otherwise: Vector) -> Vector:
    """`chosen` where the mask is set. The mask may be a word, with a bit for each item."""


def mask_bits(mask: Vector) -> int: ...


def is_zero(words: Vector) -> bool: ...


def count_bits(words: Vector) -> int: ...


def add_saturated(left: Vector, right: Vector) -> Vector: ...


def subtract_signed_saturated(left: Vector, right: Vector) -> Vector: ...


def minimum_signed(left: Vector, right: Vector) -> Vector: ...


def maximum(left: Vector, right: Vector) -> Vector: ...


def transpose(source: Array, at: int, stride: int, target: Array, to: int, step: int) -> None:
    """Copy a square of 8 × 8 words, turning its rows into columns."""


def lookup(table: Vector, indices: Vector) -> Vector:
    """`table[index]` for each byte below 16, and 0 for each negative one.

    The table is 16 bytes, repeated to fill the vector.
    """


def apply_table(words: Array, target: int, table: int, x: int, y: int, z: int) -> None:
    """Bit by bit over `BLOCK` vectors: `target` gets bit x + 2y + 4z of the table, which is even.

    The target may be one of the operands.
    """
