"""Values by name, with the bits a[0] to a[7] as one word, and AIGER's witness format."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TypeAlias

import numpy as np

from dppsz_cli.aig import Aig
from dppsz_cli.jit import Array

Words: TypeAlias = dict[str, list[int]]  # the positions of each one's bits, the lowest first

_BIT = re.compile(r"(\S+)\[(\d{1,9})\](\s.*)?")  # Yosys lists a signal's other names after it


def words_of(aig: Aig, letter: str, positions: Iterable[int]) -> Words:
    """In the order of the file. A word that lacks some bits has its range, as in a[7:4]."""
    found, bits = [], defaultdict(list)
    for position in positions:
        if bit := _BIT.fullmatch(name := aig.name(letter, position)):
            bits[bit[1]].append((int(bit[2]), position))
        else:
            found.append((name, [position]))
    for stem, own in bits.items():
        for _, group in groupby(enumerate(sorted(own)), lambda item: item[1][0] - item[0]):
            indices, run = zip(*(bit for _, bit in group), strict=True)
            span = f"[{indices[-1]}:{indices[0]}]" if len(run) > 1 else f"[{indices[0]}]"
            found.append(
                (stem if indices[0] == 0 and len(run) == len(own) else stem + span, [*run])
            )
    words: Words = {}
    for name, places in sorted(found, key=lambda word: min(word[1])):
        while name in words:
            name = f"{name} ({letter}{places[0]})"
        words[name] = places
    return words


def values_of(words: Words, bits: Array) -> dict[str, int]:
    digits = _as_digits(bits)
    return {name: int(bytes(digits[at] for at in own[::-1]), 2) for name, own in words.items()}


def encode_witness(failing: int, latches: Array, inputs: Array) -> Iterator[bytes]:
    yield b"1\nb%d\n" % failing
    for bits in (latches, *inputs):
        yield _as_digits(bits) + b"\n"
    yield b".\n"


def _as_digits(bits: Array) -> bytes:
    return (bits.astype(np.uint8) + ord("0")).tobytes()
