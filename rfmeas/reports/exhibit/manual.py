"""What the user manual must say. A distance is left out only where the device is shown to pass at contact."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from rfmeas.basics.findings import listed
from rfmeas.reports.document import Paragraph, shortened
from rfmeas.reports.exhibit.routes import batch_for
from rfmeas.rules.clauses.arrays import Array
from rfmeas.rules.clauses.case import EXEMPT, FLOOR_MM, MOBILE_FROM_MM
from rfmeas.rules.engine.outcome import Assessment, GroupResult
from rfmeas.rules.engine.result import Result
from rfmeas.rules.engine.trial import Trial
from rfmeas.rules.regulations import rule_set
from rfmeas.units import display
from rfmeas.units.convert import EDGE

_LEAD = "Separation distance for the user manual"
#: With more conditions or names than this, one sentence gives the largest distance for all.
_MOST_NAMED = 8


def statements(result: Result) -> Iterator[Paragraph]:
    """For a device that passes: a sentence for each condition, which holds under all of the rule sets."""
    conditions: dict[str, list[Assessment]] = defaultdict(list)
    for each in result.assessments:
        conditions[each.exposure].append(each)
    if len(conditions) > _MOST_NAMED:
        conditions = {"every condition": list(result.assessments)}
    for name, assessments in conditions.items():
        named = f" ({shortened(name, 80)})" * (len(result.device.exposure) > 1)
        yield Paragraph(f"{_LEAD}{named}: {_sentence(result, assessments)}", "good", leads=True)
    uses = result.device.exposure
    if all(each.body == "extremity" for each in uses):
        limit = "the device is for use at the hands, wrists, feet or ankles. Head and body were not assessed."
        yield Paragraph(f"The manual must also say that {limit}", "good", leads=True)
    if all(each.population == "occupational" for each in uses):
        limit = "the device is only for people who know of their exposure at work and can control it."
        yield Paragraph(f"The manual must also say that {limit}", "good", leads=True)


def _sentence(result: Result, assessments: Sequence[Assessment]) -> str:
    if all(each.body == "implant" for each in assessments):
        return "none applies to an implant."
    needed_mm: dict[str, float] = defaultdict(float)
    is_raised = False
    for each in assessments:
        is_free = _pass_at_contact(each)
        for source, free, over_mm in zip(each.sources, is_free, _over_limit_mm(result, each, is_free), strict=True):
            is_raised |= over_mm > source.distance_mm
            assessed_mm = 0.0 if free and not over_mm else max(channel.distance_mm for channel in source.channels)
            needed_mm[source.name] = max(needed_mm[source.name], assessed_mm, over_mm)
    body = "the limbs" if all(each.body == "extremity" for each in assessments) else "the body"
    passes_at_contact = not any(needed_mm.values())
    # The class is a claim of its own in a filing, and it rests on the distance whatever the power.
    for source in (source for each in assessments for source in each.sources if source.device_class == "mobile"):
        needed_mm[source.name] = max(needed_mm[source.name], MOBILE_FROM_MM)
    if not any(needed_mm.values()):
        sentence = f"none is needed. The device passes in contact with {body}."
    else:
        sentence = _keep(needed_mm, body)
        sentence += " Only the class of mobile needs this: the device passes at contact too." * passes_at_contact
    if is_raised:
        sentence += " An exemption does not lift the limit, which is met only beyond the assessed distance."
    if all(each.population == "occupational" for each in assessments):
        sentence += " This holds for occupational use only."
    return sentence


def _pass_at_contact(assessment: Assessment) -> list[bool]:
    """For each source: whether it and each of its groups pass all the way in."""
    bound = {name for group in assessment.groups if group.min_distance_mm != 0 for name in group.sources}
    return [source.min_distance_mm == 0 and source.name not in bound for source in assessment.sources]


def _over_limit_mm(result: Result, assessment: Assessment, is_free: Sequence[bool]) -> list[float]:
    """An exemption does not lift the limit. For each source: how far out its estimate is over one that binds, or 0."""
    rules = rule_set(assessment.rules)
    batch = batch_for(result, assessment).split(rules.changes_mhz)
    assessed_mm = batch.case.distance_mm
    # The estimate is highest where it starts to bind: at contact, or at 20 cm. At contact it gives no distance.
    closer_mm = [np.minimum(assessed_mm, each) for each in (0.0, MOBILE_FROM_MM, np.inf)]
    nearest_mm = np.where(np.array(is_free)[batch.owners], 0.0, assessed_mm)
    tried_mm = np.maximum([*closer_mm, np.full_like(assessed_mm, FLOOR_MM)], nearest_mm)
    trial = Trial(rules, batch.at_distance(tried_mm))
    is_over = (trial.over_limit & (trial.verdicts == EXEMPT)).any(axis=0)
    with np.errstate(invalid="ignore"):
        meets_mm = np.fmax.reduce(tried_mm * np.sqrt(trial.estimate.plain_ratio))
    alone_mm = trial.batch.most(np.where(is_over, np.nan_to_num(meets_mm, nan=FLOOR_MM), 0.0))
    return list(np.maximum(alone_mm, _over_limit_together_mm(trial, assessment.groups)).tolist())


def _over_limit_together_mm(trial: Trial, groups: Sequence[GroupResult]) -> Array:
    """The same for the sum of a group's estimates. They fall with the square of the distance; stated results do not."""
    binds = trial.held_to_estimate
    estimates = trial.batch.most(np.where(binds, np.nan_to_num(trial.estimate.plain_ratio, posinf=0), 0.0))
    stated = trial.batch.most(np.nan_to_num(np.fmax.reduce([each.valid for each in trial.stated])))
    tried_mm = trial.batch.most(np.where(binds, trial.batch.case.distance_mm, 0.0))
    over_mm = np.zeros_like(tried_mm)
    for group in groups:
        members = [trial.batch.numbers[name] for name in group.sources]
        room = 1 - stated[:, members].sum(axis=1, keepdims=True)
        total = estimates[:, members].sum(axis=1, keepdims=True) / np.where(room > 0, room, 1.0)
        meets_mm = np.where(total > 1 + EDGE, tried_mm[:, members] * np.sqrt(total), 0.0)
        over_mm[:, members] = np.maximum(over_mm[:, members], meets_mm)
    return np.asarray(over_mm.max(axis=0))


def _keep(needed_mm: dict[str, float], body: str) -> str:
    sources: dict[float, list[str]] = defaultdict(list)
    for name, distance_mm in sorted(needed_mm.items(), key=lambda each: -each[1]):
        sources[distance_mm].append(shortened(name, 40))
    free = sources.pop(0.0, [])
    if (len(sources) == 1 and not free) or len(needed_mm) - len(free) > _MOST_NAMED:
        antennas = "antenna" if len(needed_mm) == 1 else "antennas"
        return f"keep at least {display.safe_distance(max(sources))} between the {antennas} and {body}."
    parts = (
        f"{display.safe_distance(distance_mm)} between {body} and the antenna{'s' * (len(names) > 1)} of "
        + ", ".join(names)
        for distance_mm, names in sources.items()
    )
    return f"keep at least {'; and '.join(parts)}." + f" None is needed for {listed(free)}." * bool(free)
