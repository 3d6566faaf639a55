"""One assessment's section: the rules used, each source's calculation, and its chart."""

from collections.abc import Iterator, Sequence

import numpy as np

from rfmeas.basics.findings import listed
from rfmeas.levels.level import Level
from rfmeas.reports import phrases
from rfmeas.reports.chart import COLOURS, Chart, Series, svg_of
from rfmeas.reports.document import Block, Cell, Formula, Heading, Paragraph, Picture, Rows, figure, table, text, worst
from rfmeas.reports.exhibit import cells, gains, routes, simultaneous
from rfmeas.rules.clauses.case import Case
from rfmeas.rules.clauses.far_field import GROUND_REFLECTION
from rfmeas.rules.clauses.route import Route
from rfmeas.rules.clauses.sums import STATED_SAR
from rfmeas.rules.clauses.wording import Worked
from rfmeas.rules.engine.averaging import averaged
from rfmeas.rules.engine.outcome import Assessment, ChannelResult, Check, GroupResult, SourceResult, passes
from rfmeas.rules.engine.result import Result
from rfmeas.rules.regulations import rule_set
from rfmeas.units import display

#: How many sources and groups are worked out: in one section, and in all of them together.
_MOST_SOURCES, _MOST_SOURCES_IN_ALL = 24, 240
_MOST_GROUPS, _MOST_GROUPS_IN_ALL = 12, 96


def section(result: Result, assessment: Assessment, sections: int) -> Iterator[Block]:
    """The whole section, as one of so many."""
    yield Heading(cells.title(assessment))
    yield Paragraph(
        f"{phrases.who(assessment).capitalize()}: {phrases.outcome(assessment)}.",
        "good" if passes(assessment.verdict) else "bad",
        leads=True,
    )
    sources = worst(assessment.sources, min(_MOST_SOURCES, _MOST_SOURCES_IN_ALL // sections), phrases.badness)
    groups = worst(assessment.groups, min(_MOST_GROUPS, _MOST_GROUPS_IN_ALL // sections), phrases.badness)
    channels = routes.channels(result, assessment)
    yield from _rules_used(assessment, channels, groups)
    yield Heading("Each source by itself", 2)
    yield from _channels(result, assessment, channels)
    if len(sources) < len(assessment.sources):
        yield Paragraph(f"The {len(sources)} sources with the least margin are worked out below.")
    for source in sources:
        yield from _source(result, assessment, source)
    yield from chart(result, assessment)
    if groups:
        yield from simultaneous.part(result, assessment, groups)
    yield from routes.others(assessment, sources, groups)
    if gains.is_filed(result) and (blocks := list(gains.part(result, assessment))):
        yield from (Heading("Highest antenna gain", 2), *blocks)


def _rules_used(
    assessment: Assessment, channels: Sequence[tuple[SourceResult, ChannelResult]], groups: Sequence[GroupResult]
) -> Iterator[Block]:
    taken = {(source.name, channel.check) for source, channel in channels}
    taken |= {(term.source, term.check) for group in groups for term in group.terms}
    used = {
        (check.id, check.citation): check
        for source in assessment.sources
        for check in source.checks
        if (source.name, check.id) in taken
    }
    if used:
        yield Heading("Rules used", 2)
    for check in used.values():
        statement = routes.route_of(assessment, check.id).statement_for(check.citation)
        yield from cells.stated(check.title, check.citation, statement)


def _channels(
    result: Result, assessment: Assessment, channels: Sequence[tuple[SourceResult, ChannelResult]]
) -> Iterator[Block]:
    def row(source: SourceResult, channel: ChannelResult) -> list[Cell]:
        level = result.levels[channel.level]
        part = None if channel.band_mhz == level.band_mhz else f"the part at {display.frequency(*channel.band_mhz)}"
        return [
            text(source.name),
            cells.mode_of(level, part),
            figure(channel.frequency_mhz) if channel.frequency_mhz else cells.band(*channel.band_mhz),
            figure(channel.distance_mm),
            text(phrases.check_title(source, channel.check)),
            *_figures(channel),
            cells.verdict(channel.verdict),
        ]

    rows = Rows(channels, lambda each: row(*each), lambda each: (passes(each[1].verdict), -(each[1].ratio or 0)))
    headings = (*cells.LEVEL_HEADINGS, "Distance (mm)", "Route", "Value", "Limit", "Unit", "Ratio", "Verdict")
    yield from table(f"Verdicts under {assessment.rules}, each band at its worst frequency", headings, rows)


def _figures(channel: ChannelResult) -> Sequence[Cell]:
    if channel.value is None or channel.limit is None:
        return [text(None)] * 4
    value, limit = phrases.value_and_limit(channel.value, channel.limit, channel.unit)
    return (
        figure(channel.value, value),
        figure(channel.limit, limit),
        text(channel.unit),
        figure(channel.ratio, display.ratio),
    )


def _source(result: Result, assessment: Assessment, source: SourceResult) -> Iterator[Block]:
    yield Heading(f"{source.name}: {phrases.source_outcome(source)}", 3)
    shown = phrases.deciding(source)
    for route_id in (shown.route, *shown.others):
        found = shown.figures if route_id == shown.route else _worst_by(source, route_id)
        if found and (route := rule_set(assessment.rules).route(route_id or "")):
            level = result.levels[found.level]
            where = ", ".join(filter(None, (level.mode, level.antenna, display.frequency(found.frequency_mhz or 0))))
            case = f"worst case is {where}, at {display.distance(found.distance_mm)}:"
            # The heading names the route of a source that passes.
            named = f"{route.title}{' comes nearest' * (not passes(source.verdict))}. Its"
            is_named = passes(source.verdict) and not shown.others
            yield Paragraph(f"{'The' if is_named else named} {case}", leads=True)
            worked = _worked(found, level, assessment)
            yield Formula([*_window(level, worked.level), *route.working(worked)])
    if shown.route is None:
        yield Paragraph(f"No route applies to {result.levels[shown.figures.level].channel}; see the other routes.")
    evaluations = next(each for each in result.device.source if each.name == source.name).evaluated
    used = (each.reference for each in evaluations if each.exposure in (None, assessment.exposure))
    references = ", ".join(filter(None, used))
    for evaluation in source.evaluations:
        sentence = f"{phrases.stated_line(evaluation)}{f' ({references})' * bool(references)}."
        if evaluation.id == STATED_SAR and evaluation.limit:
            _, basis = rule_set(assessment.rules).sar_limit(assessment.population, assessment.body)
            sentence += f" The limit is that of {basis.citation}."
        yield Paragraph(sentence)


def _worked(found: Check | ChannelResult, level: Level, assessment: Assessment) -> Worked:
    assert found.frequency_mhz and found.compared_mw and found.limit
    return Worked(
        averaged(level, rule_set(assessment.rules), assessment.population),
        assessment.population,
        assessment.body,
        found.frequency_mhz,
        found.distance_mm,
        found.compared_mw,
        found.limit,
        found.unit,
        phrases.comparison(found),
        assessment.ground_reflection,
    )


def _window(given: Level, judged: Level) -> Iterator[str]:
    if judged is not given:
        rise = display.significant(judged.duty_percent / given.duty_percent)
        yield f"In the worst averaging time D = {judged.duty_percent:.4g} %, so each power is {rise} times as high"


def _worst_by(source: SourceResult, check_id: str | None) -> ChannelResult | None:
    return max(
        (each for each in source.parts if each.check == check_id), key=lambda each: each.ratio or 0, default=None
    )


def chart(result: Result, assessment: Assessment) -> Iterator[Picture]:
    """Each source against its threshold, if any has one."""
    rules = rule_set(assessment.rules)
    drawn: list[tuple[SourceResult, Route, Check | ChannelResult]] = []
    for source in phrases.worst_first(assessment.sources, len(COLOURS)):
        deciding = phrases.deciding(source)
        if route := rules.route(deciding.route or ""):
            drawn.append((source, route, deciding.figures))
    if not drawn:
        return
    # Contact has no place on a logarithmic axis, so it is drawn at 1 mm.
    present_mm = [max(channel.distance_mm, 1.0) for _, _, channel in drawn]
    farthest_mm = max(*present_mm, *(source.min_distance_mm or 0 for source, _, _ in drawn))
    distances_mm = np.union1d(np.geomspace(min(present_mm) / 3, max(3 * farthest_mm, 50), 160), present_mm)
    series = []
    for style, ((source, route, channel), distance_mm) in enumerate(zip(drawn, present_mm, strict=True)):
        one = np.ones_like(distances_mm)
        case = Case(
            one * (channel.frequency_mhz or 0),
            distances_mm,
            one,
            one,
            one,
            one,
            one < 0,
            assessment.population,
            assessment.body,
            result.levels[channel.level].read_at_mm or np.nan,
            GROUND_REFLECTION if assessment.ground_reflection else 1.0,
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            allowed_mw = route.figures(case).headroom * one
        for met, _ in route.scope(case):
            allowed_mw = np.where(met, allowed_mw, np.nan)
        label = f"{source.name[:30]}: {route.title} at {display.frequency(channel.frequency_mhz or 0)}"
        series += [
            Series(label, distances_mm.tolist(), allowed_mw.tolist(), style=style),
            Series("", [distance_mm], [channel.compared_mw or 0], "points", style),
        ]
    caption = (
        "Each source (marker) against the most that its route allows (the line with that marker in the legend). "
        "A marker on or under its line passes."
    )
    shown = {source.name for source, _, _ in drawn}
    if left_out := listed(source.name for source in assessment.sources if source.name not in shown):
        caption += f" Not drawn: {left_out}."
    yield Picture(caption, svg_of(Chart("Separation distance (mm)", "Compared power (mW)", series, logarithmic=True)))
