"""python-sat's own tools on our `Solver`, against their results on python-sat's."""

import random
import subprocess
import sys

import pytest
from pysat import solvers
from pysat.examples import bbscan, fm, hitman, lbx, lsu, mcsls, models, musx, optux, primer, rc2
from pysat.formula import CNF, WCNF, CNFPlus

import dppsz_cli
from tests.support import is_satisfiable, random_ksat, satisfies


def weighted(seed, heaviest=5, n=14, soft=22):
    rng, formula = random.Random(seed), WCNF()
    formula.extend(random_ksat(3, n, n, seed))
    for clause in random_ksat(1, n, soft // 2, seed + 1) + random_ksat(2, n, soft // 2, seed + 2):
        formula.append(clause, weight=rng.randint(1, heaviest))
    return formula


def cost(tool, search, heaviest=5, **options):
    def run(seed, solver):
        maxsat = tool(
            weighted(seed, heaviest, 25, 80 if heaviest > 1 else 40), solver=solver, **options
        )
        getattr(maxsat, search)()
        return maxsat.cost

    return run


def corrections(tool):
    def run(seed, solver):
        found, finder = [], tool(weighted(seed), use_cld=seed % 2, solver_name=solver)
        for correction in finder.enumerate():
            finder.block(correction)
            found.append(sorted(correction))
        return sorted(found)

    return run


def minimal_core(seed, solver):
    """Any one is right, so what is compared is that it is one."""
    formula = weighted(seed, soft=50)
    core = [formula.soft[at - 1] for at in musx.MUSX(formula, solver, verbosity=0).compute()]
    smaller = (formula.hard + core[:at] + core[at + 1 :] for at in range(len(core)))
    assert not is_satisfiable(formula.hard + core) and all(map(is_satisfiable, smaller))
    return True


def hitting_sets(kind):
    def run(seed, solver):
        sets = [[abs(x) for x in clause] for clause in random_ksat(3, 10, 9, seed)]
        with hitman.Hitman(sets, solver=solver, htype=kind) as finder:
            return sorted(map(sorted, finder.enumerate()))

    return run


def all_cores(seed, solver):
    with optux.OptUx(weighted(seed, n=8, soft=14), solver) as finder:
        return sorted(map(sorted, finder.enumerate()))


def all_models(seed, solver):
    formula = CNFPlus()
    formula.extend(random_ksat(3, 10, 25, seed))
    return models.enumerate_models(formula, -1, solver)


def backbone(seed, solver):
    formula = CNF(
        from_clauses=[c for c in random_ksat(3, 20, 110, seed) if satisfies(range(1, 21), [c])]
    )
    return sorted(bbscan.BBScan(formula, solver).compute())


def primes(seed, solver):
    formula = CNF(from_clauses=random_ksat(3, 5, 6, seed))
    with primer.Primer(formula, solver=solver) as finder:
        return sorted(map(sorted, finder.enumerate()))


TOOLS = {
    "rc2": cost(rc2.RC2, "compute"),
    "rc2 with all": cost(rc2.RC2, "compute", adapt=True, exhaust=True, minz=True, trim=2),
    "rc2 stratified": cost(rc2.RC2Stratified, "compute", adapt=True, exhaust=True, minz=True),
    "fm": cost(fm.FM, "compute", verbose=0),
    "lsu": cost(lsu.LSU, "solve", heaviest=1),
    "lbx": corrections(lbx.LBX),
    "mcsls": corrections(mcsls.MCSls),
    "musx": minimal_core,
    "hitman sorted": hitting_sets("sorted"),
    "hitman lbx": hitting_sets("lbx"),
    "hitman sat": hitting_sets("sat"),
    "optux": all_cores,
    "models": all_models,
    "bbscan": backbone,
    "primer": primes,
}


@pytest.mark.parametrize("name", TOOLS)
def test_the_same_result(name, monkeypatch, capsys):
    def outcomes(solver):
        found = [TOOLS[name](seed, solver) for seed in range(4)]
        return found, sorted(x for x in capsys.readouterr().out.splitlines() if x[:1] == "v")

    expected, calls, solve = outcomes("mgh"), [], dppsz_cli.Solver._solve
    monkeypatch.setattr(dppsz_cli.Solver, "_solve", lambda *a: calls.append(1) or solve(*a))
    dppsz_cli.register()
    assert outcomes("dppsz") == expected and calls and (any(expected[0]) or expected[1])


def test_a_tool_also_runs_on_the_class_itself(monkeypatch):
    expected = TOOLS["hitman sat"](0, "mgh")
    monkeypatch.setattr(hitman, "Solver", dppsz_cli.Solver)
    assert TOOLS["hitman sat"](0, "mgh") == TOOLS["hitman sat"](0, "cadical195") == expected


def test_registering_twice_leaves_the_other_names_alone():
    dppsz_cli.register()
    dppsz_cli.register()
    with solvers.Solver(name="DPPSZ", bootstrap_with=[[1], [-1]], with_proof=True, seed=1) as ours:
        assert type(ours.solver) is dppsz_cli.Solver
        assert not ours.solve() and ours.get_proof()[-1] == "0"
    assert type(solvers.Solver().solver) is solvers.Minisat22
    assert solvers.SolverNames.lingeling.count("dppsz") == 1
    with pytest.raises(solvers.NoSuchSolverError):
        solvers.Solver("other")


def test_importing_changes_nothing():
    script = "import dppsz_cli, pysat.solvers as s; dppsz_cli.Solver(); s.Solver('dppsz')"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "NoSuchSolverError" in done.stderr
