"""What a search is for: one model, all models or their number, and whether it writes a proof."""

from typing import NamedTuple

from dppsz_cli.formats.proofs.writer import ProofWriter


class Goal(NamedTuple):
    counting: bool = False
    wanted: int = 1  # a search that does not count pauses on finding this many models
    proof: ProofWriter | None = None

    @property
    def is_exhaustive(self) -> bool:
        """Whether the search goes on past its first model."""
        return self.counting or self.wanted > 1


DECIDING = Goal()
