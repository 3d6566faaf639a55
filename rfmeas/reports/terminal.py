"""A result as lines of text: the verdict, the chain behind each level, every route, the findings and the closing."""

from collections.abc import Iterator, Sequence

from rfmeas.levels.level import Level
from rfmeas.reports import outlook, phrases
from rfmeas.reports.closing import closing_lines, verdict_line
from rfmeas.reports.lines import MOST_SHOWN, SEVERITY_TONES, UNLIMITED, Line, Screen, Tone, the_rest
from rfmeas.rules.engine.outcome import Assessment, GroupResult, SourceResult, passes
from rfmeas.rules.engine.result import Result
from rfmeas.units import display
from rfmeas.units.convert import from_db


def lines_of(result: Result, screen: Screen = UNLIMITED) -> Iterator[Line]:
    """The whole output."""
    yield from _opening(result)
    yield from _levels(result)
    for assessment in result.assessments:
        yield from _assessment(assessment, result.levels)
    yield from _ending(result, screen)


def lines_beside_a_report(result: Result, screen: Screen = UNLIMITED) -> Iterator[Line]:
    """The output without the workings, which the report has."""
    yield from _opening(result)
    yield from _ending(result, screen)


def _opening(result: Result) -> Iterator[Line]:
    yield verdict_line(result)
    if result.simulated:
        yield Line(phrases.SIMULATED, tone="caution")
    yield Line(f"Device: {result.device.device.name}")
    if len(result.assessments) > 1:
        for each in result.assessments:
            yield Line(f"{phrases.rules_name(each)}: {phrases.outcome(each)}", 2, _tone(each.verdict))
    if result.provenance.notes:
        yield Line()
        yield Line("How the input was read", tone="heading")
        yield from (Line(note, 2) for note in result.provenance.notes)


def _ending(result: Result, screen: Screen) -> Iterator[Line]:
    if result.findings:
        yield Line()
        yield Line("Findings", tone="heading")
        for finding in result.findings[: 4 * MOST_SHOWN]:
            yield Line(f"{finding.severity} [{finding.code}] {finding.message}", 2, SEVERITY_TONES[finding.severity])
        yield from the_rest(len(result.findings) - 4 * MOST_SHOWN, "findings")
    yield Line()
    yield from closing_lines(result, screen)


def _tone(verdict: str) -> Tone:
    return "good" if passes(verdict) else "bad"


def _levels(result: Result) -> Iterator[Line]:
    places: Sequence[int] = range(len(result.levels))
    if len(places) > MOST_SHOWN:
        worst = (
            check.level
            for each in result.assessments
            for source in phrases.worst_first(each.sources, MOST_SHOWN)
            for check in source.checks
            if check.applies
        )
        places = sorted(list(dict.fromkeys(worst))[:MOST_SHOWN])
    for place in places:
        yield Line()
        yield from _chain(result.levels[place])
    yield from the_rest(len(result.levels) - len(places), "levels")


def _chain(level: Level) -> Iterator[Line]:
    yield Line(level.label, tone="heading")
    width = max(len(step.name) for step in level.steps)
    on_the_way = {(step.change_db, step.value) for each in level.measurements for step in each.steps[:-1]}
    for step in level.steps:
        change = "" if step.change_db is None else f"{display.decibels(step.change_db, signed=True)} dB"
        # Milliwatts are shown from where the level is the device's own.
        own = step.unit.startswith("dBm") and (step.change_db, step.value) not in on_the_way
        power = f"{display.significant(from_db(step.value), 3)} mW" if own else ""
        yield Line(
            f"{step.name:<{width}} {change:>10} {display.decibels(step.value):>8} {step.unit:<9}{power}".rstrip(), 2
        )
    powers = (("power", level.power_mw), ("ERP", level.erp_mw), ("EIRP", level.eirp_mw))
    assessed = ", ".join(f"{name} {display.significant(mw)} mW" for name, mw in powers if mw is not None)
    feed = f" and {level.feed_loss_db:g} dB of feed loss" if level.feed_loss_db else ""
    gain = "no gain is given" if level.gain_dbi is None else f"with {display.decibels(level.gain_dbi)} dBi{feed}"
    yield Line(f"assessed: {assessed} ({gain})", 2)
    for measured in level.measurements:
        facts = [f"{measured.method} method"]
        if measured.label and len(level.measurements) > 1:
            facts.insert(0, f"{measured.label}: {display.decibels(measured.level_dbm)} {measured.steps[-1].unit}")
        if measured.test_duty_percent is not None:
            facts.append(f"test-mode duty {measured.test_duty_percent:.4g} %")
        if budget := measured.uncertainty:
            facts.append(f"uncertainty ±{budget.expanded_db:.2f} dB{' (terms missing)' if budget.missing else ''}")
        yield Line(f"measured: {', '.join(facts)}", 2)
        if top := measured.maximum:
            yield Line(f"highest field: {phrases.direction(top.azimuth_deg, top.height_m, top.polarisation)}", 2)


def _assessment(assessment: Assessment, levels: Sequence[Level]) -> Iterator[Line]:
    yield Line()
    yield Line(f"{assessment.title} ({phrases.condition(assessment)})", tone="heading")
    for source in phrases.worst_first(assessment.sources, MOST_SHOWN):
        yield from _source(assessment, source, levels)
    yield from the_rest(len(assessment.sources) - MOST_SHOWN, "sources")
    for group in assessment.groups:
        yield from _group(assessment, group)


def _source(assessment: Assessment, source: SourceResult, levels: Sequence[Level]) -> Iterator[Line]:
    where = f"{source.device_class} at {display.distance(source.distance_mm)}"
    yield Line(f"{source.name}, {where}: {phrases.source_outcome(source)}", 2, _tone(source.verdict))
    for check in source.checks:
        level = levels[check.level]
        which = ", ".join(filter(None, (level.mode, level.antenna))) if check.applies else ""
        yield Line(f"{check.title}, {check.citation}", 4)
        yield Line(phrases.check_line(assessment, check) + (f" ({which})" if which else ""), 6)
    yield from (Line(phrases.stated_line(each), 4) for each in source.evaluations)
    for part in [part for channel in source.channels for part in channel.parts][:MOST_SHOWN]:
        judged = ", ".join(filter(None, (phrases.check_title(source, part.check), phrases.comparison(part))))
        yield Line(f"The part at {display.frequency(*part.band_mhz)}: {phrases.verdict(part.verdict)} ({judged})", 4)
    yield from _outlook(source, outlook.of_source(assessment, source, levels))
    offers = {levels[each.level].channel: offer for each in source.channels if (offer := outlook.of_channel(each))}
    if len({(levels[each.level].mode, levels[each.level].band) for each in source.channels}) > 1 and offers:
        yield Line("For the whole device, each may have at most:", 4)
        yield from (Line(f"{name}: {offer}", 6) for name, offer in list(offers.items())[:MOST_SHOWN])
        yield from the_rest(len(offers) - MOST_SHOWN, "levels")


def _group(assessment: Assessment, group: GroupResult) -> Iterator[Line]:
    yield Line(f"{phrases.together(group.sources)} together: {phrases.outcome(group)}", 2, _tone(group.verdict))
    for total in group.sums:
        yield Line(f"{total.title}, {total.citation}", 4)
        yield Line(phrases.sum_line(assessment, total), 6)
    yield from _outlook(group, outlook.of_group(group))


def _outlook(part: SourceResult | GroupResult, sentences: str | None) -> Iterator[Line]:
    if sentences:
        yield Line(sentences, 4, "plain" if passes(part.verdict) else "caution")
