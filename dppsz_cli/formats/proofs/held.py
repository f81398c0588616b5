"""A proof in text that stays in memory."""

import io
from pathlib import Path
from typing import IO, Any

import numpy as np

from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.jit import Array


class HeldProof(ProofWriter):
    """It is given names, which are the DIMACS numbers times the stride."""

    def __init__(self, stride: int = 1, text: bytes = b"") -> None:
        self._stride, self._memory = stride, io.BytesIO()
        super().__init__(Path("(memory)"), binary=False, waits=True)
        self.write(text)

    def __reduce__(self) -> Any:
        return HeldProof, (self._stride, self._memory.getvalue())

    def log(self, numbers: Array) -> None:
        super().log(np.where(numbers == DELETE, numbers, numbers // self._stride))

    def lines(self) -> list[str]:
        return self._memory.getvalue().decode().splitlines()

    def _open(self) -> IO[bytes]:
        return self._memory
