"""What can go wrong for a user. The library raises these; the command line prints them."""

import sys


class DppszError(Exception):
    """Base of every error that dppsz raises on purpose."""


class InputError(DppszError):
    """A formula, answer or proof that cannot be read."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause = cause
        self.source = source
        self.line = line

    def __str__(self) -> str:
        line = None if self.line is None else f"line {self.line}"
        return ": ".join(part for part in (self.source, line, self.cause) if part)


class OptionError(DppszError, ValueError):
    """An option out of range, or options that do not go together."""


class LimitError(DppszError):
    """A formula too large for what was asked of it."""


class OutputError(DppszError):
    """A proof, checkpoint, table or plot that cannot be written."""


class CheckpointError(DppszError):
    """A checkpoint that is damaged, in use, or made for another run."""


class ClusterError(DppszError):
    """A Dask cluster that cannot be reached or used."""


class Halt(Exception):
    """A limit or `stop` ended the run before it had an answer. It never reaches a user."""


def require_posix() -> None:
    if sys.platform == "win32":
        raise DppszError("dppsz does not run on Windows itself; it runs on Linux under WSL")


def reason(error: OSError) -> str:
    """The system's words for an error, without the number and the path."""
    return (error.strerror or str(error)).lower()
