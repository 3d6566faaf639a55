"""The findings of one assessment."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from rfmeas.basics.figures import Figure
from rfmeas.basics.findings import Finding, Severity, listed
from rfmeas.rules.clauses.arrays import Mask
from rfmeas.rules.clauses.case import EXEMPT
from rfmeas.rules.clauses.sums import STATED_FIELDS
from rfmeas.rules.engine.decision import Decision
from rfmeas.rules.engine.together import Together
from rfmeas.rules.engine.trial import Trial

_Remark = tuple[str, Severity, str, Mask]


def findings_of(trial: Trial, decision: Decision, groups: Sequence[Together]) -> list[Finding]:
    """Each names the sources that it concerns."""

    def subject(where: Mask) -> str:
        return f"{listed(trial.batch.sources_where(where))} ({trial.rules.id})"

    says = _has_a_say(trial, decision, groups)
    unsettled = ~trial.cleared
    for group in groups:
        if not group.passed:
            unsettled[group.rows] |= np.isnan(group.deciding.per_level)
    raised = (*_remarks(trial, says, unsettled), _over_limit_together(trial, groups), *_unused(trial, decision))
    remarks = [
        Finding(code, severity, f"{subject(where)}: {message}")
        for code, severity, message, where in raised
        if where.any()
    ]
    rests_on = _figures_used(trial, says, groups)
    return remarks + [
        each.finding(subject(where)) for each, where in rests_on.items() if not each.confirmed and where.any()
    ]


def _has_a_say(trial: Trial, decision: Decision, groups: Sequence[Together]) -> dict[str, Mask]:
    """By check: the levels that it decides, or whose source it gives a term in a sum."""
    says = {check: decision.route == at for at, check in enumerate(trial.checks)}
    for group in groups:
        term_checks = np.array([check or "" for check, _ in group.deciding.term_routes()])[group.batch.owners]
        for check, mask in says.items():
            mask[group.rows] |= term_checks == check
    return says


def _figures_used(trial: Trial, says: Mapping[str, Mask], groups: Sequence[Together]) -> dict[Figure, Mask]:
    """The levels that rest on each figure."""
    rests_on: dict[Figure, Mask] = defaultdict(lambda: np.zeros_like(trial.cleared))
    for group in groups:
        for figure in group.deciding.rule.figures:
            rests_on[figure][group.rows] = True
    for judged in trial.judged:
        for figure, used in judged.route.basis(judged.case):
            rests_on[figure] |= judged.anywhere(used) & says[judged.route.id]
    for stated in trial.stated:
        for figure, used in stated.basis():
            rests_on[figure] |= used & says[stated.id]
    return rests_on


def _remarks(trial: Trial, says: Mapping[str, Mask], unsettled: Mask) -> Iterator[_Remark]:
    for judged in trial.judged:
        for code, message, due in judged.route.remarks(judged.case):
            yield code, "warning", message, judged.anywhere(due)
        for code, message, due in judged.route.cautions(judged.case):
            yield code, "warning", message, judged.anywhere(due) & says[judged.route.id]
    estimate, evaluated = trial.estimate, {each.id: each.binding for each in trial.stated}
    for code, message, due in trial.rules.advice(estimate.case):
        yield code, "warning", message, estimate.spread(due).any(axis=0) & unsettled
    for code, message, due in trial.rules.cautions(estimate.case, evaluated):
        yield code, "warning", message, estimate.spread(due).any(axis=0)
    yield (
        "exempt-but-over-limit",
        "warning",
        "the source is exempt from evaluation, but the limit still holds and the far-field estimate is over it.",
        (trial.verdicts == EXEMPT) & trial.over_limit,
    )
    yield (
        "small-loop",
        "warning",
        "a small loop with this field can be over the limit on H, which holds even for an exempt source. No exemption "
        "by a power that was worked out from the field is granted. Evaluate E and H.",
        trial.strong_loop & ~trial.has_stated,
    )
    for code, message, due in trial.rules.notes(estimate.case, evaluated):
        yield code, "info", message, estimate.spread(due).any(axis=0)


def _over_limit_together(trial: Trial, groups: Sequence[Together]) -> _Remark:
    over = np.zeros_like(trial.cleared)
    for group in groups:
        over[group.rows] |= group.exempt_but_over_limit
    message = "the sources are exempt together, but the limit still holds and their far-field estimates add up to more."
    return "exempt-but-over-limit", "warning", message, over


def _unused(trial: Trial, decision: Decision) -> Iterator[_Remark]:
    batch = trial.batch
    for stated in trial.stated:
        given, limited = ~np.isnan(stated.value), ~np.isnan(stated.binding)
        serves_nothing = batch.least(np.isnan(stated.valid))[batch.owners]
        left_open = ~trial.cleared & np.isnan(np.fmax.reduce([each.valid for each in trial.stated]))
        unused = given & (serves_nothing | left_open) & (decision.route < len(trial.judged))
        message = "the stated evaluation is of a kind that cannot clear the source at this frequency and distance."
        if stated.id in STATED_FIELDS:
            alone = "up to 30 MHz and inside λ/2π, one field says nothing of the other; give e_field and h_field."
            yield "evaluation-unused", "warning", alone, unused & limited
            unused &= ~limited
        yield "evaluation-unused", "warning", message, unused
    if batch.case.reflection != 1 and not trial.estimate.applies.any():
        message = "ground_reflection was not used: it raises the far-field estimate, which does not apply here."
        yield "key-unused", "warning", message, ~trial.estimate.applies
