"""`auto`'s policy: from evidence to shares. It follows the table in `docs/engines.md`."""

import math

from dppsz_cli.schedule.evidence import Evidence, TreeEvidence

Shares = dict[str, float]

# A floor of 1/32 carries Theorem 1 over to `auto`; the margin is for the others' overruns.
_DPPSZ_SHARE = 1 / 28
_LEAST_SHARE, _LEAST_SHARE_IF_LONG = 1 / 64, 1 / 512
_LONG_RUN = 2**31  # ticks
_CLEAR_LEAD = 8  # estimates are rough, and a change of tree throws progress away
# While a tree has an end in sight, the others may spend this part of what it will need. They do
# so at the start, where it costs the same and can save the most.
_ALLOWANCE_IF_UNIFORM, _ALLOWANCE = 1 / 10, 1 / 2
_COUNTING_ALLOWANCE = 1 / 6
_COUNTING_TRIAL = 2**26  # ticks, during which a tree of unknown size has more than a token
_AMPLE_ALLOWANCE = 2**36  # ticks; beyond this a gate program's rivals get only a tenth
_MOST_OVERRUN = 3  # times the estimate; after that the tree has at most …
_DOUBTFUL_SHARE_IF_UNIFORM, _DOUBTFUL_SHARE = 0.42, 1 / 10
_WITHIN_MINUTES, _WITHIN_A_YEAR = 2**38, 2**55  # ticks
_LEARNING_WELL, _LEARNING_WELL_IF_RANDOM = 1 / 100, 1 / 20  # tier-1 clauses per conflict
_TRIAL, _TRIAL_PER_VARIABLE = 2**25, 100  # ticks, before an engine is judged
_HEAD_START_PER_LITERAL = 500  # ticks of `learn`, before a walk is set up on such a formula
_LONG_WALK = 2**29  # ticks; a walk stays near a model just as well where there is none
_STALLED_AT = 8  # falsified clauses, after …
_FAIR_TRIAL = 100  # … this many flips for each variable
_NEAR_A_MODEL, _VERY_NEAR = 40, 10  # falsified clauses
_WALK_AMONG_GATES = 2**28  # ticks
_PATIENT_WALK = 2**31  # ticks; a long walk sets a record now and then by chance alone
SWEEP_SHARE = 1 / 50  # before it has found anything; also its most, of what a gate program needs
_SWEEP_SHARE_IF_EARNED = 2 / 3


def owed_to_dppsz(evidence: Evidence, ticks: int) -> int:
    """It is paid for an epoch in advance, so the floor holds wherever the epoch is cut off."""
    if evidence.dppsz is None:
        return 0
    return max(math.ceil(_DPPSZ_SHARE * (evidence.ticks + ticks)) - evidence.dppsz.ticks, 0)


def with_sweep(evidence: Evidence, ticks: int) -> tuple[int, int]:
    """Its part of an epoch, and the others'. While it has credit, they keep pace with its steps."""
    sweep, trees = evidence.sweep, (evidence.dppsz, evidence.circuit)
    needs = (SWEEP_SHARE * tree.ticks_needed for tree in trees if tree and tree.is_gate_program)
    is_find_near = evidence.ticks >= _ALLOWANCE * sweep.ticks_to_find
    credit = min([math.inf if is_find_near else sweep.earned, *needs]) - sweep.ticks
    base = max(SWEEP_SHARE * (evidence.ticks + ticks) - sweep.ticks, 0)
    own = int(min(max(credit, base), _SWEEP_SHARE_IF_EARNED * ticks, sweep.wanted))
    return own, (math.ceil(own / _SWEEP_SHARE_IF_EARNED) if own > base else ticks) - own


def shares(evidence: Evidence, ticks: int) -> Shares:
    """Divide what is left of an epoch of so many ticks, once `dppsz` has what it is owed."""
    dppsz, guided, circuit = evidence.dppsz, evidence.guided, _leading_circuit(evidence)
    if circuit and (share := _tree_share(evidence, circuit, ticks)) > _token(evidence):
        leader = "circuit"
    elif dppsz and (not guided or _is_ahead(dppsz, guided)):
        leader, share = "dppsz", _tree_share(evidence, dppsz, ticks)
    elif guided:
        leader, share = "guided", _tree_share(evidence, guided, ticks)
    else:
        return _rival_shares(evidence, 1)
    trailing = {"guided": _token(evidence)} if guided else {}
    return {**_rival_shares(evidence, 1 - share), **trailing, leader: share}


def is_for_trees(evidence: Evidence, ticks: int) -> bool:
    """Whether a cluster of any size should go to the trees, which scale as `learn` does not."""
    tree = _leading_circuit(evidence) or evidence.dppsz
    if tree and tree.is_gate_program and tree.ticks_needed < _WITHIN_A_YEAR:
        return True
    looks_random = evidence.is_uniform and evidence.is_scattered
    return bool(evidence.guided) and (looks_random or shares(evidence, ticks)["learn"] < 1 / 4)


def cluster_budgets(evidence: Evidence, ticks: int, turn: int, searches: int) -> dict[str, int]:
    """The trees have the epoch. However long that is, their rivals share one turn."""
    dppsz, guided = evidence.dppsz, evidence.guided
    trees = {"dppsz": _DPPSZ_SHARE, "guided": 1 - _DPPSZ_SHARE} if guided else {}
    if dppsz and (not guided or _is_ahead(dppsz, guided)):
        trees = {"dppsz": 1}
    if _leading_circuit(evidence):
        trees = {"dppsz": _DPPSZ_SHARE if dppsz else 0, "circuit": 1 - _DPPSZ_SHARE}
    budgets = {name: share * ticks for name, share in trees.items()}
    budgets |= _rival_shares(evidence, min(ticks / 4, turn))
    budgets["learn"] = min(searches * budgets["learn"], ticks / 4)
    return {name: math.ceil(budget) for name, budget in budgets.items() if budget}


def counting_shares(trees: dict[str, TreeEvidence], component_ticks: int, ticks: int) -> Shares:
    """`components` first gets a part of what the best tree will need."""
    name, tree = min(
        trees.items(), key=lambda item: item[1].ticks_needed, default=("", TreeEvidence())
    )
    is_early = component_ticks < _COUNTING_TRIAL
    trailing = {"guided": 1 / 4 if is_early else _LEAST_SHARE} if "guided" in trees else {}
    unspent = (_COUNTING_ALLOWANCE * tree.ticks_needed - component_ticks) / ticks
    if unspent >= 1:
        return {"components": 1 - sum(trailing.values()), **trailing}
    for_components = max(unspent, _LEAST_SHARE if tree.overrun < _MOST_OVERRUN else 1 / 2)
    return {"components": for_components, name: 1 - for_components}


def is_walk_over(evidence: Evidence) -> bool:
    """Its copy of a large formula is not worth a token, and `learn` has walks of its own."""
    is_hopeless = _is_walk_hopeless(evidence) and not _walk_part_for_hope(evidence)
    return _is_large_and_structured(evidence) and is_hopeless


def _token(evidence: Evidence) -> float:
    """The share of an engine that has no prospect."""
    return _LEAST_SHARE if evidence.ticks < _LONG_RUN else _LEAST_SHARE_IF_LONG


def _leading_circuit(evidence: Evidence) -> TreeEvidence | None:
    """The input's own trees come first, since they can be saved."""
    circuit, others = evidence.circuit, (evidence.dppsz, evidence.guided)
    is_ahead = circuit and all(2 * circuit.ticks_needed < t.ticks_needed for t in others if t)
    return circuit if is_ahead else None


def _is_ahead(dppsz: TreeEvidence, guided: TreeEvidence) -> bool:
    lead = 1 if dppsz.is_gate_program else _CLEAR_LEAD
    return lead * dppsz.ticks_needed < guided.ticks_needed


def _tree_share(evidence: Evidence, tree: TreeEvidence, ticks: int) -> float:
    needed, is_random = tree.ticks_needed, evidence.is_uniform and not tree.is_gate_program
    if is_random:
        allowance, doubtful = _ALLOWANCE_IF_UNIFORM * needed, _DOUBTFUL_SHARE_IF_UNIFORM
        # The nearer the end, the likelier that the tree comes upon a model on the way.
        least = min(max(4 * evidence.ticks / needed, _token(evidence)), 1 / 4)
    else:
        allowance, doubtful, least = _ALLOWANCE * needed, _DOUBTFUL_SHARE, _token(evidence)
    if tree.is_gate_program:
        allowance = min(allowance, max(_AMPLE_ALLOWANCE, needed / 10))
    unspent = min((allowance - (evidence.learn.ticks + evidence.walk.ticks)) / ticks, 1)
    # On a structured formula a sample may be far off, and `learn` may end at any moment.
    trusted = 1 - 2 * _LEAST_SHARE if is_random or tree.is_gate_program else 1 / 2
    most = trusted if tree.overrun < _MOST_OVERRUN else doubtful
    return min(max(1 - unspent, least), most)


def _rival_shares(evidence: Evidence, total: float) -> Shares:
    for_walk = _walk_part_if_uniform(evidence) if evidence.is_uniform else _walk_part(evidence)
    for_walk = max(for_walk, _walk_part_for_hope(evidence))
    return {"learn": total * (1 - for_walk), "walk": total * for_walk}


def _walk_part_if_uniform(evidence: Evidence) -> float:
    if _is_learning_well(evidence):
        return _token(evidence) if _has_walk_stalled(evidence) else 1 / 3
    trial = _TRIAL + _TRIAL_PER_VARIABLE * evidence.variables
    if evidence.is_scattered and evidence.learn.ticks >= trial:
        return 1 - 2 * _LEAST_SHARE
    if evidence.walk.ticks > _LONG_WALK and _has_walk_stalled(evidence):
        return _token(evidence)
    is_tree_near = evidence.guided and evidence.guided.ticks_needed < _WITHIN_MINUTES
    return 7 / 8 if is_tree_near else 1 / 2


def _walk_part(evidence: Evidence) -> float:
    if is_walk_over(evidence) or (
        _is_large_and_structured(evidence)
        and evidence.learn.ticks < _HEAD_START_PER_LITERAL * evidence.literals
    ):
        return 0
    if evidence.walk.ticks < _TRIAL:
        return 1 / 4
    if _is_walk_hopeless(evidence) or evidence.walk.ticks > _LONG_WALK:
        return _token(evidence)
    return 1 / 10


def _walk_part_for_hope(evidence: Evidence) -> float:
    """Coming near a model means less where many variables are gates, which elimination shows."""
    walked, left = evidence.walk.shown, evidence.variables_left
    if not walked.is_improving or walked.fewest_falsified > _NEAR_A_MODEL:
        return 0
    if 4 * left > 3 * evidence.variables:
        waning = _PATIENT_WALK / max(evidence.walk.ticks, _PATIENT_WALK)
        return (1 / 3 if _is_learning_well(evidence) else 2 / 3) * waning * waning
    is_near = 2 * left > evidence.variables or walked.fewest_falsified <= _VERY_NEAR
    is_short = evidence.walk.ticks < _WALK_AMONG_GATES
    return 1 / 10 if is_near and is_short and walked.fewest_falsified > 1 else 0


def _is_walk_hopeless(evidence: Evidence) -> bool:
    return _is_learning_well(evidence) or _has_walk_stalled(evidence)


def _is_large_and_structured(evidence: Evidence) -> bool:
    return not (evidence.guided or evidence.is_uniform or evidence.is_scattered)


def _is_learning_well(evidence: Evidence) -> bool:
    """Clauses of low glue are a sign of structure."""
    learned = evidence.learn.shown
    looks_random = evidence.is_uniform and evidence.is_scattered
    least = _LEARNING_WELL_IF_RANDOM if looks_random else _LEARNING_WELL
    return learned.tier1_clauses > least * learned.steps


def _has_walk_stalled(evidence: Evidence) -> bool:
    walked = evidence.walk.shown
    has_had_its_trial = walked.steps >= _FAIR_TRIAL * evidence.variables
    return has_had_its_trial and walked.fewest_falsified >= _STALLED_AT
