"""The checkpoint format, which `docs/scaling.md` describes. Every release must read them all."""

import hashlib
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dppsz_cli.formats.numbers import as_text
from dppsz_cli.formats.proofs.writer import Bookmark
from dppsz_cli.formats.results.learned import decode_knowledge, encode_knowledge
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array
from dppsz_cli.knowledge import Knowledge

FORMAT_VERSION = 3
_FIRST_LINE = re.compile(rb"dppsz checkpoint (\d{1,9})\n")
_PROOF = rb"proof (binary|text) (\d{1,18}) (\d{1,9}) ([0-9a-f]{64})\n"
_BODY = re.compile(
    rb"formula (?P<formula>[0-9a-f]{64})\n"
    rb"task (?P<task>solve|count)\n"
    rb"count (?P<count>\d{1,4000})\n"
    rb"(?:" + _PROOF + rb")?"
    rb"(?:result (?P<status>(?:UN)?SATISFIABLE)\ntrue(?P<true>[ \d]*)\n|(?P<groups>[-\w \n]*))"
)
_GROUP = re.compile(rb"cubes ([a-z]+)\n([-\d \n]+)")
_MEMO = re.compile(rb"memo ([a-z]+) ([a-z]+)((?: \d{1,30})*+)\n")
_CHECKSUM_SIZE = len("sha256 \n") + 64


class Group(NamedTuple):
    """Cubes, each given by its depth and the literals in which it differs from the one before."""

    depths: Array
    sizes: Array
    tails: Array


@dataclass
class Checkpoint:
    formula: str
    task: str
    count: int = 0
    status: str | None = None
    true_variables: list[int] = field(default_factory=list)
    trees: dict[str, list[Group]] = field(default_factory=dict)
    memos: dict[str, dict[str, list[int]]] = field(default_factory=dict)
    proof: Bookmark | None = None
    knowledge: Knowledge | None = None

    def encode(self) -> bytes:
        head = f"dppsz checkpoint {FORMAT_VERSION}\nformula {self.formula}\n"
        head += f"task {self.task}\ncount {self.count}\n"
        if mark := self.proof:
            form = "binary" if mark.binary else "text"
            head += f"proof {form} {mark.size} {mark.last_variable} {mark.digest}\n"
        if self.status:
            head += f"result {self.status}\n{' '.join(['true', *map(str, self.true_variables)])}\n"
        for name, memo in self.memos.items():
            for key, numbers in memo.items():
                head += " ".join(["memo", name, key, *map(str, numbers)]) + "\n"
        parts = [head.encode()]
        for name, groups in self.trees.items():
            for group in groups:
                parts += [f"cubes {name}\n".encode(), _encode_group(group)]
        body = b"".join([*parts, encode_knowledge(self.knowledge) if self.knowledge else b""])
        return body + _checksum(body)

    @classmethod
    def decode(cls, content: bytes) -> "Checkpoint":
        """Raises ValueError, with a message for the user."""
        first = _FIRST_LINE.match(content)
        if first is None:
            raise ValueError("this file is no checkpoint")
        if not 1 <= int(first[1]) <= FORMAT_VERSION:
            raise ValueError(f"this checkpoint has version {int(first[1])}; upgrade dppsz")
        body, checksum = content[:-_CHECKSUM_SIZE], content[-_CHECKSUM_SIZE:]
        if checksum != _checksum(body):
            raise ValueError("this checkpoint is damaged: its checksum does not match")
        body, title, learned = body.partition(b"\nlearn ")
        found = _BODY.fullmatch(body + title[:1], first.end())
        if found is None or _GROUP.sub(b"", _MEMO.sub(b"", found["groups"] or b"")):
            raise ValueError("this checkpoint is damaged: it breaks the format")
        checkpoint = cls(found["formula"].decode(), found["task"].decode(), int(found["count"]))
        checkpoint.proof = bookmark_in(body + title[:1])
        if found["status"]:
            checkpoint.status = found["status"].decode()
            checkpoint.true_variables = [int(word) for word in found["true"].split()]
        for name, key, numbers in _MEMO.findall(found["groups"] or b""):
            memo = checkpoint.memos.setdefault(name.decode(), {})
            memo[key.decode()] = [int(word) for word in numbers.split()]
        for name, lines in _GROUP.findall(found["groups"] or b""):
            checkpoint.trees.setdefault(name.decode(), []).append(_decode_group(lines))
        checkpoint.knowledge = decode_knowledge(title[1:] + learned) if title else None
        return checkpoint


def bookmark_in(head: bytes) -> Bookmark | None:
    """From a checkpoint's first lines."""
    found = re.search(_PROOF, head)
    return found and Bookmark(
        found[1] == b"binary", int(found[2]), int(found[3]), found[4].decode()
    )


def fingerprint(formula: Formula) -> str:
    digest = hashlib.sha256(np.array([formula.variables, len(formula)], "<u4").tobytes())
    digest.update(np.diff(formula.starts).astype("<u4").tobytes())
    digest.update(formula.literals.astype("<i4").tobytes())
    return digest.hexdigest()


def _checksum(body: bytes) -> bytes:
    return f"sha256 {hashlib.sha256(body).hexdigest()}\n".encode()


def _encode_group(group: Group) -> bytes:
    if not len(group.tails):
        return b"0\n"  # the root
    ends = np.cumsum(group.sizes + 2)
    numbers = np.zeros(ends[-1], np.int32)
    numbers[ends - group.sizes - 2] = group.depths
    lines = np.repeat(np.arange(len(ends)), group.sizes)
    numbers[np.arange(len(lines)) + 2 * lines + 1] = group.tails
    return as_text(numbers)


def _decode_group(lines: bytes) -> Group:
    if lines == b"0\n":
        return Group(np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int64))
    if re.fullmatch(rb"(?:[1-9]\d{0,8}(?: -?[1-9]\d{0,8})++ 0\n)++", lines):
        numbers = np.array(lines.split(), np.int64)
        ends = np.flatnonzero(numbers == 0)
        starts = np.append(0, ends[:-1] + 1)
        depths, sizes = numbers[starts], ends - starts - 1
        shared = depths - sizes
        if shared[0] == 0 and (shared >= 0).all() and (shared[1:] < depths[:-1]).all():
            return Group(depths, sizes, np.delete(numbers, np.append(starts, ends)))
    raise ValueError("this checkpoint is damaged: a cube breaks the format")
