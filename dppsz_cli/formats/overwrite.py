"""Whether a proof may be written over what a path holds."""

import os
import re
import stat
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from dppsz_cli.errors import InputError, OutputError
from dppsz_cli.formats.archives import CHUNK
from dppsz_cli.formats.sources import is_source, status_of
from dppsz_cli.formats.streams import read_text

_HEADER = re.compile(rb"(^|[\r\n])\s*p\s+\w*cnf\b", re.IGNORECASE)
_CLAUSE_OR_COMMENT = re.compile(rb"(^|[\r\n])\s*(c\s|[-+]?\d+\s)")
_TEXT_PROOF = re.compile(rb"[-\d\sd]*")
_DELETION = re.compile(rb"(^|\n)d ")
_LAST_LEMMA = b" 0\n0\n"


def protect(path: Path, source: Any, force: bool) -> None:
    """Refuse a proof path that is the input, holds a formula or, unless forced, holds no proof."""
    with suppress(OSError, ValueError):
        target = path.stat()
        given = status_of(source) if is_source(source) else None
        is_input = given is not None and os.path.samestat(target, given)
        if is_input and not stat.S_ISCHR(target.st_mode):
            raise OutputError(f"{path}: the proof would overwrite the input")
        if stat.S_ISREG(target.st_mode) and target.st_size:
            _protect_content(path, force)


def _protect_content(path: Path, force: bool) -> None:
    head = b""
    try:
        with closing(read_text(path)) as chunks:
            while len(head) < CHUNK and (chunk := next(chunks, None)) is not None:
                head += chunk
    except InputError as error:
        if not (_is_binary_proof(head) or _DELETION.search(head)):  # a killed run's, cut off
            raise OutputError(f"{path}: not overwritten, it may hold a formula: {error}") from None
    has_header, is_binary_proof = _HEADER.search(head), _is_binary_proof(head)
    # Text lemmas look like a formula without a header, but for deletions and the empty clause.
    is_text_proof = _TEXT_PROOF.fullmatch(head) and (_DELETION.search(head) or _ends_empty(path))
    if not has_header and (is_binary_proof or is_text_proof):
        return
    if has_header or _CLAUSE_OR_COMMENT.search(head):
        raise OutputError(f"{path}: the proof would overwrite a formula (solve takes one file)")
    if not force:
        raise OutputError(f"{path}: it exists and is no proof; --force overwrites it")


def _is_binary_proof(head: bytes) -> bool:
    return head[:1] in (b"a", b"d") and b"\0" in head


def _ends_empty(path: Path) -> bool:
    tail = b""
    with suppress(InputError):
        for chunk in read_text(path):
            tail = (tail + chunk)[-len(_LAST_LEMMA) :]
    return tail in (_LAST_LEMMA, b"0\n")
