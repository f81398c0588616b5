"""From a model of a circuit's clauses to its signals by name, and to a witness."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from dppsz_cli.aig import ONE, Aig
from dppsz_cli.check.simulation import properties_after
from dppsz_cli.errors import DppszError
from dppsz_cli.formats.aiger.signals import encode_witness, values_of, words_of
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.formats.results.overwrite import protect_from_witness
from dppsz_cli.jit import Array
from dppsz_cli.tasks.run.results import Counterexample
from dppsz_cli.tasks.run.state import Run
from dppsz_cli.tasks.run.trimming import write_whole


def note_properties(aig: Aig, run: Run) -> None:
    if len(aig.bad) and len(aig.outputs):
        run.notes.append("the circuit has bad states, so its outputs are no properties")


@contextmanager
def witness_file(source: Any, run: Run) -> Iterator[ProofWriter | None]:
    """It is opened before the search, and stays empty unless there is a counterexample."""
    if not run.options.witness:
        yield None
        return
    path = Path(run.options.witness)
    protect_from_witness(path, source, run.options.relaxed)
    with closing(ProofWriter(path, binary=False, subject="witness")) as file:
        yield file


def checked(aig: Aig, inputs: Array, latches: Array, file: ProofWriter | None) -> Counterexample:
    """`inputs` has a row for each frame, and `latches` the values in the first."""
    failing = properties_after(aig, inputs, latches).nonzero()[0].tolist()
    if not failing:
        raise DppszError("internal error: a counterexample fails in simulation; please report it")
    if file:
        write_whole(file, encode_witness(failing[0], latches, inputs))
    words = words_of(aig, "i", range(aig.inputs))
    unset = words_of(aig, "l", np.flatnonzero(aig.resets > ONE).tolist())
    return Counterexample(
        failing=[aig.name("b" if len(aig.bad) else "o", position) for position in failing],
        inputs=[values_of(words, row) for row in inputs],
        latches=values_of(unset, latches),
    )
