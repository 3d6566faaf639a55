"""One assessment's section: the rules used, each source's calculation, and its chart."""

from collections.abc import Iterator, Sequence

import numpy as np

from rfmeas.basics.findings import listed
from rfmeas.levels.level import Level
from rfmeas.reports import outlook, phrases
from rfmeas.reports.chart import COLOURS, Chart, Series, svg_of
from rfmeas.reports.document import Block, Cell, Formula, Heading, Paragraph, Picture, figure, table, text
from rfmeas.reports.exhibit import cells, gains, simultaneous
from rfmeas.rules.clauses.case import Case
from rfmeas.rules.clauses.far_field import GROUND_REFLECTION
from rfmeas.rules.clauses.route import Route
from rfmeas.rules.clauses.wording import Worked
from rfmeas.rules.engine.averaging import averaged
from rfmeas.rules.engine.outcome import Assessment, ChannelResult, Check, SourceResult, passes
from rfmeas.rules.engine.result import Result
from rfmeas.rules.regulations import rule_set
from rfmeas.units import display

#: Of more sources than this, only the worst are worked out in full.
_MOST_WORKED = 24


def section(result: Result, assessment: Assessment) -> Iterator[Block]:
    """The whole section."""
    named = "" if assessment.exposure == "default" else f" ({assessment.exposure})"
    yield Heading(assessment.title + named)
    yield Paragraph(
        f"{phrases.who(assessment).capitalize()}: {phrases.outcome(assessment)}.",
        "good" if passes(assessment.verdict) else "bad",
        leads=True,
    )
    used = {
        (check.id, check.citation): check
        for source in assessment.sources
        for check in source.checks
        if check.applies or any(part.check == check.id for part in source.parts)
    }
    if used:
        yield Heading("Rules used", 2)
    for check in used.values():
        yield from cells.stated(check.title, check.citation, _route(assessment, check.id).statement_for(check.citation))
    yield Heading("Each source by itself", 2)
    yield from _channels(result, assessment)
    worst = phrases.worst_first(assessment.sources, _MOST_WORKED)
    if len(worst) < len(assessment.sources):
        yield Paragraph(f"The {len(worst)} sources with the least margin are worked out below.")
    for source in worst:
        yield from _source(result, assessment, source)
    yield from chart(result, assessment)
    if assessment.groups:
        yield from simultaneous.part(result, assessment)
    yield from gains.part(result, assessment)


def _channels(result: Result, assessment: Assessment) -> Iterator[Block]:
    rows = []
    for source in assessment.sources:
        for channel in source.parts:
            level = result.levels[channel.level]
            rows.append(
                [
                    text(source.name),
                    cells.mode_of(level),
                    figure(channel.frequency_mhz) if channel.frequency_mhz else cells.band(*channel.band_mhz),
                    figure(channel.distance_mm),
                    text(phrases.check_title(source, channel.check)),
                    *_figures(channel),
                    cells.verdict(channel.verdict),
                ]
            )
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
    for check in source.checks:
        found: Check | ChannelResult | None = check if check.applies else _worst_by(source, check.id)
        if not check.applies:
            yield Paragraph(f"{check.title}: does not apply{' throughout' * bool(found)}; {check.reason}.")
        if found:
            level = result.levels[found.level]
            where = ", ".join(filter(None, (level.mode, level.antenna, display.frequency(found.frequency_mhz or 0))))
            met = "met" if (found.ratio or 0) <= 1 else "not met"
            yield Paragraph(
                ", ".join(filter(None, (f"{check.title}, for {where}: {met}", phrases.margin(check.margin_db)))) + ".",
                leads=True,
            )
            worked = _worked(found, level, assessment)
            yield Formula([*_window(level, worked.level), *_route(assessment, check.id).working(worked)])
    evaluations = next(each for each in result.device.source if each.name == source.name).evaluated
    used = (each.reference for each in evaluations if each.exposure in (None, assessment.exposure))
    references = ", ".join(filter(None, used))
    for evaluation in source.evaluations:
        yield Paragraph(f"{phrases.stated_line(evaluation)}{f' ({references})' * bool(references)}.")
    if sentences := outlook.of_source(assessment, source, result.levels):
        yield Paragraph(sentences, "plain" if passes(source.verdict) else "bad")


def _route(assessment: Assessment, check_id: str) -> Route:
    return next(route for route in rule_set(assessment.rules).routes if route.id == check_id)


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
    routes = {route.id: route for route in rule_set(assessment.rules).routes}
    drawn: list[tuple[SourceResult, str, Check | ChannelResult]] = []
    for source in phrases.worst_first(assessment.sources, len(COLOURS)):
        if best := phrases.best_check(source):
            drawn.append((source, best.id, best))
        elif (claimed := next(iter(source.decided_by), "")) in routes and (worst := _worst_by(source, claimed)):
            drawn.append((source, claimed, worst))
    if not drawn:
        return
    # Contact has no place on a logarithmic axis, so it is drawn at 1 mm.
    present_mm = [max(channel.distance_mm, 1.0) for _, _, channel in drawn]
    farthest_mm = max(*present_mm, *(source.min_distance_mm or 0 for source, _, _ in drawn))
    distances_mm = np.union1d(np.geomspace(min(present_mm) / 3, max(3 * farthest_mm, 50), 160), present_mm)
    series = []
    for style, ((source, route_id, channel), distance_mm) in enumerate(zip(drawn, present_mm, strict=True)):
        route, one = routes[route_id], np.ones_like(distances_mm)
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
        "Each source (dot) against the most that its best route allows (line of the same colour). A dot on or under "
        "its line passes."
    )
    shown = {source.name for source, _, _ in drawn}
    if left_out := listed(source.name for source in assessment.sources if source.name not in shown):
        caption += f" Not drawn: {left_out}."
    yield Picture(caption, svg_of(Chart("Separation distance (mm)", "Compared power (mW)", series, logarithmic=True)))
