"""Each source's result: its checks, its channels, and what would pass."""

from collections.abc import Sequence
from functools import cache
from itertools import starmap

import numpy as np

from rfmeas.levels.level import Level
from rfmeas.rules.clauses.arrays import Array, Mask
from rfmeas.rules.clauses.case import MOBILE_FROM_MM, VERDICTS
from rfmeas.rules.engine.answers import Ceilings, best_ceilings, decibels, known, source_distances_mm
from rfmeas.rules.engine.channel_results import channel_results
from rfmeas.rules.engine.check_results import checks_of
from rfmeas.rules.engine.decision import Decision
from rfmeas.rules.engine.in_device import in_device
from rfmeas.rules.engine.judged import Judged
from rfmeas.rules.engine.outcome import Check, DeviceAnswers, Ruling, SourceResult, StatedResult
from rfmeas.rules.engine.service_limit import offers_of
from rfmeas.rules.engine.together import Together
from rfmeas.rules.engine.trial import Trial


def source_results(
    whole_bands: Trial, trial: Trial, decision: Decision, levels: Sequence[Level], groups: Sequence[Together]
) -> list[SourceResult]:
    """A check holds for whole bands. All else comes from `trial`, in which bands are split where the rules change."""
    batch, unsplit = trial.batch, whole_bands.batch
    checks = zip(*(checks_of(judged, unsplit) for judged in whole_bands.judged), strict=True)
    alone = best_ceilings(trial)
    answers = zip(
        known(source_distances_mm(trial)),
        known(batch.least(alone.power_dbm)),
        known(batch.least(alone.gain_dbi)),
        known(batch.least(alone.duty_percent)),
        strict=True,
    )
    allowed = in_device(trial, alone, groups)
    offers = offers_of(levels, allowed.levels)
    channels = channel_results(trial, decision, levels, allowed.levels, offers)
    for_device = _device_answers(allowed.sources, unsplit.least(offers.power_dbm), unsplit.least(offers.gain_dbi))
    evaluations = _evaluations(trial)
    rulings = source_rulings(trial, decision)
    distances = batch.least(batch.case.distance_mm).tolist()
    stated = {each.id for each in trial.stated}
    on_offer = np.transpose([_on_offer(judged, trial) for judged in trial.judged]).tolist()
    results = []
    for at, (name, own_checks, answer) in enumerate(zip(batch.names, checks, answers, strict=True)):
        own = tuple(channels[unsplit.starts[at] : unsplit.starts[at] + unsplit.counts[at]])
        verdict, margin_db = rulings[at]
        parts = (part for each in own for part in each.parts or (each,))
        decided_by = tuple(dict.fromkeys(each.check for each in parts if each.check and each.verdict == verdict))
        device_class = "portable" if distances[at] < MOBILE_FROM_MM else "mobile"
        results.append(
            SourceResult(
                name,
                verdict,
                device_class,
                distances[at],
                decided_by,
                margin_db,
                *answer,
                own_checks,
                own,
                tuple(evaluations[at]),
                for_device[at],
                _shown_by(own_checks, on_offer[at], decided_by) if stated.isdisjoint(decided_by) else None,
            )
        )
    return results


def source_rulings(trial: Trial, decision: Decision) -> list[Ruling]:
    """Each source's, which is that of its worst level."""
    verdicts = trial.batch.most(trial.verdicts).tolist()
    margins_db = known(decibels(trial.batch.least(decision.headroom)))
    return [Ruling(VERDICTS[at], margin_db) for at, margin_db in zip(verdicts, margins_db, strict=True)]


def _on_offer(judged: Judged, trial: Trial) -> Mask:
    """The sources to which a route gives their verdict at every level, with no need of a warning."""
    return np.asarray(trial.batch.least(trial.cleared_by(judged.route) & ~judged.needs_warning), bool)


def _shown_by(checks: Sequence[Check], on_offer: Sequence[bool], decided_by: Sequence[str]) -> str | None:
    """Of the checks that can speak for a whole source, that with the most margin, so that it bears out the source's."""
    able = [
        check
        for check, offered in zip(checks, on_offer, strict=True)
        if check.applies and (offered or decided_by == (check.id,))
    ]
    best = max(able, key=lambda check: (check.margin_db or 0.0, check.id in decided_by), default=None)
    return best.id if best else None


def _device_answers(allowed: Ceilings, power_dbm: Array, gain_dbi: Array) -> list[DeviceAnswers]:
    columns = (
        np.minimum(allowed.power_dbm, power_dbm),
        np.minimum(allowed.gain_dbi, gain_dbi),
        allowed.duty_percent,
        -allowed.gain_shortfall_db,
    )
    # Sources with the same answers share them, which a table of many thousand feels.
    return list(starmap(cache(DeviceAnswers), zip(*map(known, columns), strict=True)))


def _evaluations(trial: Trial) -> list[list[StatedResult]]:
    """Each source's stated evaluations, each against its lowest limit."""
    found: list[list[StatedResult]] = [[] for _ in trial.batch.names]
    for stated in trial.stated:
        for own, at in zip(found, trial.batch.worst_levels(np.nan_to_num(stated.binding, nan=-1)), strict=True):
            if not np.isnan(value := float(stated.value[at])):
                limit = None if np.isnan(stated.binding[at]) else float(stated.limit[at])
                own.append(StatedResult(stated.id, value, limit, stated.unit))
    return found
