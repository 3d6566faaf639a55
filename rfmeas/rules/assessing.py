"""From a device and its measurements to a result."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from rfmeas.basics.findings import Finding, listed
from rfmeas.levels.emissions import Emission, emissions_of
from rfmeas.levels.level import Level, levels_of
from rfmeas.levels.measured import Measured
from rfmeas.levels.review import review
from rfmeas.model.device import Device
from rfmeas.rules.clauses.case import VERDICTS
from rfmeas.rules.engine.assessment import assess, ruling
from rfmeas.rules.engine.outcome import Assessment, Ruling, least_margin_db
from rfmeas.rules.engine.result import Provenance, Result
from rfmeas.rules.regulations import rule_set
from rfmeas.rules.unused_keys import unused_keys

_SEVERITIES = ("error", "warning", "info")


def result_of(
    device: Device,
    measured: Mapping[int, Sequence[Measured]] | None = None,
    findings: Iterable[Finding] = (),
    simulated: bool = False,
    provenance: Provenance | None = None,
    planned: Mapping[int, Emission] | None = None,
) -> Result:
    """Assess a device. `measured` holds the measurements of each emission that has any, by its place.

    `planned` holds emissions as a run took them, which may be on a channel beside the middle of their band.
    """
    measured, planned = measured or {}, planned or {}
    emissions = [planned.get(at, emission) for at, emission in enumerate(emissions_of(device))]
    levels = [
        level
        for at, emission in enumerate(emissions)
        for level in levels_of(
            emission, measured[at] if emission.setting.measure or emission.setting.trace else (), device.guard_band
        )
    ]
    provenance = provenance or Provenance()
    found = [*provenance.findings, *findings, *review(emissions, levels)]
    assessments = []
    for rules in device.rules:
        for exposure in device.exposure:
            assessment, own = assess(device, levels, rule_set(rules), exposure)
            assessments.append(assessment)
            found += own
    found += (finding for rules in device.rules for finding in rule_set(rules).standing(device.rules))
    found += unused_keys(device, list(map(rule_set, device.rules)), emissions, levels)
    if not device.guard_band:
        found += _within_uncertainty(levels, assessments)
    ranked = sorted(dict.fromkeys(found), key=lambda finding: _SEVERITIES.index(finding.severity))
    return Result(device, tuple(levels), tuple(assessments), tuple(ranked), simulated, provenance)


def ruling_of(device: Device) -> Ruling:
    """The verdict and the margin of `result_of` alone, which is quicker. The device has no measured level."""
    levels = [level for emission in emissions_of(device) for level in levels_of(emission)]
    found = [ruling(device, levels, rule_set(rules), each) for rules in device.rules for each in device.exposure]
    verdict = max((each.verdict for each in found), key=VERDICTS.index)
    return Ruling(verdict, least_margin_db([each.margin_db for each in found]))


def _within_uncertainty(levels: Sequence[Level], assessments: Sequence[Assessment]) -> Iterator[Finding]:
    """Margins that an error as large as the expanded uncertainty would use up, or make good."""
    measured = [level for level in levels if level.uncertainty_db]
    widest_db = {
        level.source: level.uncertainty_db or 0.0
        for level in sorted(measured, key=lambda each: each.uncertainty_db or 0.0)
    }
    close = [
        f"{level.label} to its tune-up maximum"
        for level in measured
        for limit in level.tune_up
        if abs(limit.max_dbm - limit.level_dbm) < (level.uncertainty_db or 0.0)
    ]
    for assessment in assessments if measured else ():
        margins: list[tuple[tuple[str, ...], float | None]] = [
            ((source.name,), source.margin_db) for source in assessment.sources
        ]
        margins += [(group.sources, group.margin_db) for group in assessment.groups]
        close += [
            f"{' + '.join(names)} under {assessment.rules}"
            for names, margin_db in margins
            if margin_db is not None and abs(margin_db) < max(widest_db.get(name, 0.0) for name in names)
        ]
    if close:
        yield Finding(
            "margin-within-uncertainty",
            "warning",
            f"the margin is smaller than the expanded uncertainty (up to {max(widest_db.values()):.2f} dB) for "
            f"{listed(close, separator='; ')}. The verdict uses the measured value; "
            "guard_band = true adds the uncertainty.",
        )
