import hashlib
import io
from random import Random

import pytest

import dppsz_cli
from dppsz_cli.formats.formulas.dimacs import read_formula
from tests.aigs import Design, multiplier, random_design, rows
from tests.support import is_satisfiable

pytestmark = pytest.mark.kernels


def clauses_of(design):
    return [*read_formula(design.file(), print)]


def test_models_counts_and_verdicts_are_those_of_simulation():
    outcomes = set()
    for seed in range(200):
        design = random_design(rng := Random(seed))
        steps = {row: design.step(row, ()) for row in rows(design.inputs)}
        wanted = [row for row, (true, is_held, _) in steps.items() if is_held and any(true)]
        data = design.ascii(rng) if seed % 2 else design.binary()
        listed = dppsz_cli.models(io.BytesIO(data))
        assert sorted(tuple(int(x > 0) for x in model) for model in listed) == wanted
        assert dppsz_cli.count(io.BytesIO(data)).count == len(wanted)
        assert bool(dppsz_cli.solve(io.BytesIO(data))) == bool(wanted)
        row = rng.choice([*steps])
        model = [x if bit else -x for x, bit in enumerate(row, 1)]
        assert bool(dppsz_cli.verify(io.BytesIO(data), model=model)) == (row in wanted)
        outcomes.add((bool(wanted), row in wanted))
    assert len(outcomes) == 3


def test_only_the_cone_is_translated_without_constants_and_equal_gates():
    design = Design(4)
    design.xor(6, 8)
    twins = design.xor(2, 4), design.xor(design.conjoin(5, 1), 3)
    design.outputs = [design.conjoin(*twins)]
    assert sorted(map(sorted, clauses_of(design))) == sorted(
        map(sorted, [[-5], [5, 1, 2], [5, -1, -2], [-5, 1, -2], [-5, -1, 2]])
    )
    design.outputs = [design.xor(*twins)]
    assert clauses_of(design) == [[]]


@pytest.mark.parametrize("sign", [0, 1])
@pytest.mark.parametrize("signs", [*rows(3)])
def test_a_carry_is_one_gate_and_its_lookalike_is_not(signs, sign):
    design = Design(3)
    design.outputs = [design.carry(2 + signs[0], 4 + signs[1], 6 + signs[2], sign)]
    wanted = [row for row in rows(3) if design.step(row, ())[0][0]]
    listed = dppsz_cli.models(design.file())
    assert sorted(tuple(int(x > 0) for x in model) for model in listed) == wanted
    assert (len(clauses_of(design)) == 9) != sign


def test_a_tree_of_ands_is_one_gate():
    design = Design(4)
    design.outputs = [design.conjoin(design.conjoin(2, 5), design.conjoin(6, 8))]
    assert len(clauses := clauses_of(design)) == 6 and not is_satisfiable([*clauses, [2]])


def test_the_translation_stays_as_stored_proofs_and_checkpoints_know_it():
    designs = multiplier(4), *(random_design(Random(seed)) for seed in range(20))
    text = repr([*map(clauses_of, designs)]).encode()
    assert hashlib.sha256(text).hexdigest()[:16] == "d51ac7b55811fe03"


def test_assumptions_and_missing_inputs_in_a_model():
    design = Design(2, outputs=[2])
    assert dppsz_cli.solve(design.file(), assume=[2]).model == [1, 2]
    assert not dppsz_cli.verify(design.file(), model=[1, -2], assume=[2])
    assert "no value" in dppsz_cli.verify(design.file(), model=[1]).reason


def test_words():
    names = "a[1]", "a[0]", "b[4]", "b[5]", "b[7]", "a", "m[2][0] alias[0]", "a"
    design = Design(9, outputs=[2], symbols="".join(f"i{i} {x}\n" for i, x in enumerate(names)))
    found = dppsz_cli.solve(design.file(), assume=[-2, 3, 4, 5, -6, 7, 8, 9]).counterexample
    assert found.inputs == [
        {"a": 2, "b[5:4]": 3, "b[7]": 1, "a (i5)": 0, "m[2]": 1, "a (i7)": 1, "i8": 1}
    ]
