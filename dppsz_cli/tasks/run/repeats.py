"""The first steps of a DRAT proof: each clause that repeats a literal gives way to a plain copy.

drat-trim drops repeats as it reads. The LRAT that it writes then names clauses that stricter
checkers do not take for units, unless the proof has replaced them.
"""

from collections import Counter
from itertools import count

import numpy as np

from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.formula import Formula, normalize
from dppsz_cli.simplify.log import digests

_NUMBERS_AT_ONCE = 2**16


def replace_clauses_with_repeats(formula: Formula, proof: ProofWriter) -> None:
    cnf = normalize(formula)
    has_repeats = (cnf.lengths < np.diff(formula.starts)[cnf.origins]) & (cnf.lengths > 1)
    if not has_repeats.any() or not cnf.lengths.all():
        return
    hashes = digests(cnf)
    alike = cnf.origins[np.isin(hashes, hashes[has_repeats])].tolist()
    copies = Counter(tuple(sorted(set(formula.clause(origin)))) for origin in alike)
    steps: list[int] = []
    for clause, times in copies.items():
        steps += _replacement(clause, times, formula.variables)
        if len(steps) > _NUMBERS_AT_ONCE:
            proof.log(np.array(steps, np.int32))
            steps.clear()
    proof.log(np.array(steps, np.int32))


def _replacement(clause: tuple[int, ...], times: int, variables: int) -> list[int]:
    """A deletion hits the oldest equal clause, but drat-trim then reorders the others.

    So several equal clauses all go before their copies come. Meanwhile two longer clauses, which
    differ in one sign, stand in for them.
    """
    addition, deletion = [*clause, 0], [DELETE, *clause, 0]
    taken = set(map(abs, clause))
    other = next(variable for variable in count(1) if variable not in taken)
    if times == 1 or other > variables:
        return addition * times + deletion * times
    positive, negative = [*clause, other, 0], [*clause, -other, 0]
    replacing = deletion * times + addition * times
    return [*positive, *negative, *replacing, DELETE, *positive, DELETE, *negative]
