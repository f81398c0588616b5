"""Operations that kernels need and Python cannot spell. `backend.primitives` defines them."""

from dppsz_cli.jit.layout import Array


def trailing_zeros(word: int) -> int: ...


def leading_zeros(word: int) -> int: ...


def count_ones(word: int) -> int: ...


def prefetch(array: Array, index: int) -> None:
    """Ask for an item that will soon be read."""


def call(words: Array, address: int, number: int) -> int:
    """The machine code at that address, as a C function of the words and the number."""
