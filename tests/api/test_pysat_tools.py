"""python-sat's own tools on our `Solver`, against their results on python-sat's."""

import random

import pytest
from pysat.examples import fm, hitman, lbx, lsu, mcsls, models, musx, optux, rc2
from pysat.formula import WCNF, CNFPlus

import dppsz_cli
from tests.support import is_satisfiable, random_ksat

MODULES = fm, hitman, lbx, lsu, mcsls, models, musx, optux, rc2


def weighted(seed, heaviest=5, n=14, soft=22):
    rng, formula = random.Random(seed), WCNF()
    formula.extend(random_ksat(3, n, n, seed))
    for clause in random_ksat(1, n, soft // 2, seed + 1) + random_ksat(2, n, soft // 2, seed + 2):
        formula.append(clause, weight=rng.randint(1, heaviest))
    return formula


def cost(tool, search, heaviest=5, **options):
    def run(seed):
        maxsat = tool(weighted(seed, heaviest, 25, 80 if heaviest > 1 else 40), **options)
        getattr(maxsat, search)()
        return maxsat.cost

    return run


def corrections(tool):
    def run(seed):
        found, finder = [], tool(weighted(seed), use_cld=seed % 2)
        for correction in finder.enumerate():
            finder.block(correction)
            found.append(sorted(correction))
        return sorted(found)

    return run


def minimal_core(seed):
    """Any one is right, so what is compared is that it is one."""
    formula = weighted(seed, soft=50)
    core = [formula.soft[at - 1] for at in musx.MUSX(formula, verbosity=0).compute()]
    smaller = (formula.hard + core[:at] + core[at + 1 :] for at in range(len(core)))
    assert not is_satisfiable(formula.hard + core) and all(map(is_satisfiable, smaller))
    return True


def hitting_sets(kind, solver):
    def run(seed):
        sets = [[abs(x) for x in clause] for clause in random_ksat(3, 10, 9, seed)]
        with hitman.Hitman(sets, solver=solver, htype=kind) as finder:
            return sorted(map(sorted, finder.enumerate()))

    return run


def all_cores(seed):
    with optux.OptUx(weighted(seed, n=8, soft=14)) as finder:
        return sorted(map(sorted, finder.enumerate()))


def all_models(seed):
    formula = CNFPlus()
    formula.extend(random_ksat(3, 10, 25, seed))
    return models.enumerate_models(formula, -1, "g3")


TOOLS = {
    "rc2": cost(rc2.RC2, "compute"),
    "rc2 with all": cost(rc2.RC2, "compute", adapt=True, exhaust=True, minz=True, trim=2),
    "rc2 stratified": cost(rc2.RC2Stratified, "compute", adapt=True, exhaust=True, minz=True),
    "fm": cost(fm.FM, "compute", verbose=0),
    "lsu": cost(lsu.LSU, "solve", heaviest=1),
    "lbx": corrections(lbx.LBX),
    "mcsls": corrections(mcsls.MCSls),
    "musx": minimal_core,
    "hitman sorted": hitting_sets("sorted", "g3"),
    "hitman lbx": hitting_sets("lbx", "g3"),
    "hitman sat": hitting_sets("sat", "mgh"),
    "hitman sat as cadical": hitting_sets("sat", "cadical195"),
    "optux": all_cores,
    "models": all_models,
}


@pytest.mark.parametrize("name", TOOLS)
def test_the_same_result(name, monkeypatch, capsys):
    def outcomes():
        found = [TOOLS[name](seed) for seed in range(4)]
        return found, sorted(x for x in capsys.readouterr().out.splitlines() if x[:1] == "v")

    expected, made = outcomes(), []
    for module in MODULES:
        if hasattr(module, "Solver"):
            monkeypatch.setattr(
                module, "Solver", lambda *a, **k: made.append(1) or dppsz_cli.Solver(*a, **k)
            )
    assert outcomes() == expected and made and (any(expected[0]) or expected[1])
