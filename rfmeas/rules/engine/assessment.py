"""Assess a device under one rule set, in one exposure condition."""

from collections.abc import Sequence

import numpy as np

from rfmeas.basics.findings import Finding
from rfmeas.levels.level import Level
from rfmeas.model.device import Device, Exposure
from rfmeas.rules.clauses.arrays import Array, Mask
from rfmeas.rules.clauses.case import VERDICTS
from rfmeas.rules.clauses.rule_set import RuleSet
from rfmeas.rules.engine import outcome
from rfmeas.rules.engine.answers import known
from rfmeas.rules.engine.averaging import averaged, window_findings
from rfmeas.rules.engine.batch import batch_of
from rfmeas.rules.engine.decision import Decision, decide
from rfmeas.rules.engine.group_results import group_result, group_ruling
from rfmeas.rules.engine.outcome import Assessment, Ruling, SourceResult, least_margin_db
from rfmeas.rules.engine.remarks import findings_of
from rfmeas.rules.engine.search import DISTANCES_MM, least_passing
from rfmeas.rules.engine.source_results import source_results, source_rulings
from rfmeas.rules.engine.together import Together
from rfmeas.rules.engine.trial import Trial


def assess(
    device: Device, levels: Sequence[Level], rules: RuleSet, exposure: Exposure
) -> tuple[Assessment, list[Finding]]:
    """`levels` holds every source's levels, in the order of the device's sources."""
    in_window = [averaged(level, rules, exposure.population) for level in levels]
    whole_bands, trial, together = _tried(device, in_window, rules, exposure)
    decision = decide(trial)
    sources = source_results(whole_bands, trial, decision, in_window, together)
    groups = list(map(group_result, together))
    verdict, margin_db = _ruling(trial, decision, together)
    distances = [*(each.min_distance_mm for each in sources), *(each.min_distance_mm for each in groups)]
    assessment = Assessment(
        rules=rules.id,
        title=rules.title,
        exposure=exposure.name,
        population=exposure.population,
        body=exposure.body,
        verdict=verdict,
        margin_db=margin_db,
        min_distance_mm=_common_distance_mm(trial, together, distances),
        sources=tuple(sources),
        groups=tuple(groups),
        ground_reflection=exposure.ground_reflection,
    )
    return assessment, [
        *window_findings(levels, in_window, rules, exposure.population),
        *findings_of(trial, decision, together),
    ]


def ruling(device: Device, levels: Sequence[Level], rules: RuleSet, exposure: Exposure) -> Ruling:
    """The verdict and the margin of `assess`, without its searches for what else would pass."""
    in_window = [averaged(level, rules, exposure.population) for level in levels]
    _, trial, together = _tried(device, in_window, rules, exposure)
    return _ruling(trial, decide(trial), together)


def _tried(
    device: Device, levels: Sequence[Level], rules: RuleSet, exposure: Exposure
) -> tuple[Trial, Trial, list[Together]]:
    """The rules applied to whole bands, to the bands split where the rules change, and to each group."""
    whole_bands = trial = Trial(rules, batch_of(device, exposure, rules.id, levels))
    if (split := trial.batch.split(rules.changes_mhz)) is not trial.batch:
        trial = Trial(rules, split)
    return whole_bands, trial, [Together(trial, names, device, exposure) for names in device.groups]


def _ruling(trial: Trial, decision: Decision, groups: Sequence[Together]) -> Ruling:
    parts = [*source_rulings(trial, decision), *map(group_ruling, groups)]
    # A part that fails with no figure at all leaves the whole without a margin.
    margins = [part.margin_db for part in parts if part.margin_db is not None or not outcome.passes(part.verdict)]
    return Ruling(max((part.verdict for part in parts), key=VERDICTS.index), least_margin_db(margins))


def _common_distance_mm(trial: Trial, groups: Sequence[Together], own_mm: Sequence[float | None]) -> float | None:
    """The farthest of the parts' own distances, or the next one beyond it if another part fails there."""
    if None in own_mm:
        return None
    farthest_mm = max(each for each in own_mm if each is not None)
    rules, batch = trial.rules, trial.batch

    def passes(distance_mm: Array) -> Mask:
        together = [group.passes(group.batch.at_distance(distance_mm)) for group in groups]
        alone = Trial(rules, batch.at_distance(distance_mm)).cleared.all(axis=-1)
        return np.asarray(np.all([alone, *together], axis=0))[:, None]

    if len(own_mm) == 1 or passes(np.array([[farthest_mm]])).all():
        return farthest_mm
    return known(least_passing(passes, DISTANCES_MM, np.array([farthest_mm]), batch.owners.size))[0]


def assess_alone(device: Device, levels: Sequence[Level], rules: RuleSet, exposure: Exposure) -> SourceResult:
    """Some levels of one source, as if the device had nothing else."""
    source = next(each for each in device.source if each.name == levels[0].source)
    alone = device.model_copy(update={"source": (source,), "simultaneous": ()})
    assessment, _ = assess(alone, levels, rules, exposure)
    return assessment.sources[0]
