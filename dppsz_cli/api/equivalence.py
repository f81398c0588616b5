"""Combinational equivalence checking: solving the miter of two circuits."""

from dataclasses import replace
from typing import Any

import numpy as np

from dppsz_cli.check.simulation import simulate
from dppsz_cli.errors import DppszError, Halt
from dppsz_cli.formats.aiger.miter import miter, pair, require_comparable
from dppsz_cli.formats.aiger.signals import values_of, words_of
from dppsz_cli.formats.aiger.unrolling import translate
from dppsz_cli.formats.streams.sources import source_name
from dppsz_cli.tasks.run.loading import load_circuit
from dppsz_cli.tasks.run.results import Result
from dppsz_cli.tasks.run.state import Run
from dppsz_cli.tasks.solve import protect_outputs, solve_loaded


def compare(sources: tuple[Any, Any], run: Run) -> Result:
    circuits = []
    try:
        for source in sources:
            protect_outputs(source, run)
            circuits.append(load_circuit(source, run.halted))
            require_comparable(circuits[-1], source_name(source))
        first, second = circuits
        pairing = pair(first, second)
        if not all(aig.symbols[letter] for aig in circuits for letter in "io"):
            run.notes.append("signals without names are paired by position")
        both = miter(first, second, pairing)
        result = solve_loaded(translate(both), sources[0], run)
    except Halt:
        return Result(**run.report())
    if result.counterexample is None:
        return result
    inputs = result._values[None]
    ours = simulate(first, inputs, first.resets, first.outputs)[0]
    theirs = simulate(second, inputs[:, np.argsort(pairing.inputs)], second.resets, second.outputs)
    words = words_of(both, "o", range(len(ours)))
    one, other = values_of(words, ours), values_of(words, theirs[0, pairing.outputs])
    outputs = {name: (one[name], other[name]) for name in words if one[name] != other[name]}
    if not outputs:
        raise DppszError("internal error: the circuits agree in simulation; please report it")
    found = replace(result.counterexample, failing=[*outputs], outputs=outputs)
    return replace(result, counterexample=found)
