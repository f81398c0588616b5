"""Whether a proof may be written over what a path holds."""

import os
import re
import stat
import sys
from contextlib import closing, suppress
from pathlib import Path

from dppsz_cli.errors import InputError, OutputError
from dppsz_cli.formats.streams import CHUNK, peek, read_text

_HEADER = re.compile(rb"(^|[\r\n])\s*p\s+\w*cnf\b", re.IGNORECASE)
_CLAUSE_OR_COMMENT = re.compile(rb"(^|[\r\n])\s*(c\s|[-+]?\d+\s)")
_TEXT_PROOF = re.compile(rb"[-\d\sd]*")
_DELETION = re.compile(rb"(^|\n)d ")
_LAST_LEMMA = b" 0\n0\n"


def protect(path: Path, source: object, force: bool) -> None:
    """Refuse a proof path that is the input, holds a formula or, unless forced, holds no proof."""
    with suppress(OSError, ValueError):
        target = path.stat()
        if source is None and sys.stdin is not None:
            is_input = os.path.samestat(target, os.fstat(sys.stdin.fileno()))
        else:
            is_input = isinstance(source, str | os.PathLike) and path.samefile(os.fspath(source))
        if is_input and not stat.S_ISCHR(target.st_mode):
            raise OutputError(f"{path}: the proof would overwrite the input")
        if stat.S_ISREG(target.st_mode) and target.st_size:
            _protect_content(path, force)


def _protect_content(path: Path, force: bool) -> None:
    try:
        with closing(read_text(path)) as chunks:
            head, _ = peek(chunks, CHUNK)
    except InputError as error:
        raise OutputError(f"{path}: not overwritten, it may hold a formula: {error}") from None
    has_header = _HEADER.search(head)
    is_binary_proof = head[:1] in (b"a", b"d") and b"\0" in head
    # Text lemmas look like a formula without a header, but for deletions and the empty clause.
    is_text_proof = _TEXT_PROOF.fullmatch(head) and (_DELETION.search(head) or _ends_empty(path))
    if not has_header and (is_binary_proof or is_text_proof):
        return
    if has_header or _CLAUSE_OR_COMMENT.search(head):
        raise OutputError(f"{path}: the proof would overwrite a formula (solve takes one file)")
    if not force:
        raise OutputError(f"{path}: it exists and is no proof; --force overwrites it")


def _ends_empty(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - len(_LAST_LEMMA), 0))
        return file.read() in (_LAST_LEMMA, b"0\n")
