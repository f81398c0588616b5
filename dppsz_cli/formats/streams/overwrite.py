"""Whether a proof or a result may be written over what a path holds."""

import os
import re
import stat
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from dppsz_cli.errors import InputError, OutputError
from dppsz_cli.formats.streams.archives import CHUNK
from dppsz_cli.formats.streams.sources import is_source, status_of
from dppsz_cli.formats.streams.text import read_proof, read_text

CORE_TITLE = b"c the clauses that a refutation needs\n"
TRANSLATION_TITLE = b"c the formula as dppsz searches it, with any XORs as clauses\n"
CERTIFICATE_TITLE = b"dppsz certificate "
_ANY_HEADER = re.compile(rb"(^|[\r\n])\s*p\s+\w*cnf\b", re.IGNORECASE)
_CLAUSE_OR_COMMENT = re.compile(rb"(^|[\r\n])\s*(c\s|[-+]?\d+\s)")
_TEXT_PROOF = re.compile(rb"[-\d\sd]*")
_DELETION = re.compile(rb"(^|\n)d ")
_RESULT = re.compile(rb"(SAT|UNSAT|INDET)\n[-\d ]*\n?")
_OUR_OWN = re.compile(rb"\d+ d \d|" + CERTIFICATE_TITLE)  # our text LRAT starts so
_LAST_LEMMA = b" 0\n0\n"


def protect(path: Path, source: Any, force: bool, title: bytes | None = None) -> None:
    """Refuse a proof path that is the input, holds a formula or, unless forced, holds no proof.

    A formula that starts with the title is one that we wrote, and may go.
    """
    if not _has_content(path, source, "proof"):
        return
    head = _head_of(path)
    if _OUR_OWN.match(head) or (title and head.startswith(title)):
        return
    # Text lemmas look like a formula without a header, but for deletions and the empty clause.
    is_text_proof = _TEXT_PROOF.fullmatch(head) and (_DELETION.search(head) or _ends_empty(path))
    if not _ANY_HEADER.search(head) and (_is_binary_proof(head) or is_text_proof):
        return
    if _is_formula(head):
        raise OutputError(f"{path}: the proof would overwrite a formula (solve takes one file)")
    if not force:
        raise OutputError(f"{path}: it exists and is no proof; --force overwrites it")


def protect_from_result(path: Path, source: Any, is_appended: bool) -> None:
    """Refuse a path for MiniSat's result that is the input, or whose formula would be lost."""
    if _has_content(path, source, "result") and not is_appended:
        head = _head_of(path)
        if _is_formula(head) and not _RESULT.fullmatch(head):
            raise OutputError(f"{path}: the result would overwrite a formula")


def _has_content(path: Path, source: Any, output: str) -> bool:
    target, given = status_of(path), status_of(source) if is_source(source) else None
    if target and given and os.path.samestat(target, given) and not stat.S_ISCHR(target.st_mode):
        raise OutputError(f"{path}: the {output} would overwrite the input")
    return target is not None and stat.S_ISREG(target.st_mode) and target.st_size > 0


def _head_of(path: Path) -> bytes:
    head = b""
    try:
        with closing(read_proof(path)) as chunks:
            while len(head) < CHUNK and (chunk := next(chunks, None)) is not None:
                head += chunk
    except InputError as error:
        if not (_is_binary_proof(head) or _DELETION.search(head)):  # a killed run's, cut off
            raise OutputError(f"{path}: not overwritten, it may hold a formula: {error}") from None
    return head


def _is_formula(head: bytes) -> bool:
    return bool(_ANY_HEADER.search(head) or _CLAUSE_OR_COMMENT.search(head))


def _is_binary_proof(head: bytes) -> bool:
    return head[:1] in (b"a", b"d") and b"\0" in head


def _ends_empty(path: Path) -> bool:
    tail = b""
    with suppress(InputError):
        for chunk in read_text(path):
            tail = (tail + chunk)[-len(_LAST_LEMMA) :]
    return tail in (_LAST_LEMMA, b"0\n")
