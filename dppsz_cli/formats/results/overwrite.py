"""Whether a proof or a result may be written over what a path holds."""

import os
import re
import stat
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from dppsz_cli.errors import InputError, OutputError
from dppsz_cli.formats.formulas.lookalikes import PROOF, format_named_by
from dppsz_cli.formats.proofs.certificate import CERTIFICATE_TITLE
from dppsz_cli.formats.proofs.writer import has_bookmark
from dppsz_cli.formats.results.checkpoint import bookmark_in
from dppsz_cli.formats.streams.archives import CHUNK
from dppsz_cli.formats.streams.sources import is_source, status_of
from dppsz_cli.formats.streams.text import read_proof

CORE_TITLE = b"c the clauses that a refutation needs\n"
TRANSLATION_TITLE = b"c the formula as dppsz searches it, with any XORs as clauses\n"
_ANY_HEADER = re.compile(rb"(^|[\r\n])\s*p\s+\w*cnf\b|^\s*a[ai]g\s+\d", re.IGNORECASE)
_WITNESS = re.compile(rb"[012]\n[bj]\d")
_CLAUSE_OR_COMMENT = re.compile(rb"(^|[\r\n])\s*(c\s|[-+]?\d+\s)")
_RESULT = re.compile(rb"(SAT|UNSAT|INDET)\n[-\d ]*\n?")
# Whole steps, and then the start of one: a run may have been killed.
_TEXT_STEPS = re.compile(rb"(?:(?:\d+ )?(?:d )?(?:-?\d+ +)*0 *\r?\n)++[-\d d]*")
_TEXT_DELETION = re.compile(rb"(?m)^(\d+ )?d ")
_DRAT_STEPS = re.compile(rb"(?:[ad\1\2][^\0]*+\0)++(?:[ad\1\2][^\0]*+)?")
_LRAT_STEPS = re.compile(rb"(?:d[^\0]*+\0|a[^\0]++\0[^\0]*+\0)++(?:[ad][^\0]*+(?:\0[^\0]*+)?)?")
_BINARY_REFUTATION = re.compile(rb"(?:^|\0)[a\1](?:\0|[\x80-\xff]*[\1-\x7f]\0[^\0]+\0$)")
_SURE_STEPS = 4  # other data hardly ever has so many by chance
_SIGNED_BY_A_CHECKPOINT = re.compile(rb"a([^\0]+\0)d\1|([-\d ]+\n)d \2")
_ENDINGS = b"\0a\0", b"\n0\n"
_BOOKMARK_WITHIN = 2**10  # bytes of a checkpoint


def protect(path: Path, source: Any, force: bool, *titles: bytes) -> None:
    """Refuse a path that is the input or holds a formula; unless forced, all but a spare proof.

    A file that starts with one of the titles is one that we wrote, and may go.
    """
    if not _has_content(path, source, "proof"):
        return
    head = _head_of(path)
    if head.startswith((*titles, CERTIFICATE_TITLE)):
        return
    if _is_proof(path, head):
        if not force and _is_needed(path, head):
            raise OutputError(f"{path}: a checkpoint needs this proof; --force overwrites it")
    elif _TEXT_STEPS.fullmatch(head) and _is_finished(path):
        if not force:
            raise OutputError(
                f"{path}: it may be a formula without a header; --force overwrites it"
            )
    elif _ANY_HEADER.search(head) or (_is_formula(head) and b"\0" not in head):
        raise OutputError(f"{path}: the proof would overwrite a formula (solve takes one file)")
    elif not force:
        raise OutputError(f"{path}: it exists and is no proof; --force overwrites it")


def is_named_as_proof(path: Path) -> bool:
    """The reader of formulas would refuse it for its name."""
    return format_named_by(path.name) == PROOF


def note_checkpoint(proof: Path, checkpoint: Path | None) -> None:
    """Leave a note beside a proof, of the checkpoint that needs it."""
    note = _note_beside(proof)
    with suppress(OSError):
        note.unlink(missing_ok=True)
        if checkpoint:
            with note.open("xb") as file:
                file.write(os.fsencode(os.path.relpath(checkpoint.resolve(), note.parent)))


def protect_from_result(path: Path, source: Any, is_appended: bool) -> None:
    """Refuse a path for MiniSat's result that is the input, or whose formula would be lost."""
    if _has_content(path, source, "result") and not is_appended:
        head = _head_of(path)
        if _is_formula(head) and not _RESULT.fullmatch(head):
            raise OutputError(f"{path}: the result would overwrite a formula")


def protect_from_witness(path: Path, source: Any, force: bool) -> None:
    if _has_content(path, source, "witness") and not _WITNESS.match(head := _head_of(path)):
        if _ANY_HEADER.search(head):
            raise OutputError(f"{path}: the witness would overwrite a circuit or a formula")
        if not force:
            raise OutputError(f"{path}: it exists and is no witness; --force overwrites it")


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
        if not _is_proof(path, head):  # a killed run's is cut off
            raise OutputError(f"{path}: not overwritten, it may hold a formula: {error}") from None
    return head


def _is_formula(head: bytes) -> bool:
    return bool(_ANY_HEADER.search(head) or _CLAUSE_OR_COMMENT.search(head))


def _is_proof(path: Path, head: bytes) -> bool:
    """Whether it reads as a proof, and as nothing else."""
    if _TEXT_STEPS.fullmatch(head):
        return bool(_TEXT_DELETION.search(head)) or head == b"0\n" or is_named_as_proof(path)
    if _ANY_HEADER.search(head) or not (_DRAT_STEPS.fullmatch(head) or _LRAT_STEPS.fullmatch(head)):
        return False
    if _BINARY_REFUTATION.search(head) or _SIGNED_BY_A_CHECKPOINT.match(head):
        return True
    # A list of paths, as `find -print0` writes it, can have the same shape.
    is_text = head.replace(b"\0", b"").decode(errors="surrogateescape").isprintable()
    return head.count(b"\0") >= _SURE_STEPS and not is_text


def _is_needed(proof: Path, head: bytes) -> bool:
    """The note is missing if the proof was copied, say. Then its first and last steps must tell."""
    note = _note_beside(proof)
    if not note.is_file():
        return bool(_SIGNED_BY_A_CHECKPOINT.match(head)) and not _is_finished(proof)
    with suppress(OSError, ValueError):
        checkpoint = note.parent / os.fsdecode(note.read_bytes())
        if checkpoint.is_file():
            with checkpoint.open("rb") as file:
                bookmark = bookmark_in(file.read(_BOOKMARK_WITHIN))
            return bookmark is not None and has_bookmark(proof, bookmark)
    return False


def _note_beside(proof: Path) -> Path:
    real = proof.resolve()
    return real.with_name(f".{real.name}.dppsz-checkpoint")


def _is_finished(path: Path) -> bool:
    """Whether it ends in the empty clause."""
    tail = b""
    with suppress(InputError):
        for chunk in read_proof(path):
            tail = (tail + chunk)[-len(_ENDINGS[0]) :]
    return tail in _ENDINGS
