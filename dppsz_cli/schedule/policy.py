"""`auto`'s policy: from evidence to shares. It follows the table in `docs/engines.md`."""

import math

from dppsz_cli.schedule.evidence import Evidence, TreeEvidence

Shares = dict[str, float]

# A floor of 1/32 carries Theorem 1 over to `auto`; the margin is for the others' overruns.
_DPPSZ_SHARE = 1 / 28
_LEAST_SHARE = 1 / 64
_CLEAR_LEAD = 8  # estimates are rough, and a change of tree throws progress away
# While a tree has an end in sight, the others may spend this part of what it will need. They do
# so at the start, where it costs the same and can save the most.
_ALLOWANCE = 0.10
_LEARNING_WELL = 1 / 100  # core clauses per conflict
_WITHIN_MINUTES = 2**38  # ticks
_STALLED_AT = 8  # falsified clauses, after …
_FAIR_TRIAL = 100  # … this many flips for each variable
# The most for a tree if the estimate was wrong, or mixed lengths hint at structure for `learn`.
_DOUBTFUL_SHARE = 0.42
_PATIENCE = 3  # times the estimate


def owed_to_dppsz(evidence: Evidence, ticks: int) -> int:
    """It is paid for an epoch in advance, so the floor holds wherever the epoch is cut off."""
    if evidence.dppsz is None:
        return 0
    return max(math.ceil(_DPPSZ_SHARE * (evidence.ticks + ticks)) - evidence.dppsz.ticks, 0)


def shares(evidence: Evidence, ticks: int) -> Shares:
    """Of what is left of an epoch of so many ticks, once `dppsz` has what it is owed."""

    dppsz, guided = evidence.dppsz, evidence.guided
    if dppsz and (not guided or _is_ahead(dppsz, guided)):
        leader, share = "dppsz", _tree_share(evidence, dppsz, ticks)
    elif guided:
        leader, share = "guided", _tree_share(evidence, guided, ticks)
    else:
        return _rival_shares(evidence, 1)
    trailing = {"guided": _LEAST_SHARE} if guided else {}
    return {**_rival_shares(evidence, 1 - share), **trailing, leader: share}


def _is_ahead(dppsz: TreeEvidence, guided: TreeEvidence) -> bool:
    lead = 1 if dppsz.is_gate_program else _CLEAR_LEAD
    return lead * dppsz.ticks_needed < guided.ticks_needed


def _tree_share(evidence: Evidence, tree: TreeEvidence, ticks: int) -> float:
    needed = tree.ticks_needed
    if not (evidence.is_uniform or tree.is_gate_program) and needed < _WITHIN_MINUTES:
        return _DOUBTFUL_SHARE
    unspent = min((_ALLOWANCE * needed - (evidence.learn.ticks + evidence.walk.ticks)) / ticks, 1)
    # The nearer the end, the likelier that the tree comes upon a model on the way.
    least = min(max(4 * evidence.ticks / needed, _LEAST_SHARE), 1 / 4)
    is_trusted = (evidence.is_uniform or tree.is_gate_program) and tree.overrun < _PATIENCE
    return min(max(1 - unspent, least), 1 - 2 * _LEAST_SHARE if is_trusted else _DOUBTFUL_SHARE)


def _rival_shares(evidence: Evidence, total: float) -> Shares:
    guided = evidence.guided
    if _is_learning_well(evidence):
        for_learn = 7 / 8 if _has_walk_stalled(evidence) else 2 / 3
    elif evidence.is_uniform and guided and guided.ticks_needed < _WITHIN_MINUTES:
        for_learn = 1 / 8  # on random k-SAT only the walk can be sooner than `guided`
    else:
        for_learn = 1 / 2
    return {"learn": total * for_learn, "walk": total * (1 - for_learn)}


def _is_learning_well(evidence: Evidence) -> bool:
    """Clauses of low glue are a sign of structure."""
    learned = evidence.learn.shown
    return learned.core_clauses >= _LEARNING_WELL * learned.steps


def _has_walk_stalled(evidence: Evidence) -> bool:
    walked = evidence.walk.shown
    has_had_its_trial = walked.steps >= _FAIR_TRIAL * evidence.variables
    return has_had_its_trial and walked.fewest_falsified >= _STALLED_AT
